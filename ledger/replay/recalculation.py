"""What the rules give from the facts at a position, and how that differs from what is on record."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from ledger.aggregates.publication import Difference, Holdings, LevelKey
from ledger.arithmetic import exact
from ledger.calculation.calculator import Level
from ledger.calculation.checks.sessions import has_no_close
from ledger.calculation.state import State
from ledger.errors import CannotCalculate
from ledger.market.feed import DAY
from ledger.replay.record.official import OfficialLevel
from ledger.replay.replay import Replay
from ledger.replay.reviews.revisiting import revisited
from ledger.replay.run import Run
from ledger.replay.snapshots import month_ends, serialised, worth_keeping
from ledger.review.record import Review
from ledger.review.timing.dates import ReviewDates


def day_before(day: date) -> date:
    return day - DAY if day > date.min else day


@exact
def recalculated(replay: Replay, index: str, start: date, end: date) -> list[Level]:
    if end < replay.rules(index).first.base_date:
        return []
    run = Run(replay, index, day_before(start), end)
    return [
        level
        for calculator in run.closes()
        if start <= calculator.state.day <= end
        for level in calculator.levels()
    ]


@dataclass
class SnapshotCollector:
    """Gathers the snapshots that are worth keeping of a run, and everyone who was a member."""

    wanted: set[date]
    snapshots: dict[date, bytes] = field(default_factory=dict)
    members: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, run: Run, monthly: bool = False) -> "SnapshotCollector":
        days = [run.calculator.state.day, *run.days]
        return cls(set(month_ends(days)) if monthly else worth_keeping(days))

    def follow(self, run: Run) -> None:
        """Call this at each close, before the calculator ends that day."""
        calculator, state = run.calculator, run.calculator.state
        if state.day in self.wanted:
            self.snapshots[state.day] = serialised(run.snapshot())
        self.members.update(state.members)
        if calculator.opening:
            self.members.update(calculator.opening.primary.positions)


@dataclass
class Recalculation:
    """A run's levels as far as it got."""

    levels: dict[LevelKey, Level] = field(default_factory=dict)
    reached: date = date.min
    failure: str | None = None
    """Why it got no further."""
    collector: SnapshotCollector = field(default_factory=lambda: SnapshotCollector(set()))
    conducted: list[Review] = field(default_factory=list)
    without_closes: set[date] = field(default_factory=set)
    """The days on which no member has a close."""
    revisited: dict[ReviewDates, list[str]] = field(default_factory=dict)
    """How the completed reviews that it was asked about would differ."""

    def add(self, levels: Iterable[Level]) -> None:
        self.levels.update((LevelKey(level.day, level.variant), level) for level in levels)

    def lacks(self, day: date) -> bool:
        return self.failure is not None and day > self.reached


@exact
def recalculate(
    replay: Replay,
    index: str,
    start: date,
    end: date,
    ahead: bool = False,
    revisiting: Sequence[Review] = (),
    monthly: bool = False,
) -> Recalculation:
    """`monthly` collects a snapshot of each month, for a caller who will run these days again."""
    result, run = Recalculation(), None
    if end >= replay.rules(index).first.base_date:
        days = [review.dates for review in revisiting]
        try:
            run = Run(replay, index, day_before(start), end, ahead=ahead, revisiting=days)
            result.collector, result.conducted = SnapshotCollector.of(run, monthly), run.conducted
            _follow(run, result, start)
        except CannotCalculate as error:
            result.failure = str(error)
    # What a run has conducted depends on how far it goes, and no revisited review may.
    usable = None if result.failure or result.conducted else run
    result.revisited = revisited(replay, index, revisiting, usable)
    return result


def _follow(run: Run, result: Recalculation, start: date) -> None:
    if not run.from_base:
        result.reached = run.calculator.state.day
    for calculator in run.closes():
        result.collector.follow(run)
        result.reached = calculator.state.day
        if start <= result.reached:
            result.add(calculator.levels())
            if has_no_close(calculator):
                result.without_closes.add(result.reached)


def holdings(state: State) -> Holdings:
    names = tuple(sorted(state.members))
    return Holdings(
        securities=names,
        shares={
            variant: tuple(basket[name].shares for name in names)
            for variant, basket in state.baskets.items()
        },
        divisors=dict(state.divisors),
    )


def differences(
    official: Mapping[LevelKey, OfficialLevel], levels: Iterable[Level]
) -> list[Difference]:
    """Both must cover the same days."""
    found = []
    unmatched = dict(official)
    for level in levels:
        key = LevelKey(level.day, level.variant)
        old = unmatched.pop(key, None)
        if old is None or old.as_level(key) != level:
            was = old.level if old else None
            found.append(Difference(*key, was, level.level, level.divisor, level.disrupted))
    found += [Difference(*key, old.level, None) for key, old in unmatched.items()]
    return sorted(found, key=lambda difference: difference.day)
