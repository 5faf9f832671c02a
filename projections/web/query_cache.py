"""The results of recent queries. A result at one position never changes, so it can be kept.

levels = cached_view(request, known_at).read(series.levels, "AB")
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from fastapi import Request

from ledger.store.entry import Commit
from ledger.store.view import View

P = ParamSpec("P")
T = TypeVar("T")

Views = Callable[[str | None], View]

_KEPT_RESULTS = 128


@dataclass(frozen=True)
class CachedView:
    """The ledger at the end of one commit. Its Merkle root tells it from a restored ledger's."""

    commit: Commit
    view: View = field(compare=False)
    cache: "QueryCache" = field(compare=False)

    def read(
        self, query: Callable[Concatenate[View, P], T], *args: P.args, **kwargs: P.kwargs
    ) -> T:
        """Requests share the result, so none may change it."""
        return cast(T, self.cache.kept(self, query, *args, **kwargs))


class QueryCache:
    def __init__(self, views: Views) -> None:
        self.views = views
        self.kept: Callable[..., object] = lru_cache(_KEPT_RESULTS)(_read)

    def at(self, known_at: str | None) -> CachedView:
        view = self.views(known_at)
        return CachedView(view.commits(newest_first=True, limit=1)[0], view, self)


def cached_view(request: Request, known_at: str | None) -> CachedView:
    cache: QueryCache = request.app.state.query_cache
    return cache.at(known_at)


def _read(at: CachedView, query: Callable[..., Any], *args: Hashable, **kwargs: Hashable) -> object:
    return query(at.view, *args, **kwargs)
