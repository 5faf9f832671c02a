"""What the terms of a corporate action are worth, as one index takes them.

Terms alone do not say what happens to a price. A dividend may be paid in another currency, a rights
issue is taken up only below the market price, and a spin-off is worth what its child trades at.
`ActionTerms`, reached as `pricing.terms`, looks up those prices and fixings. It turns the actions
of an ex-date, and the committee's manual adjustments, into price adjustments and share factors.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from math import prod
from typing import TYPE_CHECKING

from ledger.arithmetic import ONE, ZERO, rounded
from ledger.calculation.prices.adjustments import (
    PriceAdjustment,
    at_ex_price,
    manual_price_adjustment,
    price_adjustment_of,
    while_unpriced,
)
from ledger.errors import ImpossibleAction
from ledger.facts.action import DISTRIBUTIONS, REMOVALS, Action
from ledger.facts.decision import Decision
from ledger.facts.record import plain, trimmed
from ledger.market.feed import DAY

if TYPE_CHECKING:
    from ledger.calculation.prices.pricing import Pricing, Quote


class ActionTerms:
    def __init__(self, pricing: "Pricing") -> None:
        self._pricing, self._rules, self._market = pricing, pricing.rules, pricing.market
        self._manual = pricing.rules.decided("adjust")

    def ex_dates(self, security: str, after: date, through: date) -> list[date]:
        """The days on which an action or a manual adjustment concerns a security."""
        days = {action.ex_date for action in self._market.actions_of(security, after, through)}
        days.update(
            decision.effective
            for decision in self._manual
            if decision.security == security and after < decision.effective <= through
        )
        return sorted(days)

    def price_adjustments(
        self,
        security: str,
        last: "Quote",
        ex_date: date,
        known: date,
        actions: Sequence[Action] | None = None,
    ) -> Iterator[PriceAdjustment]:
        """Those of one ex-date in their order, each starting from the price that the last one left.

        `last` is the quote before the ex-date. No close after `known` is read.
        """
        if actions is None:
            actions = self._pricing.master.actions_on(security, ex_date)
        adjustments = self.theoretical(actions, last, known)
        for adjustment in at_ex_price(adjustments) if last.price else while_unpriced(adjustments):
            before, price = adjustment.start, adjustment.after(adjustment.start)
            if price <= 0 < before:
                assert isinstance(adjustment.cause, Action)
                raise ImpossibleAction(
                    f"the {adjustment.cause.subject} would take its price from {_short(before)} "
                    f"to {_short(price)}; check its terms and their currency"
                )
            yield adjustment
        if self._manual:
            yield from map(manual_price_adjustment, self._manual_adjustments(security, ex_date))

    def theoretical(
        self, actions: Sequence[Action], last: "Quote", known: date
    ) -> list[PriceAdjustment]:
        """Those that the terms of one day's actions give, whatever the exchange's ex-price."""
        price = less_distributions = last.price
        adjustments = []
        for action in actions:
            amount = self.amount(action, action.amount or ZERO, last.currency)
            share_price = self._share_price(action, last.currency, known)
            if adjustment := price_adjustment_of(action, amount, share_price, less_distributions):
                adjustments.append(adjustment._replace(start=price))
                price = adjustment.after(price)
                if action.type in DISTRIBUTIONS:
                    less_distributions = price
        return adjustments

    def child_price(self, spin_off: Action) -> tuple[Decimal, str]:
        """What a share of a spin-off is worth by its parent's ex-price, and in which currency."""
        parent, day = spin_off.security, spin_off.ex_date
        last = self._pricing.quote(parent, day - DAY)
        for adjustment in self.price_adjustments(parent, last, day, day - DAY):
            if adjustment.cause.id == spin_off.id:
                return max(ZERO, -adjustment.cash / spin_off.ratio), last.currency
        return ZERO, last.currency

    def _manual_adjustments(self, security: str, ex_date: date) -> list[Decision]:
        """The committee's decisions to adjust the company that had this id the evening before."""
        due = [decision for decision in self._manual if decision.effective == ex_date]
        if not due:
            return []
        renames = self._pricing.master.ex_date(ex_date, [security]).renames
        names: set[str | None] = {security}
        if security in renames and renames[security].other not in renames:
            names.add(renames[security].other)
        return [decision for decision in due if decision.security in names]

    def share_factor(self, security: str, ex_date: date) -> Decimal:
        """How many shares a holder has after an ex-date for each one before, a rename aside."""
        return self._factor(security, ex_date, ("rights", "buyback"))

    def count_factor(self, security: str, ex_date: date) -> Decimal:
        """The same for the shares in issue, which a buyback at any price reduces."""
        return self._factor(security, ex_date, ("rights",))

    def _factor(self, security: str, ex_date: date, offers: tuple[str, ...]) -> Decimal:
        """The product of a day's factors. An action among the `offers` counts only if taken up."""
        actions = self._pricing.master.actions_on(security, ex_date)
        if any(action.type in offers for action in actions):
            # Only the price says whether an offer was taken up. Without a close, it was.
            if last := self._pricing.find(security, ex_date - DAY):
                taken = [
                    price_adjustment.cause
                    for price_adjustment in self.price_adjustments(security, last, ex_date, ex_date)
                ]
            else:
                taken = [
                    action for action in actions if action.price is not None or action.ex_price
                ]
            actions = [action for action in actions if action.type not in offers or action in taken]
        factors = [action.growth for action in actions]
        factors += [
            decision.shares_factor or ONE
            for decision in self._manual_adjustments(security, ex_date)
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
        quote = (
            self._pricing.opening(security, ex_date)
            if security in self._market.securities
            else None
        )
        return self._pricing.convert(quote, self._day_before(ex_date), currency) if quote else ZERO

    def amount(self, action: Action, amount: Decimal, currency: str) -> Decimal:
        """One of an action's amounts in a currency, at the last calculation day's fixings."""
        paid_in = self.paid_in(action)
        if paid_in == currency or not amount:
            return amount
        return amount * self._pricing.converter.rate(
            paid_in, currency, self._day_before(action.ex_date)
        )

    def _day_before(self, ex_date: date) -> date:
        """The last calculation day before an ex-date, or the base date if that is later."""
        day = self._market.calendars.shift(self._rules.on(ex_date).calendar, ex_date, -1)
        return self._rules.first.base_date if day < self._rules.first.base_date < ex_date else day

    def paid_in(self, action: Action) -> str:
        """The currency of an action's amounts."""
        return action.currency or self._pricing.master.currency(action.security, action.ex_date)

    def _share_price(self, action: Action, currency: str, known: date) -> Decimal | None:
        """The price of the shares that an action offers, buys or gives."""
        if action.type == "spin_off" and not action.other:
            return None
        if action.price is not None:
            return self.amount(action, action.price, currency)
        if action.type != "spin_off" or action.other is None:
            return None
        if self._rules.first.formula == "price-weighted" and action.amount:
            return None
        if own := self._pricing.living_quote(action.other, action.ex_date - DAY):
            return self._pricing.convert(own, self._day_before(action.ex_date), currency)
        return self._first_close(action.other, action.ex_date, known, currency)

    def _first_close(self, security: str, start: date, end: date, currency: str) -> Decimal:
        if start <= end:
            for day, _, _ in self._market.panel(start, end).history(security, start, end):
                return self._pricing.value(security, day, currency)
        return ZERO


def _short(price: Decimal) -> str:
    return plain(trimmed(rounded(price, 6)))
