"""One variant of an index in exact fractions, with no code of the product.

It uses the letters of the formulas: q for shares, p for a price, f for an exchange rate, r for an
action's ratio and w for the withholding rate.
"""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from tests.calculation.oracle.plain_market import DAY, DISTRIBUTIONS, half_up


@dataclass
class Book:
    formula: str
    currency: str
    base_date: date
    base_level: int = 1000
    special_dividends: str = "gross"
    withholding: dict = field(default_factory=dict)
    compositions: dict = field(default_factory=dict)
    """{day: {security: weight, or (shares, free float, cap factor), or None}}"""


class Index:
    def __init__(self, market, book, variant):
        self.market, self.book, self.variant = market, book, variant
        self.q, self.factor, self.counted, self.divisor = {}, {}, False, None
        self.count, self.unsold = {}, set()

    def run(self, through):
        """(day, level, the divisor behind it, shares after the close) for each calculation day."""
        day = previous = self.book.base_date
        self.rebalance(day, self.book.base_level)
        yield day, self.book.base_level, self.divisor, dict(self.q)
        while (day := day + DAY) <= through:
            if self.market.calculates(day):
                self.open(previous, day)
                level, divisor = self.value(day) / (self.divisor or 1), self.divisor
                if day in self.book.compositions:
                    self.rebalance(day, level)
                self.sell_spin_offs(day)
                yield day, self.round(level, "level"), divisor, dict(self.q)
                previous = day

    def round(self, number, name):
        return half_up(number, self.market.places.get(name))

    def f(self, security, day):
        return self.market.rate(self.market.currency[security], self.book.currency, day)

    def pf(self, security, day):
        return (self.market.price(security, day) or 0) * self.f(security, day)

    def value(self, day):
        return sum(
            shares * self.factor[security] * self.pf(security, day)
            for security, shares in self.q.items()
        )

    def rebalance(self, day, level):
        rows, formula = self.book.compositions[day], self.book.formula
        worth = level if formula == "shares" else self.value(day) or 1_000_000 * level
        by_shares = isinstance(next(iter(rows.values())), tuple)
        old_value, owed = self.value(day), self.in_parents(day)
        unpriced = {
            security: shares * self.factor[security]
            for security, shares in self.q.items()
            if not self.pf(security, day)
        }
        factors = self.factor
        self.factor, self.counted = dict.fromkeys(rows, 1), by_shares and formula == "divisor"
        if formula == "price-weighted":
            q = dict.fromkeys(rows, 1)
        elif not by_shares:
            q = {
                security: weight * worth / self.pf(security, day)
                for security, weight in rows.items()
            }
        elif formula == "shares":
            scale = level / sum(row[0] * self.pf(security, day) for security, row in rows.items())
            q = {security: row[0] * scale for security, row in rows.items()}
        else:
            q = {security: row[0] for security, row in rows.items()}
            for security, (_, free_float, cap) in rows.items():
                self.factor[security] = self.round(free_float, "free_float") * self.round(
                    cap, "cap_factor"
                )
        self.q = {security: self.round(shares, "shares") for security, shares in q.items()}
        self.count = dict(self.q)
        scale = self.value(day) / old_value if self.counted and unpriced else 1
        kept = Counter(
            {security: (units - owed[security]) * scale for security, units in unpriced.items()}
        )
        kept.update(self.in_parents(day))
        self.unsold = set()
        for security, units in kept.items():
            factor = factors[security] if security in unpriced else 1
            if shares := self.round(units / factor, "shares"):
                self.q[security], self.factor[security], self.count[security] = shares, factor, None
                self.unsold.add(security)
        if formula != "shares":
            self.divisor = self.round(self.value(day) / level, "divisor")

    def in_parents(self, day):
        """Units of unpriced spin-offs whose value is still in a member's carried price."""
        owed = Counter()
        for security, shares in self.q.items():
            units = shares * self.factor[security]
            for action in reversed(self.market.due(date.min, day)):
                if any(action.ex_date <= traded <= day for traded in self.market.closes[security]):
                    break
                if action.type == "rename" and action.other == security:
                    security = action.security
                elif action.security == security:
                    units /= self.market.factor(action)
                    if action.type == "spin_off" and action.other:
                        owed[action.other] += 0 if self.pf(action.other, day) else units * action.r
        return owed

    def sell_spin_offs(self, day):
        sold = {security for security in self.unsold & self.q.keys() if self.pf(security, day)}
        if sold:
            before = self.value(day)
            self.q = {
                security: shares for security, shares in self.q.items() if security not in sold
            }
            left, self.unsold = self.value(day) / before, self.unsold - sold
            if self.divisor:
                self.divisor = self.round(self.divisor * left, "divisor")
            else:
                self.q = {
                    security: self.round(shares / left, "shares")
                    for security, shares in self.q.items()
                }

    def open(self, previous, day):
        self.previous, self.own = previous, {}
        self.p = {security: self.market.price(security, previous) or 0 for security in self.q}
        self.before, self.absorb = self.value(previous), False
        for action in self.market.due(previous, day):
            if action.security in self.q:
                self.look_up_count(action)
                getattr(self, action.type, self.adjust)(action)
        if self.absorb and self.book.formula == "shares":
            scale = self.before / self.adjusted_value()
            self.q = {security: shares * scale for security, shares in self.q.items()}
        self.q = {security: self.round(shares, "shares") for security, shares in self.q.items()}
        if self.absorb and self.divisor:
            self.divisor = self.round(self.divisor * self.adjusted_value() / self.before, "divisor")

    def look_up_count(self, action):
        """A joiner's, on the eve of the first change. Without one, its holding stands for it."""
        security, day = action.security, action.ex_date
        due = {other.type for other in self.market.due(day - DAY, day, security)}
        if self.counted and self.count[security] is None and due & {"share_change", "buyback"}:
            self.count[security] = self.market.count(security, day - DAY) or self.q[security]

    def adjusted_value(self):
        return sum(self.units(security) * self.p[security] for security in self.q)

    def units(self, security):
        return self.q[security] * self.factor[security] * self.f(security, self.previous)

    def adjust(self, action):
        security, formula = action.security, self.book.formula
        if formula == "shares":
            p = self.own_price(action)
            self.own[security, action.ex_date] = self.after(action, p)
            growth = p / self.own[security, action.ex_date]
            self.q[security], self.p[security] = (
                self.q[security] * growth,
                self.p[security] / growth,
            )
            return
        p, self.p[security] = self.p[security], self.after(action, self.p[security])
        if formula == "divisor":
            self.q[security] *= self.market.factor(action)
            self.count[security] = self.count[security] and self.count[
                security
            ] * self.market.factor(action)
            p /= self.market.factor(action)
        self.absorb |= self.p[security] != p

    def own_price(self, action):
        security, day = action.security, action.ex_date
        return self.own.get((security, day)) or self.market.price(security, day - DAY)

    def after(self, action, p):
        if action.type in DISTRIBUTIONS:
            special = action.type == "special_dividend" or action.special
            if self.variant == "PR" and not special:
                return p
            net_in_pr = self.variant == "PR" and self.book.special_dividends == "net"
            w = self.withholding(action) if self.variant == "NTR" or net_in_pr else 0
            return p - self.market.distribution(action, p) * (1 - w)
        if action.type == "stock_dividend" and action.tax_rate and self.variant == "NTR":
            p += self.withholding(action) * p * action.r / (1 + action.r)
        return self.market.after(action, p)

    def withholding(self, action):
        w = self.book.withholding.get(self.market.country[action.security], action.tax_rate)
        w = self.market.table_rate(action) if w is None else w
        return w * (1 - (action.untaxed_fraction or 0))

    def spin_off(self, action):
        parent, child = action.security, action.other
        if not child or self.book.formula == "price-weighted":
            return self.adjust(action)
        lost = self.market.spun_off(action, None)
        self.own[parent, action.ex_date] = self.own_price(action) - lost
        if child not in self.q:
            self.q[child], self.factor[child], self.count[child] = 0, self.factor[parent], None
            self.p[child] = (
                lost / action.r * self.f(parent, self.previous) / self.f(child, self.previous)
            )
        moved = self.gain(child, action) * self.f(child, self.previous) * self.p[child]
        self.p[parent] -= moved / self.units(parent)
        return None

    def gain(self, security, action):
        gained = action.r * self.q[action.security] * self.factor[action.security]
        self.q[security] += Fraction(gained) / self.factor[security]
        return gained

    def share_change(self, action):
        if self.counted:
            security, count = action.security, self.count[action.security]
            held = self.round(count, "shares") == self.round(self.q[security], "shares")
            self.q[security] = action.amount if held else self.q[security] * action.amount / count
            self.count[security], self.absorb = action.amount, True

    def merger(self, action):
        if action.other in self.q and self.book.formula != "price-weighted":
            self.gain(action.other, action)
            own, added = self.count[action.other], self.count[action.security]
            self.count[action.other] = own and added and own + action.r * added
        self.delisting(action)

    def delisting(self, action):
        security = action.security
        if action.price is not None:
            self.before += self.units(security) * (
                self.market.money(action, action.price) - self.p[security]
            )
        del self.q[security]
        self.absorb = True

    nationalisation = delisting

    def rename(self, action):
        for held in (self.q, self.factor, self.p, self.count):
            held[action.other] = held.pop(action.security)
