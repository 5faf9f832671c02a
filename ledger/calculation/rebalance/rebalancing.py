"""Rebalancing buys a plan's target at the prices of the close, for what the old basket is worth.

    Rebalancing(plan, state, pricing).apply(values)

A weight w becomes w * M / price shares, with M the basket's value. Shares that a plan gives are
taken as they are in the `divisor` formula, and scaled to the level in `shares`. The calculator then
sets the divisors from the rounded shares. A plan of several days moves the weights to the target in
equal steps, and is applied after each of its closes.
"""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import TypeVar

from ledger.arithmetic import ONE, ZERO, all_rounded, scaled_to_one
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance import counts, set_aside
from ledger.calculation.rebalance.plan import (
    Basket,
    Holding,
    RebalancePlan,
    plain_holdings,
    rounded_holding,
)
from ledger.calculation.rebalance.targets import Cause, Target
from ledger.calculation.state import State
from ledger.calculation.valuation.valuer import prices, value_of, weights_of
from ledger.errors import CannotCalculate
from ledger.facts.action import Action
from ledger.rulebook.schema.book import Variant

T = TypeVar("T")


class Rebalancing:
    """One day's rebalance, which changes the state at the close of `state.day`."""

    def __init__(self, plan: RebalancePlan, state: State, pricing: Pricing) -> None:
        self._plan, self._state, self._pricing = plan, state, pricing
        self._day = state.day
        self._book = pricing.rules.on(state.day)
        self._places = self._book.precision
        self._target = Target(plan, state, pricing)
        self._resized: Basket = {}
        self._aside = (
            set_aside.unpriced_spin_offs(state, self._pricing) | self._target.sized_successors()
        )

    def apply(self, values: Mapping[Variant, Decimal]) -> None:
        """Replace each basket by one for the same value."""
        plan, state = self._plan, self._state
        if plan.method == "hold":
            counts.refresh(self._target, state, self._places)
            return
        old = state.members
        weights = {variant: self._weights(variant) for variant in values}
        if plan.ordinary or self._book.actions.frozen_until == "next-composition":
            state.frozen = {}
        state.baskets = {
            variant: self._basket(state.baskets.get(variant, {}), weights[variant], value)
            for variant, value in values.items()
        }
        if not state.members:
            raise CannotCalculate(f"no member is left for the {plan.label} on {self._day}")
        for security in old.keys() - state.members.keys():
            state.forget(security)
        if plan.share_counts and self._book.formula == "divisor":
            counts.take_in(self._target, state, old, self._aside, plan.fixed_on is not None)
        else:
            counts.stop_following(state)
        self._note_spin_offs()
        self._note_outdated()
        self._note_reserve()
        if self._day == plan.days[-1]:
            state.spread_from = {}

    def _weights(self, variant: Variant) -> dict[str, Decimal] | None:
        """Today's target weights, to any scale, or None where the plan gives shares."""
        plan, state = self._plan, self._state
        if plan.target.shares is not None:
            return None
        weights = self._without_aside(self._target.weights())
        if plan.method == "drift" and state.baskets:
            weights = self._drifted(variant, weights)
        if len(plan.days) == 1 or not state.baskets:
            return weights
        return self._part_way(variant, scaled_to_one(weights))

    def _part_way(self, variant: Variant, weights: Mapping[str, Decimal]) -> dict[str, Decimal]:
        """Today's weights on the straight line from the first day's to the target's."""
        plan, day, state = self._plan, self._day, self._state
        if day == plan.days[0] or variant not in state.spread_from:
            state.spread_from[variant] = self._current_weights(variant)
        start = self._target.followed_weights(plan.days[0], state.spread_from[variant])
        start = scaled_to_one(self._without_aside(start))
        done, steps = plan.days.index(day) + 1, len(plan.days)
        return scaled_to_one(
            {
                security: start.get(security, ZERO) * (steps - done)
                + weights.get(security, ZERO) * done
                for security in sorted({*start, *weights})
            }
        )

    def _drifted(self, variant: Variant, weights: Mapping[str, Decimal]) -> dict[str, Decimal]:
        """The current weights of the members that stay, plus equal parts of the leavers'."""
        current = scaled_to_one(self._without_aside(self._current_weights(variant)))
        staying = [*weights, *sorted(self._target.later_successors())]
        kept = {security: current[security] for security in staying if security in current}
        freed = ONE - sum(kept.values())
        return {security: weight + freed / len(kept) for security, weight in kept.items()}

    def _basket(self, old: Basket, weights: Mapping[str, Decimal] | None, value: Decimal) -> Basket:
        """The new basket for a value. The members that are set aside are added last."""
        aside = {security: old[security] for security in sorted(self._aside)}
        if self._book.formula == "price-weighted":
            return self._one_share_each(old, weights) | aside
        if aside:
            value -= value_of(aside, self._state, self._pricing)
        if weights is None and self._book.formula == "divisor":
            target = self._without_aside(self._target.basket())
            basket = {
                security: rounded_holding(holding, self._places)
                for security, holding in target.items()
            }
            scale = value_of(basket, self._state, self._pricing) / value if aside and value else ONE
        else:
            if weights is None:
                weights = weights_of(
                    self._without_aside(self._target.basket()), self._state, self._pricing
                )
            basket, scale = self._bought(weights, value), ONE
        if basket:
            self._resized = set_aside.resized(aside, old, basket, scale, self._state, self._pricing)
            basket |= self._resized
        return basket

    def _bought(self, weights: Mapping[str, Decimal], value: Decimal) -> Basket:
        """The shares that a value buys at these weights, which may be to any scale."""
        price, places = prices(weights, self._state, self._pricing), self._places.shares
        if not all(price.values()):
            security = next(security for security in price if not price[security])
            raise CannotCalculate(
                f"{security} has a price of 0 on {self._day} and can take no weight"
            )
        value /= sum(weights.values()) or ONE
        shares = [weight * value / price[security] for security, weight in weights.items()]
        return dict(zip(weights, plain_holdings(all_rounded(shares, places)), strict=True))

    def _one_share_each(self, old: Basket, members: Iterable[str] | None) -> Basket:
        """A price-weighted basket. A review says nothing of factors, so members keep theirs."""
        target = self._target.basket()
        held = old if self._plan.fixed_on else {}
        basket = {}
        for security in target if members is None else members:
            holding = held.get(security) or target.get(security, Holding(ONE))
            basket[security] = rounded_holding(holding._replace(shares=ONE), self._places)
        return basket

    def _note_spin_offs(self) -> None:
        """An unpriced spin-off that the target does not name is to leave at its first close."""
        state = self._state
        untraded = set_aside.unpriced_spin_offs(state, self._pricing) if self._resized else set()
        state.spun_off = {}
        state.unselected = untraded - self._target.basket().keys() if untraded else set()

    def _note_outdated(self) -> None:
        """Remember who has left for as long as the plans go on naming it."""
        state, outdated = self._state, self._target.outdated
        state.left = {
            cause.security: cause.ex_date if isinstance(cause, Action) else cause.effective
            for cause in outdated.values()
            if cause.security and cause.security not in state.members
        }
        if self._plan.fixed_on is None:
            state.passed_over = {security: _in_words(cause) for security, cause in outdated.items()}

    def _note_reserve(self) -> None:
        """An imported composition is complete as it is, and ends the reserve list."""
        plan, state = self._plan, self._state
        state.reserve = (plan.reserve or state.reserve) if plan.fixed_on else None
        state.just_rebalanced = state.reserve is not None

    def _without_aside(self, sizes: dict[str, T]) -> dict[str, T]:
        if not self._aside:
            return sizes
        return {security: size for security, size in sizes.items() if security not in self._aside}

    def _current_weights(self, variant: Variant) -> dict[str, Decimal]:
        state, pricing = self._state, self._pricing
        return state.under_todays_ids(pricing, weights_of(state.baskets[variant], state, pricing))


def _in_words(cause: Cause) -> str:
    if isinstance(cause, Action):
        remedy = f"it continues as {cause.other}" if cause.type == "rename" else "it is not bought"
        return f"after its {cause.type} on {cause.ex_date}; {remedy}"
    return (
        f"after decision {cause.id} removed it; it is not bought unless a successor decision "
        "brings it back"
    )
