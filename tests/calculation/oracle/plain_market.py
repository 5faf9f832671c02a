"""Prices, exchange rates and taxes in exact fractions, with no code of the product."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from fractions import Fraction
from math import floor

ORDER = (
    *("dividend", "interest_on_capital", "special_dividend", "treasury_stock_dividend"),
    *("rights", "buyback", "spin_off", "split", "capital_reduction", "stock_dividend"),
    *("share_change", "merger", "delisting", "nationalisation", "takeover_bid", "insolvency"),
    "rename",
)
DISTRIBUTIONS = ORDER[:4]
DAY = timedelta(1)


def half_up(number, places):
    if places is None:
        return number
    return Fraction(floor(number * 10**places + Fraction(1, 2)), 10**places)


@dataclass
class Action:
    ex_date: date
    security: str
    type: str
    amount: Fraction | None = None
    currency: str | None = None
    new: int | None = None
    old: int | None = None
    price: Fraction | None = None
    other: str | None = None
    tax_rate: Fraction | None = None
    untaxed_fraction: Fraction | None = None
    special: bool | None = None

    @property
    def r(self):
        return Fraction(self.new, self.old) if self.new else 0


@dataclass
class Market:
    places: dict
    holidays: set = field(default_factory=set)
    currency: dict = field(default_factory=dict)
    country: dict = field(default_factory=dict)
    closes: dict = field(default_factory=dict)  # {security: {day: close}}
    fixings: dict = field(default_factory=dict)  # {(base, quote): {day: rate}}
    taxes: list = field(default_factory=list)  # (from, country, rate, type)
    actions: list = field(default_factory=list)

    def calculates(self, day):
        return day.weekday() < 5 and day not in self.holidays

    def day_before(self, day):
        """The previous calculation day."""
        return day - DAY if self.calculates(day - DAY) else self.day_before(day - DAY)

    def due(self, after, through, security=None):
        found = [action for action in self.actions if after < action.ex_date <= through]
        found = [action for action in found if security in (None, action.security)]
        return sorted(
            found, key=lambda action: (action.ex_date, ORDER.index(action.type), action.security)
        )

    def rate(self, source, target, day):
        if source == target:
            return Fraction(1)
        if source == "GBX":
            return self.rate("GBP", target, day) / 100
        if target == "GBX":
            return self.rate(source, "GBP", day) * 100
        routes = [self._leg(source, target, day)]
        for hub in ("USD", "EUR"):
            first, second = self._leg(source, hub, day), self._leg(hub, target, day)
            if first and second:
                routes.append((min(first[0], second[0]), first[1] * second[1]))
        return max(filter(None, routes), key=lambda route: route[0])[1]

    def _leg(self, source, target, day):
        found = []
        for pair, power in (((source, target), 1), ((target, source), -1)):
            if days := [fixed for fixed in self.fixings.get(pair, ()) if fixed <= day]:
                fixing = half_up(self.fixings[pair][max(days)], self.places.get("fx"))
                found.append((max(days), fixing**power))
        return max(found, key=lambda leg: leg[0], default=None)

    def table_rate(self, action):
        rows = [
            (kind is not None, start, rate)
            for start, country, rate, kind in self.taxes
            if country == self.country[action.security]
            and start <= action.ex_date
            and kind in (None, action.type)
        ]
        return max(rows)[2]

    def money(self, action, figure):
        """A figure of the row, in the security's own currency."""
        own = self.currency[action.security]
        day = self.day_before(action.ex_date)
        return (figure or 0) * self.rate(action.currency or own, own, day)

    def close(self, security, day):
        return half_up(self.closes[security][day], self.places.get("price"))

    def price(self, security, day):
        """The last close, carried through the actions since; None if there is none."""
        last = max((traded for traded in self.closes[security] if traded <= day), default=None)
        starts = [(last, 2, self.close(security, last))] if last else []
        for action in self.due(date.min, day):
            if action.other == security and action.type == "rename":
                starts.append((action.ex_date, 1, self.price(action.security, action.ex_date)))
            if action.other == security and action.type == "spin_off" and action.price:
                own, before = self.currency[security], self.day_before(action.ex_date)
                rate = self.rate(action.currency or self.currency[action.security], own, before)
                starts.append((action.ex_date, 1, action.price * rate))
        if not starts:
            return None
        since, _, p = max(starts)
        for action in self.due(since, day, security):
            p = self.after(action, p, day)
        return p

    def after(self, action, p, day=None):
        """p' with no tax; `day` is how far the closes of a spin-off are known."""
        r, kind = action.r, action.type
        if kind in DISTRIBUTIONS:
            return p - self.distribution(action, p)
        if kind in ("rights", "buyback") and not self.taken(action):
            return p
        if kind == "rights":
            return (p + r * self.money(action, action.price + (action.amount or 0))) / (1 + r)
        if kind == "buyback":
            return (p - r * self.money(action, action.price)) / (1 - r)
        if kind == "spin_off":
            return p - self.spun_off(action, day)
        return p / self.factor(action)

    def factor(self, action):
        """q'/q."""
        if action.type in ("rights", "buyback") and not self.taken(action):
            return 1
        r = action.r
        factors = {"rights": 1 + r, "buyback": 1 - r, "stock_dividend": 1 + r}
        return (factors | {"split": r, "capital_reduction": r}).get(action.type, 1)

    def count(self, security, day):
        """The company's last `share_change`, taken through the actions since."""
        counts = {}
        for action in self.due(date.min, day):
            company, count = action.security, counts.get(action.security)
            if action.type == "share_change":
                counts[company] = action.amount
            elif count and action.type == "rename":
                counts[action.other] = count
            elif count and action.type == "merger" and action.other in counts:
                counts[action.other] += action.r * count
            elif count:
                counts[company] *= 1 - action.r if action.type == "buyback" else self.factor(action)
        return counts.get(security)

    def distribution(self, action, p):
        if action.type == "treasury_stock_dividend":
            return p * action.r / (1 + action.r)
        return self.money(action, action.amount)

    def taken(self, action):
        if action.price is None:
            return False
        p = self.price(action.security, action.ex_date - DAY)
        for earlier in self.due(action.ex_date - DAY, action.ex_date, action.security):
            if earlier.type in DISTRIBUTIONS:
                p -= self.distribution(earlier, p)
        if action.type == "buyback":
            return self.money(action, action.price) > p
        return self.money(action, action.price + (action.amount or 0)) < p

    def spun_off(self, action, day):
        """What one share of the parent loses."""
        if not action.other:
            return self.money(action, action.amount)
        if action.price is not None:
            return action.r * self.money(action, action.price)
        child, parent = self.currency[action.other], self.currency[action.security]
        if (p := self.price(action.other, action.ex_date - DAY)) is not None:
            return action.r * p * self.rate(child, parent, self.day_before(action.ex_date))
        first = min(self.closes[action.other], default=date.max)
        if day is None or first > day:
            return 0
        return action.r * self.close(action.other, first) * self.rate(child, parent, first)
