"""Our levels against someone else's."""

from dataclasses import replace
from decimal import Decimal

from ledger.arithmetic import exact, rounded
from ledger.errors import BadInput, NotFound
from ledger.intake.delivery import Input, ReadOptions
from ledger.replay.replay import Replay
from ledger.store.view import View
from projections import arguments
from projections.figures.series import LevelBasis, levels, variants
from projections.table import Cell, Table

_COLUMNS = ("date", "variant", "ours", "theirs", "points", "basis_points", "matches")


@exact
def reconcile(
    view: View,
    index: str,
    file: Input,
    tolerance: Decimal,
    variant: str | None,
    basis: LevelBasis,
    options: ReadOptions,
) -> Table:
    """A row for each level of the file that we have too. `tolerance` is in index points."""
    from ledger.intake import read_levels

    if not tolerance.is_finite() or tolerance < 0:
        raise BadInput(f"the tolerance must be 0 or more, not {tolerance}")
    if basis == "first-published":
        wanted = variants(Replay(view), index, variant)
    else:
        wanted = arguments.variants(Replay(view).rules(index).first, variant)
    theirs = read_levels(file, options)
    if len(wanted) > 1 and any(named is None for _, named, _ in theirs):
        raise BadInput(
            f"the file names no variant; choose one of {', '.join(wanted)} with --variant"
        )
    table = levels(view, index, variant, basis=basis)
    ours = {
        (row["date"], row["variant"]): row["level"]
        for row in table.records()
        if not row["inherited"]
    }
    rows: list[list[Cell]] = []
    asked = [
        (day, named or wanted[0], level) for day, named, level in theirs if named in (None, *wanted)
    ]
    for day, named, level in sorted(asked):
        if isinstance(own := ours.get((day, named)), Decimal):
            points = own - level
            size = rounded(points * 10_000 / level, arguments.BASIS_POINT_PLACES) if level else None
            rows.append([day, named, own, level, points, size, abs(points) <= tolerance])
    if not rows:
        raise NotFound(f"the file has no day on which {index} has a {basis} level")
    matches = Table(_COLUMNS, rows, view.position).cells("matches").count(True)
    notes = [f"{matches:,} of {len(rows):,} levels match within {tolerance}"]
    if len(asked) > len(rows):
        notes.append(
            f"{len(asked) - len(rows):,} more in the file are of days without a level here"
        )
    return replace(table, columns=_COLUMNS, rows=rows, notes=notes)
