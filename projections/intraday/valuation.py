"""The opening composition, valued at the latest quotes as the close would value it.

A `Valuation` starts with the prices and rates of the previous close, adjusted for the day's
corporate actions. `take` replaces one price or rate, and `levels` values the members at the latest
ones.
"""

from datetime import date
from decimal import Decimal
from itertools import permutations
from typing import Literal

from ledger.arithmetic import ONE, ZERO, exact, rounded
from ledger.calculation.maintenance.reinvestment import cash_due
from ledger.calculation.prices.pricing import Pricing, Quote
from ledger.errors import NotAllowed
from ledger.facts.action import Action
from ledger.facts.close import Close
from ledger.facts.decision import Decision
from ledger.facts.fixing import Fixing
from ledger.market.fixings import Fixings, in_major_units
from ledger.market.market import Market
from ledger.rulebook.schema.book import Variant
from ledger.store.view import View
from projections.figures.opening import StartOfDayFeed, at_open
from projections.intraday.quotes import Skipped, Tick

PriceType = Literal["trade", "mid"]


class Valuation:
    """It keeps one quote for each member and currency pair, however many arrive."""

    @exact
    def __init__(self, view: View, index: str, day: date) -> None:
        self._calculator = calculator = at_open(view, index, day)
        self._state, self._pricing = state, pricing = calculator.state, calculator.pricing
        self.day, self.book = day, calculator.rules.on(day)
        if since := calculator.rules.disrupted_since(day):
            raise NotAllowed(f"{index} has no indicative levels in the disruption since {since}")
        opening = calculator.opening
        self._prices = {
            name: opening.opening_quote(name)
            if opening and name in opening.offer_prices
            else state.quote(pricing, name, day)
            for name in state.members
        }
        self._untraded = {name for name, quote in self._prices.items() if quote.basis == "untraded"}
        self._currencies = {
            name: pricing.market.securities.currency(name, day)
            for name in state.members.keys() - self._not_quotable()
            if name in pricing.market.securities
        }
        due = opening.dividends.values() if opening else ()
        self._paid_in = {currency for cash in due for currency in cash}
        used = {quote.currency for quote in self._prices.values()} | {*self._currencies.values()}
        used |= self._paid_in
        target = self.book.currency
        routes = (pricing.converter.route(currency, target, day) for currency in sorted(used))
        self._fixings = [fixing for route in routes if route for fixing in route.fixings]
        self._pairs = self._quotable_pairs({*used, target, "USD", "EUR"})
        self._rates: dict[frozenset[str], Fixing] = {}
        self._latest: dict[str, Tick] = {}
        self.quoted: set[str] = set()
        self._levels: dict[Variant, Decimal] = {}

    @exact
    def take(self, tick: Tick, price_type: PriceType) -> None:
        name = tick.security
        if name not in self._currencies and name not in self._pairs:
            raise Skipped("not needed", f"the level does not move with {name}")
        last = self._latest.get(name, tick)
        if tick.time < last.time:
            raise Skipped("late", f"there is a newer quote for {name}")
        merged = tick._replace(bid=tick.bid or last.bid, ask=tick.ask or last.ask)
        mid = (merged.bid + merged.ask) / 2 if merged.bid and merged.ask else None
        if name not in self._currencies:
            self._take_rate(*self._pairs[name], tick.price or mid)
        else:
            self._take_price(name, mid if price_type == "mid" else tick.price)
        self._latest[name], self._levels = merged, {}

    @exact
    def levels(self) -> dict[Variant, Decimal]:
        if not self._levels:
            self._follow_spin_offs()
            rates = self._rates_in_use()
            prices = {
                name: quote.price * rates[quote.currency] for name, quote in self._prices.items()
            }
            for variant in self.book.variants:
                basket = self._state.basket(variant)
                value = sum(
                    (holding.units * prices[name] for name, holding in basket.items()), ZERO
                )
                value += cash_due(self._calculator.opening, variant, rates.__getitem__)
                level = value / self._state.exact_divisor(variant)
                self._levels[variant] = rounded(level, self.book.precision.level)
        return self._levels

    def _take_price(self, security: str, price: Decimal | None) -> None:
        if price:
            price = _not_zero(price, self.book.precision.price)
            self._prices[security] = Quote(price, self._currencies[security], self.day)
            self.quoted.add(security)

    def _take_rate(self, base: str, quote: str, rate: Decimal | None) -> None:
        if rate:
            rate = _not_zero(rate, self.book.precision.fx)
            fixing = Fixing(day=self.day, base=base, quote=quote, rate=rate)
            self._rates[frozenset((base, quote))] = fixing

    def _rates_in_use(self) -> dict[str, Decimal]:
        fixings = Fixings([*self._fixings, *self._rates.values()])
        target, unit = in_major_units(self.book.currency)
        rates = {}
        for currency in {quote.currency for quote in self._prices.values()} | self._paid_in:
            major, part = in_major_units(currency)
            route = fixings.route(major, target, self.day) if major != target else None
            rates[currency] = part / unit * (route.rate(self.book.precision.fx) if route else ONE)
        return rates

    def _follow_spin_offs(self) -> None:
        """Where a spin-off trades before its parent, the parent's last close falls by its value."""
        children, market = self._untraded & self.quoted, self._pricing.market
        parents = {
            action.security
            for child in children
            for action in market.action_book(self._state.day, self.day).into[child]
            if action.security in self._currencies and action.security not in self.quoted
        }
        if parents:
            trades = [
                Close(day=self.day, security=child, close=self._prices[child].price)
                for child in children
            ]
            pricing = Pricing(
                self._pricing.rules, Market(StartOfDayFeed(market.feed, self.day, trades))
            )
            self._prices |= {name: self._state.quote(pricing, name, self.day) for name in parents}

    def _quotable_pairs(self, currencies: set[str]) -> dict[str, tuple[str, str]]:
        """The pairs of these currencies by name, but for those that a decision has overruled."""
        majors = {major for major, _ in map(in_major_units, currencies)}
        return {
            f"{base}/{quote}": (base, quote)
            for base, quote in permutations(majors, 2)
            if not any(
                decision.pair and not decision.source and decision.covers(base, quote)
                for decision in self._judgements()
            )
        }

    def _not_quotable(self) -> set[str]:
        """The members whose close of the day will not count."""
        start_of_day = self._calculator.opening
        # On the day that it freezes, a member without a price of its own still trades.
        last_day = {
            cause.security
            for cause, effect in (start_of_day.applied if start_of_day else ())
            if effect == "frozen" and isinstance(cause, Action)
            if cause.ex_date == self.day and cause.price is None
        }
        judged = {
            decision.security
            for decision in self._judgements()
            if decision.security and not decision.field
        }
        return (self._state.frozen.keys() - last_day) | judged

    def _judgements(self) -> list[Decision]:
        decisions = self._calculator.rules.decided("price", "disregard")
        return [
            decision
            for decision in decisions
            if decision.effective <= self.day <= decision.last_day
        ]


def _not_zero(number: Decimal, places: int | None) -> Decimal:
    if not (result := rounded(number, places)):
        raise Skipped("bad", f"{number} is 0 at the rule book's {places} places")
    return result
