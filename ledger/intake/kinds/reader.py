"""The base class of the readers.

A reader declares the `schema` of its kind, and turns a table into facts in `rows`. The base class
collects those facts over all tables of a delivery, and reports any that contradict each other.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator
from typing import ClassVar

from ledger.facts.action import Action
from ledger.intake.delivery import Context, Delivery, ReadOptions, Row
from ledger.intake.identifiers.directory import SecurityDirectory
from ledger.intake.identifiers.matcher import SecurityMatcher
from ledger.intake.report import AFTER_ALL_ROWS, Report, quoted
from ledger.intake.tables.schema import Schema
from ledger.intake.tables.table import Table


class Reader(ABC):
    """Takes the tables of one delivery in turn."""

    schema: ClassVar[Schema]

    def __init__(self, options: ReadOptions, context: Context, report: Report) -> None:
        self.options, self.context, self.report = options, context, report
        self.directory = SecurityDirectory(context.securities)
        self.matcher = SecurityMatcher(self.directory, options)
        self._rows: dict[Hashable, Row] = {}

    @abstractmethod
    def rows(self, table: Table) -> Iterator[Row]:
        """The facts of a table's live rows."""

    def add(self, table: Table) -> None:
        self.keep((row.fact.key, row) for row in self.rows(table))

    def keep(self, rows: Iterable[tuple[Hashable, Row]]) -> None:
        """Equal rows with one key are one fact; different ones contradict each other."""
        for key, row in rows:
            first = self._rows.setdefault(key, row)
            if first is row or (first.withdrawn and row.withdrawn):
                continue
            if first.withdrawn or row.withdrawn or first.fact != row.fact:
                self.report.problem(contradiction(row, first, self.report), row=AFTER_ALL_ROWS)

    def finish(self, delivery: Delivery) -> None:
        delivery.rows = list(self._rows.values())
        delivery.listed = list(self.directory.listed.values())
        delivery.unknown = dict(self.matcher.unknown)


def _content(row: Row) -> str:
    return "withdrawn" if row.withdrawn else row.fact.content[:200]


def contradiction(row: Row, first: Row, report: Report) -> str:
    subject, here, there = row.fact.subject, _content(row), _content(first)
    if isinstance(row.fact, Action) and row.fact.id:
        subject = f"action with the id {quoted(row.fact.id)}"
        here, there = _in_full(row), _in_full(first)
    return (
        f"{row.origin}: two different values for the {subject}: {here} here, but {there} "
        f"in {first.origin}; {report.remedy_for_repeats}"
    )


def _in_full(row: Row) -> str:
    """Under one id, actions may differ in anything."""
    assert isinstance(row.fact, Action)
    if row.withdrawn:
        return "withdrawn"
    announced = f"announced {row.fact.announced}" if row.fact.announced else ""
    return ", ".join(filter(None, [f"the {row.fact.subject}", row.fact.content, announced]))
