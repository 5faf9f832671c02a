"""Somebody else's index levels: a row for each, or a column for each variant."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.intake.report import Unreadable, quoted
from ledger.intake.tables import columns
from ledger.intake.tables.remedies import fitting
from ledger.intake.tables.schema import Schema
from ledger.intake.tables.table import Table
from ledger.intake.values.vocabulary import folded, translations


class Level(NamedTuple):
    day: date
    variant: str | None
    value: Decimal


def _variant(text: str) -> str | None:
    """From `GTR`, `Net return` or `level_PR`."""
    known = translations("variants")
    parts = text.replace("_", " ").split()
    inside = (ours for ours in known.values() if ours in map(str.upper, parts))
    return known.get(folded(text)) or next(inside, None)


SCHEMA = Schema(
    "levels",
    ("levels", "dated"),
    needs=(),
    series=("level",),
    wide_values="level",
    wide_names="variant",
    is_name=lambda heading: _variant(heading) is not None,
)


def levels(table: Table) -> Iterator[tuple[int, Level]]:
    """Each live row's position and level, with its places as typed."""
    spare = fitting("level", {heading: cells.sample() for heading, cells in table.unused})
    if "level" not in table and len(spare) == 1:
        table.adopt("level", spare[0])
    table.require("level")
    days = columns.row_days(table, has_option=False)
    stacked = table.wide_names is not None and len(table.wide_names.texts) == 1
    variants = columns.parse(table, "variant", _variant if stacked else _read_variant)
    values = columns.amounts(table, "level")
    table.ignored |= ~values.where()
    for row in table.live_rows():
        yield row, Level(days.at(row), variants[row], values.at(row).value)


def _read_variant(text: str) -> str:
    if variant := _variant(text):
        return variant
    raise Unreadable(f"{quoted(text)} is no variant; write PR, NTR or GTR")
