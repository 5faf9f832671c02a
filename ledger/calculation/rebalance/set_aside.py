"""Members that a rebalance sets aside, and neither buys nor sells.

There are two kinds: a spin-off that has no price to be sold at, and a successor whose weight its
own rule has set. Their holdings are scaled as the index's value is.

There is one exception. While a parent has had no close since its spin-off, its carried price still
includes the child's value. Whoever buys or sells the parent at that price gets or gives the child
with it, so that part of the child's holding follows the parent's.
"""

from collections import defaultdict
from decimal import Decimal

from ledger.arithmetic import ONE, ZERO, rounded
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance.plan import Basket, Holding
from ledger.calculation.state import State


def unpriced_spin_offs(state: State, pricing: Pricing) -> set[str]:
    """The members that count as 0 because they have yet to trade."""
    day = state.day
    return {
        security
        for security in pricing.market.panel(day, day).without_close(state.members, day)
        if security not in state.frozen
        and security not in state.insolvent
        and not pricing.quote(security, day).price
    }


def resized(
    aside: Basket, old: Basket, new: Basket, scale: Decimal, state: State, pricing: Pricing
) -> Basket:
    """The holdings that were set aside from the `old` basket, as they go with the `new` one."""
    units = {security: holding.units * scale for security, holding in aside.items()}
    if aside:
        for child, owed in still_in_parents(old, state, pricing).items():
            if child in units:
                units[child] -= owed * scale
    for child, owed in still_in_parents(new, state, pricing).items():
        units[child] = units.get(child, ZERO) + owed
    basket, places = {}, pricing.rules.on(state.day).precision.shares
    for security, amount in units.items():
        free_float, cap_factor = aside.get(security, Holding(ONE)).factors
        shares = rounded(amount / (free_float * cap_factor), places)
        if shares > 0:
            basket[security] = Holding(shares, free_float, cap_factor)
    return basket


def still_in_parents(basket: Basket, state: State, pricing: Pricing) -> dict[str, Decimal]:
    """The units of unpriced spin-offs from members that have had no close since."""
    day, master = state.day, pricing.master
    owed: dict[str, Decimal] = defaultdict(Decimal)
    for parent in pricing.market.panel(day, day).without_close(basket, day):
        quote = state.quote(pricing, parent, day)
        if quote.basis != "adjusted":
            continue
        # Walk back to the parent's last close, undoing each ex-date's change of id and shares.
        units, security = basket[parent].units, parent
        for ex_date in reversed(pricing.market.ex_dates(quote.day, day)):
            if renames := master.renames_into(security, ex_date):
                units, security = units / renames[0].growth, renames[0].security
            units /= pricing.terms.share_factor(security, ex_date)
            for action in master.actions_on(security, ex_date):
                if action.type == "spin_off" and action.other:
                    child = master.id_on(action.other, ex_date, day)
                    if not pricing.quote(child, day).price:
                        owed[child] += units * action.ratio
    return owed
