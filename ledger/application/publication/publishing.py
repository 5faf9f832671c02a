"""`publish`: every index up to the last day that it can be calculated for, in one commit."""

from collections.abc import Sequence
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
from ledger.replay.record.proposals import open_corrections
from ledger.replay.replay import Replay
from ledger.replay.reviews.partners import partner_on, waits_for
from ledger.replay.snapshots import outdated, snapshot_name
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
        stopped = (each for each in published.indices if each.stopped)
        super().__init__("\n".join(f"{each.index} stopped: {each.stopped}" for each in stopped))
        self.published = published


def publish(
    draft: Draft,
    names: Sequence[str],
    through: date | None,
    strict: bool,
    carry_on: bool,
    workers: Workers,
) -> Published:
    replay = Replay(draft)
    if not all(isinstance(name, str) for name in names):
        raise BadInput('name each index by its id, as in publish("A", "B")')
    named = set(names)
    names = _with_partners(replay, names) if named else replay.ids()
    if not names:
        raise NotFound("no index is defined yet; define one first")
    today = draft.overlay.pending.today
    last_day = min(through, today) if through else last_day_with_closes(draft, today)
    if last_day is None:
        raise CannotCalculate("the ledger holds no closes yet; import prices first")
    task = partial(calculate_batches, through=last_day, strict=strict, carry_on=carry_on)
    batches = {batch.index.id: batch for batch in workers.run(task, draft, names)}
    record_calendars(draft, (years for one in batches.values() for years in one.calendars))
    for name, batch in list(batches.items()):
        if batch.stopped_on is None:
            continue
        waiting = _waiting_partner(replay, batch)
        if waiting in batches and batches[waiting].reviews_after(batch.stopped_on - DAY):
            # Indices that share a universe are reviewed together or not at all.
            [shorter] = task(draft, [waiting], through=batch.stopped_on - DAY)
            shorter.stopped = f"it waits for {name}, which shares its universe"
            record_calendars(draft, shorter.calendars)
            batches[waiting] = shorter
        elif name not in named and (_abandoned(batch) or (named and not waiting)):
            del batches[name]
    indices = [record_reviews(draft, one.index, one.reviews) for one in batches.values()]
    inputs = draft.position
    publications = [
        _record_levels(draft, index, batch, inputs)
        for index, batch in zip(indices, batches.values(), strict=True)
    ]
    # All at one position, so that the next run asks only once what has changed since.
    for batch in batches.values():
        _keep_snapshots(draft, batch)
    decisions = [proposal.decision.id for index in indices for proposal in index.proposals]
    notes = [f"nothing is published after today, {today}"] if through and through > today else []
    return Published(publications, sorted(open_corrections(draft) + decisions), notes)


def _waiting_partner(replay: Replay, stopped: CalculationBatch) -> str:
    """The index that cannot be reviewed while this one stands still, if there is one."""
    name, partner, day = stopped.index.id, stopped.index.partner, stopped.stopped_on
    if partner and day and partner_on(replay, partner, day) == name:
        return partner if waits_for(replay, partner, name, day) else ""
    return ""


def _abandoned(batch: CalculationBatch) -> bool:
    """It cannot start, and was terminated on its base date: it must not fail every later run."""
    rules = batch.index.rules()
    return rules.last_day == rules.first.base_date


def _with_partners(replay: Replay, names: Sequence[str]) -> list[str]:
    pairs = ((name, replay.index(name).partner) for name in names)
    return list(dict.fromkeys(name for pair in pairs for name in pair if name))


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
        draft.drop_calculator_snapshots(name, outdated(previous, batch.days[-1]))
    for day, state in batch.collector.snapshots.items():
        draft.save_calculator_snapshot(name, day, state)
