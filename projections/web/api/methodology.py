"""An index's rule book, reviews and records."""

from datetime import datetime
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Query, Request
from pydantic import BaseModel, Field
from starlette.responses import Response

from projections.recorded import governance
from projections.regulation.articles import as_of
from projections.web import parameters
from projections.web.api.answers import (
    Day,
    Number,
    Rows,
    SpanRows,
    listing,
    rows,
)
from projections.web.queries import indices
from projections.web.query_cache import cached_view

router = APIRouter()


class ReviewDays(BaseModel):
    selection_day: Day
    adjustment_day: Day


class ScheduledReview(ReviewDays):
    weighting_day: Day
    announcement_day: Day
    kind: str
    provisional: bool
    completed: bool


class Review(ReviewDays):
    number: int
    review: str
    members: int
    joiners: int
    leavers: int
    turnover: Number
    notes: str | None
    position: int


class Candidate(BaseModel):
    security: str
    selected: bool
    weight: Number | None
    reason: str
    member: bool
    change: str | None
    rank: int | None
    values: str | None


class RuleBookVersion(BaseModel):
    version: int
    since: Day
    decision: int | None
    settings: str | None
    text: str


class Record(BaseModel):
    record: int
    kind: str
    date: Day
    status: str | None
    complaint: int | None
    party: str | None
    summary: str
    documents: str | None
    author: str
    time: datetime
    position: int
    consultation: int | None
    concerns: str | None
    investigator: str | None
    archived: str | None


class Article(BaseModel):
    article: str
    subject: str
    status: str
    detail: str


class OfDocument(parameters.Known):
    name: str = Field(description="The document's file name, as the record lists it.")


@listing(router, "/indices/{index}/schedule", ScheduledReview)
def schedule(request: Request, index: str, query: SpanRows) -> Any:
    """Review dates; by default for the year after the last published day."""
    return rows(request, query, indices.schedule, index, query.start, query.end)


@listing(router, "/indices/{index}/reviews", Review)
def reviews(request: Request, index: str, query: Rows) -> Any:
    """The completed reviews."""
    return rows(request, query, indices.reviews, index)


@listing(router, "/indices/{index}/reviews/{number}", Candidate)
def candidates(request: Request, index: str, number: int, query: Rows) -> Any:
    """Every candidate of a completed review, and why it is in or out."""
    return rows(request, query, indices.candidates, index, number)


@listing(router, "/indices/{index}/rulebook", RuleBookVersion)
def rulebook(request: Request, index: str, query: Rows) -> Any:
    """Every version of the rule book."""
    return rows(request, query, indices.rulebook_versions, index)


@listing(router, "/indices/{index}/records", Record)
def records(request: Request, index: str, query: Rows) -> Any:
    """Complaints, audits and the other governance records."""
    return rows(request, query, governance.records, index)


@router.get(
    "/indices/{index}/records/{record}/document",
    response_class=Response,
    responses={200: {"content": {"application/octet-stream": {}}}},
)
def document(
    request: Request, index: str, record: int, query: Annotated[OfDocument, Query()]
) -> Response:
    """A document in the log, always as a download. Those in the archive are not served."""
    view = cached_view(request, query.known_at).view
    content = governance.document(
        view, index, record, query.name, None, cached_view(request, None).view
    )
    saved_as = f"attachment; filename*=UTF-8''{quote(query.name, safe='')}"
    return Response(
        content, media_type="application/octet-stream", headers={"Content-Disposition": saved_as}
    )


@listing(router, "/indices/{index}/regulation", Article)
def regulation(request: Request, index: str, query: Rows) -> Any:
    """What is on record, overdue or missing, by article of the Benchmarks Regulation."""
    today = as_of(cached_view(request, query.known_at).view, query.known_at)
    return rows(request, query, indices.regulation, index, today)
