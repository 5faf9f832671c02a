"""What every page has: its position, links that keep it, and tables cut into pages."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar
from urllib.parse import quote, urlencode

from fastapi import Request
from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.responses import HTMLResponse

from ledger.errors import LedgerError, NotFound
from ledger.store.entry import Commit
from projections.table import Table, as_text
from projections.web import cells
from projections.web.reader import moment

T = TypeVar("T")

ROWS = 50
_NEARBY_COMMITS = 10
_DEMO_AUTHOR = "demo of an invented market"
"""The name under which `indexledger demo` creates its ledger."""

_TEMPLATES = Environment(
    loader=PackageLoader(__package__),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.globals.update(grid=cells.grid)
_TEMPLATES.filters.update(
    text=as_text,
    time=cells.time,
    signed=cells.signed,
    percent=cells.percent,
    sentence=cells.sentence,
)


@dataclass
class Leaf(Generic[T]):
    """One page of a long list."""

    rows: Sequence[T]
    total: int
    number: int
    size: int
    parameter: str

    @classmethod
    def of(
        cls, rows: Sequence[T], number: int, parameter: str = "page", size: int = ROWS
    ) -> "Leaf[T]":
        leaf = cls(rows[(number - 1) * size : number * size], len(rows), number, size, parameter)
        if number > leaf.last:
            raise NotFound(f"there is no page {number}; the last is {leaf.last}")
        return leaf

    @property
    def last(self) -> int:
        return max(1, -(-self.total // self.size))


def leaf_of(
    table: Table, number: int, parameter: str = "page", find: str | None = None, step: int = 1
) -> Leaf[cells.Row]:
    """`find` keeps the rows whose security or name holds it; a `step` of -1 puts the last first."""
    rows = table.rows[::step]
    if find:
        named = [n for n, name in enumerate(table.columns) if name in ("security", "name")]
        rows = [r for r in rows if any(find.casefold() in as_text(r[n]).casefold() for n in named)]
    leaf = Leaf.of(rows, number, parameter)
    records = Table(table.columns, leaf.rows, table.position).records()
    return Leaf(records, leaf.total, number, leaf.size, parameter)


class Page:
    def __init__(self, request: Request, known_at: str | None) -> None:
        self.at = moment(request, known_at)
        self.read, self.position = self.at.read, self.at.view.position
        self.pinned = known_at is not None
        self._request = request
        self._now = self.at.reader.views(None) if self.pinned else self.at.view
        self.head = self._now.position

    def link(self, path: str, **parameters: object) -> str:
        """At this page's position, if it was asked for one. A time has become its position."""
        parameters.setdefault("known_at", self.position if self.pinned else None)
        query = urlencode({name: value for name, value in parameters.items() if value is not None})
        return f"{path}?{query}" if query else path

    def here(self, **changes: object) -> str:
        """This page with other parameters. Unless it is named, a page number starts afresh."""
        path = "/" + quote(self._request.scope["path"].lstrip("/"))
        return self.link(path, **(self.kept("known_at") | changes))

    def turned(self, parameter: str, number: int) -> str:
        pages = {name: at for name, at in self._request.query_params.items() if _is_page(name)}
        return self.here(**(pages | {parameter: number}))

    def download(self, path: str, **parameters: object) -> str:
        return self.link(f"/api/v1{path}", **parameters, format="csv", known_at=self.position)

    def kept(self, *but: str) -> dict[str, object]:
        """The parameters that a form must send again."""
        given = self._request.query_params.items()
        return {n: value for n, value in given if value and n not in but and not _is_page(n)}

    @cached_property
    def nearby(self) -> list[Commit]:
        """The commits around this page's, the later ones too."""
        after = max(0, self.at.commit.number - _NEARBY_COMMITS - 1)
        return self._now.commits(after=after, limit=2 * _NEARBY_COMMITS + 1)

    def neighbour(self, step: int) -> Commit | None:
        return next((c for c in self.nearby if c.number == self.at.commit.number + step), None)

    def render(self, template: str, **values: object) -> HTMLResponse:
        return render(template, self._request, self, **values)


def render(template: str, request: Request, page: Page | None, **values: object) -> HTMLResponse:
    values.update(page=page, request=request, verification=request.app.state.verifier.latest)
    values.update(is_demo=_is_demo(request))
    return HTMLResponse(_TEMPLATES.get_template(f"{template}.html").render(values))


def _is_demo(request: Request) -> bool:
    # The page that reports an unreadable ledger must still appear.
    with suppress(LedgerError):
        return bool(request.app.state.reader.views(None).commit(1).author == _DEMO_AUTHOR)
    return False


def _is_page(parameter: str) -> bool:
    return parameter.endswith("page")
