"""Readings in the shape that the console needs."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal

from ledger.aggregates.publication import Difference, LevelsRestated
from ledger.arithmetic import exact
from ledger.errors import NotFound
from ledger.market.feed import DAY
from ledger.replay.replay import Replay
from ledger.rulebook.rules import Rules
from ledger.store.view import View
from projections.figures import members, reviewing, series
from projections.restating import proposals
from projections.table import Cell, Table
from projections.tracing.provenance import name_of

_MOVES = ("index", "date", "variant", "old", "new", "points", "basis_points", "outcome")


def rules(view: View, index: str) -> tuple[Rules, date | None]:
    """And the last published day."""
    replay = Replay(view)
    return replay.rules(index), replay.index(index).published_through


def rulebook_versions(view: View, index: str) -> Table:
    rows = [
        (
            each.number,
            max(each.since, each.book.base_date),
            each.decision,
            "\n".join(f"{key} = {value}" for key, value in each.settings.items()) or None,
            each.text,
        )
        for each in Replay(view).rules(index).versions
    ]
    return Table(("version", "since", "decision", "settings", "text"), rows, view.position)


def composition(view: View, index: str, day: date | None, variant: str | None) -> Table:
    """The heaviest first; by default on the last published day."""
    found, published = rules(view, index)
    table = members.composition(view, index, day or published or found.first.base_date, variant)
    return by_size(table, "weight")


def by_size(table: Table, column: str) -> Table:
    number = table.columns.index(column)

    def size(row: Sequence[Cell]) -> Decimal:
        return abs(cell) if isinstance(cell := row[number], Decimal) else Decimal(0)

    return Table(table.columns, sorted(table.rows, key=size)[::-1], table.position, table.notes)


def having(table: Table, column: str, wanted: Callable[[Cell], bool]) -> Table:
    number = table.columns.index(column)
    return Table(table.columns, [row for row in table.rows if wanted(row[number])], table.position)


def schedule(view: View, index: str, start: date | None, end: date | None) -> Table:
    """By default for a year from the last published day."""
    found, published = rules(view, index)
    start = start or (published or found.first.base_date) + DAY
    return reviewing.schedule(view, index, start, end or start + 365 * DAY)


def reviews(view: View, index: str) -> Table:
    table = reviewing.reviews(view, index)
    rows = [[number, *row] for number, row in enumerate(table.rows, 1)]
    return Table(("number", *table.columns), rows, view.position, table.notes)


@exact
def candidates(view: View, index: str, number: int) -> Table:
    """Of an index's first completed review, its second, and so on."""
    completed = reviewing.completed(Replay(view), index)
    if not 1 <= number <= len(completed):
        raise NotFound(f"{index} has no review {number}; {len(completed)} are completed")
    return reviewing.candidates(completed[number - 1].event.review, view.position)


def gaps(view: View, index: str) -> Table:
    """Only the days that a correction left to stand are recalculated."""
    found, _ = rules(view, index)
    events = view.events(LevelsRestated, stream=Replay(view).index(index).stream)
    days = [each.day for _, event in events for each in event.standing] or [found.first.base_date]
    return series.gaps(view, index, min(days), max(days))


def changes(view: View, number: int) -> Table:
    """Each with the kind, name and date of its history, where it has one."""
    case, table = proposals.by_id(view, number), proposals.changes(view, number)
    rows = []
    for row, change in zip(table.rows, getattr(case.proposal, "changes", ()), strict=True):
        fact = change.new if case.status == "approved" and change.new else change.old
        day = fact.days[0] if fact and fact.days[0] > date.min else None
        rows.append([*row, fact and fact.kind, fact and name_of(fact, case.index or ""), day])
    return Table((*table.columns, "kind", "name", "date"), rows, view.position)


def moves(view: View, number: int) -> Table:
    """Every level that a proposal moved, or would move."""
    case = proposals.by_id(view, number)
    groups: list[tuple[str, Sequence[Difference], str]] = []
    if case.status == "approved":
        for index, event in proposals.restated(view, case).items():
            groups += [(index, event.restated, "restated"), (index, event.standing, "stands")]
    else:
        groups += [(i.index, i.differences, case.status) for i in proposals.assessed(view, case)]
    rows = [
        [index, *series.difference_cells(each), outcome]
        for index, differences, outcome in groups
        for each in differences
        if each.moves
    ]
    return Table(_MOVES, rows, view.position)


def grounds(view: View, number: int) -> list[str]:
    """Why approval restated what it did."""
    restated = proposals.restated(view, proposals.by_id(view, number))
    return list(dict.fromkeys(event.grounds for event in restated.values()))
