"""An index at the open of a day, worked out without that day's closes and fixings."""

from collections.abc import Sequence
from datetime import date

from ledger.calculation.calculator import Calculator
from ledger.errors import NotFound
from ledger.facts.close import Close, CloseTable
from ledger.facts.fixing import Fixing
from ledger.market.feed import DAY, Feed
from ledger.market.market import Market
from ledger.replay.replay import Replay
from ledger.store.view import View
from projections import arguments


class StartOfDayFeed:
    """The facts without the closes and fixings of a day, or of any later one."""

    def __init__(self, feed: Feed, day: date, trades: Sequence[Close] = ()) -> None:
        self._feed, self._eve, self._trades = feed, day - DAY, trades
        self.securities, self.actions, self.taxes = feed.securities, feed.actions, feed.taxes
        self.reference, self.holidays = feed.reference, feed.holidays
        self.calendar_year, self.rates = feed.calendar_year, feed.rates

    def closes(self, start: date, end: date) -> CloseTable:
        closes = self._feed.closes(min(start, self._eve), min(end, self._eve))
        trades = [trade for trade in self._trades if trade.day <= end]
        return closes.amended([], trades) if trades else closes

    def fixings(self, start: date, end: date) -> Sequence[Fixing]:
        return self._feed.fixings(min(start, self._eve), min(end, self._eve))


def at_open(view: View, index: str, day: date) -> Calculator:
    """The calculator's state keeps the day of the last close. Call it inside `arithmetic.exact`."""
    replay = Replay(view)
    replay.market = Market(StartOfDayFeed(replay.feed, day))
    if day <= (base := replay.rules(index).first.base_date):
        raise NotFound(f"{index} starts at the close of {base}, so it has no open on {day}")
    calculator = arguments.at_close(replay, index, day - DAY)
    if calculator.days(day) != [day]:
        raise NotFound(f"{day} is no calculation day of {index}")
    calculator.open(day)
    return calculator
