"""Finds out which bodies a calculation depends on, by watching it read."""

from collections.abc import Iterator

from ledger.store.entry import Commit, Header
from ledger.store.sources.source import CacheEntry, Query, Source
from ledger.store.view import View


def watched(view: View) -> tuple[View, set[int]]:
    """The same view, and the growing set of positions whose bodies are read through it.

    It uses no cache, which would hide what a result was worked out from.
    """
    source = _Watched(view.source)
    return View(source, view.position), source.read


class _Watched:
    def __init__(self, base: Source) -> None:
        self.base = base
        self.read: set[int] = set()

    def headers(self, query: Query) -> list[Header]:
        return self.base.headers(query)

    def bodies(self, query: Query) -> list[tuple[Header, bytes]]:
        found = self.base.bodies(query)
        self.read.update(header.position for header, _ in found)
        return found

    def count(self, query: Query) -> int:
        return self.base.count(query)

    def streams(self, query: Query) -> list[str]:
        return self.base.streams(query)

    def commits(
        self, through: int, after: int, newest_first: bool, limit: int | None
    ) -> list[Commit]:
        return self.base.commits(through, after, newest_first, limit)

    def cached(self, key: str, last_slot: int, through: int) -> Iterator[CacheEntry]:
        return iter(())
