"""The market as it was known at one position of the log. Any number of indices can share one.

    market = Market(feed)
    market.last_close("A", day)             # as traded, with its day
    market.actions_of("A", after, through)  # in the order in which they apply

Facts are read through windows of days that widen on demand, so a daily run reads no old history.
Everything here goes by a security's id. To follow a company from one id to the next, ask the
`SecurityMaster`.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property

from ledger.errors import CannotCalculate
from ledger.facts.action import ENDINGS, Action
from ledger.facts.interest import InterestRate
from ledger.facts.reference import ReferenceValue
from ledger.facts.security import Securities
from ledger.facts.tax import TaxRate
from ledger.market.calendars import Calendars
from ledger.market.closes import ClosePanel, DatedClose
from ledger.market.feed import Feed, Window
from ledger.market.fixings import Fixings


class ActionBook:
    """Actions in the order in which they apply."""

    def __init__(self, actions: Iterable[Action]) -> None:
        self._all = sorted(map(_as_applied, actions), key=lambda action: (*action.order, action.id))
        self._days: list[date] = []
        self._confirmed: list[Action] = []
        self._of: dict[str, tuple[list[date], list[Action]]] = defaultdict(lambda: ([], []))
        self.endings: dict[str, list[Action]] = defaultdict(list)
        """The actions by which companies give up an id."""
        self.into: dict[str, list[Action]] = defaultdict(list)
        """The actions that name a security as their `other`."""
        for action in self._all:
            days, own = self._of[action.security]
            days.append(day := action.ex_date)
            own.append(action)
            self._days.append(day)
            if action.type in ENDINGS:
                self.endings[action.security].append(action)
            if action.other:
                self.into[action.other].append(action)
            if action.confirmed_on:
                self._confirmed.append(action)
        self._confirmed.sort(key=_confirmed_on)
        self._ex_dates = list(dict.fromkeys(self._days))

    def between(self, after: date, through: date) -> list[Action]:
        return self._all[bisect_right(self._days, after) : bisect_right(self._days, through)]

    def ex_dates(self, after: date, through: date) -> list[date]:
        days = self._ex_dates
        return days[bisect_right(days, after) : bisect_right(days, through)]

    def confirmed(self, after: date, through: date) -> list[Action]:
        """Those whose amount became final in these days."""
        first, last = (
            bisect_right(self._confirmed, day, key=_confirmed_on) for day in (after, through)
        )
        return self._confirmed[first:last]

    def of(self, security: str, after: date, through: date) -> list[Action]:
        days, actions = self._of[security]
        return actions[bisect_right(days, after) : bisect_right(days, through)]


class Market:
    def __init__(self, feed: Feed) -> None:
        self.feed = feed
        self.closes = Window(lambda start, end: ClosePanel(feed.closes(start, end)))
        self.fixings = Window(lambda start, end: Fixings(feed.fixings(start, end)))
        self.actions = Window(lambda start, end: ActionBook(feed.actions(start, end)))
        self._reference = Window(lambda _, end: _by_field(feed.reference(end)))
        self._rates = Window(lambda start, end: _by_series(feed.rates(start, end)))
        self.horizon = date.min
        """The last day that a caller will ask for. Windows reach it at once, not day by day."""

    @cached_property
    def securities(self) -> Securities:
        return Securities(self.feed.securities())

    @cached_property
    def calendars(self) -> Calendars:
        return Calendars(self.feed)

    def panel(self, start: date, end: date) -> ClosePanel:
        return self.closes.covering(start, end, self.horizon)

    def action_book(self, start: date, end: date) -> ActionBook:
        return self.actions.covering(start, end, self.horizon)

    def last_close(self, security: str, day: date) -> DatedClose | None:
        """The last close on or before a day, as traded."""
        while True:
            found = self.panel(day, day).last_close(security, day)
            if found or not self.closes.widen():
                return found

    def calendar_of(self, security: str, day: date) -> str | None:
        """That of a security's exchange; None if it names none, or one without a calendar."""
        exchange = self.securities.on(security, day).exchange
        try:
            return exchange if exchange and self.calendars.session(exchange, day) else None
        except CannotCalculate:
            return None

    def actions_of(self, security: str, after: date, through: date) -> list[Action]:
        return self.action_book(after, through).of(security, after, through)

    def ex_dates(self, after: date, through: date) -> list[date]:
        return self.action_book(after, through).ex_dates(after, through)

    def reference(self, security: str, field: str, day: date) -> ReferenceValue | None:
        """The latest value under an id by a day. It may be `unset`."""
        values = self._reference.covering(date.min, day, self.horizon).get(security, {})
        for value in reversed(values.get(field, ())):
            if value.day <= day:
                return value
        return None

    def is_described(self, security: str, day: date) -> bool:
        """Whether an id has any reference value by a day."""
        fields = self._reference.covering(date.min, day, self.horizon).get(security, {})
        return any(values[0].day <= day for values in fields.values())

    def interest_rate(self, name: str, day: date) -> InterestRate | None:
        """The last one on or before a day."""
        while True:
            series = self._rates.covering(day, day, self.horizon).get(name, ())
            if place := bisect_right(series, day, key=lambda rate: rate.day):
                return series[place - 1]
            if not self._rates.widen():
                return None

    def tax_rate(self, country: str, payment: str, day: date) -> TaxRate | None:
        for rate in self._taxes.get(country, ()):
            if rate.since <= day and rate.type in (payment, None):
                return rate
        return None

    @cached_property
    def _taxes(self) -> dict[str, list[TaxRate]]:
        """Rates for one type of payment first, and the latest first among those."""
        rates = defaultdict(list)
        taxes = self.feed.taxes()
        for rate in sorted(taxes, key=lambda rate: (bool(rate.type), rate.since), reverse=True):
            rates[rate.country].append(rate)
        return rates


def _as_applied(action: Action) -> Action:
    in_kind = action.other and action.gives_other_shares
    return action.model_copy(update={"type": "spin_off"}) if in_kind else action


def _confirmed_on(action: Action) -> date:
    return action.confirmed_on or date.max


def _by_field(values: Sequence[ReferenceValue]) -> dict[str, dict[str, list[ReferenceValue]]]:
    fields: dict[str, dict[str, list[ReferenceValue]]] = defaultdict(lambda: defaultdict(list))
    for value in sorted(values, key=lambda value: value.day):
        fields[value.security][value.field].append(value)
    return fields


def _by_series(rates: Sequence[InterestRate]) -> dict[str, list[InterestRate]]:
    series = defaultdict(list)
    for rate in sorted(rates, key=lambda rate: rate.day):
        series[rate.name].append(rate)
    return series
