"""One day of quotes, turned into levels. The quotes' own time stamps are the clock."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ledger.errors import CannotCalculate, LedgerError, NotAllowed
from ledger.replay.replay import Replay
from ledger.rulebook.schema.book import Variant
from ledger.store.view import View
from projections.intraday.quotes import Quotes, Skipped, Tick
from projections.intraday.valuation import PriceType, Valuation

_MOST_NAMED_LINES = 10
"""So many bad or late lines are named; the others are only counted."""


class Indication(NamedTuple):
    time: datetime
    variant: Variant
    level: Decimal
    quoted: int
    """How many members have had a quote."""


class Session:
    def __init__(
        self, view: View, index: str, tell: Callable[[str], None], day: date | None = None
    ) -> None:
        """Without a day, it takes that of the first quote for which the index has an open."""
        self._view, self._index, self._tell = view, index, tell
        self._rules = Replay(view).rules(index)
        if self._rules.first.formula == "derived":
            raise NotAllowed(f"{index} is a derived index, and has closing levels only")
        self._attempt = lru_cache(maxsize=16)(self._valuation_or_cause)
        self._timetable = _Timetable(Valuation(view, index, day)) if day else None
        self.counts: Counter[str] = Counter()
        """The lines that were `taken`, `bad`, `late`, `outside the hours` or `not needed`."""

    @property
    def tally(self) -> str:
        counts = (f"{number:,} {kind}" for kind, number in self.counts.most_common())
        return f"quotes: {', '.join(counts)}"

    def levels(self, quotes: Quotes) -> Iterator[Indication]:
        """Each level as soon as a later quote shows that its time has passed."""
        cause = "there is no quote"
        for number, line in quotes:
            try:
                yield from self._take(quotes.parse(line), quotes)
            except Skipped as skipped:
                self.counts[skipped.kind] += 1
                cause = f"line {number}: {skipped}"
                faults = self.counts["bad"] + self.counts["late"]
                if skipped.kind in ("bad", "late") and faults <= _MOST_NAMED_LINES:
                    self._tell(f"skipped {cause}")
            else:
                self.counts["taken"] += 1
        if self._timetable is None or not self.counts["taken"]:
            raise CannotCalculate(f"no quote moves {self._index}; {cause}")
        yield from self._timetable.finish()

    def _take(self, tick: Tick, quotes: Quotes) -> Iterator[Indication]:
        if self._timetable is None:
            zone = ZoneInfo(self._rules.on(tick.time.date()).intraday.time_zone)
            valuation = self._attempt(tick.time.astimezone(zone).date())
            if isinstance(valuation, str):
                raise Skipped("bad", valuation)
            self._timetable = _Timetable(valuation)
        yield from self._timetable.pass_time(tick.time)
        wanted = self._timetable.valuation.book.intraday.price
        has_wanted = quotes.has_mids if wanted == "mid" else quotes.has_trades
        price_type: PriceType = wanted if has_wanted else "trade" if quotes.has_trades else "mid"
        self._timetable.valuation.take(tick, price_type)
        if price_type != wanted and not self.counts["taken"]:
            self._tell(
                f"warning: the rule book asks for {wanted}s, but there are only {price_type}s"
            )

    def _valuation_or_cause(self, day: date) -> Valuation | str:
        try:
            return Valuation(self._view, self._index, day)
        except LedgerError as refusal:
            return str(refusal)


class _Timetable:
    """The times at which levels are due. It counts in UTC, which has no summer time."""

    def __init__(self, valuation: Valuation) -> None:
        self.valuation, hours = valuation, valuation.book.intraday
        self._zone, self._interval = ZoneInfo(hours.time_zone), timedelta(seconds=hours.interval)
        self._opens, self._closes = (
            datetime.combine(valuation.day, time, self._zone).astimezone(UTC)
            for time in (hours.opens, hours.closes)
        )
        self._due: datetime | None = None
        """The next level's time; None before the first quote and after the last level."""
        self._given: datetime | None = None
        self._after_hours = False

    def pass_time(self, time: datetime) -> Iterator[Indication]:
        """Give the levels that are due before a quote's time, or refuse the quote."""
        if time.astimezone(self._zone).date() != self.valuation.day:
            raise Skipped("bad", f"it is not of {self.valuation.day}")
        self._after_hours = time > self._closes
        if self._after_hours:
            # One stray time stamp must not end the day, so only the last interval closes on it.
            if self._due == self._closes:
                yield from self._give()
            raise Skipped("outside the hours", "it comes after the day's last level")
        if self._given and time <= self._given:
            raise Skipped("late", "the level of its time is already out")
        if self._due is None:
            intervals = max(0, -((self._opens - time) // self._interval))
            self._due = min(self._opens + intervals * self._interval, self._closes)
        while self._due and self._due < time:
            yield from self._give()

    def finish(self) -> Iterator[Indication]:
        """Give the level of the last quotes, or all that remain if quotes came after hours."""
        yield from self._give()
        while self._after_hours and self._due:
            yield from self._give()

    def _give(self) -> Iterator[Indication]:
        if time := self._due:
            for variant, level in self.valuation.levels().items():
                quoted = len(self.valuation.quoted)
                yield Indication(time.astimezone(self._zone), variant, level, quoted)
            self._given = time
            self._due = min(time + self._interval, self._closes) if time < self._closes else None
