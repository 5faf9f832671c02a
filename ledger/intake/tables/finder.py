"""From one input to its tables: unpacks it, picks among sheets and lays each out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from os import PathLike

from ledger.errors import BadInput, suggestion
from ledger.intake.delivery import Input, ReadOptions
from ledger.intake.files.formats import grids
from ledger.intake.files.grid import Grid
from ledger.intake.files.source import Unpacker, load
from ledger.intake.report import Report, abridged, quoted
from ledger.intake.tables.assembly import assemble
from ledger.intake.tables.layout import Layout, LayoutFinder, NoSuchTable
from ledger.intake.tables.schema import Schema
from ledger.intake.tables.table import Table
from ledger.intake.values.vocabulary import folded


@dataclass
class TableFinder:
    schema: Schema
    options: ReadOptions
    report: Report
    known: Callable[[str], bool] = lambda name: False
    """Whether the ledger knows a security by this name."""
    digests: list[tuple[str, str]] = field(default_factory=list)
    top: Sequence[Sequence[str]] = ()
    """The first rows of the table that was last looked at."""

    def tables(self, given: Input) -> Iterator[Table]:
        tables = self._assembled(given)
        # Staying one table ahead lets go of a file's bytes before its last table is worked on.
        ahead = next(tables, None)
        while ahead is not None:
            table, ahead = ahead, next(tables, None)
            yield table

    def _assembled(self, given: Input) -> Iterator[Table]:
        if not isinstance(given, str | PathLike):
            from ledger.intake.files.frames import FRAME, frame_digest, frame_grid

            grid = frame_grid(given)
            self.digests.append((FRAME, frame_digest(given)))
            yield self._table(grid, self._layout(grid))
            return
        file = load(given)
        self.digests.append((file.name, sha256(file.data).hexdigest()))
        for source in Unpacker(file, self.report).files(file):
            try:
                sheets = grids(source, self.options, self.report)
                for grid, layout in self._fitting_sheets(source.name, sheets):
                    yield self._table(grid, layout)
            except BadInput as error:
                self.report.problem(str(error))

    def _table(self, grid: Grid, layout: Layout) -> Table:
        return assemble(grid, layout, self.schema, self.options, self.report, self.known)

    def _layout(self, grid: Grid) -> Layout:
        self.top = grid.top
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
        named = [grid for grid in sheets if grid.sheet == wanted] or [
            grid for grid in sheets if folded(grid.sheet) == folded(wanted or self.schema.kind)
        ]
        if wanted and not named and any(names):
            raise BadInput(
                f"{name} has no sheet {quoted(wanted)}{suggestion(wanted, names)}; "
                f"it has {abridged([*map(quoted, names)])}"
            )
        return named or sheets
