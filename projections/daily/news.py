"""The news of a day: coming actions, reviews and decisions, and levels that were restated."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date, timedelta

from ledger.calculation.calculator import Calculator
from ledger.calculation.rebalance.plan import RebalancePlan
from ledger.facts.record import plain
from ledger.market.feed import DAY
from ledger.replay.record.official import official_levels
from ledger.replay.replay import Replay
from ledger.review.record import Review
from projections.daily.baskets import Row
from projections.figures.series import restating_events
from projections.restating import proposals

ACTIONS = (
    *("ex_date", "security", "name", "isin", "type", "amount", "currency", "new", "old", "price"),
    *("other", "tax_rate", "untaxed_fraction", "special", "free_float", "announced", "id"),
    "ex_price",
)
ANNOUNCEMENTS = ("kind", "announced", "effective", "security", "text")

_UNDATED = timedelta(days=30)
"""How far ahead an action counts as known if it does not say when it was announced."""
_FURTHEST = timedelta(days=366)


def actions(calculator: Calculator, securities: Collection[str], opens: date) -> Iterator[Row]:
    day, market = calculator.state.day, calculator.pricing.market
    for action in market.action_book(day, day + _FURTHEST).between(day, day + _FURTHEST):
        known = (action.announced or action.ex_date - _UNDATED) <= day or action.ex_date <= opens
        if known and action.security in securities:
            listing = market.securities.on(action.security, day)
            paid_in = (
                calculator.pricing.terms.paid_in(action) if action.amount or action.price else None
            )
            yield dict(action) | {"name": listing.name, "isin": listing.isin, "currency": paid_in}


def announcements(
    replay: Replay,
    index: str,
    calculator: Calculator,
    reviews: Iterable[tuple[Review, RebalancePlan]],
) -> Iterator[Row]:
    day = calculator.state.day
    for review, plan in reviews:
        if review.dates.announcement_day <= day:
            yield from _review(review, plan)
    for security, (action, shares, _, due) in calculator.state.waiting.items():
        if due:
            text = f"{plain(shares)} shares, after the {action.subject}"
            yield _row("share change", action.ex_date, due, security, text)
    for decision in calculator.rules.decisions:
        # One that is approved late is news as soon as it counts.
        if min(decision.announced, decision.effective - DAY) <= day <= decision.last_day:
            what = ", ".join(filter(None, [decision.kind, decision.terms]))
            text = f"decision {decision.id}: {what}; {decision.reason}"
            yield _row("decision", decision.announced, decision.effective, decision.security, text)
    yield from _restatements(replay, index, day)


def _review(review: Review, plan: RebalancePlan) -> Iterator[Row]:
    days, label = (review.dates.announcement_day, plan.days[0]), review.dates.label
    moves = f"{len(review.joiners)} in, {len(review.leavers)} out"
    closes = f"{len(plan.days)} closes from" if len(plan.days) > 1 else "the close of"
    yield _row("review", *days, None, f"{label}: {moves}, after {closes} {plan.days[0]}")
    for verb, securities in (("joins", review.joiners), ("leaves", review.leavers)):
        yield from (
            _row("review", *days, security, f"{verb} in the {label}") for security in securities
        )


def _restatements(replay: Replay, index: str, day: date) -> Iterator[Row]:
    """The restatements of this day or earlier ones, made since the day before was published."""
    view = replay.view
    before = official_levels(view, index, day - _UNDATED, day - DAY, first=True)
    since = before[max(before)].position if before else 0
    for header, event in restating_events(view, index, after=since):
        moved = {difference.day for difference in event.restated if difference.moves}
        if days := sorted(restated for restated in moved if restated <= day):
            span = f"of {days[0]}" if len(days) == 1 else f"from {days[0]} to {days[-1]}"
            text = f"levels {span} are restated; {proposals.by_id(view, event.proposal).reason}"
            yield _row("restatement", view.commit(header.commit).time.date(), days[0], None, text)


def _row(kind: str, announced: date, effective: date, security: str | None, text: str) -> Row:
    return dict(zip(ANNOUNCEMENTS, (kind, announced, effective, security, text), strict=True))
