"""When an index is reviewed.

A month has at most one ordinary review, by the rule book in force on its selection day. The
committee can order others. Later months have later days, so the search walks from month to month
until it is past the range, and needs no calendar beyond the first review that it leaves out.
"""

from collections.abc import Container, Iterator
from datetime import date, timedelta
from itertools import count, pairwise
from typing import Literal

from ledger.errors import CannotCalculate, NotFound, suggestion
from ledger.facts.decision import Decision
from ledger.market.market import Market
from ledger.review.timing.dates import Occasion, ReviewDates
from ledger.rulebook.rules import Rules, Version
from ledger.rulebook.schema.book import RuleBook
from ledger.rulebook.schema.days import DayFinder, DayRule, add_months, months_before
from ledger.rulebook.schema.reviews import STEPS, ReviewKind

_LATEST = date(9000, 1, 1)


def schedule(rules: Rules, market: Market, start: date, end: date) -> list[ReviewDates]:
    """The reviews after the first whose adjustment day lies from `start` through `end`."""
    reviews = _reviews(rules, market, start, end, "adjustment", completed=())
    return sorted(reviews, key=lambda dates: (dates.adjustment_day, dates.selection_day))


def due(
    rules: Rules, market: Market, through: date, completed: Container[object]
) -> list[ReviewDates]:
    """The reviews after the first that are weighted by `through`, and not among `completed`."""
    return sorted(_reviews(rules, market, date.min, through, "weighting", completed), key=order)


def order(dates: ReviewDates) -> tuple[bool, date, date, int]:
    """The order in which reviews are conducted, whenever each of them was recorded."""
    return dates.occasion != "base", dates.weighting_day, dates.adjustment_day, dates.decision or 0


def as_scheduled(dates: ReviewDates, rules: Rules, market: Market) -> ReviewDates | None:
    """A recorded review's days by today's rules and calendars; None if it would not be held."""
    if dates.occasion == "base":
        first = base_review(rules)
        return first if rules.first.selects and first.key == dates.key else None
    if dates.occasion == "committee":
        decisions = {decision.id: decision for decision in rules.decided("rebalance")}
        decision = decisions.get(dates.decision or 0)
        found = _extraordinary(rules, market, decision) if decision else None
    else:
        found = _review_of(dates.scheduled, rules, market)
    held = found and rules.first.base_date < found.adjustment_day <= (rules.last_day or date.max)
    return found if held else None


def base_review(rules: Rules) -> ReviewDates:
    """The review that selects the first members."""
    book = rules.first
    selection_day = min(book.base_selection_day or book.base_date, book.base_date)
    return _off_schedule("base", book.full_review, selection_day, book.base_date)


def pro_forma(rules: Rules, day: date, kind: str | None = None) -> ReviewDates:
    """A review that selects and weights on one day, and is never implemented."""
    return _off_schedule("trial", _known_kind(rules.on(day), kind), day, day)


def adjustment_day(dates: ReviewDates, rules: Rules, market: Market) -> date:
    """A review's adjustment day by today's calendars, which may have gained a holiday since."""
    book = rules.on(dates.selection_day)
    day_rules, kind = dates.adjustment_rules, book.reviews.get(dates.kind)
    if not day_rules and dates.occasion == "schedule" and kind:
        day_rules = _adjustment_rules(kind) if dates.scheduled.month in kind.months else None
    day, days = None, finder(book, market)
    for rule in day_rules or ():
        day = days.find(rule, dates.scheduled, day)
    day = days.rolled(day, 1) if day else dates.adjustment_day
    if dates.occasion == "base":
        return day
    return finder(rules.on(day), market).rolled(max(day, dates.weighting_day), 1)


def review_month(dates: ReviewDates, book: RuleBook) -> date:
    """The month that day rules count from. Off the schedule, the selection day implies it."""
    if dates.occasion == "schedule":
        return dates.scheduled
    month, kind = dates.selection_day.replace(day=1), book.reviews.get(dates.kind)
    if kind is None or month.month in kind.months:
        return month
    return add_months(month, -kind.selection.month)


def finder(book: RuleBook, market: Market) -> DayFinder:
    return DayFinder(market.calendars.is_open, book.calendar)


def _reviews(
    rules: Rules,
    market: Market,
    start: date,
    end: date,
    step: Literal["weighting", "adjustment"],
    completed: Container[object],
) -> Iterator[ReviewDates]:
    """The reviews whose adjustment day is from `start` on, and whose `step` is by `end`."""
    last_day = rules.last_day or _LATEST
    start, end = max(start, rules.first.base_date + timedelta(1)), min(end, last_day, _LATEST)
    months = set(_months(rules, market, start, end, step, completed))
    ordinary = (_review_of(month, rules, market) for month in sorted(months))
    extraordinary = (
        _extraordinary(rules, market, decision)
        for decision in rules.decided("rebalance")
        if ("committee", decision.effective, decision.id) not in completed
        and _selection_day(decision, rules) <= end
    )
    for dates in filter(None, (*ordinary, *extraordinary)):
        day = dates.weighting_day if step == "weighting" else dates.adjustment_day
        if start <= dates.adjustment_day <= last_day and day <= end:
            yield dates


def _months(
    rules: Rules, market: Market, start: date, end: date, step: str, completed: Container[object]
) -> Iterator[date]:
    """The months for which some version of the rule book has a review in the range."""
    for version, superseded in _periods(rules):
        days = _likely_finder(version.book, market)
        for kind in version.book.reviews.values() if version.since <= end else ():
            first = max(start, version.since, kind.since or start)
            for month in _months_from(kind, first, days):
                if ("schedule", month, None) in completed:
                    continue
                if kind.day(step, month, days) > end:
                    break
                if kind.day("selection", month, days) >= superseded:
                    break
                if kind.day("adjustment", month, days) >= first:
                    yield month


def _months_from(kind: ReviewKind, day: date, days: DayFinder) -> Iterator[date]:
    """A kind's review months, endlessly, from the first whose adjustment is not before `day`."""
    first = day.replace(day=1)
    for month in months_before(first, kind.months):
        if kind.day("adjustment", month, days) < day:
            break
        first = month
    months = (add_months(first, number) for number in count())
    return (month for month in months if month.month in kind.months)


def _review_of(month: date, rules: Rules, market: Market) -> ReviewDates | None:
    for version, superseded in _periods(rules):
        book, earliest = version.book, max(version.since, rules.first.base_date)
        days = _likely_finder(book, market)
        for name, kind in book.reviews.items():
            if (
                month.month in kind.months
                and max(kind.day("selection", month, days), earliest) < superseded
                and kind.day("adjustment", month, days) >= max(earliest, kind.since or earliest)
            ):
                return _scheduled(name, kind, month, finder(book, market), earliest)
    return None


def _periods(rules: Rules) -> Iterator[tuple[Version, date]]:
    """Each version of the rule book, with the day on which the next takes over."""
    for version, following in pairwise([*rules.versions, None]):
        assert version is not None
        yield version, following.since if following else date.max


def _likely_finder(book: RuleBook, market: Market) -> DayFinder:
    """A finder that can tell that a review is out of range, even in a year without a calendar."""
    return DayFinder(market.calendars.is_likely_open, book.calendar)


def _scheduled(
    name: str, kind: ReviewKind, month: date, days: DayFinder, earliest: date
) -> ReviewDates:
    selection, weighting, announcement, adjustment = (kind.day(step, month, days) for step in STEPS)
    if not selection <= weighting <= adjustment:
        raise CannotCalculate(
            f"reviews.{name}: for {month:%Y-%m} the selection ({selection}), weighting "
            f"({weighting}) and adjustment ({adjustment}) are out of order; amend the day rules"
        )
    # No step can come before the index, or before the rule book that asks for it.
    return ReviewDates(
        kind=name,
        scheduled=month,
        selection_day=max(selection, earliest),
        weighting_day=max(weighting, earliest),
        announcement_day=max(announcement, earliest),
        adjustment_day=adjustment,
        provisional=kind.postpone != "never",
        adjustment_rules=_adjustment_rules(kind),
    )


def _adjustment_rules(kind: ReviewKind) -> tuple[DayRule, ...]:
    """In the order in which they apply: each counts from the day of the one before."""
    return tuple(getattr(kind, step) for step in reversed(kind.chain("adjustment")))


def _extraordinary(rules: Rules, market: Market, decision: Decision) -> ReviewDates:
    day = _selection_day(decision, rules)
    kind = _known_kind(rules.on(day), decision.review)
    dates = _off_schedule("committee", kind, day, decision.effective)
    return dates.model_copy(
        update={
            "decision": decision.id,
            "announcement_day": max(day, min(decision.announced, decision.effective)),
            "adjustment_day": adjustment_day(dates, rules, market),
        }
    )


def _selection_day(decision: Decision, rules: Rules) -> date:
    day = min(decision.selection_day or decision.announced, decision.effective)
    return max(day, rules.first.base_date)


def _off_schedule(occasion: Occasion, kind: str, selection_day: date, day: date) -> ReviewDates:
    return ReviewDates(
        kind=kind,
        scheduled=day,
        selection_day=selection_day,
        weighting_day=selection_day,
        announcement_day=selection_day,
        adjustment_day=day,
        occasion=occasion,
    )


def _known_kind(book: RuleBook, kind: str | None) -> str:
    known = list(dict.fromkeys([book.full_review, *book.reviews]))
    if kind is None or (kind == "full" and kind not in known):
        return book.full_review
    if kind not in known:
        raise NotFound(
            f"{book.id} has no review of the kind '{kind}'{suggestion(kind, known)}; "
            f"its kinds are {', '.join(known)}"
        )
    return kind
