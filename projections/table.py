"""The result of a query: rows of exact values, and the position that they were read at."""

import csv
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, TextIO

from ledger.facts.record import plain

if TYPE_CHECKING:
    from pandas import DataFrame

Cell = str | int | bool | Decimal | date | datetime | None

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass
class Table:
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    position: int
    notes: list[str] = field(default_factory=list)
    """What a reader should know besides the rows."""

    def records(self) -> list[dict[str, Cell]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def cells(self, column: str) -> list[Cell]:
        number = self.columns.index(column)
        return [row[number] for row in self.rows]

    def where(self, column: str, wanted: Callable[[Cell], bool]) -> "Table":
        """The rows whose cell in this column is wanted."""
        number = self.columns.index(column)
        return replace(self, rows=[row for row in self.rows if wanted(row[number])])

    def only(self, columns: Sequence[str]) -> "Table":
        kept = [self.columns.index(name) for name in columns]
        rows = [[row[number] for number in kept] for row in self.rows]
        return Table(columns, rows, self.position, self.notes)

    def json_records(self) -> list[dict[str, str | int | bool | None]]:
        """Decimals become strings, since a JSON number is read as a float."""
        return [
            {
                name: cell if cell is None or isinstance(cell, int) else as_text(cell)
                for name, cell in record.items()
            }
            for record in self.records()
        ]

    def frame(self) -> "DataFrame":
        """Numbers stay Decimal. `attrs` holds the position and the notes."""
        import pandas as pd

        frame = pd.DataFrame(list(self.rows), columns=list(self.columns), dtype=object)
        for number, name in enumerate(self.columns):
            sample = next((row[number] for row in self.rows if row[number] is not None), None)
            if isinstance(sample, date):
                frame[name] = pd.to_datetime(frame[name])
            elif {type(row[number]) for row in self.rows} == {int, type(None)}:
                frame[name] = frame[name].astype("Int64")  # or ids and volumes become floats
        frame = frame.infer_objects()
        frame.attrs.update(position=self.position, notes=self.notes)
        return frame

    def write_csv(self, file: TextIO) -> None:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(as_csv, self.columns))
        writer.writerows([as_csv(cell) for cell in row] for row in self.rows)

    def write_json(self, file: TextIO) -> None:
        lines = (json.dumps(record, ensure_ascii=False) for record in self.json_records())
        file.write("[\n" + ",\n".join(lines) + "\n]\n" if self.rows else "[]\n")

    def write_text(self, file: TextIO) -> None:
        """Aligned for a terminal, without the columns that are empty throughout."""
        columns = []
        for number, name in enumerate(self.columns):
            cells = [row[number] for row in self.rows]
            texts = [name, *(" ".join(as_text(cell).split()) for cell in cells)]
            if any(texts[1:]) or not cells:
                figures = any(type(cell) in (int, Decimal) for cell in cells)
                width = max(map(len, texts))
                columns.append(
                    [text.rjust(width) if figures else text.ljust(width) for text in texts]
                )
        file.writelines("  ".join(line).rstrip() + "\n" for line in zip(*columns, strict=True))


def as_text(cell: Cell) -> str:
    if isinstance(cell, Decimal):
        return plain(cell if cell else abs(cell))
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, datetime):
        return cell.isoformat().replace("+00:00", "Z")
    return "" if cell is None else str(cell)


def as_csv(cell: Cell) -> str:
    """An apostrophe keeps a spreadsheet from taking text for a formula."""
    if isinstance(cell, str) and cell.lstrip("'").startswith(_FORMULA_STARTS):
        return "'" + cell
    return as_text(cell)
