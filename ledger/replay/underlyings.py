"""Which indices are derived from which, and the official levels that they read.

A derived index follows what its underlying has on record, as any user of that index must. So where
a correction leaves the underlying's level to stand, the derived one does not move either.
"""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from datetime import date
from graphlib import CycleError, TopologicalSorter

from ledger.aggregates.index import index_stream
from ledger.aggregates.methodology import IndexDefined
from ledger.calculation.derived.underlying import Reading
from ledger.errors import BadInput, CannotCalculate
from ledger.market.feed import DAY, Window
from ledger.replay.record.inherited import whole_series
from ledger.replay.replay import Replay
from ledger.rulebook.schema.book import Variant

WAITING = "it waits for its underlying"
"""How a failure begins that no correction mends, but a publication."""


def underlyings(replay: Replay, names: Iterable[str]) -> dict[str, frozenset[str]]:
    """For each of these indices, those that it follows or has followed."""
    return {name: replay.rules(name).underlyings for name in names if is_defined(replay, name)}


def generations(names: Iterable[str], graph: Mapping[str, Iterable[str]]) -> list[list[str]]:
    """The names in groups, each of which needs only the groups before it."""
    sorter, depths = TopologicalSorter(graph), dict[str, int]()
    try:
        for name in sorter.static_order():
            depths[name] = max((depths[other] + 1 for other in graph.get(name, ())), default=0)
    except CycleError as error:
        cycle = ", which follows ".join(reversed(error.args[1][:-1]))
        raise BadInput(
            f"derived.index: {error.args[1][-1]} follows {cycle}; that is a cycle"
        ) from None
    groups: dict[int, list[str]] = {}
    for name in names:
        groups.setdefault(depths.get(name, 0), []).append(name)
    return [groups[depth] for depth in sorted(groups)]


def last_day_with_inputs(replay: Replay, name: str, last: date | None, today: date) -> date | None:
    """A derived index can go beyond the `last` closes, as far as its underlying or its rates."""
    book = replay.rules(name).versions[-1].book
    if (terms := book.derived) and terms.index and is_defined(replay, terms.index):
        own = replay.index(terms.index).published_through
    elif terms and not terms.exposure:
        rate = terms.rate and replay.market.interest_rate(terms.rate, today)
        ahead = (rate.day + count * DAY for count in range(1, 32)) if rate else ()
        calendars = replay.market.calendars
        own = next((day for day in ahead if calendars.is_likely_open(book.calendar, day)), None)
    else:
        own = None
    return max(filter(None, (last, own and min(own, today))), default=None)


def is_defined(replay: Replay, name: str) -> bool:
    return bool(replay.view.headers(IndexDefined, stream=index_stream(name), limit=1))


class RecordedLevels:
    """Official and inherited levels, read through a window of days that widens on demand."""

    def __init__(self, replay: Replay) -> None:
        self._replay = replay
        self._windows: dict[str, Window[dict[Variant, list[Reading]]]] = {}

    def variants(self, index: str) -> tuple[Variant, ...]:
        if index not in self._windows:
            if not is_defined(self._replay, index):
                raise CannotCalculate(
                    f"its underlying '{index}' is no index; define it, or correct derived.index"
                )
            self._windows[index] = Window(lambda start, end: self._read(index, start, end))
        return self._replay.rules(index).first.variants

    def last(self, index: str, variant: Variant, day: date) -> Reading | None:
        self._require_published(index, day)
        window, rules = self._windows[index], self._replay.rules(index)
        while True:
            if day < window.start and window.start != date.max and window.widen():
                continue
            series = window.covering(day, day, self._replay.market.horizon)[variant]
            if place := bisect_right(series, day, key=lambda reading: reading.day):
                break
            if not window.widen():
                return None
        reading, calendars = series[place - 1], self._replay.market.calendars
        if reading.day == day or not calendars.is_likely_open(rules.on(day).calendar, day):
            return reading
        return reading._replace(missing=True, disrupted=day >= rules.first.base_date)

    def _require_published(self, index: str, day: date) -> None:
        """On a holiday of the underlying, its last level counts without waiting for the next."""
        rules, through = self._replay.rules(index), self._replay.index(index).published_through
        if day < rules.first.base_date or (through and day <= through):
            return
        if rules.last_day and day > rules.last_day:
            raise CannotCalculate(
                f"its underlying {index} was terminated on {rules.last_day}; set derived.index to "
                "another, or terminate this index too"
            )
        if through is None:
            raise CannotCalculate(f"{WAITING} {index}, which is not published")
        days = (through + count * DAY for count in range(1, (day - through).days + 1))
        calendars = self._replay.market.calendars
        if any(calendars.is_likely_open(rules.on(later).calendar, later) for later in days):
            raise CannotCalculate(f"{WAITING} {index}, which is published only through {through}")

    def _read(self, index: str, start: date, end: date) -> dict[Variant, list[Reading]]:
        book = self._replay.rules(index).first
        series: dict[Variant, list[Reading]] = {variant: [] for variant in book.variants}
        found = whole_series(self._replay.view, book, start, end)
        for (day, variant), (level, _, disrupted, *_) in sorted(found.items()):
            if variant in series:
                reading = Reading(index, variant, level, book.currency, day, disrupted=disrupted)
                series[variant].append(reading)
        return series
