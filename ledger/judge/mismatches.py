"""Where what the log asserts is not what the calculator gives."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple, get_args

from ledger.aggregates.index import index_stream
from ledger.aggregates.methodology import ReviewCompleted
from ledger.aggregates.publication import (
    Assertion,
    Holdings,
    LevelKey,
    LevelsPublished,
    LevelsRestated,
    Rebalanced,
)
from ledger.calculation import calculator
from ledger.calculation.calculator import Level
from ledger.errors import CannotCalculate, LeftOut
from ledger.market.feed import DAY
from ledger.replay.recalculation import Recalculation
from ledger.replay.record.official import gaps_on_record, is_explained, official_levels
from ledger.replay.run import Run
from ledger.review.timing.schedule import as_scheduled
from ledger.rulebook.schema.book import Variant
from ledger.store.entry import Recorded
from ledger.store.view import View

_VARIANTS: tuple[Variant, ...] = get_args(Variant)


class Mismatch(NamedTuple):
    position: int
    calculator: str
    """The version that made the event."""
    day: date
    text: str
    key: LevelKey | None = None
    """Set where it is about a level."""
    remedy: str = ""
    of_review: bool = False

    def line(self, index: str) -> str:
        return f"position {self.position}: {index} {self.text}{self.remedy}"


def of_assertion(
    recorded: Recorded[Assertion],
    found: Recalculation,
    baskets: Mapping[date, Holdings],
    start: date,
    end: date,
) -> tuple[int, list[Mismatch]]:
    """How many levels an event asserts within a range of days, and which do not replay."""
    event, made = recorded.event, (recorded.header.position, recorded.event.calculator)
    if isinstance(event, Rebalanced):
        if baskets.get(day := event.last_day) == event.holdings:
            return 0, []
        return 0, [Mismatch(*made, day, f"rebalanced on {day} to other holdings")]
    claims = {key: claim for key, claim in _claims(event, found.levels) if start <= key.day <= end}
    return len(claims), [
        Mismatch(*made, key.day, _differs(key, claim, found, "replays"), key)
        for key, claim in claims.items()
        if claim != found.levels.get(key)
    ]


def of_review(
    recorded: Recorded[ReviewCompleted], run: Run | None, failure: str | None
) -> Iterator[Mismatch]:
    """Another calculator may word its reasons otherwise; only its choice is held against it."""
    header, event = recorded
    review, dates = event.review, event.review.dates
    try:
        if run is None or (failure and run.calculator.state.day < dates.weighting_day):
            raise CannotCalculate(failure)
        lines = review.differences(anew := run.review(dates))
        if not lines and event.calculator == calculator.VERSION:
            if dates != as_scheduled(dates, run.rules, run.replay.market):
                lines = ["its days are not those of the schedule"]
            elif review != anew:
                lines = ["its candidates, values or reasons are others"]
    except CannotCalculate as error:
        lines = [f"it stops: {error}"]
    except LeftOut:
        if event.calculator == calculator.VERSION:
            raise
        lines = ["this calculator reads more of them than the pack holds"]
    for line in lines[:1]:
        text = f"{dates.label} does not come out again from its inputs: {line}"
        yield Mismatch(header.position, event.calculator, dates.weighting_day, text, of_review=True)


def of_official_levels(
    view: View, index: str, found: Recalculation, start: date, end: date
) -> Iterator[Mismatch]:
    """Each is laid to the last event that vouched for its day."""
    official, gaps = official_levels(view, index, start, end), gaps_on_record(view, index)
    assertions = None
    for key in sorted({*official, *(key for key in found.levels if start <= key.day <= end)}):
        if is_explained(key, found.levels.get(key), official, gaps):
            continue
        assertions = assertions or view.events(Assertion, stream=index_stream(index))[::-1]
        vouching = (recorded for recorded in assertions if _vouches(recorded.event, key))
        header, event = next(vouching, assertions[-1])
        claim = official[key].as_level(key) if key in official else None
        text = _differs(key, claim, found, "with today's facts recalculates")
        remedy = "" if found.lacks(key.day) else "; no correction explains this: use `restate`"
        yield Mismatch(header.position, event.calculator, key.day, text, key, remedy)


def _claims(
    event: Assertion, replayed: Mapping[LevelKey, Level]
) -> Iterator[tuple[LevelKey, Level | None]]:
    """What an event says of each day, and that a publication left none out."""
    if isinstance(event, LevelsPublished):
        for number in range((event.last_day - event.first_day).days + 1):
            keys = (LevelKey(event.first_day + number * DAY, variant) for variant in _VARIANTS)
            yield from ((key, None) for key in keys if key in replayed)
        yield from ((LevelKey(level.day, level.variant), level) for level in event.levels)
    elif isinstance(event, LevelsRestated):
        yield from ((difference.key, difference.recalculated) for difference in event.differences)


def _vouches(event: Assertion, key: LevelKey) -> bool:
    if isinstance(event, LevelsRestated):
        return event.supersedes or any(difference.key == key for difference in event.differences)
    return isinstance(event, LevelsPublished) and event.first_day <= key.day <= event.last_day


def _differs(key: LevelKey, claim: Level | None, found: Recalculation, verb: str) -> str:
    day, variant = key
    if found.lacks(day):
        return f"cannot be calculated from its inputs: {found.failure}"
    level = found.levels.get(key)
    return f"{variant} of {day} is on record as {_shown(claim)}, but {verb} as {_shown(level)}"


def _shown(level: Level | None) -> str:
    if level is None:
        return "no level"
    divisor = f" (divisor {level.divisor:f})" if level.divisor else ""
    return f"{level.level:f}{divisor}{' in a disruption' if level.disrupted else ''}"
