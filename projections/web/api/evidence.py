"""The log, its verification, and audit packs."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request
from pydantic import BaseModel
from starlette.responses import Response

from projections.evidence.pack import build_pack
from projections.recorded import log_entries
from projections.web import parameters
from projections.web.api.answers import Day, Rows, attachment, listing, rows
from projections.web.query_cache import cached_view
from projections.web.verification import Verification, Verifier

router = APIRouter()


class Entry(BaseModel):
    commit: int
    position: int
    time: datetime
    author: str
    author_is: str


class Commit(Entry):
    first: int
    command: str
    command_line: str | None
    events: str
    files: str | None
    sha256: str | None
    reason: str | None


class Event(Entry):
    topic: str
    stream: str
    first_day: Day | None
    last_day: Day | None


@listing(router, "/log", Commit)
def log(request: Request, query: Annotated[parameters.LogRows, Query()]) -> Any:
    """Commits, the oldest first. The days are those that their events are about."""
    filters = query.model_dump(include={"author", "topic", "index", "start", "end"})
    return rows(request, query, log_entries.log, **filters)


@listing(router, "/log/{commit}", Event)
def events(request: Request, commit: int, query: Rows) -> Any:
    """The events of one commit."""
    return rows(request, query, log_entries.log, commit=commit)


@router.get("/verification")
def verification(request: Request, query: Annotated[parameters.Verifying, Query()]) -> Verification:
    """Starts a verification if none covers this position. Ask again while it is running."""
    verifier: Verifier = request.app.state.verifier
    return verifier.ask(cached_view(request, query.known_at), query.again)


@router.get(
    "/indices/{index}/audit-pack",
    response_class=Response,
    responses={200: {"content": {"application/zip": {}}}},
)
def audit_pack(
    request: Request, index: str, query: Annotated[parameters.Span, Query()]
) -> Response:
    """The zip that verify-pack checks with no ledger at hand."""
    view = cached_view(request, query.known_at).view
    pack = build_pack(view, index, query.start, query.end)
    return attachment(request, view.position, pack.zipped(), "zip", "application/zip")
