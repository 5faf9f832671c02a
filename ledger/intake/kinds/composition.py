"""Compositions: an index's members by day, or a fund's holdings."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from ledger.facts.close import Column
from ledger.facts.composition import Composition
from ledger.facts.record import trimmed
from ledger.intake.delivery import Row
from ledger.intake.files.cells import EncodedCells
from ledger.intake.kinds.reader import Reader
from ledger.intake.report import abridged, quoted
from ledger.intake.tables import columns
from ledger.intake.tables.columns import Values
from ledger.intake.tables.schema import IDENTIFIERS, Schema
from ledger.intake.tables.table import Table
from ledger.intake.values import vocabulary, words
from ledger.intake.values.numbers import shifted
from ledger.intake.vendors import pitfalls

_TOLERANCE = Fraction(1, 100)
_NO_TICKER = re.compile(r"-+|CASH_[A-Z]{3}|[A-Z]{3}_CASH|Unassigned")


class CompositionReader(Reader):
    schema = Schema(
        "compositions",
        ("composition", "dated", "named", "priced", "stated"),
        needs=((*IDENTIFIERS, "status"),),
    )

    def rows(self, table: Table) -> Iterator[Row]:
        withdrawn = columns.withdrawals(table)
        self._keep_equities(table, withdrawn)
        days = columns.row_days(table)
        sizes = _Sizes(table, withdrawn)
        currencies = columns.texts(table, "currency", words.currency)
        securities = self.matcher.identify(table, days, ~withdrawn, currencies, whole=True)
        pitfalls.check_fund_currencies(table, days, securities, currencies, self.directory)
        faulty = {days[row] for row in table.bad_rows()}
        by_day: dict[date, list[int]] = defaultdict(list)
        for row in table.live_rows():
            by_day[days.at(row)].append(row)
        for day, rows in sorted(by_day.items()):
            origin = table.origin.of(rows[0])
            members = _members(table, securities, [row for row in rows if not withdrawn[row]])
            if not members:
                yield Row(Composition(day=day, securities=()), origin, withdrawn=True)
            elif not faulty & {day, None} and (fact := sizes.composition(day, members)):
                yield Row(fact, origin)

    def _keep_equities(self, table: Table, withdrawn: Column) -> None:
        """A fund also holds cash and derivatives, and lines that have no ticker."""
        for column in ("asset_class", "holding_type", "sector"):
            classes = columns.texts(table, column, vocabulary.folded)
            others = classes.where(vocabulary.words("not_equity").__contains__)
            table.leave_out(others, "of cash, derivatives and bonds")
        named = table.first_of(*IDENTIFIERS) or "security"
        names = table.cells(named).encoded()
        unnamed = [
            bool(_NO_TICKER.fullmatch(name)) and not self.directory.knows(name)
            for name in names.texts
        ]
        lacking = names.where(unnamed)
        # In a bare list of members, an empty ticker is a mistake, and is refused.
        if named == "ticker" and (table.unused or "identifier" in table) and any(names.texts):
            lacking |= names.blank() & ~withdrawn
        table.leave_out(lacking, "with no ticker", warn=True)


def _members(table: Table, securities: EncodedCells, rows: Sequence[int]) -> dict[str, int]:
    members: dict[str, int] = {}
    for row in rows:
        first = members.setdefault(securities[row], row)
        if first != row:
            column = table.first_of(*IDENTIFIERS) or "security"
            table.fault(row, column, _duplicate_cause(table, securities[row], row, first))
    return dict(sorted(members.items()))


def _duplicate_cause(table: Table, security: str, row: int, first: int) -> str:
    """A fund that holds many markets has different companies under one ticker."""
    there = f"in row {table.origin.rows[first]}"
    for column in ("isin", "identifier"):
        if column in table and (cells := table.columns[column])[row] != cells[first]:
            return (
                f"{security} stands for {quoted(cells[row])} here and for {quoted(cells[first])} "
                f"{there}; give each a name of its own, or name all members with "
                f"--column security={table.headings[column]}"
            )
    return f"{security} stands twice on one day, here and {there}; keep one"


class _Sizes:
    """How much of each member a table holds: shares if it gives them, else weights."""

    def __init__(self, table: Table, withdrawn: Column) -> None:
        self._table = table
        self._shares = columns.counts(table, "shares")
        complete = (self._shares.where() | withdrawn | table.ignored).all()
        self._weights = columns.fractions(table, "" if complete else "weight")
        self._floats = columns.fractions(table, "free_float")
        self._caps = columns.counts(table, "cap_factor")
        for column, values in (("shares", self._shares), ("weight", self._weights)):
            table.fault(values.where(lambda size: size < 0), column, "cannot be negative")
        outside = self._floats.where(lambda factor: not 0 < factor <= 1)
        table.fault(outside, "free_float", "must lie above 0 and not above 1 (or 100%)")
        table.fault(self._caps.where(lambda factor: factor <= 0), "cap_factor", "must be above 0")
        nothing = self._shares.where(Decimal.is_zero) | (
            self._weights.where(Decimal.is_zero) & ~self._shares.where()
        )
        table.leave_out(nothing & ~withdrawn, "with a holding of zero", warn=True)
        if not table.first_of("shares", "weight") and table.unused and not withdrawn.all():
            unused = abridged([heading for heading, _ in table.unused])
            table.warn(f"found neither 'weight' nor 'shares' among {unused}; read only the members")

    def composition(self, day: date, members: dict[str, int]) -> Composition | None:
        rows = list(members.values())
        fact = Composition(day=day, securities=tuple(members))
        factors = {
            "free_floats": _or_one(self._floats, rows),
            "cap_factors": _or_one(self._caps, rows),
        }
        if shares := _all(self._shares, rows):
            return fact.model_copy(update={"shares": shares, **factors})
        if weights := _all(self._weights, rows):
            if any(self._shares[row] for row in rows):
                self._table.warn(f"took the weights of {day}, as not every member has shares")
            if any(factor != 1 for given in factors.values() for factor in given or ()):
                self._table.warn(
                    f"the free_float and cap_factor of {day} do not count beside weights; "
                    "give shares in place of the weights, or leave them out"
                )
            weights = self._summing_to_one(day, rows[0], weights)
            return fact.model_copy(update={"weights": weights}) if weights else None
        for column, values in (("shares", self._shares), ("weight", self._weights)):
            if any(values[row] for row in rows):
                for row in (row for row in rows if values[row] is None):
                    self._table.fault(row, column, "is missing, though other members have it")
                return None
        return fact.model_copy(update=factors)

    def _summing_to_one(
        self, day: date, row: int, weights: tuple[Decimal, ...]
    ) -> tuple[Decimal, ...] | None:
        total = sum(map(Fraction, weights), Fraction())
        if abs(total - 1) <= _TOLERANCE:
            return weights
        # Under a heading with a % sign, a spreadsheet's percentages are fractions already.
        if "%" in self._table.headings["weight"] and abs(total * 100 - 1) <= _TOLERANCE:
            return tuple(trimmed(shifted(weight, 2)) for weight in weights)
        in_percent = abs(total / 100 - 1) <= _TOLERANCE
        remedy = "put a % sign on them or in the heading" if in_percent else "check the members"
        cause = f"the weights of {day} add up to {sum(weights)}, not to 1 within 1%; {remedy}"
        self._table.fault(row, "weight", cause)
        return None


def _all(values: Values[Decimal], rows: Sequence[int]) -> tuple[Decimal, ...] | None:
    found = tuple(value for row in rows if (value := values[row]) is not None)
    return found if len(found) == len(rows) else None


def _or_one(values: Values[Decimal], rows: Sequence[int]) -> tuple[Decimal, ...] | None:
    found = [values[row] for row in rows]
    return tuple(value or Decimal(1) for value in found) if any(found) else None
