"""Closes as a grid of integers: a row per day and a column per security."""

from bisect import bisect_right
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import compress, filterfalse
from typing import NamedTuple

import numpy as np

from ledger.facts.close import NO_VOLUME, CloseTable, Column, to_decimal

_INT64_DIGITS = 18


class DatedClose(NamedTuple):
    day: date
    price: Decimal


class ClosePanel:
    """Row 0 and the last column are empty: they stand for earlier days and unknown securities."""

    def __init__(self, table: CloseTable) -> None:
        self.names = table.names
        self.column = {name: column for column, name in enumerate(table.names)}
        # A day's closes come together, so rows are found for each run, not for each close.
        begins = np.ones(len(table), dtype=bool)
        begins[1:] = table.day[1:] != table.day[:-1]
        starts = np.flatnonzero(begins)
        days, rows = np.unique(table.day[starts], return_inverse=True)
        self.days: list[int] = [0, *days.tolist()]
        self._shape = len(self.days), len(table.names) + 1
        self._cells = np.repeat((rows + 1) * self._shape[1], np.diff(starts, append=len(table)))
        self._cells += table.security
        self._volume = table.volume
        self.digits = self._spread(table.digits, 0)
        self.places = self._spread(table.places, 0)
        self._traded_row, self._traded = 0, set[str]()
        self._grids: dict[int | None, tuple[Column, list[int], int]] = {}

    def row(self, day: date) -> int:
        """The last row on or before a day."""
        return bisect_right(self.days, day.toordinal()) - 1

    def own_row(self, day: date) -> int:
        """The day's row, or the empty one."""
        row = self.row(day)
        return row if self.days[row] == day.toordinal() else 0

    def without_close(self, securities: Iterable[str], day: date) -> list[str]:
        row = self.own_row(day)
        if self._traded_row != row:
            self._traded_row = row
            self._traded = set(compress(self.names, self.digits[row].tolist()))
        return sorted(filterfalse(self._traded.__contains__, securities))

    @cached_property
    def latest(self) -> Column:
        """For each cell, the row of the security's last close."""
        rows = np.arange(len(self.days), dtype=np.int32)[:, None]
        return np.maximum.accumulate((self.digits != 0) * rows, axis=0)

    def last_close(self, security: str, day: date) -> DatedClose | None:
        column = self.column.get(security, -1)
        row = self.row(day)
        if not self.digits.item(row, column):
            row = self.latest.item(row, column)
        if not row:
            return None
        return DatedClose(date.fromordinal(self.days[row]), self._close(row, column))

    def history(
        self, security: str, start: date, end: date
    ) -> list[tuple[date, Decimal, int | None]]:
        """Each close from `start` through `end`, with its day and volume."""
        rows, column = self._cells_of(security, start, end)
        volumes = self._volumes[rows, column].tolist()
        return [
            (
                date.fromordinal(self.days[row]),
                self._close(row, column),
                None if volume == NO_VOLUME else volume,
            )
            for row, volume in zip(rows.tolist(), volumes, strict=True)
        ]

    def series(self, security: str, start: date, end: date) -> tuple[list[int], Column]:
        """The same days as ordinals, with the closes as floats, for checks that decide no digit."""
        rows, column = self._cells_of(security, start, end)
        closes = self.digits[rows, column].astype(float) / 10.0 ** self.places[rows, column]
        return [self.days[row] for row in rows.tolist()], closes

    def grid(self, places: int | None) -> tuple[Column, list[int], int]:
        """The closes as integers, rounded to `places`, with 0 where there is none.

        With them come the number of places in each column, and the largest of the integers.
        """
        if places not in self._grids:
            scale = self.places.max(axis=0)
            shift = scale - self.places
            digits = self.digits
            if _may_overflow(digits, shift) or scale.max() > _INT64_DIGITS:
                digits = digits.astype(object)
            powers = np.array(
                [10**power for power in range(int(scale.max()) + 1)], dtype=digits.dtype
            )
            digits = digits * powers.take(shift)
            if places is not None and scale.max() > places:
                step = powers[scale - np.minimum(scale, places)]
                digits, scale = (digits + step // 2) // step, np.minimum(scale, places)
            self._grids[places] = digits, scale.tolist(), int(digits.max())
        return self._grids[places]

    @cached_property
    def _volumes(self) -> Column:
        return self._spread(self._volume, NO_VOLUME)

    def _cells_of(self, security: str, start: date, end: date) -> tuple[Column, int]:
        column = self.column.get(security, -1)
        first = max(1, bisect_right(self.days, start.toordinal() - 1))
        return np.flatnonzero(self.digits[first : self.row(end) + 1, column]) + first, column

    def _close(self, row: int, column: int) -> Decimal:
        return to_decimal(self.digits.item(row, column), self.places.item(row, column))

    def _spread(self, values: Column, empty: int) -> Column:
        grid = np.full(self._shape[0] * self._shape[1], empty, dtype=values.dtype)
        grid[self._cells] = values
        return grid.reshape(self._shape)


def _may_overflow(digits: Column, shift: Column) -> bool:
    if int(digits.max()) * 10 ** int(shift.max()) < 10**_INT64_DIGITS:
        return False
    return bool((digits.astype(float) * 10.0 ** shift.astype(float)).max() >= 10**_INT64_DIGITS)
