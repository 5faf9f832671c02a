"""An index's rule book, reviews and records."""

from datetime import datetime
from typing import Any

from fastapi import APIRouter, Request
from pydantic import BaseModel

from projections.recorded import governance
from projections.web.api.answers import (
    Day,
    Number,
    Rows,
    SpanRows,
    listing,
    rows,
)
from projections.web.queries import indices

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
    """Complaints, communications and methodology reviews."""
    return rows(request, query, governance.records, index)
