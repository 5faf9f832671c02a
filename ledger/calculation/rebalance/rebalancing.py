"""After the close: a new basket at this day's prices, with the level left as it is."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import TypeVar

from ledger.arithmetic import ONE, ZERO, all_rounded, rounded, scaled_to_one
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance.plan import Basket, Holding, RebalancePlan, plain_holdings
from ledger.calculation.rebalance.targets import Cause, Target
from ledger.calculation.state import Count, State
from ledger.calculation.valuation.valuer import prices, value_of, weights_of
from ledger.errors import CannotCalculate
from ledger.facts.action import Action
from ledger.rulebook.schema.book import Variant

T = TypeVar("T")

_MOST_PLACES = 24


class Rebalancing:
    """Works on the state at the close of `state.day`.

    Two kinds of member stay outside, with their holdings scaled as the index's value is: a spin-off
    that has no price to be sold at, and a successor whose weight its own rule has set.
    """

    def __init__(self, plan: RebalancePlan, state: State, pricing: Pricing) -> None:
        self._plan, self._state, self._pricing = plan, state, pricing
        self._day = state.day
        self._book = pricing.rules.on(state.day)
        self._places = self._book.precision
        self._target = Target(plan, state, pricing)
        self._kept: Basket = {}
        self._outside = self._unpriced_spin_offs() | self._target.sized_successors()

    def apply(self, values: Mapping[Variant, Decimal]) -> None:
        """Replace each basket by one for the same value."""
        plan, state = self._plan, self._state
        if plan.method == "hold":
            self._refresh()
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
        self._take_in_counts(old)
        self._note_spin_offs()
        self._note_outdated()
        if self._day == plan.days[-1]:
            state.spread_from = {}

    def _unpriced_spin_offs(self) -> set[str]:
        state, pricing = self._market
        carried = pricing.market.panel(self._day, self._day).without_close(state.members, self._day)
        carried = [name for name in carried if name not in state.frozen.keys() | state.insolvent]
        return {name for name in carried if not pricing.quote(name, self._day).price}

    def _weights(self, variant: Variant) -> dict[str, Decimal] | None:
        """Today's target weights, to any scale, or None where the plan gives shares."""
        plan, day, state = self._plan, self._day, self._state
        if plan.target.shares is not None:
            return None
        weights = self._inside(self._target.weights())
        if plan.method == "drift" and state.baskets:
            weights = self._drifted(variant, weights)
        if len(plan.days) == 1 or not state.baskets:
            return weights
        weights = scaled_to_one(weights)
        if day == plan.days[0] or variant not in state.spread_from:
            state.spread_from[variant] = self._current(variant)
        start = self._target.since(plan.days[0], state.spread_from[variant])
        start = scaled_to_one(self._inside(start))
        done, steps = plan.days.index(day) + 1, len(plan.days)
        return scaled_to_one(
            {
                name: start.get(name, ZERO) * (steps - done) + weights.get(name, ZERO) * done
                for name in sorted({*start, *weights})
            }
        )

    def _drifted(self, variant: Variant, weights: Mapping[str, Decimal]) -> dict[str, Decimal]:
        current = scaled_to_one(self._inside(self._current(variant)))
        staying = [*weights, *sorted(self._target.later_successors())]
        kept = {name: current[name] for name in staying if name in current}
        freed = ONE - sum(kept.values())
        return {name: weight + freed / len(kept) for name, weight in kept.items()}

    def _basket(self, old: Basket, weights: Mapping[str, Decimal] | None, value: Decimal) -> Basket:
        outside = {name: old[name] for name in sorted(self._outside)}
        if self._book.formula == "price-weighted":
            return self._one_share_each(old, weights) | outside
        if outside:
            value -= value_of(outside, *self._market)
        if weights is None and self._book.formula == "divisor":
            target = self._inside(self._target.basket())
            basket = {name: self._rounded(holding) for name, holding in target.items()}
            scale = value_of(basket, *self._market) / value if outside and value else ONE
        else:
            if weights is None:
                weights = weights_of(self._inside(self._target.basket()), *self._market)
            basket, scale = self._bought(weights, value), ONE
        if basket:
            self._kept = self._scaled(outside, old, basket, scale)
            basket |= self._kept
        return basket

    def _bought(self, weights: Mapping[str, Decimal], value: Decimal) -> Basket:
        price, places = prices(weights, *self._market), self._places.shares
        if not all(price.values()):
            name = next(name for name in price if not price[name])
            raise CannotCalculate(f"{name} has a price of 0 on {self._day} and can take no weight")
        value /= sum(weights.values()) or ONE
        shares = [weight * value / price[name] for name, weight in weights.items()]
        return dict(zip(weights, plain_holdings(all_rounded(shares, places)), strict=True))

    def _one_share_each(self, old: Basket, members: Iterable[str] | None) -> Basket:
        """A review says nothing of factors, so it leaves those of the members."""
        target = self._target.basket()
        held = old if self._plan.fixed_on else {}
        basket = {}
        for name in target if members is None else members:
            holding = held.get(name) or target.get(name, Holding(ONE))
            basket[name] = self._rounded(holding._replace(shares=ONE))
        return basket

    def _scaled(self, outside: Basket, old: Basket, new: Basket, scale: Decimal) -> Basket:
        """A spin-off whose value is still in its parent's carried price goes with the parent."""
        units = {name: holding.units * scale for name, holding in outside.items()}
        for child, owed in self._still_in_parents(old).items() if outside else ():
            if child in units:
                units[child] -= owed * scale
        for child, owed in self._still_in_parents(new).items():
            units[child] = units.get(child, ZERO) + owed
        scaled = {}
        for name, amount in units.items():
            _, free_float, cap_factor = outside.get(name, Holding(ONE))
            shares = rounded(amount / (free_float * cap_factor), self._places.shares)
            if shares > 0:
                scaled[name] = Holding(shares, free_float, cap_factor)
        return scaled

    def _still_in_parents(self, basket: Basket) -> dict[str, Decimal]:
        """The units of unpriced spin-offs from members that have had no close since."""
        (state, pricing), day = self._market, self._day
        owed: dict[str, Decimal] = defaultdict(Decimal)
        for parent in pricing.market.panel(day, day).without_close(basket, day):
            quote = state.quote(pricing, parent, day)
            if quote.basis != "adjusted":
                continue
            units, security = basket[parent].units, parent
            for ex_date in reversed(pricing.market.ex_dates(quote.day, day)):
                for rename in pricing.master.renames_into(security, ex_date)[:1]:
                    units, security = units / rename.growth, rename.security
                units /= pricing.terms.share_factor(security, ex_date)
                for action in pricing.master.actions_on(security, ex_date):
                    if action.type == "spin_off" and action.other:
                        child = pricing.master.id_on(action.other, ex_date, day)
                        if not pricing.quote(child, day).price:
                            owed[child] += units * action.ratio
        return owed

    def _refresh(self) -> None:
        """New counts and floats, with cap factors that keep each member's units."""
        state = self._state
        if not state.share_counts:
            return
        basket, counts = dict(state.members), self._target.counts()
        for name, new in self._target.basket().items():
            shares, free_float, _ = self._rounded(new)
            deferred = name in state.waiting and state.waiting[name].due
            if name not in basket or not shares * free_float:
                continue
            if deferred:
                # The change is to move the weight when it is due, so no cap factor may absorb it.
                shares = basket[name].shares
            else:
                state.waiting.pop(name, None)
                state.counts.pop(name, None)
                state.counts |= {name: counts[name]} if name in counts else {}
            cap_factor = basket[name].units / (shares * free_float)
            basket[name] = self._rounded(Holding(shares, free_float, cap_factor))
        state.baskets, state.reviewed_counts = dict.fromkeys(state.baskets, basket), True

    def _take_in_counts(self, old: Basket) -> None:
        plan, state = self._plan, self._state
        follows = plan.share_counts and self._book.formula == "divisor"
        counts, waiting = self._target.counts() if follows else {}, {}
        for name in state.members.keys() & self._outside if follows else ():
            counts[name] = state.counts.get(name)
        for name, change in state.waiting.items() if follows else ():
            # An imported count that is still the old one does not overtake the newer.
            taken = (state.counts.get(name) or Count(old[name].shares)).shares
            unchanged = plan.fixed_on is None and state.members[name].shares == taken
            if unchanged or name in self._outside:
                waiting[name] = change
        state.share_counts, state.reviewed_counts = follows, follows and plan.fixed_on is not None
        state.counts, state.waiting = counts, waiting

    def _note_spin_offs(self) -> None:
        state = self._state
        untraded = self._unpriced_spin_offs() if self._kept else set()
        state.spun_off = {}
        state.unselected = untraded - self._target.basket().keys() if untraded else set()

    def _note_outdated(self) -> None:
        """Who has left is remembered for as long as the targets go on naming it."""
        state, outdated = self._state, self._target.outdated
        state.left = {
            cause.security: cause.ex_date if isinstance(cause, Action) else cause.effective
            for cause in outdated.values()
            if cause.security and cause.security not in state.members
        }
        if self._plan.fixed_on is None:
            state.passed_over = {name: _in_words(cause) for name, cause in outdated.items()}

    def _inside(self, sizes: dict[str, T]) -> dict[str, T]:
        if not self._outside:
            return sizes
        return {name: size for name, size in sizes.items() if name not in self._outside}

    def _rounded(self, holding: Holding) -> Holding:
        places = self._places
        return Holding(
            rounded(holding.shares, places.shares),
            _factor(holding.free_float, places.free_float),
            _factor(holding.cap_factor, places.cap_factor),
        )

    def _current(self, variant: Variant) -> dict[str, Decimal]:
        return weights_of(self._state.baskets[variant], *self._market)

    @property
    def _market(self) -> tuple[State, Pricing]:
        return self._state, self._pricing


def _in_words(cause: Cause) -> str:
    if isinstance(cause, Action):
        remedy = f"it continues as {cause.other}" if cause.type == "rename" else "it is not bought"
        return f"after its {cause.type} on {cause.ex_date}; {remedy}"
    return (
        f"after decision {cause.id} removed it; it is not bought unless a successor decision "
        "brings it back"
    )


def _factor(factor: Decimal, places: int | None) -> Decimal:
    """As typed unless the rule book names places; a quotient has to end somewhere."""
    if places is None and factor == rounded(factor, _MOST_PLACES):
        return factor
    return rounded(factor, _MOST_PLACES if places is None else places)
