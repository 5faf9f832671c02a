"""The shape of every answer. A decimal is a string, since a JSON number is read as a float."""

import re
from collections.abc import Callable
from datetime import date
from io import StringIO
from typing import Annotated, Any, Generic, TypeVar

from fastapi import APIRouter, Query, Request
from pydantic import BaseModel, Field
from starlette.responses import Response

from projections.table import Table
from projections.web import parameters
from projections.web.query_cache import cached_view

PREFIX = "/api/v1"

R = TypeVar("R", bound=BaseModel)

Day = date
Number = Annotated[str, Field(json_schema_extra={"format": "decimal"})]
Endpoint = Callable[..., Any]
Rows = Annotated[parameters.Rows, Query()]
SpanRows = Annotated[parameters.SpanRows, Query()]


class Refusal(BaseModel):
    error: str


class Answer(BaseModel):
    position: int
    notes: list[str]


class Reading(Answer, Generic[R]):
    total: int
    rows: list[R]


def listing(router: APIRouter, path: str, row: type[BaseModel]) -> Callable[[Endpoint], Endpoint]:
    model = Reading[row]  # type: ignore[valid-type]
    return router.get(path, response_model=model, responses={200: {"content": {"text/csv": {}}}})


def rows(
    request: Request, query: parameters.Rows, run: Callable[..., Table], *args: Any, **kwargs: Any
) -> Any:
    """Run a query, and answer with the rows that were asked for, as JSON or as a CSV file."""
    table = cached_view(request, query.known_at).read(run, *args, **kwargs)
    shown = Table(table.columns, table.rows[query.window], table.position, table.notes)
    if query.format == "csv":
        shown.write_csv(text := StringIO())
        return attachment(request, shown.position, text.getvalue().encode(), "csv", "text/csv")
    counts = {"position": table.position, "total": len(table.rows)}
    return {**counts, "notes": table.notes, "rows": shown.json_records()}


def attachment(
    request: Request, position: int, content: bytes, suffix: str, media: str
) -> Response:
    path = request.url.path.removeprefix(f"{PREFIX}/").removeprefix("indices/")
    name = f"{re.sub('[^A-Za-z0-9._]', '-', path)}-at-{position}.{suffix}"
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, media_type=media, headers=headers)
