"""Snapshots of a run in the cache, so that a daily run costs the same after twenty years.

A snapshot carries what its run has read, and holds only while nothing recorded later touches that.
"""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError

from ledger.calculation import calculator
from ledger.calculation.state import State
from ledger.replay.dependencies import ReadSet

_RECENT_MONTHS = 3


class Snapshot(NamedTuple):
    """A run at a close, before whatever follows that close."""

    state: State
    under_way_since: date
    """The reviews weighted before this day are all implemented."""
    reads: ReadSet


def snapshot_name(index: str) -> str:
    return f"calculator-{calculator.VERSION}:{index}"


def month_ends(days: Sequence[date]) -> list[date]:
    return list({(day.year, day.month): day for day in days}.values())


def worth_keeping(days: Sequence[date]) -> set[date]:
    """Of a run's days: the last, the ends of the latest months, and the end of each year."""
    ends = month_ends(days)
    return {*ends[-_RECENT_MONTHS - 1 :], *(day for day in ends if day.month == 12)}


def no_longer_kept(previous: date, latest: date) -> Iterator[date]:
    """The days whose snapshots can go when a publication moves on from one day to another."""
    months = range(previous.year * 12 + previous.month, latest.year * 12 + latest.month)
    if not months:
        yield previous
    for number in months[: _RECENT_MONTHS + 1]:
        year, month = divmod(number - _RECENT_MONTHS, 12)
        if month:  # The month before is not December.
            yield from (date(year, month + 1, 1) - timedelta(back) for back in range(1, 8))


def serialised(snapshot: Snapshot) -> bytes:
    """The reads have a line of their own, since they often are all that is wanted."""
    reads, rest = _adapters()
    state = snapshot.state, snapshot.under_way_since
    return reads.dump_json(snapshot.reads) + b"\n" + rest.dump_json(state)


def reads_of(data: bytes) -> ReadSet | None:
    first_line, _, _ = data.partition(b"\n")
    try:
        return _adapters().reads.validate_json(first_line)
    except ValidationError:
        return None


def deserialised(data: bytes, reads: ReadSet) -> Snapshot | None:
    _, _, second_line = data.partition(b"\n")
    try:
        return Snapshot(*_adapters().rest.validate_json(second_line), reads)
    except ValidationError:
        return None


class _Adapters(NamedTuple):
    reads: TypeAdapter[ReadSet]
    rest: TypeAdapter[tuple[State, date]]


@cache
def _adapters() -> _Adapters:
    return _Adapters(TypeAdapter(ReadSet), TypeAdapter(tuple[State, date]))
