"""`publish`: every index up to the last day that it can be calculated for, in one commit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial

from ledger.aggregates.index import Index
from ledger.application.parallel.workers import Workers
from ledger.application.publication.batch import CalculationBatch, calculate_batches
from ledger.application.recording import record_calendars, record_reviews
from ledger.calculation.calculator import Level
from ledger.calculation.checks.findings import Finding
from ledger.errors import BadInput, CannotCalculate, NotFound
from ledger.market.feed import DAY
from ledger.replay.record.closes import last_day_with_closes
from ledger.replay.record.indices import derived_indices
from ledger.replay.record.proposals import open_corrections
from ledger.replay.replay import Replay
from ledger.replay.reviews.partners import partner_on, waits_for
from ledger.replay.snapshots import no_longer_kept, snapshot_name
from ledger.replay.underlyings import generations, last_day_with_inputs, underlyings
from ledger.review.record import Review
from ledger.store.draft import Draft


@dataclass
class Publication:
    """What one command published of one index."""

    index: str
    levels: list[Level]
    through: date | None
    """The last day that is published now."""
    reviews: list[Review]
    findings: list[Finding]
    stopped: str | None
    """Why it went no further, where that falls short of what was asked."""


@dataclass
class Published:
    indices: list[Publication]
    open_proposals: list[int]
    """Corrections, and these indices' decisions, that do not count until they are approved."""
    notes: list[str] = field(default_factory=list)


class Stopped(CannotCalculate):
    """An index fell short of the day asked for. All that came before is on record."""

    def __init__(self, published: Published) -> None:
        stopped = (index for index in published.indices if index.stopped)
        super().__init__("\n".join(f"{index.index} stopped: {index.stopped}" for index in stopped))
        self.published = published


def publish(
    draft: Draft,
    names: Sequence[str],
    through: date | None,
    strict: bool,
    carry_on: bool,
    workers: Workers,
) -> Published:
    replay, today = Replay(draft), draft.overlay.pending.today
    chosen, derived = _chosen(replay, names), set(derived_indices(draft))
    closes_end = min(through, today) if through else last_day_with_closes(draft, today)
    publications: list[Publication] = []
    batches: list[CalculationBatch] = []
    for generation in generations(chosen, underlyings(replay, derived)):
        # Each generation reads the levels that those before it have just staged.
        replay = Replay(draft)
        ends = {
            name: closes_end
            if through or name not in derived
            else last_day_with_inputs(replay, name, closes_end, today)
            for name in generation
        }
        last_days = {name: day for name, day in ends.items() if day}
        calculate = partial(calculate_batches, through=last_days, strict=strict, carry_on=carry_on)
        found = _calculated(draft, names, workers.run(calculate, draft, list(last_days)), calculate)
        publications += _record(draft, found)
        batches += found
    if not (closes_end or batches):
        raise CannotCalculate("the ledger holds no closes yet; import prices first")
    # All at one position, so that the next run asks only once what has changed since.
    for batch in batches:
        _keep_snapshots(draft, batch)
    decisions = [proposal.decision.id for batch in batches for proposal in batch.index.proposals]
    notes = [f"nothing is published after today, {today}"] if through and through > today else []
    return Published(publications, sorted(open_corrections(draft) + decisions), notes)


def _calculated(
    draft: Draft,
    names: Sequence[str],
    results: Sequence[CalculationBatch],
    calculate: Callable[..., list[CalculationBatch]],
) -> list[CalculationBatch]:
    """The batches that are to go out, given that some may have stopped."""
    replay, batches = Replay(draft), {batch.index.id: batch for batch in results}
    record_calendars(draft, (years for batch in results for years in batch.calendars))
    for stopped in [batch for batch in results if batch.stopped_on]:
        name, waiting = stopped.index.id, _waiting_partner(replay, stopped)
        if waiting in batches:
            batches[waiting] = _held_back(draft, batches[waiting], stopped, calculate)
        elif name not in names and (names or stopped.index.is_abandoned):
            # Nobody asked for it or waits for it, so it must not fail the command.
            del batches[name]
    return list(batches.values())


def _chosen(replay: Replay, names: Sequence[str]) -> list[str]:
    """Those that are named, each with the index that shares its universe; by default all."""
    if not all(isinstance(name, str) for name in names):
        raise BadInput('name each index by its id, as in publish("A", "B")')
    pairs = ((name, replay.index(name).partner) for name in names)
    chosen = list(dict.fromkeys(name for pair in pairs for name in pair if name)) or replay.ids()
    if not chosen:
        raise NotFound("no index is defined yet; define one first")
    return chosen


def _waiting_partner(replay: Replay, stopped: CalculationBatch) -> str:
    """The index that cannot be reviewed while this one has stopped, if there is one."""
    name, partner, day = stopped.index.id, stopped.index.partner, stopped.stopped_on
    if partner and day and partner_on(replay, partner, day) == name:
        return partner if waits_for(replay, partner, name, day) else ""
    return ""


def _held_back(
    draft: Draft,
    batch: CalculationBatch,
    stopped: CalculationBatch,
    calculate: Callable[..., list[CalculationBatch]],
) -> CalculationBatch:
    """Indices that share a universe are reviewed together or not at all."""
    assert stopped.stopped_on is not None
    last_day = stopped.stopped_on - DAY
    if not batch.reviews_after(last_day):
        return batch
    [shorter] = calculate(draft, [batch.index.id], through={batch.index.id: last_day})
    shorter.stopped = f"it waits for {stopped.index.id}, which shares its universe"
    record_calendars(draft, shorter.calendars)
    return shorter


def _record(draft: Draft, batches: Sequence[CalculationBatch]) -> list[Publication]:
    """Reviews come first, since they are among the inputs of the levels."""
    indices = [record_reviews(draft, batch.index, batch.reviews) for batch in batches]
    inputs = draft.position
    return [
        _record_levels(draft, index, batch, inputs)
        for index, batch in zip(indices, batches, strict=True)
    ]


def _record_levels(draft: Draft, index: Index, batch: CalculationBatch, inputs: int) -> Publication:
    for event in batch.publications(inputs):
        index = draft.save(index, index.publish(event))
    if rebalances := batch.rebalanced(inputs):
        index = draft.save(index, *rebalances)
    return Publication(
        index.id,
        batch.levels,
        index.published_through,
        batch.reviews,
        batch.findings,
        batch.stopped,
    )


def _keep_snapshots(draft: Draft, batch: CalculationBatch) -> None:
    name, previous = snapshot_name(batch.index.id), batch.index.published_through
    if previous and batch.days:
        draft.drop_calculator_snapshots(name, no_longer_kept(previous, batch.days[-1]))
    for day, state in batch.collector.snapshots.items():
        draft.save_calculator_snapshot(name, day, state)
