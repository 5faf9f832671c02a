"""The pages of the whole ledger."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from starlette.responses import RedirectResponse, Response

from ledger.aggregates.event import EVENT_TYPES
from ledger.aggregates.settings import same_person
from ledger.facts.kinds import Kind
from projections.restating import proposals
from projections.tracing import provenance
from projections.web import parameters
from projections.web.chart import scales
from projections.web.pages.page import Page
from projections.web.pages.pagination import Pagination, paginate
from projections.web.queries import commits, overview, proposal_details
from projections.web.verification import Verifier

router = APIRouter(include_in_schema=False)

_INDICES = 20
_REFRESH_SECONDS = 2


@router.get("/")
def indices(request: Request, query: Annotated[parameters.ListPage, Query()]) -> Response:
    page = Page(request, query.known_at)
    pagination = Pagination.of(page.read(overview.index_ids, query.find), query.page, size=_INDICES)
    return page.render(
        "ledger/indices",
        pagination=pagination,
        query=query,
        statuses=page.read(overview.statuses, tuple(pagination.rows)),
        pending=[
            record for record in page.read(proposals.all_proposals) if record.status == "proposed"
        ],
        sparkline=lambda levels: scales.sparkline([(day, float(level)) for day, level in levels]),
    )


@router.get("/inputs/{kind}")
def fact(request: Request, kind: Kind, query: Annotated[parameters.InputPage, Query()]) -> Response:
    page = Page(request, query.known_at)
    table = page.read(provenance.fact_history, kind, query.name, query.on)
    return page.render(
        "ledger/input", pagination=paginate(table, query.page, reverse=True), kind=kind, query=query
    )


@router.get("/corrections")
def corrections(
    request: Request, query: Annotated[parameters.CorrectionsPage, Query()]
) -> Response:
    page = Page(request, query.known_at)
    table = page.read(commits.proposers_proved, proposals.corrections)
    table = table.where("status", lambda status: query.status in (None, status))
    pagination = paginate(table, query.page, reverse=True)
    return page.render("ledger/corrections", pagination=pagination, query=query)


@router.get("/proposals/{id}")
def proposal(
    request: Request, id: int, query: Annotated[parameters.MovesPage, Query()]
) -> Response:
    page = Page(request, query.known_at)
    return page.render(
        "ledger/proposal",
        record=page.read(proposals.by_id, id),
        impact=page.read(proposals.impact, id, True),
        together=page.read(proposals.approved_together, id),
        annulled=page.read(proposals.annulled_reviews, id),
        same_person=same_person,
        grounds=page.read(proposal_details.grounds, id),
        changes=paginate(page.read(proposal_details.changes, id), query.page),
        moves=paginate(page.read(proposal_details.moves, id), query.levels_page, "levels_page"),
    )


@router.get("/log")
def log(request: Request, query: Annotated[parameters.LogPage, Query()]) -> Response:
    page = Page(request, query.known_at)
    filters = query.author, query.topic, query.index, query.start, query.end
    pagination = Pagination.of(page.read(commits.numbers, *filters), query.page)
    rows = page.read(commits.table, tuple(pagination.rows)).records()
    return page.render(
        "ledger/log", pagination=pagination, rows=rows, query=query, topics=sorted(EVENT_TYPES)
    )


@router.get("/log/{number}")
def commit(request: Request, number: int, query: Annotated[parameters.Paged, Query()]) -> Response:
    page = Page(request, query.known_at)
    shown = page.at.view.commit(number)
    pagination = Pagination.of(range(shown.first, shown.last + 1), query.page)
    rows = page.read(commits.events, pagination.rows[0], pagination.rows[-1]).records()
    return page.render("ledger/commit", commit=shown, pagination=pagination, rows=rows)


@router.get("/verification")
def verification(request: Request, query: Annotated[parameters.Verifying, Query()]) -> Response:
    page = Page(request, query.known_at)
    verifier: Verifier = request.app.state.verifier
    run = verifier.ask(page.at, query.again)
    if query.again:
        return RedirectResponse(page.link("/verification"), 303)
    response = page.render("ledger/verification", run=run)
    if run.state == "running":
        # Pinned, or a ledger that keeps growing would never show a result.
        again = page.link("/verification", known_at=page.position)
        response.headers["Refresh"] = f"{_REFRESH_SECONDS}; url={again}"
    return response


@router.get("/api")
def api(request: Request, query: Annotated[parameters.Known, Query()]) -> Response:
    return Page(request, query.known_at).render("ledger/api", schema=request.app.openapi())
