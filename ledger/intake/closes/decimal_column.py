"""Columns of exact numbers as digits and places, with no Python object for each."""

import re
from collections.abc import Callable
from decimal import Decimal

import numpy as np

from ledger.facts.close import Column, integers, to_digits
from ledger.intake.limits import MAX_DIGITS
from ledger.intake.tables import columns
from ledger.intake.tables.columns import Values
from ledger.intake.tables.conventions import decimal_mark
from ledger.intake.tables.table import Table
from ledger.intake.values.numbers import Number
from ledger.intake.values.words import is_placeholder

_ZERO = re.compile(r"\D{0,4}0[0.,]*(?:[eE][+-]?\d+)?\D{0,4}")
_NEGATIVE = re.compile(r"-[\d.,]+")
_NOISY = 10**12
"""No exchange quotes this many digits."""
_DOUBLE_PRECISION = 5e-15


class DecimalColumn:
    """A column in which each number is `digits / 10**places`, with as few places as possible."""

    def __init__(self, table: Table, column: str, likely_mark: str | None = None) -> None:
        """`likely_mark` counts where the column's own values leave its decimal mark open."""
        self._table, self._column = table, column
        self.mark = decimal_mark(table, column, likely_mark)
        cells = table.cells(column)
        self.digits, self.places, plain = cells.plain_numbers(self.mark)
        self._rest = np.flatnonzero(~plain)
        rest = cells.take(self._rest).encoded()
        self.present: Column = plain
        self.present[self._rest] = rest.where([not is_placeholder(text) for text in rest.texts])
        self._rest = self._rest[self.present[self._rest]]
        self._numbers: Values[Number] = Values([], self._rest)

    def read(self) -> None:
        """Parse what was not plain. Call it once the rows to be ignored are known."""
        self._numbers = numbers = columns.parse(
            self._table,
            self._column,
            lambda text: columns.amount(text, self.mark),
            rows=self._rest,
        )
        pairs = [to_digits(number.value) if number else (1, 0) for number in numbers.distinct]
        digits = integers([digits for digits, _ in pairs])
        self.digits = self.digits.astype(np.result_type(self.digits, digits), copy=False)
        self.digits[self._rest] = digits[numbers.codes]
        self.places[self._rest] = np.array([places for _, places in pairs], np.int16)[numbers.codes]
        self._trim()

    def zero(self) -> Column:
        """The cells that are 0. It needs no parsing, and nor does `negative`."""
        zero: Column = self.present & (self.digits == 0)
        zero[self._rest] = self._texts_where(_ZERO)
        return zero

    def negative(self) -> Column:
        negative = np.zeros(len(self.present), bool)
        negative[self._rest] = self._texts_where(_NEGATIVE)
        return negative

    def _texts_where(self, form: re.Pattern[str]) -> Column:
        cells = self._table.cells(self._column).take(self._rest).encoded()
        return cells.where([bool(form.fullmatch(text)) for text in cells.texts])

    def signs(self) -> dict[str, Column]:
        """The rows that have each currency sign."""
        signs = {number.sign for number in self._numbers.distinct if number and number.sign}
        return {sign: self._rest[self._numbers.where(_has(sign))] for sign in sorted(signs)}

    def shift(self, powers: Column) -> None:
        """Multiply each number by a power of ten."""
        if not powers.any():
            return
        self.places -= powers
        if (rows := np.flatnonzero(self.places < 0)).size:
            whole = self.digits[rows].astype(object) * 10 ** -self.places[rows].astype(object)
            grown = integers(whole.tolist())
            self.digits = self.digits.astype(np.result_type(self.digits, grown), copy=False)
            self.digits[rows], self.places[rows] = grown, 0
        self._trim()
        too_fine = self.places > MAX_DIGITS
        self._table.fault(too_fine, self._column, f"has more than the limit of {MAX_DIGITS} digits")

    def _trim(self) -> None:
        rows = np.flatnonzero((self.places > 0) & (self.digits % 10 == 0))
        while rows.size:
            self.digits[rows] //= 10
            self.places[rows] -= 1
            rows = rows[(self.places[rows] > 0) & (self.digits[rows] % 10 == 0)]

    def floats(self, rows: Column) -> Column:
        """For plausibility checks only."""
        values: Column = self.digits[rows].astype(float) / 10.0 ** self.places[rows]
        return values

    def drop_float_noise(self) -> int:
        """Turn 38.4900016784668 back into the 38.49 that was stored in single precision.

        A number is changed only if it is exactly such a float, and most long ones beside it are.
        """
        long = np.flatnonzero((self.digits >= _NOISY) & (self.places > 0))
        values = self.floats(long)
        singles = values.astype(np.float32)
        noisy = np.abs(singles - values) <= values * _DOUBLE_PRECISION
        if noisy.sum() <= len(long) / 2:
            return 0
        distinct, codes = np.unique(singles[noisy], return_inverse=True)
        pairs = np.array([to_digits(Decimal(str(single))) for single in distinct])
        self.digits[long[noisy]], self.places[long[noisy]] = pairs[codes].T
        return int(noisy.sum())


def _has(sign: str) -> Callable[[Number], bool]:
    return lambda number: number.sign == sign
