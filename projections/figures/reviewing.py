"""An index's review dates, its completed reviews, and pro forma reviews."""

from datetime import date

from ledger.aggregates.methodology import ReviewCompleted
from ledger.arithmetic import exact, rounded
from ledger.calculation.prices.pricing import Pricing
from ledger.errors import NotFound
from ledger.replay.record.indices import completed_reviews
from ledger.replay.replay import Replay
from ledger.replay.reviews.pro_forma import pro_forma_review
from ledger.review.record import Candidate, Review
from ledger.review.timing import schedule as dates_of
from ledger.review.timing.implementation import adjustment_days
from ledger.store.entry import Recorded
from ledger.store.view import View
from projections import arguments
from projections.table import Cell, Table

_CANDIDATES = ("security", "selected", "weight", "reason", "member", "change", "rank", "values")


def completed(replay: Replay, index: str) -> list[Recorded[ReviewCompleted]]:
    return completed_reviews(replay.view, replay.index(index).id)


@exact
def schedule(view: View, index: str, start: date, end: date) -> Table:
    """Dates are provisional beyond the recorded calendars, or while they hang on the members."""
    replay, (start, end) = Replay(view), arguments.days(start, end)
    rules = replay.rules(index)
    done = {event.review.dates.key: event.review for _, event in completed(replay, index)}
    rows: list[list[Cell]] = []
    for dates in dates_of.schedule(rules, replay.market, start, end):
        adjustment = dates.adjustment_day
        years = {dates.selection_day.year, dates.adjustment_day.year}
        provisional = dates.provisional or any(year in years for _, year in replay.feed.borrowed)
        if review := done.get(dates.key):
            dates, provisional = review.dates, False
            adjustment = adjustment_days(review, Pricing(rules, replay.market))[0]
        days = [dates.selection_day, adjustment, dates.weighting_day, dates.announcement_day]
        rows.append([*days, dates.kind, provisional, review is not None])
    columns = ("selection_day", "adjustment_day", "weighting_day", "announcement_day")
    notes = (
        [] if rules.on(end).selects else [f"{index} has no reviews; its compositions are imported"]
    )
    return Table((*columns, "kind", "provisional", "completed"), rows, view.position, notes)


@exact
def review(view: View, index: str, day: date, kind: str | None = None) -> Table:
    """A pro forma review, with the day as its selection and weighting day."""
    replay = Replay(view)
    if not (book := replay.rules(index).on(day)).selects:
        why = "it is a derived index" if book.derived else "its compositions are imported"
        raise NotFound(f"the rule book of {index} selects nothing; {why}")
    return candidates(pro_forma_review(replay, index, day, kind), view.position)


@exact
def reviews(view: View, index: str, day: date | None = None) -> Table:
    """The completed reviews; with a day, the candidates of the last one selected by then."""
    replay = Replay(view)
    if day is not None:
        return candidates(_last_selected(replay, index, day), view.position)
    rows, notes = [], []
    for header, event in completed(replay, index):
        review, dates = event.review, event.review.dates
        now = dates_of.adjustment_day(dates, replay.rules(index), replay.market)
        if now != dates.adjustment_day:
            notes.append(f"the calendar has since moved the {dates.label} to {now}")
        if replay.rules(index).decided("postpone"):
            first = adjustment_days(review, Pricing(replay.rules(index), replay.market))[0]
            notes += [f"the {dates.label} is postponed to {first}"] if first != now else []
        which = dates.selection_day, dates.adjustment_day, dates.label
        counts = len(review.selected), len(review.joiners), len(review.leavers)
        turnover, remarks = rounded(review.turnover, 10), "; ".join(review.notes) or None
        rows.append([*which, *counts, turnover, remarks, header.position])
    columns = ("selection_day", "adjustment_day", "review", "members", "joiners", "leavers")
    return Table((*columns, "turnover", "notes", "position"), rows, view.position, notes)


def _last_selected(replay: Replay, index: str, day: date) -> Review:
    for _, event in reversed(completed(replay, index)):
        if event.review.dates.selection_day <= day:
            return event.review
    raise NotFound(f"{index} has no completed review selected on or before {day}")


def candidates(review: Review, position: int) -> Table:
    """The selected first, by weight; then the others by rank."""
    ordered = sorted(
        review.candidates,
        key=lambda candidate: (
            not candidate.selected,
            -(candidate.weight or 0),
            candidate.rank or 10**9,
            candidate.security,
        ),
    )
    rows = [_candidate_row(candidate) for candidate in ordered]
    summary = (
        f"{review.dates.label}: {len(review.selected)} of {len(rows)} selected, "
        f"turnover {review.turnover:.2%}"
    )
    moves = [
        f"{name}: {', '.join(securities) or 'none'}"
        for name, securities in (("joiners", review.joiners), ("leavers", review.leavers))
    ]
    return Table(_CANDIDATES, rows, position, [summary, *moves, *review.notes])


def _candidate_row(candidate: Candidate) -> list[Cell]:
    weight, change = candidate.weight, None
    if candidate.member != candidate.selected:
        change = "joins" if candidate.selected else "leaves"
    return [
        candidate.security,
        candidate.selected,
        None if weight is None else rounded(weight, arguments.WEIGHT_PLACES),
        candidate.reason,
        candidate.member,
        change,
        candidate.rank,
        ", ".join(f"{name}={value}" for name, value in sorted(candidate.values.items())) or None,
    ]
