"""An invented market, dense with actions. Only the exchanges and their holidays are real."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache
from math import exp
from random import Random
from typing import NamedTuple

import exchange_calendars

from scripts.simulation.facts import Fact, fact

DAY = timedelta(days=1)
HOME = "HOME"
"""A calendar of the ledger's own."""


class Venue(NamedTuple):
    exchange: str
    currency: str
    country: str


VENUES = {
    "XNYS": Venue("XNYS", "USD", "US"),
    "XLON": Venue("XLON", "GBX", "GB"),
    "XFRA": Venue("XFRA", "EUR", "DE"),
    "BVMF": Venue("BVMF", "BRL", "BR"),
}
_DOLLAR = {"EUR": 0.92, "GBP": 0.79, "BRL": 5.2}

ENDINGS = ("merger", "delisting", "nationalisation", "takeover_bid", "insolvency")
ACTIONS = (
    *("dividend", "dividend", "interest_on_capital", "special_dividend", "treasury_stock_dividend"),
    *("rights", "buyback", "spin_off", "spin_off", "split", "capital_reduction", "stock_dividend"),
    *("share_change", "rename", "merger", *ENDINGS),
)
# Every index has three members or more, so that none dies out.
_MOST_ENDINGS = 2


@dataclass
class Company:
    security: str
    venue: Venue
    price: float
    shares: float
    reference: Mapping[str, object]
    first_day: date
    last_day: date = date.max


def weekdays(first: date, last: date) -> list[date]:
    days = (first + DAY * number for number in range((last - first).days + 1))
    return [day for day in days if day.weekday() < 5]


@cache
def _sessions(exchange: str) -> frozenset[date]:
    calendar = exchange_calendars.get_calendar(exchange, start="2022-01-01", end="2025-12-31")
    return frozenset(calendar.sessions.date)


def action_terms(
    random: Random, kind: str, price: float, shares: float, other: str, day: date
) -> dict[str, object]:
    """Terms that are possible for a company at this price."""
    part = price * random.uniform(0.01, 0.08)
    cash: list[dict[str, object]] = [
        {"amount": part},
        {"amount": part, "tax_rate": 0.2, "untaxed_fraction": 0.5},
        {"amount": part / 200, "currency": "USD"},
        {"amount": part, "confirmed_on": day + 7 * DAY, "confirmed_amount": part * 1.2},
    ]
    choices: dict[str, list[dict[str, object]]] = {
        "dividend": [*cash, {}],
        "interest_on_capital": cash,
        "special_dividend": [*cash[:3], {"amount": part, "ex_price": price - part}],
        "treasury_stock_dividend": [{"new": 1, "old": 30}, {"new": 1, "old": 9, "special": True}],
        "rights": [
            {"new": 1, "old": 4, "price": price * random.uniform(0.5, 1.1)},
            {"new": 1, "old": 4, "ex_price": price * 0.9},
        ],
        "buyback": [{"new": 1, "old": 10, "price": price * random.uniform(0.9, 1.3)}],
        "spin_off": [
            {"new": 1, "old": 2, "other": other, "price": price / 4},
            {"new": 1, "old": 9, "other": other},
            {"new": 1, "old": 2, "other": other, "ex_price": price * 0.875},
            {"amount": part},
        ],
        "split": [{"new": 2, "old": 1}, {"new": 3, "old": 2}, {"new": 1, "old": 3}],
        "capital_reduction": [{"new": 1, "old": 5}],
        "stock_dividend": [{"new": 1, "old": 10}, {"new": 1, "old": 7, "tax_rate": 0.1}],
        "share_change": [{"amount": round(shares * random.uniform(0.8, 1.3))}],
        "rename": [{"other": other}, {"other": other, "new": 2, "old": 1}],
        "merger": [*[{"other": other, "new": 2, "old": 3}] * 3, {}, {"price": price * 1.2}],
        "delisting": [{}, {"price": price / 2}],
    }
    return random.choice(choices.get(kind, [{}]))


class Market:
    """`facts` is all that truly happens from the first day to the last."""

    def __init__(self, random: Random, first: date, last: date) -> None:
        self.random, self.first, self.last = random, first, last
        self.companies: dict[str, Company] = {}
        self.facts: list[Fact] = []
        self.listed_on: dict[str, date] = {}
        """For those that come after the first day."""
        self._closed: set[tuple[str, date]] = set()
        self._endings = 0

    def is_open(self, calendars: Sequence[str], day: date) -> bool:
        return day.weekday() < 5 and all(
            (name, day) not in self._closed and (name not in VENUES or day in _sessions(name))
            for name in calendars
        )

    def close(self, calendar: str, first: date, days: int) -> None:
        for day in weekdays(first, first + DAY * (days - 1)):
            self._closed.add((calendar, day))
            self.facts.append(
                fact("holidays", calendar=calendar, date=day, open=False, short=False)
            )

    def list(self, security: str, venue: Venue, reference: Mapping[str, object]) -> None:
        price, shares = self.random.uniform(40, 160), self.random.randint(60, 200) * 1e6
        self._add(Company(security, venue, price, shares, reference, self.first))

    def trading(self, day: date) -> Sequence[Company]:
        return [
            company
            for company in self.companies.values()
            if company.first_day <= day <= company.last_day
        ]

    def run(self, quiet_until: date, sources: Sequence[str], priced_spin_offs: bool) -> None:
        random, absence = self.random, self.random.choice([0.02, 0.1, 0.4])
        for venue in VENUES.values():
            for since in (date(2020, 1, 1), random.choice(weekdays(self.first, self.last))):
                rate = random.choice([0.1, 0.15, 0.3])
                self.facts.append(fact("taxes", since=since, country=venue.country, rate=rate))
        for day in weekdays(self.first, self.last):
            self.facts += self._fixings(day, sources)
            eve = {security: company.price for security, company in self.companies.items()}
            while day > quiet_until and random.random() < 0.4:
                self._act(day, eve, priced_spin_offs)
            for company in self.trading(day):
                company.price *= exp(random.gauss(0, 0.02))
                if random.random() < 0.02:
                    self._report(company, day, self._changing(company))
                traded = day <= quiet_until or random.random() > absence
                if traded and self.is_open([company.venue.exchange], day):
                    cells = {"close": company.price, "volume": random.randint(1, 9) * 100_000}
                    self.facts.append(fact("prices", date=day, security=company.security, **cells))

    def _add(self, company: Company) -> Company:
        self.companies[company.security] = company
        self.facts.append(fact("securities", security=company.security, **company.venue._asdict()))
        day = company.first_day
        if day > self.first:
            self.listed_on[company.security] = day
        else:
            day -= 400 * DAY  # Screens look back a year.
        self._report(company, day, {**company.reference, **self._changing(company)})
        return company

    def _changing(self, company: Company) -> dict[str, object]:
        """A pair of numbers in a company's reference data is a range to draw from."""
        ranges = {"free_float": [0.4, 1], "score": [1, 100], **company.reference}
        return {"shares_outstanding": round(company.shares)} | {
            field: round(self.random.uniform(*value), 2)
            for field, value in ranges.items()
            if isinstance(value, list)
        }

    def _report(self, company: Company, day: date, values: Mapping[str, object]) -> None:
        self.facts += [
            fact("reference", date=day, security=company.security, field=field, value=value)
            for field, value in values.items()
        ]

    def _fixings(self, day: date, sources: Sequence[str]) -> Iterator[Fact]:
        for quote, usual in _DOLLAR.items():
            for source in sources:
                if day == self.first or self.random.random() < 0.3:
                    rate = usual * self.random.uniform(0.97, 1.03)
                    yield fact("fx", date=day, base="USD", quote=quote, source=source, rate=rate)

    def _act(self, day: date, eve: Mapping[str, float], priced_spin_offs: bool) -> None:
        random, kind = self.random, self.random.choice(ACTIONS)
        seasoned = [company for company in self.trading(day) if company.first_day < day - 7 * DAY]
        company, acquirer = random.sample(seasoned, 2)
        if kind in ENDINGS and self._endings == _MOST_ENDINGS:
            return
        heir = f"N{len(self.companies):02}"
        other = acquirer.security if kind == "merger" and random.random() < 0.6 else heir
        # A payment applies before a reverse split of the same day, so it must fit the old price.
        price = min(company.price, eve[company.security])
        terms = action_terms(random, kind, price, company.shares, other, day)
        if kind == "spin_off" and priced_spin_offs and "other" in terms:
            terms.setdefault("price", price / 4)
        name = f"a{len(self.facts)}"
        action = fact(
            "actions", id=name, ex_date=day, security=company.security, type=kind, **terms
        )
        self.facts.append(action)
        self._go_ex(company, action, heir)

    def _go_ex(self, company: Company, action: Fact, heir: str) -> None:
        """Prices follow the terms roughly, which is all that the invariants need."""
        cells, day = action.cells, action.day
        kind, ratio = cells["type"], float(cells["new"] or 1) / float(cells["old"] or 1)
        if kind in ("split", "capital_reduction", "rename"):
            company.price, company.shares = company.price / ratio, company.shares * ratio
        if cells["other"] == heir:
            price = company.price / (4 if kind == "spin_off" else 1)
            first_day = day - 5 * DAY if kind == "merger" else day
            listed = self._add(replace(company, security=heir, price=price, first_day=first_day))
            if kind == "merger":
                close = {"security": heir, "close": price, "volume": 100_000}
                self.facts.append(fact("prices", date=weekdays(first_day, day)[0], **close))
            elif kind == "spin_off":
                listed.first_day += self.random.choice([0, 0, 4]) * DAY
                company.price -= price * ratio
        if kind in (*ENDINGS, "rename"):
            company.last_day = day - DAY
            self._endings += kind != "rename"
