"""A market and a rule book held in memory, for reviews without a ledger."""

from datetime import date
from decimal import Decimal

from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance.plan import ConstituentSnapshot, Holding
from ledger.facts.action import Action
from ledger.facts.calendar import Holiday
from ledger.facts.close import Close, CloseTable
from ledger.facts.decision import Decision
from ledger.facts.fixing import Fixing
from ledger.facts.reference import ReferenceValue
from ledger.facts.security import DETAILS, Security
from ledger.facts.tax import TaxRate
from ledger.market.market import Market
from ledger.replay.record.trading_days import exchange_year, weekdays_year
from ledger.review.conduct import conduct
from ledger.review.fields.field_values import FieldValues
from ledger.review.timing.schedule import pro_forma, schedule
from ledger.rulebook import catalogue
from ledger.rulebook.rules import Rules

HEAD = """
id = "T"
name = "Test"
currency = "USD"
formula = "divisor"
variants = ["PR"]
calendar = "weekdays"
base_date = 2020-01-01
base_level = 100
"""
MILLION, BILLION = 10**6, 10**9
day = date.fromisoformat


class Feed:
    def __init__(self, facts):
        self._facts = facts

    def _of(self, kind, start=date.min, end=date.max):
        return [fact for fact in self._facts if fact.kind == kind and start <= fact.days[0] <= end]

    def securities(self):
        return self._of("securities")

    def closes(self, start, end):
        return CloseTable.of(self._of("prices", start, end))

    def fixings(self, start, end):
        return self._of("fx", start, end)

    def actions(self, start, end):
        return self._of("actions", start, end)

    def taxes(self):
        return self._of("taxes")

    def reference(self, end):
        return self._of("reference", end=end)

    def holidays(self):
        return self._of("holidays")

    def calendar_year(self, calendar, year):
        return (exchange_year if calendar.isupper() else weekdays_year)(calendar, year)


class World:
    """`book` is a shipped rule book's name, or tables to follow `HEAD`.

    `usual` holds the details and reference values of a security that passes every screen.
    """

    def __init__(self, book="", **usual):
        self.text = catalogue.text(book) if book in catalogue.names() else HEAD + book
        self.usual = {"currency": "USD", **usual}
        self.facts, self.decisions = [], []

    def add(self, security, **values):
        values = {name: value for name, value in (self.usual | values).items() if value is not None}
        details = {name: values.pop(name) for name in DETAILS if name in values}
        self.facts.append(Security(security=security, **details))
        return self.change("2000-01-01", security, **values)

    def add_many(self, prefix, count, **values):
        """Securities numbered from 001. A value may be a function of that number."""
        names = [f"{prefix}{number:03}" for number in range(1, count + 1)]
        for number, name in enumerate(names, 1):
            self.add(
                name,
                **{
                    key: value(number) if callable(value) else value
                    for key, value in values.items()
                },
            )
        return names

    def change(self, since, security, **values):
        for field, value in values.items():
            text = str(value).lower() if isinstance(value, bool) else str(value)
            self.facts.append(ReferenceValue(day=since, security=security, field=field, value=text))
        return self

    def close(self, on, security, close, volume=None):
        self.facts.append(Close(day=on, security=security, close=close, volume=volume))

    def trade(self, security, start, end, close, volume):
        """The same close and volume on every weekday."""
        for ordinal in range(day(start).toordinal(), day(end).toordinal() + 1):
            if (on := date.fromordinal(ordinal)).weekday() < 5:
                self.close(on, security, close, volume)

    def action(self, ex_date, security, type, **terms):
        self.facts.append(Action(ex_date=ex_date, security=security, type=type, **terms))

    def fixing(self, on, base, quote, rate):
        self.facts.append(Fixing(day=on, base=base, quote=quote, rate=rate))

    def tax(self, country, rate):
        self.facts.append(TaxRate(since="2000-01-01", country=country, rate=rate))

    def holiday(self, calendar, on, **terms):
        self.facts.append(Holiday(calendar=calendar, day=on, **terms))

    def decide(self, kind, effective, **terms):
        terms = {"id": len(self.decisions) + 1, "announced": effective, "reason": "test", **terms}
        self.decisions.append(Decision(kind=kind, effective=effective, **terms))

    @property
    def pricing(self):
        market = Market(Feed(self.facts))
        market.horizon = date(2030, 1, 1)
        return Pricing(Rules(self.text, {}, self.decisions), market)

    def schedule(self, start, end):
        pricing = self.pricing
        return schedule(pricing.rules, pricing.market, day(start), day(end))

    def review(self, when, members=(), kind=None, earlier=(), partner=None, frozen=(), **more):
        """A pro forma review on a day, or one on given dates. Members may come with weights."""
        pricing = self.pricing
        dates = pro_forma(pricing.rules, day(when), kind) if isinstance(when, str) else when
        if not isinstance(members, dict):
            members = {name: Decimal(1) / len(members) for name in members}
        weights = {name: Decimal(weight) for name, weight in members.items()}
        basket = dict.fromkeys(weights, Holding(Decimal(1)))
        constituents = ConstituentSnapshot(
            dates.selection_day, basket, weights, Decimal(1000), frozenset(frozen)
        )
        partner = None if partner is None else frozenset(partner)
        return conduct(dates, pricing, constituents, constituents, earlier, partner, **more)

    def value(self, on, security, field):
        pricing = self.pricing
        return FieldValues(pro_forma(pricing.rules, day(on)), pricing).find(security, field)


def candidate(review, security):
    return next(found for found in review.candidates if found.security == security)


def rule_of(review, security):
    """The key of the rule that kept a security out, or "in"."""
    found = candidate(review, security)
    return "in" if found.selected else found.reason.split(":")[0]


def per_cent(review, places=6):
    """Weights in per cent, as floats that compare with literals."""
    return {name: float(round(weight * 100, places)) for name, weight in review.weights.items()}
