"""The pages of one index."""

from datetime import timedelta
from difflib import unified_diff
from typing import Annotated

from fastapi import APIRouter, Query, Request
from starlette.responses import Response

from ledger.errors import CannotCalculate, NotFound
from projections import arguments
from projections.figures import findings as checked
from projections.figures import series
from projections.recorded import governance, signers
from projections.regulation.articles import as_of
from projections.restating import proposals
from projections.table import Table
from projections.tracing import explanation
from projections.web import parameters
from projections.web.chart.level_chart import levels_and_chart
from projections.web.pages.page import Page
from projections.web.pages.pagination import paginate
from projections.web.queries import commits, indices, overview

router = APIRouter(prefix="/indices/{index}", include_in_schema=False)

_RANGES = {"1 month": 31, "6 months": 183, "1 year": 365, "5 years": 1826}
_YEAR = timedelta(days=366)


class IndexPage(Page):
    def __init__(self, request: Request, index: str, query: parameters.Known) -> None:
        super().__init__(request, query.known_at)
        self.index, self._query = index, query
        self.rules, self.published = self.read(indices.rules, index)
        self.last_day = self.published or self.rules.first.base_date

    def show(self, template: str, **values: object) -> Response:
        book, base = self.rules.on(self.last_day), f"/indices/{self.index}"
        return self.render(f"index/{template}", book=book, base=base, query=self._query, **values)


@router.get("")
def levels(
    request: Request, index: str, query: Annotated[parameters.SeriesPage, Query()]
) -> Response:
    page = IndexPage(request, index, query)
    table, drawn = page.read(levels_and_chart, index, query.variant, query.start, query.end)
    [status] = page.read(overview.statuses, (index,))
    starts = {name: page.last_day - timedelta(days) for name, days in _RANGES.items()}
    first = page.read(indices.first_day, index)
    ranges = {name: day for name, day in starts.items() if day > first}
    pagination = paginate(table, query.page)
    return page.show("levels", pagination=pagination, chart=drawn, status=status, ranges=ranges)


@router.get("/levels/{day}")
def level(
    request: Request,
    index: str,
    day: parameters.Day,
    query: Annotated[parameters.LevelPage, Query()],
) -> Response:
    page = IndexPage(request, index, query)
    explained = page.read(explanation.explain, index, day, query.variant)
    members = indices.by_size(explained.members, "contribution")
    corrected = explained.inputs.where("replaced", lambda cell: cell is not None)
    return page.show(
        "level",
        summary=explained.summary.records()[0],
        notes=[note for note in explained.summary.notes if "`explain " not in note],
        events=explained.events.records(),
        members=paginate(members, query.page, find=query.find),
        inputs=paginate(explained.inputs, query.inputs_page, "inputs_page", query.find),
        corrected=paginate(corrected, query.corrected_page, "corrected_page", query.find),
    )


@router.get("/composition")
def composition(
    request: Request, index: str, query: Annotated[parameters.MembersPage, Query()]
) -> Response:
    page = IndexPage(request, index, query)
    table = page.read(indices.composition, index, query.on, query.variant)
    return page.show(
        "composition",
        pagination=paginate(table, query.page, find=query.find),
        notes=table.notes,
        day=query.on or page.last_day,
        variant=arguments.variants(page.rules.first, query.variant)[0],
    )


@router.get("/reviews")
def reviews(request: Request, index: str, query: Annotated[parameters.Paged, Query()]) -> Response:
    page = IndexPage(request, index, query)
    pagination = paginate(page.read(indices.reviews, index), query.page, reverse=True)
    try:
        coming = page.read(indices.schedule, index, None, None)
    except CannotCalculate as error:
        coming = Table((), [], page.position, [str(error)])
    return page.show("reviews", pagination=pagination, coming=coming)


@router.get("/reviews/{number}")
def review(
    request: Request, index: str, number: int, query: Annotated[parameters.ListPage, Query()]
) -> Response:
    page = IndexPage(request, index, query)
    table = page.read(indices.candidates, index, number)
    return page.show(
        "review",
        review=page.read(indices.reviews, index).records()[number - 1],
        moves=table.notes[1:3],
        pagination=paginate(table, query.page, find=query.find),
    )


@router.get("/rulebook")
def rulebook(
    request: Request, index: str, query: Annotated[parameters.RuleBookPage, Query()]
) -> Response:
    page = IndexPage(request, index, query)
    versions = page.read(indices.rulebook_versions, index).records()
    number = query.version or page.rules.version(page.last_day).number
    if number > len(versions):
        raise NotFound(f"the rule book of {index} has no version {number}; it has {len(versions)}")
    texts = [f"{version['settings'] or ''}\n{version['text']}".splitlines() for version in versions]
    lines = list(unified_diff(texts[max(0, number - 2)], texts[number - 1], n=0))[2:]
    difference = [line for line in lines if not line.startswith("@@")]
    shown = versions[number - 1]
    return page.show("rulebook", versions=versions, shown=shown, difference=difference)


@router.get("/decisions")
def decisions(
    request: Request, index: str, query: Annotated[parameters.Paged, Query()]
) -> Response:
    page = IndexPage(request, index, query)
    table = page.read(commits.proposers_proved, proposals.decisions, index)
    return page.show("decisions", pagination=paginate(table, query.page, reverse=True))


@router.get("/restatements")
def restatements(
    request: Request, index: str, query: Annotated[parameters.MovesPage, Query()]
) -> Response:
    page = IndexPage(request, index, query)
    table = page.read(commits.authors_proved, "approver_is", series.restatements, index)
    return page.show(
        "restatements",
        pagination=paginate(table, query.page, reverse=True),
        gaps=paginate(
            page.read(indices.gaps, index), query.levels_page, "levels_page", reverse=True
        ),
    )


@router.get("/findings")
def findings(
    request: Request, index: str, query: Annotated[parameters.SpanPage, Query()]
) -> Response:
    page = IndexPage(request, index, query)
    start = query.start or (query.end or page.last_day) - _YEAR
    table = page.read(checked.findings, index, start, query.end)
    causes = page.read(checked.findings, index, start, query.end, True)
    return page.show(
        "findings",
        waiting=page.read(checked.waiting, index).records(),
        causes=causes.where("status", lambda status: status == "open").records(),
        pagination=paginate(table, query.page, reverse=True),
        start=start,
    )


@router.get("/records")
def records(request: Request, index: str, query: Annotated[parameters.Paged, Query()]) -> Response:
    page = IndexPage(request, index, query)
    table = page.read(commits.authors_proved, "author_is", governance.records, index)
    pagination = paginate(table, query.page, reverse=True)
    shown = {row["record"] for row in pagination.rows}
    documents = [found for found in page.read(governance.readable, index) if found[0] in shown]
    return page.show("records", pagination=pagination, documents=documents)


@router.get("/regulation")
def regulation(
    request: Request, index: str, query: Annotated[parameters.Known, Query()]
) -> Response:
    page = IndexPage(request, index, query)
    today = as_of(page.at.view, query.known_at)
    return page.show(
        "regulation",
        today=today,
        articles=page.read(indices.regulation, index, today).records(),
        overrides=page.read(indices.judged_compositions, index).records(),
        people=page.read(signers.people).records(),
    )
