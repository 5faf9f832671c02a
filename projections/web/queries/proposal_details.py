"""What one proposal changes: its facts, the levels that move, and the grounds."""

from collections.abc import Sequence
from datetime import date

from ledger.aggregates.publication import Difference
from ledger.store.view import View
from projections.figures import series
from projections.restating import proposals
from projections.table import Table
from projections.tracing.provenance import name_of

_MOVES = ("index", "date", "variant", "old", "new", "points", "basis_points", "outcome")


def changes(view: View, number: int) -> Table:
    """The changed facts, each with the kind, name and date that lead to its history."""
    record, rows = proposals.by_id(view, number), []
    listed = getattr(record.proposal, "changes", ())
    table = proposals.change_table(listed, view.position)
    for row, change in zip(table.rows, listed, strict=True):
        fact = change.new if record.status == "approved" and change.new else change.old
        day = fact.days[0] if fact and fact.days[0] > date.min else None
        rows.append([*row, fact and fact.kind, fact and name_of(fact, record.index or ""), day])
    return Table((*table.columns, "kind", "name", "date"), rows, view.position)


def moves(view: View, number: int) -> Table:
    """Every level that a proposal moved, or would move."""
    record = proposals.by_id(view, number)
    groups: list[tuple[str, Sequence[Difference], str]] = []
    if record.status == "approved":
        for index, event in proposals.restated(view, record).items():
            groups += [(index, event.restated, "restated"), (index, event.standing, "stands")]
    else:
        groups += [
            (impact.index, impact.differences, record.status)
            for impact in proposals.assessed(view, record)
        ]
    rows = [
        [index, *series.difference_cells(difference), outcome]
        for index, differences, outcome in groups
        for difference in differences
        if difference.moves
    ]
    return Table(_MOVES, rows, view.position)


def grounds(view: View, number: int) -> list[str]:
    """Why approval restated what it did."""
    restated = proposals.restated(view, proposals.by_id(view, number))
    return list(dict.fromkeys(event.grounds for event in restated.values()))
