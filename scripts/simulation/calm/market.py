"""An invented market whose prices move only to their theoretical ex-values.

`Market(...).books` holds the files that a vendor would send and the truth behind them. Actions
crowd around the days of the reviews. Each method named in `HAPPENINGS` makes one thing happen.
"""

from collections.abc import Collection
from copy import copy
from decimal import Decimal
from random import Random
from string import ascii_uppercase

from .calm_books import RATES, Books, Company, Event, News, Row
from .calm_rules import DAYS, Rules

# With how often each is drawn.
HAPPENINGS = {
    "dividend": 3,
    "split": 3,
    "rights": 2,
    "buyback": 3,
    "share_change": 5,
    "spin_off": 3,
    "dividend_in_kind": 1,
    "merger": 5,
    "merger_chain": 1,
    "rename": 3,
    "rename_chain": 1,
    "delisting": 1,
    "listing": 1,
    "changeover": 1,
    "suspension": 2,
    "removal": 1,
    "successor": 1,
}
# While a spin-off counts as 0 the level is too low, and cash that came or went at that level
# would rightly leave a trace. So only these happen until it trades.
_WITHOUT_CASH = ("split", "rename", "rename_chain", "changeover", "suspension", "listing")
_FEWEST_MEMBERS = 4
_LATEST_NEWS = 10  # Weekdays.


class NobodyFits(Exception):
    """No company is fit for what was drawn, so it does not happen."""


class Market:
    def __init__(self, random: Random, rules: Rules, happenings: Collection[str]) -> None:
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
            company = self._list(common=rules.all_shares or number < 9)
            company.surely_member = company.common
        for self.day in range(len(DAYS)):
            self.events = []
            for _ in range(self._crowd()):
                self._happen(happenings)
            self._close()

    # A day

    def _crowd(self) -> int:
        *reviews, last = self.rules.reviews
        if not 0 < self.day < last.selection - 4:
            return 0
        near = any(review.selection - 1 <= self.day <= review.steps[-1] + 1 for review in reviews)
        return self.random.choice([1, 1, 2, 3] if near else [0, 0, 1, 1])

    def _happen(self, happenings: Collection[str]) -> None:
        names = [name for name in HAPPENINGS if name in happenings]
        (name,) = self.random.choices(names, [HAPPENINGS[name] for name in names])
        if self.day <= self.unpriced_through and name not in _WITHOUT_CASH:
            return
        late = self.random.random() < self.late_news
        delay = self.random.randint(1, _LATEST_NEWS) if late else 0
        self.news = News(self.day, min(self.day + delay, self.rules.reviews[-1].selection - 1))
        try:
            getattr(self, name)()
        except NobodyFits:
            assert not self.news.actions, f"{name} stopped halfway"
        if self.news.actions or self.news.decisions:
            self.books.news.append(self.news)

    def _close(self) -> None:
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
        if self.rules.imported and self.day in (0, *(r.selection for r in self.rules.reviews)):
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

    def _new_id(self, currency: str) -> str:
        while (name := "".join(self.random.choices(ascii_uppercase, k=3)) + "1") in self.ids:
            pass
        self.ids.add(name)
        self.books.add("securities", security=name, currency=currency)
        return name

    def _list(self, common: bool = True, parent: Company | None = None, ratio: int = 1) -> Company:
        """A new company, with the only reference data that it ever gets."""
        currency = self.random.choice(["USD", "USD", "USD", "EUR", "GBX", "TRL"])
        price = Decimal(self.random.randint(2000, 20000)) / 100
        count = Decimal(self.random.randint(20, 400) * 1_000_000)
        free_float = Decimal(80 if self.one_float else self.random.randint(30, 100)) / 100
        if parent:
            count, free_float = round(parent.count / ratio, 6), parent.free_float
        name, key = self._new_id(currency), len(self.companies)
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

    def _idle(self) -> list[Company]:
        return [c for c in self.companies if c.ended is None and c.busy_through < self.day]

    def _pick(self, among: list[Company] | None = None) -> Company:
        """News of one company arrives in order, so today's waits for any that is still out."""
        among = self._idle() if among is None else among
        if not among:
            raise NobodyFits
        # Faults hide where actions meet, so a company that was just in the news is likelier.
        weights = [4 if 0 < c.busy_through >= self.day - 6 else 1 for c in among]
        (company,) = self.random.choices(among, weights)
        company.busy_through = self.day
        self.news.arrives = max(self.news.arrives, company.known_from)
        self.news.involved.append(company)
        for involved in self.news.involved:
            involved.known_from = self.news.arrives
        return company

    def _dispensable(self) -> list[Company]:
        members = sum(c.surely_member and c.ended is None for c in self.companies)
        return [c for c in self._idle() if members > _FEWEST_MEMBERS or not c.surely_member]

    def _row(self, security: str, kind: str, **terms: object) -> None:
        self.news.actions.append(
            {"ex_date": DAYS[self.day], "security": security, "type": kind, **terms}
        )

    def _percent(self, lowest: int, highest: int) -> Decimal:
        return Decimal(self.random.randint(lowest, highest)) / 100

    def _reprice(self, company: Company, price: Decimal, shares: Decimal = Decimal(1)) -> None:
        factor = float(price / company.price)
        self.events.append(Event("terms", company.key, factor, float(shares), float(shares)))
        company.price, company.count = price, company.count * shares

    # Actions on one company

    def dividend(self) -> None:
        company = self._pick()
        self._pay(company, company.id)
        if self.random.random() < 0.3:
            self._split(company, company.id)

    def _pay(self, company: Company, security: str) -> None:
        kinds = ["dividend", "special_dividend", "interest_on_capital", "spin_off"]
        kind = self.random.choice([*kinds, "treasury_stock_dividend"])
        paid = company.price * self._percent(1, 15)
        if kind == "treasury_stock_dividend":
            paid = company.price / 21
            self._row(security, kind, new=1, old=20)
        elif self.random.random() < 0.2:
            self._row(security, kind, amount=round(paid, 10), currency="USD")
        else:
            self._row(security, kind, amount=company.quote(paid))
        self._reprice(company, company.price - paid)

    def split(self) -> None:
        company = self._pick()
        self._split(company, company.id)

    def _split(self, company: Company, security: str) -> None:
        more = [("split", 2, 1), ("split", 3, 2), ("stock_dividend", 1, 4)]
        fewer = [("split", 1, 3), ("capital_reduction", 1, 4)]
        kind, new, old = self.random.choice(more if company.price > 50 else fewer)
        shares = Decimal(new) / old + (kind == "stock_dividend")
        self._row(security, kind, new=new, old=old)
        self._reprice(company, company.price / shares, shares)

    def rights(self) -> None:
        company = self._pick()
        old, cost = self.random.randint(1, 5), company.price * self._percent(40, 90)
        self._row(company.id, "rights", new=1, old=old, price=company.quote(cost))
        self._reprice(company, (company.price * old + cost) / (old + 1), 1 + Decimal(1) / old)

    def buyback(self) -> None:
        company = self._pick()
        old, premium = self.random.choice([4, 5, 25]), self.random.choice([0, 20])
        offer = company.price * (100 + premium) / 100
        self._row(company.id, "buyback", new=1, old=old, price=company.quote(offer))
        price, left = (company.price * old - offer) / (old - 1), 1 - Decimal(1) / old
        kind = "buyback" if premium else "buyback at market"
        self.events.append(
            Event(kind, company.key, float(price / company.price), float(left), float(left))
        )
        company.price, company.count = price, company.count * left

    def share_change(self) -> None:
        company = self._pick()
        self._recount(company, company.id)

    def _recount(self, company: Company, security: str) -> None:
        growth = Decimal(self.random.choice(["1.0005", "1.03", "0.96", "1.27", "0.83"]))
        count, terms = round(company.count * growth), {}
        factor = count / company.count
        if not (self.one_float or self.rules.threshold) and self.random.random() < 0.3:
            terms = {"free_float": self._percent(30, 100)}
            factor *= terms["free_float"] / company.free_float
            company.free_float = terms["free_float"]
        self._row(security, "share_change", amount=count, **terms)
        self.events.append(Event("count", company.key, count=float(factor)))
        company.count = Decimal(count)

    def delisting(self) -> None:
        self._delist(self._pick(self._dispensable()))

    def _delist(self, company: Company) -> None:
        kinds = ["delisting", "nationalisation", "merger"]
        kind = self.random.choice(kinds if self.rules.freeze else [*kinds, "insolvency"])
        term = self.random.choice(["price", "amount"]) if kind == "merger" else "price"
        priced = self.random.random() < 0.5
        self._row(company.id, kind, **({term: company.quote(company.price)} if priced else {}))
        self.events.append(Event("exit", company.key))
        company.ended = self.day

    def listing(self) -> None:
        self._list()

    def changeover(self) -> None:
        company = self._pick([c for c in self._idle() if c.currency == "TRL"])
        company.currency = "TRY"
        self.first_fixing.setdefault("TRY", self.day)
        self.books.add(
            "securities", security=company.id, currency="TRY", **{"from": DAYS[self.day]}
        )

    def suspension(self) -> None:
        last = self.rules.reviews[-1].selection - 1
        company = self._pick([c for c in self._idle() if c.key % 4])  # Some always trade.
        company.suspended_through = min(self.day + self.random.randint(0, 6), last)
        company.busy_through = self.day - 1

    # Spin-offs

    def spin_off(self) -> None:
        parent = self._pick([c for c in self._idle() if c.price > 10])
        old, part = self.random.randint(1, 4), self._percent(15, 40)
        child = self._list(parent=parent, ratio=old)
        child.price, child.known_from = parent.price * part * old, self.news.arrives
        child.first_close = self.day + self.random.choice([0, 0, 1, 3])
        child.busy_through = child.first_close + self.rules.spin_offs_leave
        child.maybe_received = True
        priced = self.random.random() < 0.4 or not self._may_go_unpriced(parent, child)
        if not priced and child.first_close > self.day:
            self.unpriced_through = child.first_close
            self.books.unpriced.update(range(self.day, child.first_close))
            parent.busy_through = child.first_close
        terms = {"price": parent.quote(child.price)} if priced else {}
        self._row(parent.id, "spin_off", other=child.id, new=1, old=old, **terms)
        self.events.append(Event("spin_off", parent.key, other=child.key, part=float(part)))
        parent.price *= 1 - part

    def _may_go_unpriced(self, parent: Company, child: Company) -> bool:
        if self.rules.formula == "price-weighted":
            return False
        if child.first_close == self.day:
            return True
        deferred = self.rules.threshold and DAYS[child.first_close].month != DAYS[self.day].month
        waiting = any(c.first_close >= self.day for c in self.companies if c is not child)
        return parent.trades(self.day) and not (deferred or waiting or self.rules.spin_offs_leave)

    def dividend_in_kind(self) -> None:
        if self.rules.spin_offs_leave:
            raise NobodyFits
        payer = self._pick()
        other = self._pick([c for c in self._idle() if not c.removed])
        old = int(other.price / payer.price * 10) + 1
        priced = self.rules.formula == "price-weighted" or self.random.random() < 0.5
        terms = {"price": payer.quote(other.price)} if priced else {}
        self._row(payer.id, "spin_off", other=other.id, new=1, old=old, **terms)
        part = other.price / old / payer.price
        self.events.append(Event("in kind", payer.key, other=other.key, part=float(part)))
        payer.price *= 1 - part
        other.maybe_received = True

    # Mergers

    def merger(self) -> None:
        target, acquirer = self._pick(self._dispensable()), self._pick_acquirer()
        target_id, acquirer_id = target.id, acquirer.id
        twist = self.random.random()
        if twist < 0.1:
            self._split(acquirer, acquirer.id)
        elif twist < 0.2:
            acquirer_id = self.random.choice([acquirer.id, self._rename(acquirer)])
        elif twist < 0.25:
            target_id = self.random.choice([target.id, self._rename(target)])
        self._merge(target, acquirer, target_id, acquirer_id)
        if self.random.random() < 0.4:
            acquirer.count = round(acquirer.count, 6)
            self._row(acquirer_id, "share_change", amount=acquirer.count, cause="merger")
            self.events.append(Event("count", acquirer.key, at_once=True))

    def merger_chain(self) -> None:
        first, second = self._pick(self._dispensable()), self._pick(self._dispensable())
        third = self._pick_acquirer()
        self._merge(first, second, first.id, second.id)
        self._merge(second, third, second.id, third.id)

    def _pick_acquirer(self) -> Company:
        among = [c for c in self._idle() if not c.removed]
        outsiders = [c for c in among if not c.surely_member]
        return self._pick(outsiders if outsiders and self.random.random() < 0.3 else among)

    def _merge(self, target: Company, acquirer: Company, target_id: str, acquirer_id: str) -> None:
        stock = self.random.choice([Decimal(1), Decimal(1), self._percent(30, 80)])
        ratio = round(stock * target.price / acquirer.price, 14)
        terms: Row = {}
        if stock < 1 and self.random.random() < 0.7:
            terms["amount"] = target.quote(target.price * (1 - stock))
        issued = ratio * target.count
        new_float = self.rules.all_shares and target.free_float != acquirer.free_float
        if new_float:
            floating = acquirer.count * acquirer.free_float + issued * target.free_float
            acquirer.free_float = round(floating / (acquirer.count + issued), 14)
            terms["free_float"] = acquirer.free_float
        self._row(target_id, "merger", other=acquirer_id, new=ratio, old=1, **terms)
        growth = float(1 + issued / acquirer.count)
        event = Event("merger", target.key, count=growth, other=acquirer.key, part=float(stock))
        self.events.append(event._replace(new_float=new_float))
        acquirer.count += issued
        acquirer.maybe_received = True
        target.ended = self.day

    # Renames

    def rename(self) -> None:
        company = self._pick()
        old_id, twist = company.id, self.random.random()
        if twist < 0.3:
            new, old = (5, 4) if company.price > 50 else (1, 2)
            self._rename(company, new=new, old=old)
            self._reprice(company, company.price * old / new, Decimal(new) / old)
            return
        security = self.random.choice([old_id, self._rename(company)])
        if twist < 0.55:
            self._split(company, security)
        elif twist < 0.8 and self.day > self.unpriced_through:
            self.random.choice([self._pay, self._recount])(company, security)

    def rename_chain(self) -> None:
        """One company takes the id that another gives up on the same day."""
        first = self._pick()
        second = self._pick([c for c in self._idle() if c.currency == first.currency])
        vacated = second.id
        self._rename(second)
        self._rename(first, vacated)

    def _rename(self, company: Company, to: str | None = None, **ratio: int) -> str:
        to = to or self._new_id(company.currency)
        self._row(company.id, "rename", other=to, **ratio)
        self.events.append(Event("terms", company.key))
        company.former_ids, company.id = (*company.former_ids, company.id), to
        if self.news.arrives > self.day:
            company.suspended_through = -1  # Or nothing on record would price the new id.
        return to

    # Decisions

    def removal(self) -> None:
        member = self._pick([c for c in self._dispensable() if c.surely_member])
        self.news.decisions.append({"kind": "remove", "security": member.id})
        self.events.append(Event("removal", member.key))
        member.surely_member, member.removed = False, True

    def successor(self) -> None:
        outsiders = [c for c in self._idle() if not (c.common or c.maybe_received)]
        successor = self._pick(outsiders)
        member = self._pick([c for c in self._dispensable() if c.surely_member])
        terms = {"kind": "successor", "security": member.id, "successor": successor.id}
        self.news.decisions.append(terms)
        self.events.append(Event("successor", member.key, other=successor.key))
        if not self.rules.freeze and self.random.random() < 0.5:
            self._delist(member)
        member.surely_member, member.removed, successor.maybe_received = False, True, True
