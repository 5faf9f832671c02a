"""Long lists are shown a page at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from ledger.errors import NotFound
from projections.table import Cell, Table, as_text
from projections.web.pages.cells import Row

T = TypeVar("T")

ROWS = 50


@dataclass
class Pagination(Generic[T]):
    """The rows of one page, and its place among the others."""

    rows: Sequence[T]
    total: int
    number: int
    size: int
    parameter: str
    """The parameter of the address that holds the page number."""

    @classmethod
    def of(
        cls, rows: Sequence[T], number: int, parameter: str = "page", size: int = ROWS
    ) -> "Pagination[T]":
        page = cls(rows[(number - 1) * size : number * size], len(rows), number, size, parameter)
        if number > page.last:
            raise NotFound(f"there is no page {number}; the last is {page.last}")
        return page

    @property
    def last(self) -> int:
        return max(1, -(-self.total // self.size))


def paginate(
    table: Table,
    number: int,
    parameter: str = "page",
    find: str | None = None,
    reverse: bool = False,
) -> Pagination[Row]:
    """One page of a table. `find` keeps the rows whose security or name contains it."""
    rows = _containing(table, find) if find else table.rows
    page = Pagination.of(rows[::-1] if reverse else rows, number, parameter)
    records = Table(table.columns, page.rows, table.position).records()
    return Pagination(records, page.total, number, page.size, parameter)


def _containing(table: Table, text: str) -> list[Sequence[Cell]]:
    searched = [column for column, name in enumerate(table.columns) if name in ("security", "name")]
    return [
        row
        for row in table.rows
        if any(text.casefold() in as_text(row[column]).casefold() for column in searched)
    ]
