"""A calculation batch: one index's unpublished days, calculated and checked but not yet recorded.

An index that cannot go on keeps the days before the stop, and the batch says why it stopped.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from typing import NamedTuple

from ledger.aggregates.index import Index
from ledger.aggregates.publication import Holdings, LevelsPublished, Rebalanced
from ledger.application.parallel.workers import one_by_one
from ledger.application.publication.checks import Checks, FoundFault
from ledger.arithmetic import exact
from ledger.calculation import calculator as calculating
from ledger.calculation.calculator import Calculator, Level
from ledger.calculation.checks.findings import Finding
from ledger.errors import CannotCalculate
from ledger.facts.calendar import CalendarYears
from ledger.market.feed import DAY
from ledger.replay.findings import checked_closes
from ledger.replay.recalculation import SnapshotCollector, holdings
from ledger.replay.replay import Replay
from ledger.replay.run import Run
from ledger.review.record import Review
from ledger.store.view import View


class Rebalance(NamedTuple):
    cause: str
    holdings: Holdings


@dataclass
class CalculationBatch:
    index: Index
    days: list[date] = field(default_factory=list)
    levels: list[Level] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    reviews: list[Review] = field(default_factory=list)
    rebalances: dict[date, Rebalance] = field(default_factory=dict)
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
                findings=tuple(found for found in self.findings if first <= found.day <= last),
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
    view: View, names: Sequence[str], through: Mapping[str, date], strict: bool, carry_on: bool
) -> list[CalculationBatch]:
    replay = Replay(view)
    checks = Checks(replay, strict, carry_on)
    batches = [CalculationBatch(replay.index(name)) for name in names]
    for name, batch in zip(one_by_one("calculating", names), batches, strict=True):
        base_date, last = replay.rules(name).first.base_date, batch.index.published_through
        if through[name] < max(last or date.min, base_date):
            continue
        try:
            _calculate(batch, replay, through[name], checks)
        except CannotCalculate as error:
            reached = batch.days[-1] if batch.days else last
            batch.stopped, batch.stopped_on = str(error), reached + DAY if reached else base_date
    # The batches share one market, so one of them carries the calendars that all have borrowed.
    for batch in batches[:1]:
        batch.calendars = list(replay.feed.borrowed.values())
    return batches


def _calculate(batch: CalculationBatch, replay: Replay, through: date, checks: Checks) -> None:
    last = batch.index.published_through or date.min
    run = Run(replay, batch.index.id, last, through, ahead=True)
    batch.collector = SnapshotCollector.of(run)
    if run.calculator.state.day == last and not run.from_base:
        # Its composition may have come after the day was published.
        _end_day(batch, run.to(last), last)
    for calculator, found in (closes := checked_closes(run)):
        day = calculator.state.day
        if day > last:
            try:
                batch.findings += checks.of_day(batch.index, day, found, not batch.days)
            except FoundFault as stop:
                later = checks.ahead(batch.index, (findings for _, findings in closes))
                raise CannotCalculate(f"{stop}{later}") from None
            batch.days.append(day)
            batch.levels += calculator.levels()
        # A review counts once its day is published, and not if the checks of that day stop it.
        batch.reviews = list(run.conducted)
        batch.collector.follow(run)
        _end_day(batch, calculator, last)
    batch.reviews = list(run.conducted)


def _end_day(batch: CalculationBatch, calculator: Calculator, last: date) -> None:
    plan, day = calculator.end_day(), calculator.state.day
    if plan and day >= last and day != batch.index.rebalanced_on:
        batch.rebalances[day] = Rebalance(plan.label, holdings(calculator.state))
        batch.collector.members.update(calculator.state.members)
