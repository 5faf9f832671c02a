"""One invented company, day by day. Floats will do: what they make up is only an input."""

from collections import defaultdict
from copy import copy
from datetime import date, timedelta
from decimal import Decimal
from math import exp
from random import Random
from typing import NamedTuple

from ledger.calculation.prices.adjustments import price_adjustment_of
from ledger.demo.description import Bounds, Segment
from ledger.facts.action import CASH, REMOVALS, Action
from ledger.facts.fixing import MINOR_UNITS

Row = dict[str, object]

NOTICE = timedelta(days=21)
_VOLATILITY = 0.014
_PULL = 0.002
"""The part of the way back to its worth that a price goes each day."""
_GROWTH = 0.0002
_TRADED_A_DAY = 0.006
_CHANCE_OF_A_CUT = 0.015


class Trading(NamedTuple):
    """The outcome of one day."""

    close: str
    volume: int


class Company:
    def __init__(self, security: str, segment: Segment, size: float, seed: int) -> None:
        """`size` is its market cap in its own currency."""
        self.security, self.segment = security, segment
        self.random = random = Random(f"{seed} {security}")
        minor = 100 if segment.listing.currency in MINOR_UNITS else 1
        self.worth = self.price = random.uniform(20, 70) * (10 if minor > 1 else 1)
        self.shares = round(size * minor / self.price, -3)
        self.payout = random.uniform(*segment.dividend_yield) / 4
        self.dividend_month, self.dividend_day = random.randrange(3), random.randrange(2, 24)
        """The month of each quarter, and the day from which it goes ex."""
        self.fields: Row = {"free_float": round(random.uniform(0.6, 1), 2)}
        self.listed = True
        self.actions: dict[date, list[Action]] = defaultdict(list)
        self._last_paid_month: date | None = None

    def heir(self, security: str, price: float, shares: float) -> "Company":
        """The company that it spins off, or that it continues as."""
        other = copy(self)
        other.security, other.fields, other.actions = security, dict(self.fields), defaultdict(list)
        other.worth, other.price, other.shares = self.worth * price / self.price, price, shares
        return other

    def trade(self, market_move: float) -> Trading:
        self.worth *= 1 + _GROWTH
        self.price *= exp(market_move + self.random.gauss(0, _VOLATILITY))
        self.price = round(self.price * (self.worth / self.price) ** _PULL, 2)
        volume = self.shares * _TRADED_A_DAY * self.random.uniform(0.5, 1.5)
        return Trading(f"{self.price:.2f}", int(round(volume, -2)))

    def report(self) -> Row:
        """The year's reference data."""
        random = self.random
        for name, value in self.segment.reference.items():
            if isinstance(value, Bounds):
                last = self.fields.get(name)
                drawn = random.gauss(last, 0.07) if type(last) is float else random.uniform(*value)
                self.fields[name] = round(min(max(drawn, value.low), value.high), 2)
            else:
                self.fields[name] = str(value).lower()
        revenue = int(round(self.worth * self.shares * random.uniform(0.5, 0.9), -6))
        return {"shares_outstanding": int(self.shares), "revenue_ttm": revenue, **self.fields}

    def due(self, day: date) -> list[Action]:
        """The actions that go ex on one of its trading days, with their terms in money."""
        due = [self._in_money(action) for action in self.actions.get(day, ())]
        month = day.replace(day=1)
        in_season = day.month % 3 == self.dividend_month and day.day >= self.dividend_day
        if self.payout and in_season and self._last_paid_month != month:
            self._last_paid_month = month
            if self.random.random() < _CHANCE_OF_A_CUT:
                self.payout *= 0.4
            amount = _cents(self.worth * self.payout)
            dividend = Action(ex_date=day, security=self.security, type="dividend", amount=amount)
            due.insert(0, dividend)
        return [action.model_copy(update={"announced": day - NOTICE}) for action in due]

    def go_ex(self, action: Action) -> None:
        close = _cents(self.price)
        if action.type in REMOVALS or action.type == "rename":
            self.listed = False
        elif action.type == "insolvency":
            self.price, self.worth, self.payout = self.price * 0.7, self.worth * 0.01, 0
        elif action.type == "share_change":
            self.shares = float(action.amount or 0)
        elif step := price_adjustment_of(action, action.amount or Decimal(0), action.price, close):
            self.price = float(step.after(close))
            self.shares = round(self.shares * float(step.shares))
            if action.type not in CASH:
                self.worth *= self.price / float(close)

    def _in_money(self, action: Action) -> Action:
        terms = {}
        if action.price:
            terms["price"] = _cents(self.price * float(action.price))
        if action.type == "share_change":
            terms["amount"] = Decimal(round(self.shares * float(action.amount or 1)))
        elif action.amount:
            terms["amount"] = _cents(self.price * float(action.amount))
        return action.model_copy(update=terms)


def _cents(amount: float) -> Decimal:
    return Decimal(f"{amount:.2f}")
