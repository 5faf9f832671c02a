"""From a level to its members and inputs, and from an input to its source."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request
from pydantic import BaseModel

from ledger.facts.kinds import Kind
from ledger.rulebook.schema.book import Variant
from projections.tracing import explanation, provenance
from projections.web import parameters
from projections.web.api.answers import Answer, Day, Number, listing, rows
from projections.web.queries import indices
from projections.web.query_cache import cached_view

router = APIRouter()


class Member(BaseModel):
    security: str
    name: str | None
    shares: Number | None
    weight: Number | None
    free_float: Number | None
    cap_factor: Number | None
    price: Number | None
    currency: str | None
    rate: Number | None
    price_date: Day | None
    price_basis: str | None


class Contribution(Member):
    contribution: Number | None
    opening_price: Number | None
    opening_rate: Number | None


class Summary(BaseModel):
    index: str
    variant: Variant
    date: Day
    level: Number
    previous_date: Day | None
    previous_level: Number | None
    change: Number | None
    published: Number | None
    first_published: Number | None
    recalculated: Number | None
    restated_by: int | None
    value: Number | None
    divisor: Number | None
    previous_divisor: Number | None
    currency: str
    formula: str | None
    rulebook_version: int | None
    published_by: str | None
    published_at: datetime | None
    publisher_is: str | None
    inherited: bool | None
    underlying: str | None = None
    underlying_variant: Variant | None = None
    underlying_date: Day | None = None
    underlying_level: Number | None = None
    underlying_before: Number | None = None
    underlying_split: Number | None = None
    underlying_return: Number | None = None
    volatility: Number | None = None
    exposure: Number | None = None
    cash: Number | None = None
    rate: Number | None = None
    days: int | None = None
    chained_from: Number | None = None


class DayEvent(BaseModel):
    when: str
    event: str
    security: str | None
    terms: str | None
    effect: str
    divisor_before: Number | None
    divisor_after: Number | None


class Origin(BaseModel):
    input: str
    value: str | None
    position: int
    commit: int
    time: datetime
    author: str
    source_file: str | None
    sha256: str | None
    replaced: str | None
    correction: int | None
    approver: str | None
    author_is: str
    approver_is: str | None
    reason: str | None


class Input(Origin):
    kind: str
    name: str
    date: Day | None


class InputVersion(Origin):
    version: int


class Explanation(Answer):
    summary: Summary
    members: list[Contribution]
    events: list[DayEvent]
    inputs: list[Input]


@router.get("/indices/{index}/levels/{day}", response_model=Explanation)
def explain(
    request: Request,
    index: str,
    day: parameters.Day,
    query: Annotated[parameters.OfVariant, Query()],
) -> Any:
    """One level, traced to its members, the day's events and its inputs."""
    found = cached_view(request, query.known_at).read(
        explanation.explain, index, day, query.variant
    )
    parts = {part: getattr(found, part).json_records() for part in ("members", "events", "inputs")}
    summary = found.summary.json_records()[0]
    return {
        "position": summary["position"],
        "notes": found.summary.notes,
        "summary": summary,
    } | parts


@listing(router, "/indices/{index}/composition", Member)
def composition(
    request: Request, index: str, query: Annotated[parameters.MemberRows, Query()]
) -> Any:
    """The members after a day's close, the heaviest first; by default the last published."""
    return rows(request, query, indices.composition, index, query.on, query.variant)


@listing(router, "/inputs/{kind}", InputVersion)
def history(request: Request, kind: Kind, query: Annotated[parameters.InputRows, Query()]) -> Any:
    """Every version of one input, with its commit and source file."""
    return rows(request, query, provenance.fact_history, kind, query.name, query.on)
