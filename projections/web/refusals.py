"""A refusal keeps its cause: as JSON in the API, and as a page elsewhere."""

from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse, Response

from ledger.errors import CannotCalculate, Damaged, LedgerError, NotFound, StoreError
from projections.web import api
from projections.web.guard import HEADERS
from projections.web.pages.page import Page, render

_STATUS = {NotFound: 404, CannotCalculate: 409, Damaged: 500, StoreError: 503}


def install(app: FastAPI) -> None:
    for kind in (LedgerError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _refuse)


def _refuse(request: Request, error: Exception) -> Response:
    status, cause = _diagnosis(request, error)
    response: Response
    if request.scope["path"].startswith(api.PREFIX):
        response = JSONResponse({"error": cause}, status)
    else:
        title = HTTPStatus(status).phrase.capitalize()
        response = render("layout/refusal", request, _page(request), title=title, cause=cause)
        response.status_code = status
    # The answer to an unforeseen error does not pass the guard.
    response.headers.update(HEADERS)
    return response


def _diagnosis(request: Request, error: Exception) -> tuple[int, str]:
    if isinstance(error, LedgerError):
        status = next((code for kind, code in _STATUS.items() if isinstance(error, kind)), 400)
        return status, str(error)
    if isinstance(error, RequestValidationError):
        return 400, "; ".join(map(_fault, error.errors()))
    if isinstance(error, HTTPException):
        return error.status_code, f"there is nothing at {request.scope['path']}"
    return 500, "the console failed; the server's standard error has the details"


def _fault(fault: dict[str, Any]) -> str:
    name = fault["loc"][-1]
    if fault["type"] == "extra_forbidden":
        return f"this address takes no parameter '{name}'"
    if fault["type"] == "missing":
        return f"the parameter '{name}' is missing"
    if fault["type"] == "value_error":
        return f"{name}: {fault['ctx']['error']}"
    return f"{name} cannot be '{fault['input']}': {fault['msg'].removeprefix('Input ')}"


def _page(request: Request) -> Page | None:
    """The page for a refusal, or None where the position itself is at fault."""
    try:
        return Page(request, request.query_params.get("known_at") or None)
    except LedgerError:
        return None
