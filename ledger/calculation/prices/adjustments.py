"""What one corporate action does to a price and to a number of shares."""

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

    def after(self, price: Decimal) -> Decimal:
        return (price + self.cash) / self.dilution


def price_adjustment_of(
    action: Action, amount: Decimal, price: Decimal | None, close: Decimal
) -> PriceAdjustment | None:
    """The step of an action, or None if it leaves the price alone or is not worth taking up.

    `amount` and `price` are the action's, in the currency of `close`: the security's own last
    close less that day's distributions.
    """
    kind, ratio = action.type, action.ratio
    if kind in CASH or (kind == "spin_off" and price is None):
        return PriceAdjustment(action, -amount)
    if kind == "treasury_stock_dividend":
        return PriceAdjustment(action, dilution=1 + ratio)
    if kind == "rights" and price is not None and price + amount < close:
        return PriceAdjustment(action, ratio * (price + amount), 1 + ratio, 1 + ratio)
    if kind == "buyback" and price is not None and price > close:
        return PriceAdjustment(action, -ratio * price, 1 - ratio, 1 - ratio)
    if kind == "spin_off" and price is not None:
        return PriceAdjustment(action, -ratio * price)
    if kind in ("split", "capital_reduction"):
        return PriceAdjustment(action, dilution=ratio, shares=ratio)
    if kind == "stock_dividend":
        return PriceAdjustment(action, dilution=1 + ratio, shares=1 + ratio)
    return None


def price_adjustment_by_hand(decision: Decision) -> PriceAdjustment:
    return PriceAdjustment(
        decision, dilution=1 / (decision.price_factor or ONE), shares=decision.shares_factor or ONE
    )
