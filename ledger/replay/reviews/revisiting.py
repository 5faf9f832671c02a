"""How completed reviews would come out from the facts at a later position."""

from collections.abc import Iterator, Sequence
from datetime import date

from ledger.aggregates.methodology import ReviewCompleted
from ledger.arithmetic import exact
from ledger.calculation.prices.pricing import Pricing
from ledger.errors import CannotCalculate
from ledger.market.market import Market
from ledger.replay.record.indices import completed_reviews, published_through
from ledger.replay.replay import Replay
from ledger.replay.run import Run
from ledger.review.record import Review
from ledger.review.timing.dates import ReviewDates
from ledger.review.timing.implementation import adjustment_days
from ledger.review.timing.schedule import adjustment_day, as_scheduled
from ledger.rulebook.rules import Rules
from ledger.store.entry import Recorded


def reviews_revisited(replay: Replay, index: str, since: date, end: date = date.max) -> list[str]:
    """A line for each difference in the reviews weighted in a range, after the review's label."""
    reviews = [event.review for _, event in completed_reviews(replay.view, index, since, end)]
    found = revisited(replay, index, reviews)
    return [f"{dates.label}: {line}" for dates, lines in found.items() for line in lines]


@exact
def revisited(
    replay: Replay, index: str, reviews: Sequence[Review], run: Run | None = None
) -> dict[ReviewDates, list[str]]:
    """How each would differ, if it does. A `run` that was made `revisiting` them saves another."""
    days, rules, found = [review.dates for review in reviews], replay.rules(index), {}
    for number, review in enumerate(reviews):
        lines: list[str] = []
        try:
            lines += _other_days(review.dates, rules, replay.market)
            if not lines:
                last = max(dates.weighting_day for dates in days)
                run = run or Run(replay, index, last, last, revisiting=days[number:])
                lines += review.differences(run.review(review.dates))
        except CannotCalculate as error:
            lines, run = [f"it would have stopped: {error}"], None
        if lines:
            found[review.dates] = lines
    return found


@exact
def is_untraded(replay: Replay, index: str, recorded: Recorded[ReviewCompleted]) -> bool:
    """None of its steps has come on a live day that was published after it was conducted."""
    rules, through = replay.rules(index), replay.index(index).published_through or date.min
    already = published_through(replay.view.at(recorded.header.position), index) or date.min
    days = adjustment_days(recorded.event.review, Pricing(rules, replay.market), through)
    return not any(already <= day <= through and rules.is_live(day) for day in days)


def _other_days(recorded: ReviewDates, rules: Rules, market: Market) -> Iterator[str]:
    scheduled = as_scheduled(recorded, rules, market)
    if scheduled is None:
        yield "it would not have been held"
    elif scheduled.kind != recorded.kind:
        yield f"it would have been a {scheduled.kind} review"
    elif scheduled.selection_day != recorded.selection_day:
        yield f"it would have selected on {scheduled.selection_day}, not {recorded.selection_day}"
    elif scheduled.weighting_day != recorded.weighting_day:
        yield f"it would have weighted on {scheduled.weighting_day}, not {recorded.weighting_day}"
    elif (day := adjustment_day(recorded, rules, market)) != scheduled.adjustment_day:
        yield f"it would have adjusted on {scheduled.adjustment_day}, not {day}"
