"""What one corporate action does to a price and to a number of shares.

Every action that moves a price comes down to three numbers. A dividend of 10 has `cash` -10. A
2-for-1 split has `dilution` 2 and `shares` 2. A rights issue of 1 for 1 at 60 has all three, and
takes a price of 100 to (100 + 60) / 2 = 80.

A price adjustment is about one security, and is the same in every variant. What an index does to
keep its level is the divisor adjustment.
"""

from decimal import Decimal
from typing import NamedTuple

from ledger.arithmetic import ONE, ZERO
from ledger.facts.action import CASH, Action
from ledger.facts.decision import Decision


class PriceAdjustment(NamedTuple):
    """p' = (p + cash) / dilution and q' = q * shares, before any tax."""

    cause: Action | Decision
    cash: Decimal = ZERO
    dilution: Decimal = ONE
    shares: Decimal = ONE
    start: Decimal = ZERO
    """The security's own price just before, where that is known."""

    def after(self, price: Decimal) -> Decimal:
        return (price + self.cash) / self.dilution

    def before(self, price: Decimal) -> Decimal:
        return price * self.dilution - self.cash

    def at_same_value(self) -> "PriceAdjustment":
        """The same fall in price, with as many shares as keep a holding's value."""
        factor = self.start / self.after(self.start) if self.start else self.shares
        return self._replace(cash=ZERO, dilution=factor, shares=factor)


def price_adjustment_of(
    action: Action, amount: Decimal, price: Decimal | None, close: Decimal
) -> PriceAdjustment | None:
    """An action's price adjustment, or None if it leaves the price alone or is not taken up.

    `amount` and `price` are the action's, in the currency of `close`: the security's own last
    close less that day's distributions.
    """
    kind = action.type
    if kind in CASH or (kind == "spin_off" and price is None):
        return PriceAdjustment(action, -amount)
    ratio = action.ratio
    if kind == "treasury_stock_dividend":
        return PriceAdjustment(action, dilution=1 + ratio)
    if kind == "rights" and price is not None and price + amount < close:
        return PriceAdjustment(action, ratio * (price + amount), 1 + ratio, 1 + ratio)
    if kind == "buyback" and price is not None and price > close:
        return PriceAdjustment(action, -ratio * price, 1 - ratio, 1 - ratio)
    if kind in ("rights", "buyback") and action.ex_price:
        # The exchange has adjusted the price, so the offer counts whatever its terms.
        return PriceAdjustment(action, dilution=action.growth, shares=action.growth)
    if kind == "spin_off" and price is not None:
        return PriceAdjustment(action, -ratio * price)
    if kind in ("split", "capital_reduction"):
        return PriceAdjustment(action, dilution=ratio, shares=ratio)
    if kind == "stock_dividend":
        return PriceAdjustment(action, dilution=1 + ratio, shares=1 + ratio)
    return None


def manual_price_adjustment(decision: Decision) -> PriceAdjustment:
    """The price adjustment that a committee's `adjust` decision asks for."""
    return PriceAdjustment(
        decision, dilution=1 / (decision.price_factor or ONE), shares=decision.shares_factor or ONE
    )


def at_ex_price(adjustments: list[PriceAdjustment]) -> list[PriceAdjustment]:
    """One day's, made to end at the exchange's ex-price. The last that has one takes the rest."""
    for place in reversed(range(len(adjustments))):
        made = adjustments[place]
        if isinstance(made.cause, Action) and (price := made.cause.ex_price):
            later = []
            for other in reversed(adjustments[place + 1 :]):
                price = other.before(price)
                later.append(other._replace(start=price))
            made = made._replace(cash=price * made.dilution - made.start)
            return [*adjustments[:place], made, *reversed(later)]
    return adjustments


def while_unpriced(adjustments: list[PriceAdjustment]) -> list[PriceAdjustment]:
    """A spin-off that counts as 0 stays there. No offer can be held against that price."""
    return [
        made._replace(cash=ZERO, start=ZERO)
        for made in adjustments
        if isinstance(made.cause, Action) and made.cause.type not in ("rights", "buyback")
    ]
