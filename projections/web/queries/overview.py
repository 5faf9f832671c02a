"""The status of each index: its last levels, and what needs attention."""

import tomllib
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from ledger.aggregates.index import index_of
from ledger.aggregates.methodology import IndexDefined
from ledger.aggregates.publication import LevelsPublished
from ledger.arithmetic import exact, rounded
from ledger.errors import CannotCalculate
from ledger.market.feed import DAY
from ledger.replay.findings import acceptances, published_findings
from ledger.replay.record.official import official_levels
from ledger.replay.replay import Replay
from ledger.review.timing.dates import ReviewDates
from ledger.review.timing.schedule import schedule
from ledger.rulebook.schema.book import RuleBook
from ledger.store.view import View
from projections import arguments
from projections.figures import members
from projections.restating import proposals
from projections.table import Cell, Table

_TREND = timedelta(days=92)
_COLUMNS = (
    *("index", "name", "currency", "variant", "date", "level", "change", "relative_change"),
    *("pending", "stale", "next_selection_day", "next_adjustment_day", "terminated"),
)


@dataclass
class Series:
    variant: str
    levels: list[tuple[date, Decimal]]
    """Of the last three months."""
    change: Decimal | None = None
    relative_change: Decimal | None = None


@dataclass
class IndexStatus:
    id: str
    book: RuleBook
    series: list[Series]
    published_through: date | None
    terminated: date | None
    pending: list[int]
    """The open corrections and decisions that concern it."""
    stale: list[str]
    open_findings: int
    """Of the last three months."""
    next_review: ReviewDates | None


def index_ids(view: View, find: str | None = None) -> list[str]:
    if not find:
        return sorted(Replay(view).ids())
    names = {index_of(header.stream): _name(event) for header, event in view.events(IndexDefined)}
    return sorted(id for id, name in names.items() if find.casefold() in f"{id} {name}".casefold())


@exact
def statuses(view: View, indices: Sequence[str]) -> list[IndexStatus]:
    replay, pending = Replay(view), defaultdict[str | None, list[int]](list)
    for record in proposals.all_proposals(view):
        if record.status == "proposed":
            for index in {
                record.index,
                *(impact.index for impact in proposals.assessed(view, record)),
            }:
                pending[index].append(record.id)
    return [_status(replay, index, pending[index]) for index in indices]


def status_table(view: View, find: str | None) -> Table:
    rows: list[list[Cell]] = []
    for status in statuses(view, index_ids(view, find)):
        review = status.next_review
        days = (review.selection_day, review.adjustment_day) if review else (None, None)
        outlook = len(status.pending), len(status.stale), *days, status.terminated
        for series in status.series:
            last = series.levels[-1] if series.levels else (None, None)
            level = series.variant, *last, series.change, series.relative_change
            rows.append([status.id, status.book.name, status.book.currency, *level, *outlook])
    return Table(_COLUMNS, rows, view.position)


def _name(event: IndexDefined) -> str:
    return event.settings.get("name") or str(tomllib.loads(event.rulebook).get("name", ""))


def _status(replay: Replay, index: str, pending: list[int]) -> IndexStatus:
    rules, through = replay.rules(index), replay.index(index).published_through
    book = rules.on(through or date.min)
    official = official_levels(replay.view, index, through - _TREND) if through else {}
    trends: dict[str, list[tuple[date, Decimal]]] = defaultdict(list)
    for key in sorted(official):
        trends[key.variant].append((key.day, official[key].level))
    series = [_series(variant, trends[variant]) for variant in book.variants]
    stale = _stale(replay, index, book, through) if through else []
    review = _next_review(replay, index, through or book.base_date) if book.selects else None
    recent = published_findings(replay.view, index, through - _TREND) if through else ()
    unsigned = len({found.key for found, _ in recent} - acceptances(replay.view, index).keys())
    return IndexStatus(
        index, book, series, through, rules.last_day, pending, stale, unsigned, review
    )


def _series(variant: str, levels: list[tuple[date, Decimal]]) -> Series:
    if len(levels) < 2:
        return Series(variant, levels)
    (_, before), (_, last) = levels[-2:]
    if not before:
        return Series(variant, levels)
    change = last - before
    return Series(variant, levels, change, rounded(change / before, arguments.WEIGHT_PLACES))


def _stale(replay: Replay, index: str, book: RuleBook, day: date) -> list[str]:
    """The members with a stale price. They are worked out only after a recent `stale` finding."""
    since, stream = day - book.checks.stale_days * DAY, replay.index(index).stream
    if not any(
        finding.check == "stale" and finding.day >= since
        for _, event in replay.view.events(LevelsPublished, stream=stream, start=since)
        for finding in event.findings
    ):
        return []
    with suppress(CannotCalculate):
        return [
            str(row["security"])
            for row in members.composition(replay.view, index, day).records()
            if isinstance(priced := row["price_date"], date) and priced < since
            if "carried" in str(row["price_basis"])
        ]
    return []


def _next_review(replay: Replay, index: str, after: date) -> ReviewDates | None:
    """The near months are tried first, since the far ones may need a calendar not on record."""
    with suppress(CannotCalculate):
        for days in (100, 400):
            for dates in schedule(
                replay.rules(index), replay.market, after + DAY, after + days * DAY
            ):
                return dates
    return None
