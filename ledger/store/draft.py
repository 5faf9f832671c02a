"""A view with events staged on top: a commit in the making, or a trial that is never stored."""

from collections.abc import Iterable
from datetime import UTC, date, datetime
from functools import reduce
from typing import TypeVar

from eventsourcing.persistence import IntegrityError

from ledger.aggregates.event import Aggregate, Event
from ledger.errors import NotAllowed
from ledger.store.entry import Commit, SourceFile
from ledger.store.repository.application import EventRepository
from ledger.store.repository.mapper import Envelope
from ledger.store.repository.recorder import StagingRecorder
from ledger.store.repository.snapshots import SNAPSHOT_INTERVAL, serialised, snapshot_key
from ledger.store.sources.overlay import Overlay
from ledger.store.sources.source import CacheEntry
from ledger.store.view import View, calculator_key

A = TypeVar("A", bound=Aggregate)


class Draft(View):
    """Every reading sees the staged events, under the positions that they will have."""

    def __init__(self, base: View, pending: Commit) -> None:
        self.overlay = Overlay(base.source, pending)
        super().__init__(self.overlay, base.position, use_cache=base.use_cache)

    def append(self, stream: str, *events: Event) -> None:
        """Stage events at the end of a stream."""
        self._stage(stream, StagingRecorder(self.overlay).version(stream), events)

    def save(self, aggregate: A, *events: Event) -> A:
        """Stage the events that an aggregate decided on, and give its state after them."""
        state = reduce(lambda before, event: before.apply(event), events, aggregate)
        try:
            self._stage(aggregate.stream, aggregate.version, events)
        except IntegrityError:
            raise NotAllowed(
                f"'{aggregate.stream}' has changed since it was read at version "
                f"{aggregate.version}. Run the command again."
            ) from None
        due = state.version // SNAPSHOT_INTERVAL > aggregate.version // SNAPSHOT_INTERVAL
        if due and (snapshot := serialised(state)):
            self._cache(snapshot_key(type(state), state.stream), state.version, snapshot)
        return state

    def adopt(self, dry_run: "Draft") -> None:
        """Stage the events of a dry run over this draft, without encoding them again."""
        for header, body in dry_run.bodies(after=self.position):
            self.overlay.stage(header._replace(commit=self.overlay.pending.number), body)
        self.position = self.overlay.pending.last

    def save_calculator_snapshot(self, key: str, day: date, state: bytes) -> None:
        """Cache a checkpoint at the present position, in place of any for that key and day."""
        self._cache(calculator_key(key), day.toordinal(), state)

    def drop_calculator_snapshots(self, key: str, days: Iterable[date]) -> None:
        dropped = dict.fromkeys(day.toordinal() for day in days)
        self.overlay.kept.setdefault(calculator_key(key), {}).update(dropped)

    def cite(self, *sources: SourceFile) -> None:
        """Name files from which this commit takes its facts."""
        pending = self.overlay.pending
        cited = tuple(dict.fromkeys((*pending.sources, *sources)))
        self.overlay.pending = pending._replace(sources=cited)

    def _stage(self, stream: str, version: int, events: Iterable[Event]) -> None:
        envelopes = [Envelope(stream, at, event) for at, event in enumerate(events, version + 1)]
        EventRepository(StagingRecorder(self.overlay)).save(*envelopes)
        self.position = self.overlay.pending.last

    def _cache(self, key: str, slot: int, state: bytes) -> None:
        self.overlay.kept.setdefault(key, {})[slot] = CacheEntry(slot, self.position, state)


def dry_run_over(view: View) -> Draft:
    """A draft over any view or draft, for dry runs and impacts. It is never stored."""
    number = max((header.commit for header in view.headers(after=view.position - 1)), default=0)
    span = view.position + 1, view.position
    return Draft(view, Commit(number + 1, *span, datetime.now(UTC), author="", command="trial"))
