"""The console, put together."""

from pathlib import Path

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles

from projections.web import api, refusals
from projections.web.guard import Guard
from projections.web.pages import index_routes, ledger_routes
from projections.web.query_cache import QueryCache, Views
from projections.web.verification import Verifier, Verify

_DESCRIPTION = "Readings of the ledger, as known at any position. Decimals are strings."


def create_app(views: Views, verify: Verify, token: str | None = None) -> FastAPI:
    """`views` turns a known-at value, or None for now, into a view.

    Without a token, only requests that name a loopback host are answered.
    """
    app = FastAPI(
        title="indexledger",
        description=_DESCRIPTION,
        version="1",
        openapi_url=f"{api.PREFIX}/openapi.json",
        # FastAPI's own documentation pages load their scripts from another host.
        docs_url=None,
        redoc_url=None,
    )
    app.state.query_cache, app.state.verifier = QueryCache(views), Verifier(verify)
    for router in (ledger_routes.router, index_routes.router, api.router):
        app.include_router(router)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    refusals.install(app)
    app.add_middleware(Guard, token=token)
    return app
