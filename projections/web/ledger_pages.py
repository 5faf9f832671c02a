"""The pages of the whole ledger."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from starlette.responses import RedirectResponse, Response

from ledger.aggregates.event import EVENT_TYPES
from ledger.aggregates.settings import same_person
from ledger.facts.change import Kind
from projections.restating import approvals, proposals
from projections.tracing import provenance
from projections.web import logbook, overview, readings, scales
from projections.web import queries as q
from projections.web.page import Leaf, Page, leaf_of
from projections.web.verification import Verifier

router = APIRouter(include_in_schema=False)

_INDICES = 20
_REFRESH_SECONDS = 2


@router.get("/")
def indices(request: Request, query: Annotated[q.ListPage, Query()]) -> Response:
    page = Page(request, query.known_at)
    leaf = Leaf.of(page.read(overview.index_ids, query.find), query.page, size=_INDICES)
    return page.render(
        "indices",
        leaf=leaf,
        query=query,
        glances=page.read(overview.glances, tuple(leaf.rows)),
        pending=[case for case in page.read(proposals.all_proposals) if case.status == "proposed"],
        sparkline=lambda levels: scales.sparkline([(day, float(at)) for day, at in levels]),
    )


@router.get("/inputs/{kind}")
def fact(request: Request, kind: Kind, query: Annotated[q.InputPage, Query()]) -> Response:
    page = Page(request, query.known_at)
    table = page.read(provenance.fact_history, kind, query.name, query.on)
    return page.render("input", leaf=leaf_of(table, query.page, step=-1), kind=kind, query=query)


@router.get("/corrections")
def corrections(request: Request, query: Annotated[q.CorrectionsPage, Query()]) -> Response:
    page = Page(request, query.known_at)
    table = page.read(proposals.corrections)
    table = readings.having(table, "status", lambda status: query.status in (None, status))
    leaf = leaf_of(table, query.page, step=-1)
    return page.render("corrections", leaf=leaf, query=query)


@router.get("/proposals/{id}")
def proposal(request: Request, id: int, query: Annotated[q.MovesPage, Query()]) -> Response:
    page = Page(request, query.known_at)
    return page.render(
        "proposal",
        case=page.read(proposals.by_id, id),
        impact=page.read(proposals.impact, id),
        together=page.read(approvals.approved_together, id),
        annulled=page.read(approvals.annulled_reviews, id),
        same_person=same_person,
        grounds=page.read(readings.grounds, id),
        changes=leaf_of(page.read(readings.changes, id), query.page),
        moves=leaf_of(page.read(readings.moves, id), query.levels_page, "levels_page"),
    )


@router.get("/log")
def log(request: Request, query: Annotated[q.LogPage, Query()]) -> Response:
    page = Page(request, query.known_at)
    filters = query.author, query.topic, query.index, query.start, query.end
    leaf = Leaf.of(page.read(logbook.commit_numbers, *filters), query.page)
    rows = page.read(logbook.commits, tuple(leaf.rows)).records()
    return page.render("log", leaf=leaf, rows=rows, query=query, topics=sorted(EVENT_TYPES))


@router.get("/log/{number}")
def commit(request: Request, number: int, query: Annotated[q.Paged, Query()]) -> Response:
    page = Page(request, query.known_at)
    found = page.at.view.commit(number)
    leaf = Leaf.of(range(found.first, found.last + 1), query.page)
    rows = page.read(logbook.events, leaf.rows[0], leaf.rows[-1]).records()
    return page.render("commit", commit=found, leaf=leaf, rows=rows)


@router.get("/verification")
def verification(request: Request, query: Annotated[q.Verifying, Query()]) -> Response:
    page = Page(request, query.known_at)
    verifier: Verifier = request.app.state.verifier
    run = verifier.ask(page.at, query.again)
    if query.again:
        return RedirectResponse(page.link("/verification"), 303)
    response = page.render("verification", run=run)
    if run.state == "running":
        # Pinned, or a ledger that keeps growing would never show a result.
        again = page.link("/verification", known_at=page.position)
        response.headers["Refresh"] = f"{_REFRESH_SECONDS}; url={again}"
    return response


@router.get("/api")
def api(request: Request, query: Annotated[q.Known, Query()]) -> Response:
    return Page(request, query.known_at).render("api", schema=request.app.openapi())
