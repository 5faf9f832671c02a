"""A table is a file's rows under our column names, with the faults found in them.

Rows are never removed while a table is read, so all its columns keep the same positions. A row is
`bad` once a fault was reported in it, `ignored` if it is left out on purpose, and `live` otherwise.
Only live rows become facts.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ledger.errors import SHOWN_PROBLEMS, BadInput
from ledger.facts.close import Column
from ledger.intake.delivery import ReadOptions
from ledger.intake.files.cells import Cells, EncodedCells
from ledger.intake.report import Gravity, Report, abridged, counted
from ledger.intake.tables.remedies import column_remedy
from ledger.intake.values.vocabulary import folded


@dataclass(frozen=True)
class Origin:
    """Where a table came from. It outlives the cells, for faults found across files."""

    name: str
    noun: str
    rows: Column

    def of(self, row: int) -> str:
        return f"{self.name}, {self.noun} {self.rows[row]}"


@dataclass
class Table:
    options: ReadOptions
    report: Report
    origin: Origin
    columns: dict[str, Cells]
    headings: dict[str, str]
    """What the file calls each of our columns."""
    unused: list[tuple[str, Cells]]
    title: Sequence[str]
    label: str
    """The name of the file or sheet, which may be that of a security."""
    decimal_point: bool
    """The format's own numbers have a decimal point."""
    wide_names: EncodedCells | None = None
    """In a file with a column for each name, the name that each row stood under."""
    per_name: Sequence[str] = ()
    """Our columns that such a file has once for each name."""
    part: str = ""
    """What `--sheet` calls it, where several tables stand one below another."""
    named_by: str | None = None
    """The column that names its securities, once that is known."""
    notes: list[str] = field(default_factory=list)
    """What was decided in reading it."""
    used: set[str] = field(default_factory=set)
    explained: set[str] = field(default_factory=set)
    """Headings of columns that are not read, but have been seen to change nothing."""
    bad: Column = field(init=False)
    ignored: Column = field(init=False)
    """Rows that are left out on purpose. Nothing in them counts as a fault."""

    def __post_init__(self) -> None:
        self.bad = np.zeros(len(self), bool)
        self.ignored = np.zeros(len(self), bool)

    def __len__(self) -> int:
        return len(self.origin.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    @property
    def name(self) -> str:
        return self.origin.name

    @property
    def live(self) -> Column:
        live: Column = ~(self.bad | self.ignored)
        return live

    @property
    def is_ours(self) -> bool:
        """Written for this ledger, so that a gap is a mistake and not a vendor's placeholder."""
        spelling = folded if "security" in self and self.wide_names is None else str
        return all(spelling(theirs) == spelling(ours) for ours, theirs in self.headings.items())

    def live_rows(self) -> list[int]:
        rows: list[int] = np.flatnonzero(self.live).tolist()
        return rows

    def bad_rows(self) -> list[int]:
        rows: list[int] = np.flatnonzero(self.bad).tolist()
        return rows

    def first_of(self, *columns: str) -> str | None:
        return next((column for column in columns if column in self.columns), None)

    def require(self, column: str, rows: Column | bool = True, *instead: str) -> None:
        """Refuse the file once, not each row, if rows need a column that it lacks."""
        if column not in self and np.any(rows):
            remedy = self.remedy(column, *instead)
            raise BadInput(
                f"{self.name} has no '{column}' column; add it{remedy and ', or '}{remedy}"
            )

    def remedy(self, *columns: str) -> str:
        """The option that fills one of these columns from the file's spare ones, if any does."""
        return column_remedy(columns, {heading: cells.sample() for heading, cells in self.spare()})

    def spare(self) -> list[tuple[str, Cells]]:
        """The headings and cells of all columns that have not been read so far."""
        known = [
            (self.headings[column], cells)
            for column, cells in self.columns.items()
            if column not in self.used and self.headings.get(column)
        ]
        return [*known, *self.unused]

    def adopt(self, column: str, heading: str) -> None:
        """Take a spare column of a long table for one of ours, which its values show it to be."""
        cells = next(cells for theirs, cells in self.spare() if theirs == heading)
        for ours in [ours for ours, other in self.columns.items() if other is cells]:
            del self.columns[ours], self.headings[ours]
        self.unused = [pair for pair in self.unused if pair[1] is not cells]
        self.set_aside(column)
        self.columns[column], self.headings[column] = cells, heading

    def set_aside(self, column: str) -> None:
        if column in self:
            self.unused.append((self.headings.pop(column), self.columns.pop(column)))

    def cells(self, column: str) -> Cells:
        """A column that the file lacks is empty."""
        self.used.add(column)
        return self.columns[column] if column in self else EncodedCells.filled("", len(self))

    def take(self, rows: Column) -> "Table":
        """Some rows of a long table, with no faults yet."""
        return replace(
            self,
            origin=replace(self.origin, rows=self.origin.rows[rows]),
            columns={name: cells.take(rows) for name, cells in self.columns.items()},
        )

    def aside(self) -> "Table":
        """The live rows, for a look at a column whose faults must not refuse the file."""
        copy = replace(self, report=Report(), notes=[], used=set())
        copy.ignored |= ~self.live
        return copy

    def fault(self, rows: Column | int, column: str, cause: str | Callable[[int], str]) -> None:
        """Refuse one row, the rows at some positions, or those under a mask."""
        positions = np.atleast_1d(rows)
        positions = np.flatnonzero(positions) if positions.dtype == bool else positions
        positions = positions[~self.ignored[positions]]
        self.bad[positions] = True
        if self.wide_names is not None:
            positions = positions[np.argsort(self.origin.rows[positions], kind="stable")]
            if column not in self.per_name:  # One cell of the file stands in many of these rows.
                positions = positions[np.unique(self.origin.rows[positions], return_index=True)[1]]
        for row in positions[:SHOWN_PROBLEMS].tolist():
            why = cause if isinstance(cause, str) else cause(row)
            self.report.problem(f"{self.place(row, column)}: {why}", int(self.origin.rows[row]))
        self.report.more_problems(len(positions) - SHOWN_PROBLEMS)

    def place(self, row: int, column: str) -> str:
        heading = self.headings.get(column, column)
        if self.wide_names is not None and column in self.per_name:
            heading = f"{heading} {self.wide_names[row]}" if heading else self.wide_names[row]
        return f"{self.origin.of(row)}, column '{heading}'"

    def leave_out(self, rows: Column, why: str, warn: bool = False) -> None:
        positions = np.flatnonzero(rows & ~self.ignored)
        self.ignored |= rows
        if not (count := len(positions)):
            return
        numbers = abridged(np.unique(self.origin.rows[positions]).tolist(), 5)
        noun = self.origin.noun if self.wide_names is None else "cell"
        if warn:
            cause = f"left out {{}} {why}"
            self.report.warn(self.name, cause, numbers, Gravity.LEFT_OUT, count, noun)
        else:
            self.note(f"left out {counted(count, noun)} {why} ({numbers})")

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def warn(self, cause: str, detail: str = "", gravity: Gravity = Gravity.DOUBTFUL) -> None:
        self.report.warn(self.name, cause, detail, gravity)
