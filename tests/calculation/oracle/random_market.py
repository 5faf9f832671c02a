"""Invented markets from a seed: five currencies, holidays, gaps and every type of action."""

from datetime import date
from fractions import Fraction
from random import Random

from tests.calculation.oracle.plain_index import Book
from tests.calculation.oracle.plain_market import DAY, ORDER, Action, Market, half_up

CURRENCIES = ("USD", "EUR", "GBX", "JPY", "BRL")
COUNTRIES = ("US", "DE", "GB", "JP", "BR")
DOLLARS = {"USD": 1, "EUR": Fraction(5, 4), "GBP": Fraction(8, 5)}
DOLLARS |= {"JPY": Fraction(1, 125), "BRL": Fraction(1, 5)}
PAIRS = ("EUR/USD", "USD/EUR", "GBP/USD", "EUR/GBP", "USD/JPY", "EUR/JPY", "USD/BRL", "BRL/JPY")
ENDINGS = ("merger", "delisting", "nationalisation", "rename")
FIRST, LAST = date(2024, 1, 4), date(2024, 2, 16)


class Invention:
    """In a `still` market nothing moves, except that prices go to their theoretical ex-values."""

    def __init__(self, seed, formula, still=False):
        self.random, self.still = Random(f"{seed} {formula}"), still
        pick = self.random.choice
        places = {"level": pick([2, 4, 10]), "shares": pick([4, 6]), "divisor": pick([6, 10])}
        places |= {"price": pick([None, 2, 4]), "fx": pick([None, 4, 6]), "free_float": 2}
        self.market = Market({"level": 8, "shares": 12, "divisor": 12} if still else places)
        self.book = Book(formula, pick(["USD", "EUR", "GBP", "JPY"]), FIRST + pick([1, 2]) * DAY)
        self.book.special_dividends = pick(["gross", "net"])
        self.book.withholding = pick([{}, {"US": 0}, {"DE": Fraction(1, 10)}])
        self.days = [FIRST + n * DAY for n in range((LAST - FIRST).days + 1)]
        self.market.holidays = {day for day in self.days[4:-1] if self.chance(0.12)}
        self.alive = [self.list(n % 5) for n in range(10)]
        self.anchor = self.alive[0]  # Always a member and always traded, so no day is missing.
        self.invent_taxes()
        for day in self.days:
            self.invent(day)

    def chance(self, probability):
        return self.random.random() < probability

    def near(self, number, low, high, places=3):
        return half_up(
            number * Fraction(self.random.randint(low * 100, high * 100), 10_000), places
        )

    def list(self, home):
        security = f"S{self.random.randrange(100):02}{len(self.market.currency):02}"
        self.market.currency[security] = CURRENCIES[home]
        self.market.country[security] = COUNTRIES[home]
        self.market.closes[security] = {}
        return security

    def invent_taxes(self):
        for country in COUNTRIES:
            for start, kind in ((FIRST, None), (self.days[20], None), (self.days[9], ORDER[1])):
                self.market.taxes.append((start, country, self.near(1, 0, 35), kind))

    def invent(self, day):
        for pair in PAIRS:
            base, quote = pair.split("/")
            if day == FIRST or (day.weekday() < 5 and not self.still and self.chance(0.6)):
                rate = Fraction(DOLLARS[base]) / DOLLARS[quote]
                fixing = rate if self.still else self.near(rate, 97, 103, 7)
                self.market.fixings.setdefault((base, quote), {})[day] = fixing
        if day > FIRST and (day.weekday() < 5 or self.chance(0.2)):
            self.invent_actions(day)
        if day.weekday() < 5:
            self.invent_closes(day)
        if day == self.book.base_date or (
            day > self.book.base_date and self.market.calculates(day) and self.chance(0.12)
        ):
            self.book.compositions[day] = self.invent_composition(day)

    def invent_closes(self, day):
        for security in self.alive:
            if day == FIRST or security == self.anchor or self.chance(0.75):
                p = self.market.price(security, day) or self.first_price(security, day)
                close = half_up(p, 12) if self.still else self.near(p, 95, 105, 5)
                self.market.closes[security][day] = close

    def first_price(self, security, day):
        for action in self.market.actions:
            if action.other == security:
                parent, own = action.security, self.market.currency[security]
                rate = self.market.rate(self.market.currency[parent], own, day)
                return self.market.price(parent, day) * rate / action.r / 5
        return self.near(
            100 * self.market.rate("USD", self.market.currency[security], day), 20, 300
        )

    def priced(self, day):
        return [security for security in self.alive if self.market.price(security, day)]

    def invent_composition(self, day):
        members = [
            security for security in self.priced(day) if security == self.anchor or self.chance(0.8)
        ]
        if self.book.formula == "price-weighted":
            return dict.fromkeys(members)
        if self.chance(0.5):
            cuts = [0, *sorted(self.random.sample(range(1, 200), len(members) - 1)), 200]
            return {
                security: Fraction(cuts[n + 1] - cuts[n], 200) for n, security in enumerate(members)
            }
        shares = {security: self.random.randint(10_000, 900_000) for security in members}
        if self.book.formula == "shares":
            return {security: (count, None, None) for security, count in shares.items()}
        return {
            security: (count, self.near(1, 20, 100), self.near(1, 20, 100))
            for security, count in shares.items()
        }

    def invent_actions(self, day):
        for security in self.priced(self.market.day_before(day)):
            if self.chance(0.2):
                kinds = self.random.sample(ORDER, self.random.choice([1, 1, 2, 3]))
                kinds += [
                    kind for kind in kinds if kind in ("dividend", "split") and self.chance(0.3)
                ]
                for kind in sorted(kinds, key=ORDER.index):
                    self.invent_action(Action(day, security, kind))

    def invent_action(self, action):
        security, kind = action.security, action.type
        if security not in self.alive or (kind in ENDINGS and security == self.anchor):
            return
        if kind in ENDINGS[:3] and len(self.alive) < 7:
            return
        if self.still and self.is_busy(security, action.ex_date, ("other",)):
            return
        own = self.market.currency[security]
        action.currency = self.random.choice([None, None, "GBP", *CURRENCIES])
        p = self.market.price(security, action.ex_date)
        p *= self.market.rate(own, action.currency or own, action.ex_date)
        self.invent_terms(action, p)
        self.market.actions.append(action)
        if kind in ENDINGS:
            self.alive.remove(security)

    def invent_terms(self, action, p):
        kind, pick = action.type, self.random.choice
        if kind in ORDER[:3]:
            action.amount = self.near(p, 1, 6, 6)
        if kind in ORDER[:4]:
            action.tax_rate = pick([None, None, Fraction(0), Fraction(15, 100)])
            action.untaxed_fraction = pick([None, None, Fraction(2, 5)])
        if kind in ("treasury_stock_dividend", "rights", "buyback", "stock_dividend"):
            action.new, action.old = pick([1, 2]), pick([6, 7, 10, 12])
        if kind == "treasury_stock_dividend":
            action.special = pick([None, True])
        if kind in ("rights", "buyback"):
            action.price = self.near(p, 60, 140, 6)
        if kind == "rights":
            action.price = pick([action.price] * 4 + [None, Fraction(0)])
            action.amount = pick([None, self.near(p, 1, 3, 6)])
        if kind in ("split", "capital_reduction"):
            action.new, action.old = pick([(2, 1), (3, 2), (7, 3), (1, 2), (1, 3), (5, 6)])
        if kind == "stock_dividend":
            action.tax_rate = pick([None, Fraction(1, 5)])
        if kind == "share_change":
            action.amount, action.currency = self.random.randint(10_000, 900_000), None
        if kind == "spin_off":
            self.invent_spin_off(action, p)
        if kind in ENDINGS[:3] and not self.still:
            action.price = pick([None, None, Fraction(0), self.near(p, 50, 150, 6)])
        if kind == "merger" and self.chance(0.8):
            action.other, action.new, action.old = self.another(action), pick([1, 2, 5]), 3
        if kind == "rename":
            action.other = self.list(COUNTRIES.index(self.market.country[action.security]))
            self.alive.append(action.other)

    def is_busy(self, security, day, roles=("security", "other")):
        """Shares that are handed out as they go ex themselves have no one theoretical price."""
        due = self.market.due(self.market.day_before(day), day)
        return any(getattr(action, role) == security for action in due for role in roles)

    def another(self, action):
        before = self.market.day_before(action.ex_date)
        others = [security for security in self.priced(before) if security != action.security]
        calm = [security for security in others if not self.is_busy(security, action.ex_date)]
        return self.random.choice(calm if self.still and calm else others)

    def invent_spin_off(self, action, p):
        forms = ["amount", "indicative"]
        if self.book.formula != "price-weighted":
            # A child without a price has no theoretical value.
            forms += ["listed"] if self.still else ["listed", "unpriced"]
        form = self.random.choice(forms)
        if form == "amount":
            action.amount = self.near(p, 5, 20, 6)
        elif form == "listed":
            action.other, action.currency, day = self.another(action), None, action.ex_date - DAY
            parent, child = action.security, action.other
            rate = self.market.rate(self.market.currency[child], self.market.currency[parent], day)
            times = self.market.price(child, day) * rate / self.market.price(parent, action.ex_date)
            action.new, action.old = 1, int(times * 6) + 1
        else:
            action.other, action.new, action.old = self.list(self.random.randrange(5)), 1, 3
            action.price = self.near(p, 20, 60, 6) if form == "indicative" else None
            self.alive.append(action.other)
