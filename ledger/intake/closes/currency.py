"""Checks that closes are in their security's currency, and converts pence and pounds."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from ledger.facts.close import Column
from ledger.facts.fixing import MINOR_UNITS
from ledger.intake.closes.decimal_column import DecimalColumn
from ledger.intake.files.cells import EncodedCells
from ledger.intake.identifiers.directory import SecurityDirectory
from ledger.intake.report import Unreadable, abridged
from ledger.intake.tables.columns import Values
from ledger.intake.tables.schema import is_in_cents, unit_of
from ledger.intake.tables.table import Table
from ledger.intake.values.words import currency_of_sign


def to_own_currency(
    table: Table,
    column: str,
    closes: DecimalColumn,
    securities: EncodedCells,
    days: Column,
    currencies: Values[str],
    directory: SecurityDirectory,
) -> None:
    stated = list(_stated_currencies(table, column, closes, currencies))
    in_cents = is_in_cents(table.headings.get(column, ""))
    if not stated and not in_cents:
        return
    own = _own_currencies(securities, days, table.live, directory)
    powers = np.zeros(len(table), np.int16)
    decided = np.zeros(len(table), bool)
    for where, sign, rows in stated:
        rows = rows[table.live[rows]]
        for code in np.flatnonzero(np.bincount(own.codes[rows])).tolist():
            same_currency = rows[own.codes[rows] == code]
            if where == "--currency":  # It only fills in what the file leaves open.
                same_currency = same_currency[~decided[same_currency]]
            try:
                power = _power(currency_of_sign(sign, own.texts[code]), own.texts[code])
            except Unreadable as error:
                _refuse(table, same_currency, where, securities, str(error))
                continue
            conflicting = same_currency[decided[same_currency] & (powers[same_currency] != power)]
            table.fault(conflicting, where, "the row names two currencies; use one")
            powers[same_currency], decided[same_currency] = power, True
    if in_cents:
        powers[:] = np.where(own.where([code in MINOR_UNITS for code in own.texts]), 0, -2)
    closes.shift(powers)
    if powers.any():
        table.note("converted between a currency and its hundredths")


def _stated_currencies(
    table: Table, column: str, closes: DecimalColumn, currencies: Values[str]
) -> Iterator[tuple[str, str, Column]]:
    """Whatever says which currency some rows are in: where, the sign or code, and the rows."""
    for code, currency in enumerate(currencies.distinct):
        if currency:
            yield "currency", currency, np.flatnonzero(currencies.codes == code)
    for sign, rows in closes.signs().items():
        yield column, sign, rows
    if unit := unit_of(table.headings.get(column, "")):
        yield column, unit, np.arange(len(table))
    if table.options.currency:
        yield "--currency", table.options.currency, np.arange(len(table))


def _own_currencies(
    securities: EncodedCells, days: Column, live: Column, directory: SecurityDirectory
) -> EncodedCells:
    names = securities.texts
    firsts = [directory.currency(name, date.min) if directory.has(name) else "" for name in names]
    changed = securities.where([directory.is_redenominated(name) for name in names])
    rows = np.flatnonzero(changed & live).tolist()
    later = [directory.currency(securities[row], date.fromordinal(days[row])) for row in rows]
    found = EncodedCells.of([*firsts, *later])
    codes = found.codes[securities.codes]
    codes[rows] = found.codes[len(names) :]
    return EncodedCells(found.texts, codes)


def _power(given: str, own: str) -> int:
    """The power of ten that turns a close in the given currency into the security's own."""
    if given == own:
        return 0
    if MINOR_UNITS.get(own) == given:
        return 2
    if MINOR_UNITS.get(given) == own:
        return -2
    raise Unreadable(f"the close is in {given}, but the security is quoted in {own}")


def _refuse(table: Table, rows: Column, where: str, securities: EncodedCells, cause: str) -> None:
    if where != "--currency":
        table.fault(rows, where, lambda row: f"{securities[row]}: {cause}")
    elif len(rows):
        table.bad[rows] = True
        names = abridged(securities.take(rows).encoded().texts)
        table.report.problem(
            f"{table.name}: by --currency, {cause} ({names}); leave out --currency"
        )
