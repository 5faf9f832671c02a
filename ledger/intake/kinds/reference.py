"""Reference data: a column for each field, or `field` and `value` in each row."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ledger.errors import BadInput
from ledger.facts.close import Column
from ledger.facts.record import plain, trimmed
from ledger.facts.reference import STANDARD_FIELDS, UNSET, FieldType, ReferenceValue
from ledger.intake.delivery import Row
from ledger.intake.files.cells import Cells
from ledger.intake.kinds.reader import Reader
from ledger.intake.report import Unreadable, quoted
from ledger.intake.tables import columns
from ledger.intake.tables.conventions import date_order, decimal_mark
from ledger.intake.tables.layout import ROW_LABELS
from ledger.intake.tables.schema import PROVENANCE, Schema
from ledger.intake.tables.table import Table
from ledger.intake.values import dates, numbers, vocabulary, words
from ledger.intake.values.vocabulary import folded

_CODE = re.compile(r"0\d+|\d+[A-Za-z]\d*")
"""Digits that are no quantity, such as 0700 or 3M."""


class _FieldColumn(NamedTuple):
    heading: str
    cells: Cells


class ReferenceReader(Reader):
    schema = Schema("reference data", ("dated", "named", "reference", "stated"), needs=())

    def rows(self, table: Table) -> Iterator[Row]:
        withdrawn = columns.withdrawals(table)
        days = columns.row_days(table)
        securities = self.matcher.identify(table, days)
        fields = []
        has_value = np.zeros(len(table), bool)
        for field, rows, part in _fields(table, withdrawn):
            part.ignored |= table.ignored[rows]
            values = _values(part, field)
            has_value[rows] |= values.where()
            fields.append((field, rows, values))
            if field == "close":
                table.warn("no level reads a field named 'close'; import closes as prices")
        # A withdrawal picks its fields by their values, and without any takes all that it names.
        bare = withdrawn & ~has_value
        for field, rows, values in fields:
            for at in np.flatnonzero((values.where() | bare[rows]) & table.live[rows]).tolist():
                row = int(rows[at])
                fact = ReferenceValue(
                    day=days.at(row), security=securities[row], field=field, value=values[at] or ""
                )
                yield Row(fact, table.origin.of(row), bool(withdrawn[row]))


def _field_name(heading: str) -> str:
    name = re.sub(r"\W+", "_", words.word(heading).casefold()).strip("_")
    return next((field for field in STANDARD_FIELDS if folded(field) == folded(name)), name)


def _fields(table: Table, withdrawn: Column) -> Iterator[tuple[str, Column, Table]]:
    """Each field, with its rows and a table that has its cells in the column `value`."""
    if "field" in table and ("value" in table or withdrawn.all()):
        names = columns.parse(table, "field", _field_name, required=True)
        for code, field in enumerate(names.distinct):
            if field:
                rows = np.flatnonzero(names.codes == code)
                yield field, rows, table.take(rows)
        return
    found = _field_columns(table)
    if not found and len(table):
        raise BadInput(f"{table.name} has no field beside date and security; add a column for each")
    table.unused = []
    table.used.update(table.columns)
    everything: list[tuple[str, Cells]] = list(found.values())
    for field, (heading, cells) in found.items():
        part = replace(
            table, columns={"value": cells}, headings={"value": heading}, unused=everything
        )
        yield field, np.arange(len(table)), part


def _field_columns(table: Table) -> dict[str, _FieldColumn]:
    """Every column but those of the day, the security and the status, by its field's name."""
    taken = ("date", "status", table.named_by)
    others = [
        (table.headings[name], table.cells(name)) for name in table.columns if name not in taken
    ]
    found: dict[str, _FieldColumn] = {}
    for heading, cells in (*others, *table.unused):
        if folded(heading) in (*PROVENANCE, "unnamed0") or (
            folded(heading) in ROW_LABELS and table.origin.noun == "record"
        ):
            continue
        try:
            field = _field_name(heading)
        except Unreadable as error:
            raise BadInput(f"{table.name}, header: {error}") from None
        if found.setdefault(field, _FieldColumn(heading, cells)).cells is not cells:
            raise BadInput(f"{table.name}: two columns give the field '{field}'; rename one")
    return found


def _values(table: Table, field: str) -> columns.Values[str]:
    kind = STANDARD_FIELDS.get(field) or _type_of(table.cells("value"))
    normalise = _normaliser(table, kind)
    missing = words.is_missing_word if kind == "text" else words.is_missing
    return columns.parse(
        table,
        "value",
        lambda text: UNSET if text.lower() == UNSET else normalise(text),
        False,
        missing,
    )


def _type_of(cells: Cells) -> FieldType:
    """A field of the user's own has the type that all its values share."""
    texts = [
        text
        for text in cells.encoded().texts
        if not words.is_missing(text) and text.lower() != UNSET
    ]
    if not texts:
        return "text"
    if all(map(numbers.is_number, texts)) and not any(map(_CODE.fullmatch, texts)):
        return "number"
    if all(map(dates.looks_like_date, texts)):
        return "date"
    flags = vocabulary.words("true") | vocabulary.words("false")
    # NO on its own is more likely Norway.
    return "flag" if texts != ["NO"] and all(folded(text) in flags for text in texts) else "text"


def _normaliser(table: Table, kind: FieldType) -> Callable[[str], str]:
    if kind == "flag":
        return lambda text: "true" if words.flag(text) else "false"
    if kind == "date":
        order = date_order(table, "value", table.cells("value"))
        return lambda text: dates.day(text, order).isoformat()
    if kind == "text":
        return words.word
    mark, in_percent = decimal_mark(table, "value"), columns.is_in_percent(table, "value")
    in_dollars = folded(table.headings.get("value", "")).endswith("usd")

    def normalise_number(text: str) -> str:
        value, percent, sign = numbers.number(text, mark)
        if in_dollars and sign and sign not in ("$", "US$", "USD"):
            raise Unreadable(f"{quoted(text)} is not in USD, as this field is")
        return plain(trimmed(numbers.shifted(value, -2) if in_percent and not percent else value))

    return normalise_number
