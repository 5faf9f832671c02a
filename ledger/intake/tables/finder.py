"""From one input to its tables: unpacks it, picks among sheets and lays each out."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from hashlib import sha256
from os import PathLike

from ledger.errors import BadInput, suggestion
from ledger.intake.delivery import Input, ReadOptions
from ledger.intake.files.formats import grids
from ledger.intake.files.grid import Grid
from ledger.intake.files.source import Unpacker, load
from ledger.intake.report import Gravity, Report, abridged, counted, quoted
from ledger.intake.tables.assembly import assemble
from ledger.intake.tables.layout import Layout, LayoutFinder, NoSuchTable
from ledger.intake.tables.schema import DATES, IDENTIFIERS, Schema
from ledger.intake.tables.sections import split, table_above
from ledger.intake.tables.table import Table
from ledger.intake.values.vocabulary import folded

_TABLE = re.compile(r"(?:(?P<sheet>.+), )?table (?P<number>\d{1,6})")
"""How `--sheet` names one of several tables that stand one below another."""


@dataclass
class TableFinder:
    schema: Schema
    options: ReadOptions
    report: Report
    known: Callable[[str], bool] = lambda name: False
    """Whether the ledger knows a security by this name."""
    keep: Callable[[bytes], None] | None = None
    digests: list[tuple[str, str]] = field(default_factory=list)
    last: Grid | None = None
    """The grid that was last looked at."""
    fitted: bool = False
    """Whether it had the columns of this kind."""

    def tables(self, given: Input) -> Iterator[Table]:
        tables = self._assembled(given)
        # Staying one table ahead lets go of a file's bytes before its last table is worked on.
        ahead = next(tables, None)
        while ahead is not None:
            table, ahead = ahead, next(tables, None)
            yield table

    def _cite(self, name: str, content: bytes) -> None:
        self.digests.append((name, sha256(content).hexdigest()))
        if self.keep:
            self.keep(content)

    def _assembled(self, given: Input) -> Iterator[Table]:
        if not isinstance(given, str | PathLike):
            from ledger.intake.files.frames import FRAME, frame_digest, frame_grid

            grid = frame_grid(given)
            if self.keep:
                self._cite(FRAME, given.to_csv().encode(errors="backslashreplace"))
            else:
                self.digests.append((FRAME, frame_digest(given)))
            yield from self._tables_in(grid, self._layout(grid))
            return
        file = load(given)
        self._cite(file.name, file.data)
        for source in Unpacker(file, self.report).files(file):
            try:
                sheets = grids(source, self.options, self.report)
                for grid, layout in self._fitting_sheets(source.name, sheets):
                    yield from self._tables_in(grid, layout)
            except BadInput as error:
                self.report.problem(str(error))

    def _tables_in(self, grid: Grid, layout: Layout) -> Iterator[Table]:
        """The table under the header, and any that stand below it."""
        self.fitted = True
        if above := table_above(grid, layout, self.schema):
            cause = "passed over what seems to be another table, above the one that was read"
            self.report.warn(grid.name, cause, f"from row {above}")
        found = split(grid, grid.below(layout.header.end), layout, self.schema, self.known)
        wanted = _TABLE.fullmatch(self.options.sheet or "")
        if wanted and not 0 < int(wanted["number"]) <= len(found.others) + 1:
            wanted = None if self.options.sheet == grid.sheet else wanted
            if wanted:
                raise BadInput(f"{grid.name} holds only {counted(len(found.others) + 1, 'table')}")
        for number, part in enumerate([grid, *found.others], 1):
            if wanted and found.others and number != int(wanted["number"]):
                continue
            own = layout if part is grid else self._layout_like(part, None if wanted else layout)
            if own is None:
                continue
            block = found.first if part is grid else part.below(own.header.end)
            titles = found.passed_over if part is grid else []
            table = assemble(
                part, block, own, self.schema, self.options, self.report, self.known, titles
            )
            if found.others and not wanted:
                table.part = f"{grid.sheet}, table {number}".removeprefix(", ")
            yield table

    def _layout_like(self, grid: Grid, first: Layout | None) -> Layout | None:
        """A later table counts if it has the first one's day, security and values."""
        try:
            layout = LayoutFinder(grid, self.schema, self.options.columns, self.known).layout()
        except NoSuchTable:
            if first is None:
                raise
        else:
            needed = {*DATES, *IDENTIFIERS[:2], *self.schema.series[:1], "shares", "weight"}
            if first is None or (
                first.single.keys() & needed <= layout.single.keys()
                and bool(first.per_name) == bool(layout.per_name)
            ):
                return layout
        cause = "left out another table, which has other columns"
        self.report.warn(grid.name, cause, f"from row {grid.first_row}", Gravity.LEFT_OUT)
        return None

    def _layout(self, grid: Grid) -> Layout:
        self.last = grid
        return LayoutFinder(grid, self.schema, self.options.columns, self.known).layout()

    def _fitting_sheets(self, name: str, sheets: list[Grid]) -> list[tuple[Grid, Layout]]:
        """The sheets that hold this kind. Several count only if each is named after a security."""
        fitting = []
        refusals: dict[NoSuchTable, int] = {}
        for grid in self._wanted_sheets(name, sheets):
            try:
                fitting.append((grid, self._layout(grid)))
            except NoSuchTable as refusal:
                refusals[refusal] = len(grid.top)
        if not fitting and not refusals:
            raise BadInput(f"{name} holds no table; check the export that made it")
        if not fitting:
            raise max(refusals, key=refusals.__getitem__)  # That of the longest sheet.
        if len(fitting) == 1 or all(self.known(grid.sheet) for grid, _ in fitting):
            return fitting
        names = abridged([quoted(grid.sheet) for grid, _ in fitting])
        raise BadInput(f"{name}: {names} could each hold {self.schema.kind}; pick one with --sheet")

    def _wanted_sheets(self, name: str, sheets: list[Grid]) -> list[Grid]:
        """The sheet that the user names, else one named after the kind, else any."""
        wanted = self.options.sheet
        names = [grid.sheet for grid in sheets]
        if wanted not in names and (table := _TABLE.fullmatch(wanted or "")):
            wanted = table["sheet"]
        named = [grid for grid in sheets if grid.sheet == wanted] or [
            grid for grid in sheets if folded(grid.sheet) == folded(wanted or self.schema.kind)
        ]
        if wanted and not named and any(names):
            raise BadInput(
                f"{name} has no sheet {quoted(wanted)}{suggestion(wanted, names)}; "
                f"it has {abridged([*map(quoted, names)])}"
            )
        return named or sheets
