"""A view is the log as it stood at one position.

Events are only ever appended, so no answer of a view ever changes. That is how the ledger says
what was known at an earlier time, and why readers need no lock and may keep what they have read.

    view = store.view()
    view.events(LevelsPublished, stream="index:DEMO", start=first, end=last)
    view.load(Index, "index:DEMO")  # the aggregate, folded from its stream
    view.at(120)  # the same log when it had 120 events

A view does not know where the log lies. It asks a `Source`, so the same code reads a database, an
audit pack and a draft.

Beside the log lies a cache with two kinds of snapshot. `load` uses those of aggregates by itself,
and `calculator_snapshots` gives those from which a calculation can resume. Both only save time,
and `uncached` gives a view that does without them.
"""

from collections.abc import Iterator
from datetime import date
from typing import Any, TypedDict, TypeVar, Unpack, overload

from ledger.aggregates.event import EVENT_TYPES, Aggregate, Event
from ledger.errors import NotFound
from ledger.store.entry import CalculatorSnapshot, Commit, Header, Recorded
from ledger.store.repository.application import EventRepository
from ledger.store.repository.mapper import MAPPER
from ledger.store.repository.recorder import Recorder
from ledger.store.repository.snapshots import AggregateSnapshots
from ledger.store.sources.overlay import Overlay
from ledger.store.sources.source import Query, Source

A = TypeVar("A", bound=Aggregate)
E = TypeVar("E", bound=Event)


class Filters(TypedDict, total=False):
    stream: str | None
    start: date | None
    """With `end`, a span that an event's days must overlap. Undated events never do."""
    end: date | None
    after: int
    """Only positions above this one."""
    newest_first: bool
    limit: int | None


class View:
    def __init__(self, source: Source, position: int, *, use_cache: bool = True) -> None:
        self.source = source
        self.position = position
        self.use_cache = use_cache

    @overload
    def events(self, /, **filters: Unpack[Filters]) -> list[Recorded[Event]]: ...

    @overload
    def events(self, /, *types: type[E], **filters: Unpack[Filters]) -> list[Recorded[E]]: ...

    def events(self, /, *types: type[Event], **filters: Unpack[Filters]) -> list[Recorded[Any]]:
        """Events of the given types, or of any type, in the order of their positions."""
        decode = self.source.decoded.event if isinstance(self.source, Overlay) else _decode
        return [
            Recorded(header, decode(header, body))
            for header, body in self.bodies(*types, **filters)
        ]

    def bodies(self, *types: type[Event], **filters: Unpack[Filters]) -> list[tuple[Header, bytes]]:
        """Like `events`, but as the stored canonical JSON: neither decoded nor upcast."""
        return self.source.bodies(Query(self.position, _topics(types), **filters))

    def headers(self, *types: type[Event], **filters: Unpack[Filters]) -> list[Header]:
        return self.source.headers(Query(self.position, _topics(types), **filters))

    def count(self, *types: type[Event], stream: str | None = None) -> int:
        if not types and stream is None:
            return self.position
        return self.source.count(Query(self.position, _topics(types), stream))

    def event_at(self, position: int) -> Recorded[Event]:
        for recorded in self.at(position).events(after=position - 1):
            return recorded
        raise NotFound(f"There is no event at position {position}.")

    def streams(self, kind: type[Event], /) -> list[str]:
        """The streams that hold such an event, in the order in which they first did."""
        return self.source.streams(Query(self.position, _topics((kind,))))

    def load(self, aggregate: type[A], stream: str) -> A:
        """The state of a stream. One without events gives a fresh aggregate."""
        snapshots = (
            AggregateSnapshots(aggregate, self.source, self.position) if self.use_cache else None
        )
        repository = EventRepository(Recorder(self.source, self.position))
        return repository.load(aggregate, stream, snapshots)

    def commit(self, number: int) -> Commit:
        found = self.commits(after=number - 1, limit=1) if 0 < number <= self.position else []
        if not found or found[0].number != number:
            raise NotFound(f"There is no commit {number} at position {self.position}.")
        return found[0]

    def commits(
        self, after: int = 0, newest_first: bool = False, limit: int | None = None
    ) -> list[Commit]:
        """The commits of this view's events, with numbers above `after`."""
        return self.source.commits(self.position, after, newest_first, limit)

    def at(self, position: int) -> "View":
        """The log as it stood at an earlier position, also in the middle of a commit."""
        if not 0 <= position <= self.position:
            raise NotFound(f"There is no position {position}: the log ends at {self.position}.")
        return View(self.source, position, use_cache=self.use_cache)

    def calculator_snapshots(self, key: str, end: date) -> Iterator[CalculatorSnapshot]:
        """The snapshots saved under a key for days up to `end`, the latest day first."""
        if self.use_cache:
            for entry in self.source.cached(calculator_key(key), end.toordinal(), self.position):
                yield CalculatorSnapshot(date.fromordinal(entry.slot), entry.position, entry.state)

    def uncached(self) -> "View":
        """The same view, but one that uses no snapshot of either kind."""
        return View(self.source, self.position, use_cache=False)


def calculator_key(key: str) -> str:
    # The prefix is stored in existing caches. It has nothing to do with signed checkpoints.
    return f"checkpoint:{key}"


def _decode(header: Header, body: bytes) -> Event:
    return MAPPER.decode(header.topic, body, header.position)


def _topics(types: tuple[type[Event], ...]) -> tuple[str, ...]:
    """A class without a topic of its own stands for the events derived from it."""
    topics: list[str] = []
    for kind in types:
        if "TOPIC" in vars(kind):
            topics.append(kind.TOPIC)
        else:
            derived = [
                topic for topic, event_type in EVENT_TYPES.items() if kind in event_type.__mro__
            ]
            assert derived, f"no event is a {kind.__name__}"
            topics += derived
    return tuple(dict.fromkeys(topics))
