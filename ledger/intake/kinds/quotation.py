"""Checks that closes are in their security's currency, and converts pence and pounds."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from ledger.facts.close import CloseTable, Column
from ledger.facts.fixing import MINOR_UNITS
from ledger.intake.files.cells import Coded
from ledger.intake.kinds.directory import Directory
from ledger.intake.kinds.scaled import Scaled
from ledger.intake.report import Unreadable, some
from ledger.intake.tables.columns import Values
from ledger.intake.tables.schema import unit_of
from ledger.intake.tables.table import Table
from ledger.intake.values.words import currency_of_sign

_HUNDREDFOLD = (70, 140)
_WARNED_SECURITIES = 20


def to_own_currency(
    table: Table,
    column: str,
    closes: Scaled,
    securities: Coded,
    days: Column,
    currencies: Values[str],
    directory: Directory,
) -> None:
    claims = list(_claims(table, column, closes, currencies))
    if not claims:
        return
    own = _own_currencies(securities, days, table.live, directory)
    powers = np.zeros(len(table), np.int16)
    settled = np.zeros(len(table), bool)
    for where, sign, rows in claims:
        rows = rows[table.live[rows]]
        for code in np.flatnonzero(np.bincount(own.codes[rows])).tolist():
            some_rows = rows[own.codes[rows] == code]
            if where == "--currency":  # It only fills in what the file leaves open.
                some_rows = some_rows[~settled[some_rows]]
            try:
                power = _power(currency_of_sign(sign, own.texts[code]), own.texts[code])
            except Unreadable as error:
                _refuse(table, some_rows, where, securities, str(error))
                continue
            torn = some_rows[settled[some_rows] & (powers[some_rows] != power)]
            table.fault(torn, where, "the row names two currencies; use one")
            powers[some_rows], settled[some_rows] = power, True
    closes.shift(powers)
    if powers.any():
        table.note("converted between a currency and its hundredths")


def _claims(
    table: Table, column: str, closes: Scaled, currencies: Values[str]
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


def _own_currencies(securities: Coded, days: Column, live: Column, directory: Directory) -> Coded:
    names = securities.texts
    firsts = [directory.currency(name, date.min) if directory.has(name) else "" for name in names]
    changed = securities.where([directory.is_redenominated(name) for name in names])
    rows = np.flatnonzero(changed & live).tolist()
    later = [directory.currency(securities[row], date.fromordinal(days[row])) for row in rows]
    found = Coded.of([*firsts, *later])
    codes = found.codes[securities.codes]
    codes[rows] = found.codes[len(names) :]
    return Coded(found.texts, codes)


def _power(given: str, own: str) -> int:
    if given == own:
        return 0
    if MINOR_UNITS.get(own) == given:
        return 2
    if MINOR_UNITS.get(given) == own:
        return -2
    raise Unreadable(f"the close is in {given}, but the security is quoted in {own}")


def _refuse(table: Table, rows: Column, where: str, securities: Coded, cause: str) -> None:
    if where != "--currency":
        table.fault(rows, where, lambda row: f"{securities[row]}: {cause}")
    elif len(rows):
        table.bad[rows] = True
        names = some(securities.take(rows).coded().texts)
        table.report.problem(f"{table.name}: by --currency, {cause} ({names})")


def hundredfold_days(closes: CloseTable) -> list[str]:
    """Warnings for securities whose closes jump about a hundredfold from one day to the next."""
    values = closes.digits.astype(float)
    values /= (10.0 ** np.arange(256))[closes.places]
    low, high = np.full(len(closes.names), np.inf), np.zeros(len(closes.names))
    np.minimum.at(low, closes.security, values)
    np.maximum.at(high, closes.security, values)
    rows = np.flatnonzero((high >= low * _HUNDREDFOLD[0])[closes.security])
    rows = rows[np.lexsort((closes.day[rows], closes.security[rows]))]
    security, steps = closes.security[rows], values[rows][1:] / values[rows][:-1]
    size = np.maximum(steps, 1 / steps)
    jumps = (security[1:] == security[:-1]) & (size >= _HUNDREDFOLD[0]) & (size <= _HUNDREDFOLD[1])
    warnings = []
    suspects = np.unique(security[1:][jumps]).tolist()
    for code in suspects[:_WARNED_SECURITIES]:
        own = np.flatnonzero(security == code)
        days = [date.fromordinal(day) for day in closes.day[rows[own]].tolist()]
        spans = _spans(days, np.flatnonzero(jumps[own[:-1]]).tolist(), steps[own[:-1]])
        warnings.append(
            f"the closes of {closes.names[code]} seem to switch between pence and pounds, or the "
            f"like: {some(spans, 30)}"
        )
    if rest := [closes.names[code] for code in suspects[_WARNED_SECURITIES:]]:
        warnings.append(f"the closes of {some(rest)} also jump a hundredfold")
    return warnings


def _spans(days: list[date], jumps: list[int], steps: Column) -> list[str]:
    return [
        f"about 100 times {'higher' if steps[at] > 1 else 'lower'} from {days[at + 1]} to "
        f"{days[end]} than on {days[at]}"
        for at, end in zip(jumps, [*jumps[1:], len(days) - 1], strict=True)
    ]
