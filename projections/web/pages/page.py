"""What every page has: its position, links that keep that position, and its template."""

from contextlib import suppress
from functools import cached_property
from urllib.parse import quote, urlencode

from fastapi import Request
from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.responses import HTMLResponse

from ledger.errors import LedgerError
from ledger.store.entry import Commit
from projections.table import as_text
from projections.web.pages import cells
from projections.web.queries import commits
from projections.web.query_cache import cached_view

_NEARBY_COMMITS = 10
_DEMO_AUTHOR = "demo of an invented market"
"""The name under which `indexledger demo` creates its ledger."""

_TEMPLATES = Environment(
    loader=PackageLoader("projections.web"),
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


class Page:
    def __init__(self, request: Request, known_at: str | None) -> None:
        self.at = cached_view(request, known_at)
        self.read, self.position = self.at.read, self.at.view.position
        self.pinned = known_at is not None
        self._request = request
        self._now = self.at.cache.views(None) if self.pinned else self.at.view
        self.head = self._now.position

    def proof(self, commit: int) -> str:
        return self.read(commits.proof, commit)

    def link(self, path: str, **parameters: object) -> str:
        """A link that keeps this page's position, if one was asked for."""
        parameters.setdefault("known_at", self.position if self.pinned else None)
        query = urlencode({name: value for name, value in parameters.items() if value is not None})
        return f"{path}?{query}" if query else path

    def here(self, **changes: object) -> str:
        """This page with other parameters. Unless it is named, a page number starts afresh."""
        path = "/" + quote(self._request.scope["path"].lstrip("/"))
        return self.link(path, **(self.kept("known_at") | changes))

    def turned(self, parameter: str, number: int) -> str:
        pages = {
            name: value for name, value in self._request.query_params.items() if _is_page(name)
        }
        return self.here(**(pages | {parameter: number}))

    def download(self, path: str, **parameters: object) -> str:
        return self.link(f"/api/v1{path}", **parameters, format="csv", known_at=self.position)

    def kept(self, *but: str) -> dict[str, object]:
        """The parameters that a form must send again."""
        given = self._request.query_params.items()
        return {
            name: value for name, value in given if value and name not in but and not _is_page(name)
        }

    @cached_property
    def nearby(self) -> list[Commit]:
        """The commits before and after the one that this page is read at."""
        after = max(0, self.at.commit.number - _NEARBY_COMMITS - 1)
        return self._now.commits(after=after, limit=2 * _NEARBY_COMMITS + 1)

    def neighbour(self, step: int) -> Commit | None:
        return next(
            (commit for commit in self.nearby if commit.number == self.at.commit.number + step),
            None,
        )

    def render(self, template: str, **values: object) -> HTMLResponse:
        return render(template, self._request, self, **values)


def render(template: str, request: Request, page: Page | None, **values: object) -> HTMLResponse:
    values.update(page=page, request=request, verification=request.app.state.verifier.latest)
    values.update(is_demo=_is_demo(request))
    return HTMLResponse(_TEMPLATES.get_template(f"{template}.html").render(values))


def _is_demo(request: Request) -> bool:
    # The page that reports an unreadable ledger must still appear.
    with suppress(LedgerError):
        return bool(request.app.state.query_cache.views(None).commit(1).author == _DEMO_AUTHOR)
    return False


def _is_page(parameter: str) -> bool:
    return parameter.endswith("page")
