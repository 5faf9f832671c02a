"""Somebody else's index levels: a row for each, or a column for each variant."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ledger.errors import BadInput
from ledger.facts.close import Column
from ledger.facts.inherited import InheritedLevel
from ledger.intake.delivery import Row
from ledger.intake.kinds.reader import Reader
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


def levels(table: Table, withdrawn: Column | bool = False) -> Iterator[tuple[int, Level]]:
    """Each live row's position and level, with its places as typed."""
    spare = fitting("level", {heading: cells.sample() for heading, cells in table.unused})
    if "level" not in table and len(spare) == 1:
        table.adopt("level", spare[0])
    table.require("level", np.logical_not(withdrawn))
    days = columns.row_days(table, has_option=False)
    stacked = table.wide_names is not None and len(table.wide_names.texts) == 1
    variants = columns.parse(table, "variant", _variant if stacked else _read_variant)
    values = columns.amounts(table, "level")
    table.ignored |= ~(values.where() | withdrawn)
    for row in table.live_rows():
        number = values[row]
        yield row, Level(days.at(row), variants[row], number.value if number else Decimal(0))


def _read_variant(text: str) -> str:
    if variant := _variant(text):
        return variant
    raise Unreadable(f"{quoted(text)} is no variant; write PR, NTR or GTR")


class LevelReader(Reader):
    """The history that an index brings with it."""

    schema = replace(SCHEMA, groups=(*SCHEMA.groups, "stated"))

    def rows(self, table: Table) -> Iterator[Row]:
        withdrawn, variants = columns.withdrawals(table), self.context.variants
        for row, (day, named, value) in levels(table, withdrawn):
            if named is None and variants[1:]:
                raise BadInput(
                    f"{table.name} names no variant, and the index has {', '.join(variants)}; "
                    "add a 'variant' column, or head the levels with one"
                )
            variant = next((ours for ours in variants if named in (None, ours)), None)
            if variant is None:
                table.fault(row, "variant", f"the index has no {named}, only {', '.join(variants)}")
            elif value <= 0 and not withdrawn[row]:
                table.fault(row, "level", f"a level must be above 0, not {value}")
            else:
                fact = InheritedLevel(day=day, variant=variant, level=value)
                yield Row(fact, table.origin.of(row), bool(withdrawn[row]))
