"""Closes: one at a time for corrections and explanations, as columns for everything else."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ledger.facts.record import Fact, Number, plain, trimmed

NO_VOLUME = -1

Column = NDArray[Any]


class Close(Fact):
    """A closing price as traded, in the security's currency."""

    kind: Literal["prices"] = "prices"
    day: date
    security: str
    close: Number
    volume: int | None = None

    @property
    def key(self) -> tuple[date, str]:
        return self.day, self.security

    @property
    def days(self) -> tuple[date, date]:
        return self.day, self.day

    @property
    def subject(self) -> str:
        return f"close of {self.security} on {self.day}"

    @property
    def content(self) -> str:
        return plain(self.close) + ("" if self.volume is None else f" (volume {self.volume})")

    @property
    def about(self) -> frozenset[str]:
        return frozenset([self.security])


def to_decimal(digits: int, places: int) -> Decimal:
    return Decimal(f"{digits}E-{places}")


def to_digits(number: Decimal) -> tuple[int, int]:
    """The inverse of `to_decimal`, with as few places as possible."""
    whole, _, fraction = plain(trimmed(number)).partition(".")
    return int(whole + fraction), len(fraction)


def integers(values: Sequence[int]) -> Column:
    """A column of int64, or of Python integers if any value needs more than 63 bits."""
    try:
        return np.array(values, dtype=np.int64)
    except OverflowError:
        return np.array(values, dtype=object)


@dataclass(frozen=True)
class CloseTable:
    """Many closes, one for each (day, security), with no Python object per close.

    A close is `digits / 10**places`, with as few places as possible, so equal closes have equal
    columns.
    """

    names: Sequence[str]
    security: Column
    """Positions in `names`."""
    day: Column
    """Ordinals, as `date.toordinal` gives them."""
    digits: Column
    places: Column
    volume: Column
    """Whole shares, or `NO_VOLUME`."""

    @classmethod
    def of(cls, closes: Sequence[Close]) -> "CloseTable":
        names = sorted({close.security for close in closes})
        code = {name: number for number, name in enumerate(names)}
        numbers = [to_digits(close.close) for close in closes]
        return cls(
            names,
            integers([code[close.security] for close in closes]),
            integers([close.day.toordinal() for close in closes]),
            integers([digits for digits, _ in numbers]),
            np.array([places for _, places in numbers], dtype=np.uint8),
            integers([NO_VOLUME if close.volume is None else close.volume for close in closes]),
        )

    def __len__(self) -> int:
        return len(self.day)

    @property
    def days(self) -> tuple[date, date]:
        """The first and the last, of a table that is not empty."""
        return date.fromordinal(self.day.min()), date.fromordinal(self.day.max())

    @property
    def values(self) -> Column:
        """The closes as floats, for checks that decide no digit."""
        values: Column = self.digits.astype(float) / (10.0 ** np.arange(256))[self.places]
        return values

    def take(self, rows: Column | slice) -> "CloseTable":
        columns = (self.security, self.day, self.digits, self.places, self.volume)
        return CloseTable(self.names, *(column[rows] for column in columns))

    def cells(self, names: Mapping[str, int]) -> Column:
        """A number for each (day, security). Securities that `names` lacks share the last code."""
        codes = integers([names.get(name, len(names)) for name in self.names])
        cells: Column = self.day * np.int64(len(names) + 1) + codes[self.security]
        return cells

    def amended(self, dropped: Iterable[tuple[date, str]], added: Sequence[Close]) -> "CloseTable":
        """This table without some (day, security), and with other closes in or over it."""
        keys = [*dropped, *(close.key for close in added)]
        if not keys:
            return self
        code = {name: number for number, name in enumerate(self.names)}
        for _, name in keys:
            code.setdefault(name, len(code))
        gone = [day.toordinal() * (len(code) + 1) + code[name] for day, name in keys]
        return self.take(~np.isin(self.cells(code), gone)).extended(CloseTable.of(added))

    def extended(self, other: "CloseTable") -> "CloseTable":
        """This table's rows, and then another's."""
        code = {name: number for number, name in enumerate(self.names)}
        codes = integers([code.setdefault(name, len(code)) for name in other.names])
        return CloseTable(
            list(code),
            np.concatenate([self.security, codes[other.security]]),
            np.concatenate([self.day, other.day]),
            np.concatenate([self.digits, other.digits]),
            np.concatenate([self.places, other.places]),
            np.concatenate([self.volume, other.volume]),
        )

    def of_securities(self, names: Container[str]) -> Column:
        """Which rows are about one of these."""
        rows: Column = np.array([name in names for name in self.names], dtype=bool)[self.security]
        return rows

    def facts(self) -> list[Close]:
        columns = (self.security, self.day, self.digits, self.places, self.volume)
        return [
            Close(
                day=date.fromordinal(day),
                security=self.names[security],
                close=to_decimal(digits, places),
                volume=None if volume == NO_VOLUME else volume,
            )
            for security, day, digits, places, volume in zip(
                *(column.tolist() for column in columns), strict=True
            )
        ]
