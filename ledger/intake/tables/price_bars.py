"""Recognises the open, high, low and close of one security by their values, in any language.

The high and the low enclose the other two in every row, and each open lies near the close before.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ledger.facts.close import Column
from ledger.intake.report import Unreadable
from ledger.intake.values import dates, numbers

_COLUMNS = range(4, 17)
_WIDEST_RANGE = 1.5
_ENOUGH_ROWS, _PLENTY_OF_ROWS = 3, 10
_RANGE_TO_MOVE = 6
"""A day's range is about twice the move to the next day. Different securities lie further apart."""
_CLEARLY_NEARER = 0.6


class Bars(NamedTuple):
    between: list[int]
    """The columns that lie between the high and the low."""
    close: int | None
    """None if the values do not tell it from the open."""


def is_like_a_code(heading: str) -> bool:
    """Written as tickers are, and not as a word for a figure is."""
    coded = re.search(r"\d|_[A-Z]+$| (Equity|Index)$", heading) or not re.search("[a-z]", heading)
    return heading.isascii() and bool(coded)


def bars_in(rows: Sequence[Sequence[str]], dated: int, headings: Mapping[int, str]) -> Bars | None:
    """`headings` are those of the columns that would otherwise be taken for securities."""
    if len(headings) not in _COLUMNS:
        return None
    rows = _by_day([row for row in rows if len(row) > max(dated, *headings)], dated)
    values = {at: _floats([row[at] for row in rows]) for at in headings}
    values = {at: column for at, column in values.items() if (column > 0).sum() > len(rows) / 2}
    if len(values) < _COLUMNS[0]:
        return None
    traded = np.all([column > 0 for column in values.values()], axis=0)
    values = {at: column[traded] for at, column in values.items()}
    found = []
    for low, high in permutations(values, 2) if traded.any() else ():
        bottom, top = values[low], values[high]
        inside = (at for at, own in values.items() if ((bottom <= own) & (own <= top)).all())
        between = [at for at in inside if at not in (low, high)]
        if len(between) > 1 and 1 < np.mean(top / bottom) < _WIDEST_RANGE:
            found.append((len(between), low, high, between))
    for _, low, high, between in sorted(found, reverse=True):
        named = [headings[at] for at in (low, high, *between)]
        if _are_convincing(values[low], values[high], [values[at] for at in between], named):
            return Bars(between, _close({at: values[at] for at in between}))
    return None


def _are_convincing(low: Column, high: Column, between: list[Column], named: list[str]) -> bool:
    """A few rows of four similar securities may look the same, so tickers need more proof."""
    if len(low) < _ENOUGH_ROWS:
        return not any(heading.isascii() for heading in named)
    move = np.abs(np.diff(between[0])).mean()
    together = (high - low).mean() <= _RANGE_TO_MOVE * move
    if not all(map(is_like_a_code, named)):
        return bool(together) or not any(heading.isascii() for heading in named)
    crossing = len(set(np.sign(between[0] - between[1]).tolist()) - {0}) > 1
    touching = any(((own == low) | (own == high)).any() for own in between)
    return bool(together) and crossing and touching and len(low) >= _PLENTY_OF_ROWS


def _close(between: Mapping[int, Column]) -> int | None:
    def gap(pair: tuple[int, ...]) -> float:
        return float(np.abs(between[pair[0]][1:] - between[pair[1]][:-1]).sum())

    opening, closing = min(permutations(between, 2), key=gap)
    enough = len(between[closing]) >= _ENOUGH_ROWS
    clear = gap((opening, closing)) < _CLEARLY_NEARER * gap((closing, opening))
    return closing if enough and clear else None


def _by_day(rows: list[Sequence[str]], dated: int) -> list[Sequence[str]]:
    order = next(iter(dates.infer_order(row[dated] for row in rows).orders), None)
    by_day = {}
    for row in rows:
        with suppress(Unreadable):
            by_day[dates.day(row[dated], order)] = row
    return [by_day[day] for day in sorted(by_day)]


def _floats(texts: Sequence[str]) -> Column:
    return np.array(numbers.rough_values(texts, "."))
