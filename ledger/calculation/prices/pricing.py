"""The price of any security on any day, as one index takes it.

    pricing.quote("A", day)  # the price in A's own currency, and where it comes from
    pricing.value("A", day)  # the same in the index currency

A security that has no close on a day is carried: its last close is adjusted, gross, for every
action since. If A closed at 100 and then split 2 for 1 while suspended, it is quoted at 50. A
renamed company brings its price to its new id, and a spin-off starts from its indicative price.

A carried price is worked out from the facts each time, and is no part of the calculator's state. So
members, a review's candidates and a resumed run all get the same one.
"""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.arithmetic import ZERO, rounded
from ledger.calculation.prices.currencies import CurrencyConverter
from ledger.calculation.prices.judgement import JudgedFeed
from ledger.calculation.prices.terms import ActionTerms
from ledger.calculation.valuation.member_closes import MemberCloses
from ledger.errors import CannotCalculate
from ledger.facts.action import Action
from ledger.market.feed import DAY
from ledger.market.market import Market
from ledger.market.securities.master import SecurityMaster
from ledger.rulebook.rules import Rules


class Quote(NamedTuple):
    price: Decimal
    currency: str
    day: date
    """The day of the close that it comes from."""
    basis: str = "close"
    """`close`, or why it is none: `adjusted`, `indicative`, `untraded`, `frozen`, `insolvent`."""


class Pricing:
    def __init__(self, rules: Rules, market: Market) -> None:
        if judgements := rules.decided("price", "disregard"):
            shared, market = market, Market(JudgedFeed(market.feed, judgements))
            market.horizon = shared.horizon
        self.rules, self.market = rules, market
        self.converter = CurrencyConverter(rules, market)
        self.terms = ActionTerms(self)
        manual_days = [decision.effective for decision in rules.decided("adjust")]
        self.master = SecurityMaster(market, self.terms.count_factor, manual_days)
        self._grid: MemberCloses | None = None
        self._grid_key: object = None

    def grid(self, securities: Iterable[str], day: date) -> MemberCloses:
        """Many closes at once. The last grid is kept, since a rebalance asks for it repeatedly."""
        names, panel = list(securities), self.market.panel(day, day)
        places = self.rules.on(day).precision.price
        if self._grid is None or self._grid_key != (names, panel, places):
            self._grid = MemberCloses(names, self.market.securities, panel, places)
            self._grid_key = names, panel, places
        return self._grid

    def quote(self, security: str, day: date) -> Quote:
        """Like `find`, but a security without any price stops the calculation."""
        quote = self.find(security, day)
        if quote is None:
            raise CannotCalculate(f"{security} has no close on or before {day}; import one")
        return quote

    def find(self, security: str, day: date) -> Quote | None:
        """The last close, rounded, and adjusted for every action since."""
        quote = None
        if last := self.market.last_close(security, day):
            close = rounded(last.price, self.rules.on(day).precision.price)
            quote = Quote(close, self.master.currency(security, last.day), last.day)
            if quote.day == day:
                return quote
        quote, since = self._starting_point(security, quote, day)
        return quote and self.carry(security, quote, since, day)

    def living_quote(self, security: str, day: date) -> Quote | None:
        """Like `find`, but there is none where the id stands for no company any more."""
        quote = self.find(security, day)
        return None if quote is None or self.master.ending(security, day, quote.day) else quote

    def opening(self, security: str, ex_date: date) -> Quote | None:
        """The price of the evening before, taken through a day's actions other than a rename."""
        quote = self.find(security, ex_date - DAY)
        return quote and self.carry(security, quote, ex_date - DAY, ex_date)

    def at_open(self, security: str, last: date, day: date) -> Quote:
        """The price on `last` of the company that has this id on `day`, adjusted up to `day`."""
        rename = self._renamed_since(security, last, day)
        if rename is None:
            return self.carry(security, self.quote(security, last), last, day)
        eve = rename.ex_date - DAY
        old = self.carry(rename.security, self.at_open(rename.security, last, eve), eve, eve + DAY)
        return self.carry(security, old._replace(price=old.price / rename.growth), eve + DAY, day)

    def id_before(self, security: str, last: date, day: date) -> str:
        """The id under which `at_open` finds that price."""
        rename = self._renamed_since(security, last, day)
        return self.id_before(rename.security, last, rename.ex_date - DAY) if rename else security

    def _renamed_since(self, security: str, last: date, day: date) -> Action | None:
        """The latest rename by which the id's present company came to it after `last`."""
        for ex_date in reversed(self.market.ex_dates(last, day)):
            for rename in self.master.renames_into(security, ex_date):
                own = self.find(security, last)
                if own is None or self.master.endings(security, own.day, ex_date):
                    return rename
        return None

    def value(self, security: str, day: date, currency: str | None = None) -> Decimal:
        """The price in a currency, by default the index's."""
        return self.convert(self.quote(security, day), day, currency)

    def convert(self, quote: Quote, day: date, currency: str | None = None) -> Decimal:
        target = currency or self.rules.first.currency
        return quote.price * self.converter.rate(quote.currency, target, day)

    def carry(self, security: str, quote: Quote, after: date, through: date) -> Quote:
        """Adjust a quote, gross, for the actions after one day and through another."""
        for ex_date in self.terms.ex_dates(security, after, through):
            for price_adjustment in self.terms.price_adjustments(security, quote, ex_date, through):
                quote = quote._replace(price=price_adjustment.after(quote.price), basis="adjusted")
        return quote

    def _starting_point(
        self, security: str, own: Quote | None, day: date
    ) -> tuple[Quote | None, date]:
        """The price to carry, and the day to carry it from.

        That is the id's `own` last close, unless a rename or a spin-off has given it a newer price.
        """
        since = own.day if own else date.min
        for action in reversed(self.market.action_book(since, day).into.get(security, ())):
            ex_date = action.ex_date
            if action.type not in ("rename", "spin_off") or not since < ex_date <= day:
                continue
            if action.type == "spin_off":
                listed = self.living_quote(security, ex_date - DAY) is not None
                if action.price or not listed:
                    return self._indicative(security, action), ex_date - DAY if listed else ex_date
                continue
            if own and self.master.endings(security, own.day, ex_date):
                own = None  # It is the close of the last company that had the id.
            if quote := self._brought_by_rename(security, own, ex_date):
                return quote, ex_date
        return own, since

    def _brought_by_rename(self, security: str, own: Quote | None, ex_date: date) -> Quote | None:
        """The price that a company brings to its new id, unless that has one of its own."""
        for rename in self.master.renames_into(security, ex_date):
            old, ratio = rename.security, rename.growth
            last = self.find(old, ex_date - DAY)
            if last is None:
                continue
            if own and own.day >= last.day and (own != last or ratio != 1):
                continue  # The new id has a price of its own that is no older.
            # On the day itself, the company's close may still be filed under its old id.
            close = self.market.last_close(old, ex_date)
            still_its_own = ratio == 1 and not self.master.reused_on(old, ex_date, ex_date)
            if close and close.day == ex_date and still_its_own:
                return self.quote(old, ex_date)
            quote = self.carry(old, last, ex_date - DAY, ex_date)
            if ratio != 1 and quote.price:
                quote = quote._replace(price=quote.price / ratio, basis="adjusted")
            return quote
        return None

    def _indicative(self, child: str, action: Action) -> Quote:
        """A spin-off's price until it trades. Like a close, it is fixed in its own currency."""
        listed, currency = self.market.securities, self.terms.paid_in(action)
        if child in listed and action.price:
            currency = listed.currency(child, action.ex_date)
        price = self.terms.amount(action, action.price or ZERO, currency)
        if action.price is None and action.ex_price:
            price, currency = self.terms.child_price(action)
        return Quote(price, currency, action.ex_date, "indicative" if price else "untraded")
