"""Indices and their levels."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request
from pydantic import BaseModel

from ledger.rulebook.schema.book import Variant
from projections.figures import findings as checked
from projections.figures import series
from projections.web import parameters
from projections.web.api.answers import Day, Number, SpanRows, listing, rows
from projections.web.queries import overview

router = APIRouter()


class Index(BaseModel):
    index: str
    name: str
    currency: str
    variant: Variant
    date: Day | None
    level: Number | None
    change: Number | None
    relative_change: Number | None
    pending: int
    stale: int
    next_selection_day: Day | None
    next_adjustment_day: Day | None
    terminated: Day | None


class Level(BaseModel):
    date: Day
    variant: Variant
    level: Number
    divisor: Number | None
    back_tested: bool
    disrupted: bool
    restated_by: int | None
    inherited: bool


class Difference(BaseModel):
    date: Day
    variant: Variant
    points: Number | None
    basis_points: Number | None


class Restatement(Difference):
    old: Number | None
    new: Number | None
    correction: int
    approver: str
    time: datetime
    position: int


class Gap(Difference):
    published: Number | None
    recalculated: Number | None
    correction: int | None
    grounds: str


class Finding(BaseModel):
    date: Day
    check: str
    security: str | None
    message: str
    position: int
    basis_points: Number | None
    status: str
    accepted_by: str | None
    reason: str | None


@listing(router, "/indices", Index)
def indices(request: Request, query: Annotated[parameters.IndexRows, Query()]) -> Any:
    """Each index's last levels, and what needs attention. A row for each variant."""
    return rows(request, query, overview.status_table, query.find)


@listing(router, "/indices/{index}/levels", Level)
def levels(request: Request, index: str, query: Annotated[parameters.LevelRows, Query()]) -> Any:
    """Levels as published, as first published, or recalculated."""
    arguments = index, query.variant, query.start, query.end, query.reading
    return rows(request, query, series.levels, *arguments)


@listing(router, "/indices/{index}/restatements", Restatement)
def restatements(
    request: Request, index: str, query: Annotated[parameters.SeriesRows, Query()]
) -> Any:
    """Each published level that was changed."""
    return rows(request, query, series.restatements, index, query.variant, query.start, query.end)


@listing(router, "/indices/{index}/gaps", Gap)
def gaps(request: Request, index: str, query: SpanRows) -> Any:
    """Published levels that stand, though they recalculate differently."""
    return rows(request, query, series.gaps, index, query.start, query.end)


@listing(router, "/indices/{index}/findings", Finding)
def findings(request: Request, index: str, query: SpanRows) -> Any:
    """What the checks before publishing found."""
    return rows(request, query, checked.findings, index, query.start, query.end)
