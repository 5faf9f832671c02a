"""The invented market as clean files. The same description always gives the same files."""

import csv
import io
from collections import defaultdict
from datetime import date
from functools import cache
from math import exp
from random import Random

from ledger.demo.company import NOTICE, Company, Row
from ledger.demo.description import Description, Segment
from ledger.facts.action import Action
from ledger.market.feed import DAY
from ledger.market.fixings import in_major_units
from ledger.replay.record.trading_days import exchange_year

_MARKET_VOLATILITY = 0.007
_FX_VOLATILITY = 0.005
_FX_MEMORY = 0.995


def invent(description: Description) -> dict[str, str]:
    """Each file's text, by its name."""
    market = _Market(description)
    day = description.first_day
    # Actions are announced ahead, so some go ex after the last close.
    while day <= description.last_day + NOTICE:
        if day.weekday() < 5:
            market.pass_day(day)
        day += DAY
    return {f"{name}.csv": _as_csv(rows) for name, rows in market.files.items()}


class _Market:
    def __init__(self, description: Description) -> None:
        self.files: dict[str, list[Row]] = defaultdict(list)
        self._description, self._random = description, Random(description.seed)
        self._companies: dict[str, Company] = {}
        self._fx_moves = dict.fromkeys(description.dollar, 0.0)
        self._reported: dict[str, int] = {}
        for segment in description.segments:
            self._populate(segment)
        for action in description.actions:
            self._companies[action.security].actions[action.ex_date].append(action)
        for country, rate in description.taxes.items():
            row: Row = {"from": description.first_day, "country": country, "rate": rate}
            self.files["taxes"].append(row)
        self.files["corrected-taxes"].append(row | {"rate": rate / 2})

    def pass_day(self, day: date) -> None:
        for company in self._trading(day):
            for action in company.due(day):
                self._go_ex(company, action)
        if day > self._description.last_day:
            return
        self._fix_rates(day)
        move = self._random.gauss(0, _MARKET_VOLATILITY)
        for company in self._trading(day):
            self._close(company, day, move)
            if self._reported.get(company.security) != day.year:
                self._report(company, day)

    def _populate(self, segment: Segment) -> None:
        currency = in_major_units(segment.listing.currency)[0]
        billion = 1e9 * self._description.dollar.get(currency, 1)
        largest, smallest = segment.size
        for number, security in enumerate(segment.securities):
            size = billion * largest * (smallest / largest) ** (number / (segment.count - 1))
            self._list(Company(security, segment, size, self._description.seed))

    def _list(self, company: Company) -> None:
        words, segment = self._description.words, company.segment
        number = sum(listed.segment is segment for listed in self._companies.values())
        name = f"{words[number % len(words)]} {segment.trades[number % len(segment.trades)]}"
        self._companies[company.security] = company
        row: Row = {"security": company.security, "name": name, **segment.listing.model_dump()}
        self.files["securities"].append(row)

    def _trading(self, day: date) -> list[Company]:
        return [
            company
            for company in self._companies.values()
            if company.listed and day not in _holidays(company.segment.listing.exchange, day.year)
        ]

    def _go_ex(self, company: Company, action: Action) -> None:
        self.files["actions"].append(action.model_dump(exclude={"kind", "id"}, exclude_none=True))
        if action.other and action.other not in self._companies:
            price, ratio = float(action.price or company.price), float(action.ratio or 1)
            self._list(company.heir(action.other, price, round(company.shares * ratio)))
        shares = company.shares
        company.go_ex(action)
        if company.shares != shares and action.ex_date <= self._description.last_day:
            row: Row = {"date": action.ex_date, "security": company.security}
            self.files["reference"].append(row | {"shares_outstanding": int(company.shares)})

    def _fix_rates(self, day: date) -> None:
        for currency, usual in self._description.dollar.items():
            move = self._fx_moves[currency] * _FX_MEMORY + self._random.gauss(0, _FX_VOLATILITY)
            self._fx_moves[currency], rate = move, f"{usual * exp(move):.4f}"
            self.files["fx"].append({"date": day, "base": "USD", "quote": currency, "rate": rate})

    def _close(self, company: Company, day: date, move: float) -> None:
        close, volume = company.trade(move)
        row: Row = {"date": day, "security": company.security, "close": close, "volume": volume}
        wrong = self._description.wrong_close
        if day == wrong.day and company.security == wrong.security:
            self.files["corrected-prices"].append(row)
            row = row | {"close": f"{float(close) * wrong.factor:.2f}"}
        self.files["prices"].append(row)

    def _report(self, company: Company, day: date) -> None:
        self._reported[company.security] = day.year
        row: Row = {"date": day, "security": company.security}
        self.files["reference"].append(row | company.report())


@cache
def _holidays(exchange: str, year: int) -> frozenset[date]:
    calendar = exchange_year(exchange, year)
    assert calendar is not None
    return frozenset(calendar.closed)


def _as_csv(rows: list[Row]) -> str:
    text = io.StringIO()
    columns = list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(map(row.get, columns) for row in rows)
    return text.getvalue()
