"""What a view needs of the place where the log lies: a database, an audit pack, a draft."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple, Protocol

from ledger.store.entry import Commit, Header


class Query(NamedTuple):
    """Selects among the events up to position `through`. Each field that is set is a filter."""

    through: int
    topics: tuple[str, ...] = ()
    stream: str | None = None
    start: date | None = None
    end: date | None = None
    after: int = 0
    after_version: int | None = None
    newest_first: bool = False
    limit: int | None = None

    def matches(self, header: Header) -> bool:
        first, last = header.first_day, header.last_day
        return (
            self.after < header.position <= self.through
            and (not self.topics or header.topic in self.topics)
            and (self.stream is None or header.stream == self.stream)
            and (self.after_version is None or header.version > self.after_version)
            and (self.start is None or (last is not None and last >= self.start))
            and (self.end is None or (first is not None and first <= self.end))
        )


class CacheEntry(NamedTuple):
    """A snapshot, as worked out from the log up to a position.

    The slot orders the entries of one key. It is an aggregate's version, or a day's ordinal.
    """

    slot: int
    position: int
    state: bytes


class Source(Protocol):
    def headers(self, query: Query) -> list[Header]: ...

    def bodies(self, query: Query) -> list[tuple[Header, bytes]]: ...

    def count(self, query: Query) -> int: ...

    def streams(self, query: Query) -> list[str]:
        """The streams of the chosen events, by their first such event."""

    def commits(
        self, through: int, after: int, newest_first: bool, limit: int | None
    ) -> list[Commit]:
        """The commits numbered above `after` that have begun by position `through`."""

    def cached(self, key: str, last_slot: int, through: int) -> Iterator[CacheEntry]:
        """The cache entries under a key, up to a slot and a position, highest slot first."""
