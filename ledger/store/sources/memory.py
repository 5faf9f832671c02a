"""A log held in memory, with every header but perhaps not every body: an audit pack's contents."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from operator import attrgetter

from ledger.errors import LeftOut
from ledger.store.entry import Commit, Header
from ledger.store.sources.source import CacheEntry, Query

_POSITION = attrgetter("position")


class MemorySource:
    def __init__(
        self,
        headers: Iterable[Header] = (),
        bodies: Mapping[int, bytes] | None = None,
        commits: Iterable[Commit] = (),
    ) -> None:
        """`bodies` holds canonical JSON by position. Nothing is trusted until it is checked."""
        self.bodies_by_position = dict(bodies or {})
        self.all_commits = list(commits)
        self.all_headers: list[Header] = []
        self._by_stream: dict[str, list[Header]] = defaultdict(list)
        self._by_topic: dict[str, list[Header]] = defaultdict(list)
        for header in sorted(headers, key=_POSITION):
            self.add(header)

    def add(self, header: Header, body: bytes | None = None) -> None:
        self.all_headers.append(header)
        self._by_stream[header.stream].append(header)
        self._by_topic[header.topic].append(header)
        if body is not None:
            self.bodies_by_position[header.position] = body

    def headers(self, query: Query) -> list[Header]:
        found = [
            header for headers in self._candidates(query) for header in _search(headers, query)
        ]
        return sorted(found, key=_POSITION, reverse=query.newest_first)[: query.limit]

    def bodies(self, query: Query) -> list[tuple[Header, bytes]]:
        return [(header, self._body(header)) for header in self.headers(query)]

    def count(self, query: Query) -> int:
        return len(self.headers(query))

    def streams(self, query: Query) -> list[str]:
        return list(dict.fromkeys(header.stream for header in self.headers(query)))

    def commits(
        self, through: int, after: int, newest_first: bool, limit: int | None
    ) -> list[Commit]:
        start = bisect_right(self.all_commits, after, key=attrgetter("number"))
        stop = bisect_right(self.all_commits, through, key=attrgetter("first"))
        return [self.all_commits[at] for at in _span(start, stop, newest_first)[:limit]]

    def cached(self, key: str, last_slot: int, through: int) -> Iterator[CacheEntry]:
        return iter(())

    def _candidates(self, query: Query) -> list[list[Header]]:
        """The lists, each in order of position, that hold all the matches of a query."""
        if query.stream is not None:
            return [self._by_stream.get(query.stream, [])]
        return [self._by_topic.get(topic, []) for topic in query.topics] or [self.all_headers]

    def _body(self, header: Header) -> bytes:
        if header.position not in self.bodies_by_position:
            first, last = header.first_day, header.last_day
            raise LeftOut(
                f"The event at position {header.position} ({header.topic}) is needed, "
                "but its body was left out. Ask for a pack that holds it.",
                (first, last) if first and last else None,
            )
        return self.bodies_by_position[header.position]


def _search(headers: list[Header], query: Query) -> Iterator[Header]:
    start = bisect_right(headers, query.after, key=_POSITION)
    stop = bisect_right(headers, query.through, key=_POSITION)
    candidates = map(headers.__getitem__, _span(start, stop, query.newest_first))
    return islice(filter(query.matches, candidates), query.limit and min(query.limit, len(headers)))


def _span(start: int, stop: int, backwards: bool) -> range:
    return range(start, stop)[:: -1 if backwards else 1]
