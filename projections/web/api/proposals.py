"""Corrections and decisions, with their impact."""

from datetime import datetime
from typing import Any

from fastapi import APIRouter, Request
from pydantic import BaseModel

from ledger.aggregates.correction import Status
from ledger.rulebook.schema.book import Variant
from projections.restating import proposals
from projections.web.api.answers import (
    Day,
    Number,
    Rows,
    listing,
    rows,
)
from projections.web.api.levels import Difference
from projections.web.queries import proposal_details

router = APIRouter()


class Proposal(BaseModel):
    id: int
    status: Status
    kind: str
    index: str | None
    reason: str
    proposer: str
    proposed_at: datetime
    settled_by: str | None
    settled_at: datetime | None
    remark: str | None


class Correction(Proposal):
    changes: int | None
    person: str | None
    roles: str | None
    service: bool | None
    fingerprint: str | None


class Decision(Proposal):
    announced: Day
    effective: Day
    terms: str
    deviations: str | None


class Change(BaseModel):
    fact: str
    old: str
    new: str


class Impact(BaseModel):
    index: str
    variant: Variant
    days: int
    first: Day
    last: Day
    largest_points: Number | None
    largest_bp: Number | None
    latest_points: Number | None
    latest_bp: Number | None


class Move(Difference):
    index: str
    old: Number | None
    new: Number | None
    outcome: str


@listing(router, "/indices/{index}/decisions", Decision)
def decisions(request: Request, index: str, query: Rows) -> Any:
    """The committee's decisions."""
    return rows(request, query, proposals.decisions, index)


@listing(router, "/corrections", Correction)
def corrections(request: Request, query: Rows) -> Any:
    """Corrections, and the decisions that reach into published days."""
    return rows(request, query, proposals.corrections)


@listing(router, "/proposals/{id}/changes", Change)
def changes(request: Request, id: int, query: Rows) -> Any:
    """The facts that a correction changes."""
    return rows(request, query, proposals.changes, id)


@listing(router, "/proposals/{id}/impact", Impact)
def impact(request: Request, id: int, query: Rows) -> Any:
    """The impact of a correction or decision on each index and variant."""
    return rows(request, query, proposals.impact, id)


@listing(router, "/proposals/{id}/levels", Move)
def moves(request: Request, id: int, query: Rows) -> Any:
    """Every level that a correction or decision moved, or would move."""
    return rows(request, query, proposal_details.moves, id)
