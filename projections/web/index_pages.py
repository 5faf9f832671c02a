"""The pages of one index."""

from datetime import timedelta
from difflib import unified_diff
from typing import Annotated

from fastapi import APIRouter, Query, Request
from starlette.responses import Response

from ledger.errors import CannotCalculate, NotFound
from projections import arguments
from projections.figures import series
from projections.recorded import governance
from projections.restating import proposals
from projections.table import Table
from projections.tracing import explanation
from projections.web import chart, overview, readings
from projections.web import queries as q
from projections.web.page import Page, leaf_of

router = APIRouter(prefix="/indices/{index}", include_in_schema=False)

_RANGES = {"1 month": 31, "6 months": 183, "1 year": 365, "5 years": 1826}
_YEAR = timedelta(days=366)


class IndexPage(Page):
    def __init__(self, request: Request, index: str, query: q.Known) -> None:
        super().__init__(request, query.known_at)
        self.index, self._query = index, query
        self.rules, self.published = self.read(readings.rules, index)
        self.last_day = self.published or self.rules.first.base_date

    def show(self, template: str, **values: object) -> Response:
        book, base = self.rules.on(self.last_day), f"/indices/{self.index}"
        return self.render(template, book=book, base=base, query=self._query, **values)


@router.get("")
def levels(request: Request, index: str, query: Annotated[q.SeriesPage, Query()]) -> Response:
    page = IndexPage(request, index, query)
    table, drawn = page.read(chart.levels_and_chart, index, query.variant, query.start, query.end)
    [glance] = page.read(overview.glances, (index,))
    starts = {name: page.last_day - timedelta(days) for name, days in _RANGES.items()}
    ranges = {name: day for name, day in starts.items() if day > page.rules.first.base_date}
    leaf = leaf_of(table, query.page)
    return page.show("levels", leaf=leaf, chart=drawn, glance=glance, ranges=ranges)


@router.get("/levels/{day}")
def level(
    request: Request, index: str, day: q.Day, query: Annotated[q.LevelPage, Query()]
) -> Response:
    page = IndexPage(request, index, query)
    found = page.read(explanation.explain, index, day, query.variant)
    members = readings.by_size(found.members, "contribution")
    corrected = readings.having(found.inputs, "replaced", lambda cell: cell is not None)
    return page.show(
        "level",
        summary=found.summary.records()[0],
        notes=found.summary.notes,
        events=found.events.records(),
        members=leaf_of(members, query.page, find=query.find),
        inputs=leaf_of(found.inputs, query.inputs_page, "inputs_page", query.find),
        corrected=leaf_of(corrected, query.corrected_page, "corrected_page", query.find),
    )


@router.get("/composition")
def composition(request: Request, index: str, query: Annotated[q.MembersPage, Query()]) -> Response:
    page = IndexPage(request, index, query)
    table = page.read(readings.composition, index, query.on, query.variant)
    return page.show(
        "composition",
        leaf=leaf_of(table, query.page, find=query.find),
        notes=table.notes,
        day=query.on or page.last_day,
        variant=arguments.variants(page.rules.first, query.variant)[0],
    )


@router.get("/reviews")
def reviews(request: Request, index: str, query: Annotated[q.Paged, Query()]) -> Response:
    page = IndexPage(request, index, query)
    leaf = leaf_of(page.read(readings.reviews, index), query.page, step=-1)
    try:
        coming = page.read(readings.schedule, index, None, None)
    except CannotCalculate as error:
        coming = Table((), [], page.position, [str(error)])
    return page.show("reviews", leaf=leaf, coming=coming)


@router.get("/reviews/{number}")
def review(
    request: Request, index: str, number: int, query: Annotated[q.ListPage, Query()]
) -> Response:
    page = IndexPage(request, index, query)
    table = page.read(readings.candidates, index, number)
    return page.show(
        "review",
        review=page.read(readings.reviews, index).records()[number - 1],
        leaf=leaf_of(table, query.page, find=query.find),
    )


@router.get("/rulebook")
def rulebook(request: Request, index: str, query: Annotated[q.RuleBookPage, Query()]) -> Response:
    page = IndexPage(request, index, query)
    versions = page.read(readings.rulebook_versions, index).records()
    number = query.version or page.rules.version(page.last_day).number
    if number > len(versions):
        raise NotFound(f"the rule book of {index} has no version {number}; it has {len(versions)}")
    texts = [f"{each['settings'] or ''}\n{each['text']}".splitlines() for each in versions]
    lines = list(unified_diff(texts[max(0, number - 2)], texts[number - 1], n=0))[2:]
    difference = [line for line in lines if not line.startswith("@@")]
    shown = versions[number - 1]
    return page.show("rulebook", versions=versions, shown=shown, difference=difference)


@router.get("/decisions")
def decisions(request: Request, index: str, query: Annotated[q.Paged, Query()]) -> Response:
    page = IndexPage(request, index, query)
    table = page.read(proposals.decisions, index)
    return page.show("decisions", leaf=leaf_of(table, query.page, step=-1))


@router.get("/restatements")
def restatements(request: Request, index: str, query: Annotated[q.MovesPage, Query()]) -> Response:
    page = IndexPage(request, index, query)
    return page.show(
        "restatements",
        leaf=leaf_of(page.read(series.restatements, index), query.page, step=-1),
        gaps=leaf_of(page.read(readings.gaps, index), query.levels_page, "levels_page", step=-1),
    )


@router.get("/findings")
def findings(request: Request, index: str, query: Annotated[q.SpanPage, Query()]) -> Response:
    page = IndexPage(request, index, query)
    start = query.start or (query.end or page.last_day) - _YEAR
    table = page.read(series.findings, index, start, query.end)
    return page.show("findings", leaf=leaf_of(table, query.page, step=-1), start=start)


@router.get("/records")
def records(request: Request, index: str, query: Annotated[q.Paged, Query()]) -> Response:
    page = IndexPage(request, index, query)
    table = page.read(governance.records, index)
    return page.show("records", leaf=leaf_of(table, query.page, step=-1))
