"""A calm market on its current day: its companies, their true prices, and the news being written.

The functions in `happenings` act on it. Each close copies its state into the `books`.
"""

from copy import copy
from decimal import Decimal
from random import Random
from string import ascii_uppercase

from scripts.simulation.calm.books import RATES, Books, Company, Event, News, Row
from scripts.simulation.calm.rules import DAYS, Rules

_FEWEST_MEMBERS = 4


class NobodyFits(Exception):
    """No company is fit for what was drawn, so it does not happen."""


class Market:
    def __init__(self, random: Random, rules: Rules) -> None:
        self.random, self.rules, self.books = random, rules, Books()
        self.companies: list[Company] = []
        self.ids: set[str] = set()
        self.day, self.unpriced_through = 0, -1
        self.first_fixing = {"EUR": 0, "GBP": 0, "TRL": 0}
        self.late_news = random.choice([0, 0.15, 0.4])
        self.one_float = rules.method == "imported shares" or random.random() < 0.3
        self.news = News(0, 0)
        self.events: list[Event] = []
        for number in range(12):
            company = self.list_company(common=rules.all_shares or number < 9)
            company.surely_member = company.common

    # A day

    def open(self, day: int) -> None:
        self.day, self.events = day, []

    def close(self) -> None:
        today = DAYS[self.day]
        for company in self.companies:
            if company.trades(self.day):
                close = company.quote(company.price)
                self.books.add("prices", date=today, security=company.id, close=close)
        for currency, first in self.first_fixing.items():
            if first <= self.day:
                rate = RATES["GBX"] * 100 if currency == "GBP" else RATES[currency]
                self.books.add("fx", date=today, base=currency, quote="USD", rate=rate)
        self.books.companies.append({company.key: copy(company) for company in self.companies})
        self.books.events.append(self.events)
        if self.rules.imported and self.day in (
            0,
            *(review.selection for review in self.rules.reviews),
        ):
            self._compose()

    def _compose(self) -> None:
        values = self.books.imported[self.day] = {}
        members = [
            company
            for company in self.companies
            if company.common and not company.removed and company.first_close <= self.day
            if company.ended is None or self._stays_on_a_stale_list(company)
        ]
        points = [self.random.randint(1, 9) for _ in members]
        for company, point in zip(members, points, strict=True):
            terms: Row = {}
            value = company.price
            if self.rules.method == "imported weights":
                value = round(Decimal(point) / sum(points), 14)
                terms = {"weight": value}
            elif self.rules.method == "imported shares":
                value *= company.count * company.free_float
                terms = {"shares": round(company.count, 6), "free_float": company.free_float}
            self.books.add("composition", date=DAYS[self.day], security=company.id, **terms)
            if company.ended is None:
                values[company.key] = float(value)

    def _stays_on_a_stale_list(self, company: Company) -> bool:
        delisted = Event("exit", company.key)
        lately = any(delisted in events for events in self.books.events[-5:])
        return lately and not self.rules.freeze

    # Companies

    def new_id(self, currency: str) -> str:
        while (name := "".join(self.random.choices(ascii_uppercase, k=3)) + "1") in self.ids:
            pass
        self.ids.add(name)
        self.books.add("securities", security=name, currency=currency)
        return name

    def list_company(
        self, common: bool = True, parent: Company | None = None, ratio: int = 1
    ) -> Company:
        """A new company, with the only reference data that it ever gets."""
        currency = self.random.choice(["USD", "USD", "USD", "EUR", "GBX", "TRL"])
        price = Decimal(self.random.randint(2000, 20000)) / 100
        count = Decimal(self.random.randint(20, 400) * 1_000_000)
        free_float = Decimal(80 if self.one_float else self.random.randint(30, 100)) / 100
        if parent:
            count, free_float = round(parent.count / ratio, 6), parent.free_float
        name, key = self.new_id(currency), len(self.companies)
        company = Company(key, name, currency, price, count, free_float, common, self.day)
        company.busy_through = self.day
        self.companies.append(company)
        self.books.add(
            "reference",
            date=DAYS[self.day],
            security=name,
            shares_outstanding=count,
            free_float=free_float,
            security_type="common" if common else "preferred",
        )
        return company

    def idle(self) -> list[Company]:
        return [
            company
            for company in self.companies
            if company.ended is None and company.busy_through < self.day
        ]

    def pick(self, among: list[Company] | None = None) -> Company:
        """News of one company arrives in order, so today's waits for any that is still out."""
        among = self.idle() if among is None else among
        if not among:
            raise NobodyFits
        # Faults hide where actions meet, so a company that was just in the news is likelier.
        recently = max(self.day - 6, 1)
        weights = [4 if company.busy_through >= recently else 1 for company in among]
        (company,) = self.random.choices(among, weights)
        company.busy_through = self.day
        self.news.arrives = max(self.news.arrives, company.known_from)
        self.news.involved.append(company)
        for involved in self.news.involved:
            involved.known_from = self.news.arrives
        return company

    def dispensable(self) -> list[Company]:
        members = sum(company.surely_member and company.ended is None for company in self.companies)
        return [
            company
            for company in self.idle()
            if members > _FEWEST_MEMBERS or not company.surely_member
        ]

    def announce(self, security: str, kind: str, **terms: object) -> None:
        self.news.actions.append(
            {"ex_date": DAYS[self.day], "security": security, "type": kind, **terms}
        )

    def percent(self, lowest: int, highest: int) -> Decimal:
        return Decimal(self.random.randint(lowest, highest)) / 100

    def reprice(self, company: Company, price: Decimal, shares: Decimal = Decimal(1)) -> None:
        factor = float(price / company.price)
        self.events.append(Event("terms", company.key, factor, float(shares), float(shares)))
        company.price, company.count = price, company.count * shares
