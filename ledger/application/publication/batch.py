"""One index's unpublished days, calculated and checked but not yet recorded."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby

from ledger.aggregates.index import Index
from ledger.aggregates.publication import Holdings, LevelsPublished, Rebalanced
from ledger.arithmetic import exact
from ledger.calculation import calculator as calculating
from ledger.calculation.calculator import Calculator, Level
from ledger.calculation.checks.findings import Finding, findings, is_missing_closes
from ledger.errors import CannotCalculate
from ledger.facts.calendar import CalendarYears
from ledger.judge.judge import Judge
from ledger.judge.versions import rank
from ledger.market.feed import DAY
from ledger.replay.recalculation import SnapshotCollector, differences, holdings, recalculated
from ledger.replay.record.official import official_levels
from ledger.replay.replay import Replay
from ledger.replay.run import Run
from ledger.review.record import Review
from ledger.store.view import View


@dataclass
class CalculationBatch:
    index: Index
    days: list[date] = field(default_factory=list)
    levels: list[Level] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    reviews: list[Review] = field(default_factory=list)
    rebalances: dict[date, tuple[str, Holdings]] = field(default_factory=dict)
    collector: SnapshotCollector = field(default_factory=lambda: SnapshotCollector(set()))
    calendars: list[CalendarYears] = field(default_factory=list)
    stopped: str | None = None
    stopped_on: date | None = None

    def reviews_after(self, day: date) -> bool:
        return any(review.dates.weighting_day > day for review in self.reviews)

    def publications(self, inputs: int) -> Iterator[LevelsPublished]:
        """A year to an event. Together they leave no day out, though a holiday has no level."""
        after = self.index.published_through
        joined = tuple(sorted(self.collector.members.difference(self.index.held)))
        for _, year in groupby(self.days, lambda day: day.year):
            days = list(year)
            first, last = after + DAY if after else days[0], days[-1]
            yield LevelsPublished(
                inputs=inputs,
                calculator=calculating.VERSION,
                first_day=first,
                last_day=last,
                levels=tuple(level for level in self.levels if first <= level.day <= last),
                findings=tuple(each for each in self.findings if first <= each.day <= last),
                joined=joined,
            )
            after, joined = last, ()

    def rebalanced(self, inputs: int) -> list[Rebalanced]:
        return [
            Rebalanced(
                inputs=inputs,
                calculator=calculating.VERSION,
                first_day=day,
                last_day=day,
                cause=cause,
                holdings=held,
            )
            for day, (cause, held) in self.rebalances.items()
        ]


@exact
def calculate_batches(
    view: View, names: Sequence[str], through: date, strict: bool, carry_on: bool
) -> list[CalculationBatch]:
    replay, judge = Replay(view), Judge(view)
    batches = [CalculationBatch(replay.index(name)) for name in names]
    for batch in batches:
        book = replay.rules(batch.index.id).first
        last = batch.index.published_through
        if through >= max(last or date.min, book.base_date):
            try:
                _calculate(batch, replay, judge, through, strict, carry_on)
            except CannotCalculate as error:
                reached = batch.days[-1] if batch.days else last
                batch.stopped = str(error)
                batch.stopped_on = reached + DAY if reached else book.base_date
    for batch in batches[:1]:
        batch.calendars = list(replay.feed.borrowed.values())
    return batches


def _calculate(
    batch: CalculationBatch,
    replay: Replay,
    judge: Judge,
    through: date,
    strict: bool,
    carry_on: bool,
) -> None:
    index = batch.index
    last = index.published_through or date.min
    run = Run(replay, index.id, last, through, ahead=True)
    batch.collector = SnapshotCollector.of(run)
    previous = run.calculator.state.day
    if previous == last and not run.from_base:
        # Its composition may have come after the day was published.
        run.to(last)
        _settle(batch, run.calculator, last)
    for calculator in run.closes():
        day = calculator.state.day
        if day > last:
            found = _checked(calculator, previous, carry_on) if day > previous else []
            if index.published_through and not batch.days:
                found += _other_calculators(judge, index, day)
            if strict and (doubts := [each for each in found if each.check != "quiet"]):
                raise CannotCalculate(f"{day}: {'; '.join(each.message for each in doubts)}")
            if index.left_standing and not batch.days:
                found += _steps(replay, index, last, day)
            batch.days.append(day)
            batch.levels += calculator.levels()
            batch.findings += found
        # A review counts once its day is published, and not if the checks of that day stop it.
        batch.reviews = list(run.conducted)
        batch.collector.follow(run)
        _settle(batch, calculator, last)
        previous = day
    batch.reviews = list(run.conducted)


def _checked(calculator: Calculator, previous: date, carry_on: bool) -> list[Finding]:
    day = calculator.state.day
    if not is_missing_closes(calculator):
        return findings(calculator, previous)
    message = f"no member has a close on {day}, though the market was open"
    if not carry_on:
        raise CannotCalculate(
            f"{message}; import that day's closes, declare a disruption, or use --carry-on"
        )
    return [Finding(day=day, check="quiet", message=message), *findings(calculator, previous)]


def _other_calculators(judge: Judge, index: Index, day: date) -> list[Finding]:
    """After an upgrade the record is judged once, and then until a difference is settled."""
    if index.agrees_with == calculating.VERSION:
        return []
    judged = judge.verify(index.id)
    if judged.problems and rank(index.agrees_with or "") > rank(calculating.VERSION):
        raise CannotCalculate(
            f"calculator {index.agrees_with} has published it, and this is calculator "
            f"{calculating.VERSION}, which differs; upgrade indexledger"
        )
    return [Finding(day=day, check="calculator", message=line) for line in judged.outdated]


def _steps(replay: Replay, index: Index, last: date, day: date) -> Iterator[Finding]:
    """Where history stands, part of the next day's move is the error being left behind."""
    official = official_levels(replay.view, index.id, last, last)
    causes = ", ".join(map(str, index.left_standing))
    for gap in differences(official, recalculated(replay, index.id, last, last)):
        if gap.points:
            message = (
                f"{gap.variant} steps by {gap.points:+f} points: after correction {causes}, {last} "
                f"stands at {gap.old:f} and recalculates to {gap.new:f}"
            )
            yield Finding(day=day, check="step", message=message)


def _settle(batch: CalculationBatch, calculator: Calculator, last: date) -> None:
    plan, day = calculator.end_day(), calculator.state.day
    if plan and day >= last and day != batch.index.rebalanced_on:
        batch.rebalances[day] = plan.label, holdings(calculator.state)
        batch.collector.members.update(calculator.state.members)
