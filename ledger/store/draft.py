"""A draft is a view with events staged on top of it.

Every query on a draft sees the staged events, at the positions that they will have. So a command
can stage new closes and then calculate with them, through the code that reads a stored log.

    with store.commit("operations", "import") as draft:
        draft.append(stream, event)
        draft.events(stream=stream)  # ends with the new event

The draft of `Store.commit` is stored as one commit when the block ends, and dropped if the block
fails. The draft of `dry_run_over` is never stored. It answers what would happen, such as which
levels a correction would move, and it may lie over another draft.
"""

from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime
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
from ledger.store.sources.source import CacheEntry, Query
from ledger.store.view import View, calculator_key

A = TypeVar("A", bound=Aggregate)


class Draft(View):
    """A view that can be added to. Its position moves on with each staged event."""

    def __init__(self, base: View, pending: Commit) -> None:
        self.overlay = Overlay(base.source, pending)
        super().__init__(self.overlay, base.position, use_cache=base.use_cache)
        self.signer: Callable[[bytes], None] | None = None
        """Given what is to be signed, it stages the one event that ends the commit."""
        self.archive: Callable[[bytes], None] | None = None
        """Takes the content of each source file, if those are kept."""

    @property
    def author(self) -> str:
        return self.overlay.pending.author

    def append(self, stream: str, *events: Event) -> None:
        """Stage events at the end of a stream."""
        self._stage(stream, StagingRecorder(self.overlay).version(stream), events)

    def save(self, aggregate: A, *events: Event) -> A:
        """Stage the events that an aggregate decided on, and return its state after them."""
        state = aggregate
        for event in events:
            state = state.apply(event)
        try:
            self._stage(aggregate.stream, aggregate.version, events)
        except IntegrityError:
            raise NotAllowed(
                f"'{aggregate.stream}' has changed since it was read at version "
                f"{aggregate.version}. Run the command again."
            ) from None
        snapshot_due = state.version // SNAPSHOT_INTERVAL > aggregate.version // SNAPSHOT_INTERVAL
        if snapshot_due and (snapshot := serialised(state)):
            self._cache(snapshot_key(type(state), state.stream), state.version, snapshot)
        return state

    def adopt(self, dry_run: "Draft") -> None:
        """Stage the events of a dry run over this draft, without encoding them again."""
        for header, body in dry_run.bodies(after=self.position):
            self.overlay.stage(header._replace(commit=self.overlay.pending.number), body)
        self.position = self.overlay.pending.last

    def save_calculator_snapshot(self, key: str, day: date, state: bytes) -> None:
        """Cache a calculation's state after a day, in place of any for that key and day."""
        self._cache(calculator_key(key), day.toordinal(), state)

    def drop_calculator_snapshots(self, key: str, days: Iterable[date]) -> None:
        dropped = dict.fromkeys(day.toordinal() for day in days)
        self.overlay.cache_changes.setdefault(calculator_key(key), {}).update(dropped)

    def cite(self, *sources: SourceFile) -> None:
        """Name files from which this commit takes its facts."""
        pending = self.overlay.pending
        cited = tuple(dict.fromkeys((*pending.sources, *sources)))
        self.overlay.pending = pending._replace(sources=cited)

    def _stage(self, stream: str, version: int, events: Iterable[Event]) -> None:
        numbered = enumerate(events, version + 1)
        envelopes = [Envelope(stream, number, event) for number, event in numbered]
        EventRepository(StagingRecorder(self.overlay)).save(*envelopes)
        staged = self.overlay.staged.headers(Query(self.overlay.pending.last, after=self.position))
        for header, envelope in zip(staged, envelopes, strict=True):
            self.overlay.decoded.keep(header, envelope.event)
        self.position = self.overlay.pending.last

    def _cache(self, key: str, slot: int, state: bytes) -> None:
        self.overlay.cache_changes.setdefault(key, {})[slot] = CacheEntry(
            slot, self.position, state
        )


def dry_run_over(view: View, author: str = "") -> Draft:
    """A draft over any view or draft, for dry runs and impacts. It is never stored."""
    number = max((header.commit for header in view.headers(after=view.position - 1)), default=0)
    first, last = view.position + 1, view.position  # The commit has no event yet.
    pending = Commit(number + 1, first, last, datetime.now(UTC), author, command="trial")
    return Draft(view, pending)
