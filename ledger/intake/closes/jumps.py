"""Finds closes that seem to switch between a currency and its hundredths, such as GBP and GBX."""

from datetime import date

import numpy as np

from ledger.facts.close import CloseTable, Column
from ledger.intake.report import Gravity, Report, abridged

_LEAST_JUMP, _GREATEST_JUMP = 70, 140
"""The factors that count as about a hundredfold."""
_SHOWN_SPANS = 30


def warn_of_hundredfold_days(closes: CloseTable, report: Report) -> None:
    """Name the securities whose closes jump about a hundredfold from one day to the next."""
    values = closes.digits.astype(float)
    values /= (10.0 ** np.arange(256))[closes.places]
    rows = _widely_ranging(closes, values)
    security, factors = closes.security[rows], values[rows][1:] / values[rows][:-1]
    size = np.maximum(factors, 1 / factors)
    jumps = (security[1:] == security[:-1]) & (size >= _LEAST_JUMP) & (size <= _GREATEST_JUMP)
    suspects = {}
    for code in np.unique(security[1:][jumps]).tolist():
        own = np.arange(*np.searchsorted(security, [code, code + 1]))
        days = [date.fromordinal(day) for day in closes.day[rows[own]].tolist()]
        spans = _spans(days, np.flatnonzero(jumps[own[:-1]]).tolist(), factors[own[:-1]])
        suspects[closes.names[code]] = abridged(spans, _SHOWN_SPANS)
    if suspects:
        each = "; ".join(f"{name} is {spans}" for name, spans in suspects.items())
        cause = f"the closes of {abridged([*suspects])} seem to switch between pence and pounds"
        report.warn("", f"{cause}, or the like: {each}", gravity=Gravity.WRONG)


def _widely_ranging(closes: CloseTable, values: Column) -> Column:
    """The rows, by security and day, of the securities whose range leaves room for a jump."""
    low, high = np.full(len(closes.names), np.inf), np.zeros(len(closes.names))
    np.minimum.at(low, closes.security, values)
    np.maximum.at(high, closes.security, values)
    rows = np.flatnonzero((high >= low * _LEAST_JUMP)[closes.security])
    ordered: Column = rows[np.lexsort((closes.day[rows], closes.security[rows]))]
    return ordered


def _spans(days: list[date], jumps: list[int], factors: Column) -> list[str]:
    return [
        f"about 100 times {'higher' if factors[at] > 1 else 'lower'} from {days[at + 1]} to "
        f"{days[end]} than on {days[at]}"
        for at, end in zip(jumps, [*jumps[1:], len(days) - 1], strict=True)
    ]
