"""From days and levels to places in a drawing. Floats will do: they decide no digit."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from math import ceil, floor, log10

Point = tuple[date, float]

_LINE_COLUMNS = 400


@dataclass(frozen=True)
class DayScale:
    first: date
    last: date

    def x(self, day: date) -> float:
        """In per cent of the width."""
        length = (self.last - self.first).days
        return round(100 * (day - self.first).days / length, 2) if length else 50

    def column(self, day: date, columns: int) -> int:
        return (day - self.first).days * columns // ((self.last - self.first).days + 1)

    def ticks(self) -> list[tuple[float, str]]:
        length = (self.last - self.first).days
        if length < 70:
            ordinals = range(self.first.toordinal(), self.last.toordinal() + 1, length // 6 + 1)
            return [(self.x(day), f"{day}") for day in map(date.fromordinal, ordinals)]
        step = next(
            (
                months_apart
                for months_apart in (1, 2, 3, 6, 12, 24, 60, 120)
                if length / 30.4 / months_apart <= 12
            ),
            600,
        )
        months = range(self.first.year * 12, self.last.year * 12 + 12)
        days = [date(month // 12, month % 12 + 1, 1) for month in months if month % step == 0]
        form = "%Y" if step >= 12 else "%Y-%m"
        return [(self.x(day), day.strftime(form)) for day in days if self.first <= day <= self.last]


@dataclass(frozen=True)
class ValueScale:
    low: float
    high: float
    step: float

    @classmethod
    def around(cls, values: Sequence[float], ticks: int) -> "ValueScale":
        """Round bounds, about so many steps apart."""
        low, high = min(values), max(values)
        if low == high:
            low, high = low - (abs(low) / 100 or 1), high + (abs(high) / 100 or 1)
        rough = (high - low) / ticks
        unit = 10.0 ** floor(log10(rough))
        step = next((factor * unit for factor in (1, 2, 5) if factor * unit >= rough), 10 * unit)
        return cls(floor(low / step) * step, ceil(high / step) * step, step)

    def y(self, value: float) -> float:
        """In per cent of the height, from the top."""
        return round(100 * (self.high - value) / (self.high - self.low), 2)

    def ticks(self) -> list[tuple[float, str]]:
        places = max(0, -floor(log10(self.step) + 1e-9))
        steps = range(round(self.low / self.step), round(self.high / self.step) + 1)
        return [
            (self.y(multiple * self.step), f"{multiple * self.step:z.{places}f}")
            for multiple in steps
        ]


def line(points: Sequence[Point], days: DayScale, values: ValueScale) -> str:
    """Thinned to the ends and each column's highest and lowest, so that no spike is lost."""
    kept = {*points[:1], *points[-1:]}
    for _, group in groupby(points, lambda point: days.column(point[0], _LINE_COLUMNS)):
        column = sorted(group, key=lambda point: point[1])
        kept |= {column[0], column[-1]}
    return " ".join(f"{days.x(day):g},{values.y(value):g}" for day, value in sorted(kept))


def sparkline(points: Sequence[Point]) -> str:
    heights = [value for _, value in points]
    low, high = min(heights), max(heights)
    values = ValueScale(low, high, 1) if low < high else ValueScale(low - 1, high + 1, 1)
    return line(points, DayScale(points[0][0], points[-1][0]), values)
