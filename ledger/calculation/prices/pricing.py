"""The price of any security on any day, as one index takes it."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from math import prod
from typing import NamedTuple

from ledger.arithmetic import ONE, ZERO, rounded
from ledger.calculation.prices.adjustments import (
    PriceAdjustment,
    price_adjustment_by_hand,
    price_adjustment_of,
)
from ledger.calculation.prices.currencies import CurrencyConverter
from ledger.calculation.prices.judgement import JudgedFeed
from ledger.calculation.valuation.member_closes import MemberCloses
from ledger.errors import CannotCalculate, ImpossibleAction
from ledger.facts.action import DISTRIBUTIONS, REMOVALS, Action
from ledger.facts.decision import Decision
from ledger.facts.record import plain, trimmed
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
        self._by_hand = rules.decided("adjust")
        manual_days = [decision.effective for decision in self._by_hand]
        self.master = SecurityMaster(market, self.count_factor, manual_days)
        self._grid: tuple[object, MemberCloses] | None = None

    def grid(self, securities: Iterable[str], day: date) -> MemberCloses:
        """The last one is kept, since a rebalance asks for the same members several times."""
        names, panel = list(securities), self.market.panel(day, day)
        places = self.rules.on(day).precision.price
        if self._grid is None or self._grid[0] != (names, panel, places):
            self._grid = (
                (names, panel, places),
                MemberCloses(names, self.market.securities, panel, places),
            )
        return self._grid[1]

    def quote(self, security: str, day: date) -> Quote:
        quote = self.find(security, day)
        if quote is None:
            raise CannotCalculate(f"{security} has no close on or before {day}; import one")
        return quote

    def find(self, security: str, day: date) -> Quote | None:
        """The last close, rounded, and adjusted for every action since."""
        quote = None
        if found := self.market.last_close(security, day):
            close = rounded(found[1], self.rules.on(day).precision.price)
            quote = Quote(close, self.master.currency(security, found[0]), found[0])
            if quote.day == day:
                return quote
        quote, since = self._starting_point(security, quote, day)
        return quote and self.carry(security, quote, since, day)

    def opening(self, security: str, ex_date: date) -> Quote | None:
        """The price of the evening before, taken through a day's actions but for a rename."""
        quote = self.find(security, ex_date - DAY)
        return quote and self.carry(security, quote, ex_date - DAY, ex_date)

    def at_open(self, security: str, last: date, day: date) -> Quote:
        """The `last` price of the company that has this id on a day, adjusted up to that day."""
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
        for ex_date in self.ex_dates(security, after, through):
            for price_adjustment in self.price_adjustments(security, quote, ex_date, through):
                quote = quote._replace(price=price_adjustment.after(quote.price), basis="adjusted")
        return quote

    def ex_dates(self, security: str, after: date, through: date) -> list[date]:
        days = {action.ex_date for action in self.market.actions_of(security, after, through)}
        days.update(
            decision.effective
            for decision in self._by_hand
            if decision.security == security and after < decision.effective <= through
        )
        return sorted(days)

    def price_adjustments(
        self,
        security: str,
        last: Quote,
        ex_date: date,
        known: date,
        actions: Sequence[Action] | None = None,
    ) -> Iterator[PriceAdjustment]:
        """The steps of one ex-date, from the quote before it. No close after `known` is read."""
        price = less_distributions = last.price
        for action in self.master.actions_on(security, ex_date) if actions is None else actions:
            amount = self.amount(action, action.amount or ZERO, last.currency)
            offer = self._offer(action, last.currency, known)
            if price_adjustment := price_adjustment_of(action, amount, offer, less_distributions):
                before, price = price, price_adjustment.after(price)
                if price <= 0 < before:
                    raise ImpossibleAction(
                        f"the {action.subject} would take its price from {_short(before)} to "
                        f"{_short(price)}; check its terms and their currency"
                    )
                if action.type in DISTRIBUTIONS:
                    less_distributions = price
                yield price_adjustment
        yield from map(price_adjustment_by_hand, self.adjustments_by_hand(security, ex_date))

    def adjustments_by_hand(self, security: str, ex_date: date) -> list[Decision]:
        """The committee's, for the company that had this id the evening before."""
        due = [decision for decision in self._by_hand if decision.effective == ex_date]
        if not due:
            return []
        renames = self.master.ex_date(ex_date, [security]).renames
        names: set[str | None] = {security}
        if security in renames and renames[security].other not in renames:
            names.add(renames[security].other)
        return [decision for decision in due if decision.security in names]

    def share_factor(self, security: str, ex_date: date) -> Decimal:
        """How many shares a holder has after an ex-date for each one before, but for a rename."""
        return self._factor(security, ex_date, ("rights", "buyback"))

    def count_factor(self, security: str, ex_date: date) -> Decimal:
        """The same for the shares in issue, which a buyback at any price reduces."""
        return self._factor(security, ex_date, ("rights",))

    def _factor(self, security: str, ex_date: date, offers: tuple[str, ...]) -> Decimal:
        actions = self.master.actions_on(security, ex_date)
        if any(action.type in offers for action in actions):
            # Only the price says whether an offer was taken up. Without a close, it was.
            if last := self.find(security, ex_date - DAY):
                taken = [
                    price_adjustment.cause
                    for price_adjustment in self.price_adjustments(security, last, ex_date, ex_date)
                ]
            else:
                taken = [action for action in actions if action.price is not None]
            actions = [action for action in actions if action.type not in offers or action in taken]
        factors = [action.growth for action in actions]
        factors += [
            by_hand.shares_factor or ONE for by_hand in self.adjustments_by_hand(security, ex_date)
        ]
        return prod(factors, start=ONE)

    def leaving_price(self, action: Action) -> Decimal | None:
        """What a share is paid out at, in the action's currency, if its terms say."""
        if action.price is not None or action.type not in REMOVALS or not action.amount:
            return action.price
        if not (action.other and action.ratio):
            return action.amount
        stock = self.opening_value(action.other, action.ex_date, self.paid_in(action))
        return action.amount + action.ratio * stock if stock else None

    def opening_value(self, security: str, ex_date: date, currency: str | None = None) -> Decimal:
        """The opening price in a currency, by default the index's; 0 if there is none."""
        quote = self.opening(security, ex_date) if security in self.market.securities else None
        return self.convert(quote, self._day_before(ex_date), currency) if quote else ZERO

    def amount(self, action: Action, amount: Decimal, currency: str) -> Decimal:
        """One of an action's amounts in a currency, at the last calculation day's fixings."""
        paid_in = self.paid_in(action)
        if paid_in == currency or not amount:
            return amount
        return amount * self.converter.rate(paid_in, currency, self._day_before(action.ex_date))

    def _day_before(self, ex_date: date) -> date:
        """The last calculation day, or the base date."""
        day = self.market.calendars.shift(self.rules.on(ex_date).calendar, ex_date, -1)
        return self.rules.first.base_date if day < self.rules.first.base_date < ex_date else day

    def paid_in(self, action: Action) -> str:
        return action.currency or self.master.currency(action.security, action.ex_date)

    def _offer(self, action: Action, currency: str, known: date) -> Decimal | None:
        """The price of the shares that an action offers, buys or gives."""
        if action.type == "spin_off" and not action.other:
            return None
        if action.price is not None:
            return self.amount(action, action.price, currency)
        if action.type != "spin_off" or action.other is None:
            return None
        if self.rules.first.formula == "price-weighted" and action.amount:
            return None
        own = self.find(action.other, action.ex_date - DAY)
        if own and not self.master.ending(action.other, action.ex_date - DAY, own.day):
            return self.convert(own, self._day_before(action.ex_date), currency)
        return self._first_close(action.other, action.ex_date, known, currency)

    def _first_close(self, security: str, start: date, end: date, currency: str) -> Decimal:
        if start <= end:
            for day, _, _ in self.market.panel(start, end).history(security, start, end):
                return self.value(security, day, currency)
        return ZERO

    def _starting_point(
        self, security: str, own: Quote | None, day: date
    ) -> tuple[Quote | None, date]:
        """The price to carry and its day: the id's own, or one that it has been given since."""
        since = own.day if own else date.min
        for action in reversed(self.market.action_book(since, day).into.get(security, ())):
            ex_date = action.ex_date
            if action.type not in ("rename", "spin_off") or not since < ex_date <= day:
                continue
            vacated_by = ex_date if action.type == "rename" else ex_date - DAY
            if own and self.master.endings(security, own.day, vacated_by):
                own = None  # It is the close of the last company that had the id.
            if action.type == "rename" and (quote := self._renamed(security, own, ex_date)):
                return quote, ex_date
            if action.type == "spin_off" and (own is None or action.price):
                return self._indicative(security, action), ex_date - DAY if own else ex_date
        return own, since

    def _renamed(self, security: str, own: Quote | None, ex_date: date) -> Quote | None:
        """The price that a company brings to its new id, unless that has one of its own."""
        for rename in self.master.renames_into(security, ex_date):
            old, ratio = rename.security, rename.growth
            last = self.find(old, ex_date - DAY)
            if last is None or (own and own.day >= last.day and (own != last or ratio != 1)):
                continue
            close = self.market.last_close(old, ex_date)
            still_its_own = ratio == 1 and not self.master.reused_on(old, ex_date, ex_date)
            if close and close[0] == ex_date and still_its_own:
                return self.quote(old, ex_date)
            quote = self.carry(old, last, ex_date - DAY, ex_date)
            if ratio != 1 and quote.price:
                quote = quote._replace(price=quote.price / ratio, basis="adjusted")
            return quote
        return None

    def _indicative(self, child: str, action: Action) -> Quote:
        """Fixed in the child's own currency, like a close."""
        listed, currency = self.market.securities, self.paid_in(action)
        if child in listed and action.price:
            currency = listed.currency(child, action.ex_date)
        price = self.amount(action, action.price or ZERO, currency)
        return Quote(price, currency, action.ex_date, "indicative" if price else "untraded")


def _short(price: Decimal) -> str:
    return plain(trimmed(rounded(price, 6)))
