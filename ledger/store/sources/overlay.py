"""Staged events and cache entries, laid over the log as it stood at one position."""

from collections.abc import Callable, Iterator
from heapq import merge
from operator import attrgetter
from typing import TypeVar

from ledger.aggregates.event import Event
from ledger.aggregates.market import FactsRecorded
from ledger.store.entry import Commit, Header
from ledger.store.repository.mapper import MAPPER
from ledger.store.sources.memory import MemorySource
from ledger.store.sources.source import CacheEntry, Query, Source

T = TypeVar("T")


class DecodedFacts:
    """One command may read the same facts for many dry runs, and decodes them only once."""

    def __init__(self) -> None:
        self._events: dict[tuple[str, bytes], Event] = {}

    def event(self, header: Header, body: bytes) -> Event:
        event = self._events.get((header.topic, header.body_digest))
        if event is None:
            self.keep(header, event := MAPPER.decode(header.topic, body, header.position))
        return event

    def keep(self, header: Header, event: Event) -> None:
        if isinstance(event, FactsRecorded):
            self._events[header.topic, header.body_digest] = event

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """A worker starts with none."""
        return DecodedFacts, ()


class Overlay:
    def __init__(self, base: Source, pending: Commit) -> None:
        """`pending` is the future commit. It has no event yet, so it ends where the base does."""
        self.base = base
        self.base_position = pending.last
        self.pending = pending
        self.staged = MemorySource()
        self.cache_changes: dict[str, dict[int, CacheEntry | None]] = {}
        """Cache entries by key and slot. None stands for one that is to be deleted."""
        self.closed = False
        self.decoded: DecodedFacts = base.decoded if isinstance(base, Overlay) else DecodedFacts()

    def stage(self, header: Header, body: bytes) -> None:
        assert not self.closed, "the draft's commit has ended"
        assert header.position == self.pending.last + 1
        self.staged.add(header, body)
        self.pending = self.pending._replace(last=header.position)

    def headers(self, query: Query) -> list[Header]:
        return self._joined(query, self.base.headers, self.staged.headers)

    def bodies(self, query: Query) -> list[tuple[Header, bytes]]:
        return self._joined(query, self.base.bodies, self.staged.bodies)

    def count(self, query: Query) -> int:
        return self.base.count(self._below(query)) + self.staged.count(query)

    def streams(self, query: Query) -> list[str]:
        both = self.base.streams(self._below(query)) + self.staged.streams(query)
        return list(dict.fromkeys(both))

    def commits(
        self, through: int, after: int, newest_first: bool, limit: int | None
    ) -> list[Commit]:
        stored = self.base.commits(min(through, self.base_position), after, newest_first, limit)
        if through <= self.base_position or self.pending.number <= after:
            return stored
        return ([self.pending, *stored] if newest_first else [*stored, self.pending])[:limit]

    def cached(self, key: str, last_slot: int, through: int) -> Iterator[CacheEntry]:
        changed = {
            slot: entry
            for slot, entry in self.cache_changes.get(key, {}).items()
            if slot <= last_slot and (entry is None or entry.position <= through)
        }
        stored = self.base.cached(key, last_slot, min(through, self.base_position))
        return merge(
            sorted(filter(None, changed.values()), reverse=True),
            (entry for entry in stored if entry.slot not in changed),
            key=attrgetter("slot"),
            reverse=True,
        )

    def _below(self, query: Query) -> Query:
        return query._replace(through=min(query.through, self.base_position))

    def _joined(
        self, query: Query, stored: Callable[[Query], list[T]], staged: Callable[[Query], list[T]]
    ) -> list[T]:
        """Ask each layer in turn, and the second only for what the limit still lacks."""
        layers = [(stored, self._below(query)), (staged, query)]
        found: list[T] = []
        for read, part in reversed(layers) if query.newest_first else layers:
            limit = None if query.limit is None else query.limit - len(found)
            if limit != 0 and part.after < part.through:
                found += read(part._replace(limit=limit))
        return found
