"""The calculator takes an index from one close to the next.

    calculator = Calculator(pricing, plans, eligibility)  # at the close of the base date
    for day in calculator.days(through):
        calculator.step(day)
        calculator.levels()

A calculation day has three parts:

1. The open applies the actions and decisions since the last close, at that close's prices.
2. The close values the basket at the day's prices, which gives the level.
3. The end of the day rebalances, and sells the spin-offs that are due to leave.

Between calls, the calculator rests at a close, before the end of that day. The next `step` ends it.
So a level can be published before the rebalance that follows it is known. To look past the close
without moving on, use `constituents` or a `fork`.
"""

from collections.abc import Callable
from copy import copy
from datetime import date
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from ledger.arithmetic import ONE, rounded
from ledger.calculation.maintenance import reinvestment
from ledger.calculation.maintenance.committee import require_first_closes
from ledger.calculation.maintenance.divisor_adjustment import checked_divisor
from ledger.calculation.maintenance.extraordinary import release_spin_offs
from ledger.calculation.maintenance.maintenance import Eligibility, Maintenance
from ledger.calculation.maintenance.opening import open_day
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance.plan import ConstituentSnapshot, RebalancePlan
from ledger.calculation.rebalance.rebalancing import Rebalancing
from ledger.calculation.state import State
from ledger.calculation.valuation.valuer import BasketValuer, weights_of
from ledger.errors import CannotCalculate
from ledger.facts.record import Number
from ledger.market.feed import DAY
from ledger.rulebook.schema.book import RuleBook, Variant

VERSION = "2"
"""Recorded with every publication. It changes whenever a release can change a digit."""

Plans = Callable[[date], RebalancePlan | None]


class Level(NamedTuple):
    day: date
    variant: Variant
    level: Number
    divisor: Number | None
    disrupted: bool = False


def starting_value(book: RuleBook, variant: Variant | None = None) -> Decimal:
    """A divisor index starts large, so that six places of divisor lose nothing."""
    level = book.base_level_of(variant or book.variants[0]) or ONE
    return level * (1 if book.formula == "shares" else 1_000_000)


class Calculator:
    """Callers run it inside `ledger.arithmetic.exact`."""

    def __init__(
        self, pricing: Pricing, plans: Plans, eligibility: Eligibility, state: State | None = None
    ) -> None:
        """Resume from the state at a close, or start on the base date."""
        self.pricing, self.rules = pricing, pricing.rules
        self._plans, self._eligibility = plans, eligibility
        self._valuers: dict[Variant, BasketValuer] = {}
        self.opening: Maintenance | None = None
        """What happened at the open of the current day."""
        self.state = state or State(self.rules.first.base_date)
        self.day_ended = False
        if state is None:
            self._start()
        self._revalue()

    def days(self, through: date) -> list[date]:
        """The calculation days still to come."""
        start, end = self.state.day + DAY, min(through, self.rules.last_day or date.max)
        days: list[date] = []
        for version in reversed(self.rules.versions):
            first = max(start, version.since)
            days[:0] = self.pricing.market.calendars.days(version.book.calendar, first, end)
            end = min(end, first - DAY)
        return days

    def step(self, day: date) -> None:
        """Go to the close of the next calculation day."""
        self.open(day)
        if self.opening and self.opening.offer_prices:
            require_first_closes(self.opening)
        self.state.day, self.day_ended = day, False
        self._revalue()
        if self.opening and self.opening.dividends:
            self._reinvest()

    def open(self, day: date) -> None:
        """End the current day, and go to the open of the next calculation day."""
        self.end_day()
        for ordinal in range(self.state.day.toordinal() + 1, day.toordinal()):
            if plan := self._plans(skipped := date.fromordinal(ordinal)):
                raise CannotCalculate(
                    f"the {plan.label} is dated {skipped}, which is no calculation day; move it"
                )
        reinvestment.follow_rules(self.state, self.rules.on(day), self.state.divisors)
        self.opening = open_day(self.state, self.values, self.pricing, self._eligibility, day)
        if self.opening:
            self._update_valuers(self.opening)

    def end_day(self) -> RebalancePlan | None:
        """Do what follows the close, once, and return the rebalance if there was one."""
        if self.day_ended:
            return None
        self.day_ended, state = True, self.state
        if state.day == self.rules.first.base_date:
            return self._plans(state.day)
        if state.passed_over:
            state.passed_over = {}
        if plan := self._plans(state.day):
            self._rebalance(plan)
        if state.spun_off or state.unselected:
            self._release_spin_offs()
        return plan

    def level(self, variant: Variant) -> Decimal:
        """The level before rounding."""
        return self.value(variant) / self.state.exact_divisor(variant)

    def dividends(self, variant: Variant) -> Decimal:
        """What is reinvested at this close, in the index currency."""
        rate = partial(
            self.pricing.converter.rate, target=self.rules.first.currency, day=self.state.day
        )
        return reinvestment.cash_due(self.opening, variant, rate)

    def rounded_level(self, variant: Variant) -> Decimal:
        book = self.rules.on(self.state.day)
        given = book.base_level_of(variant) if self.state.day == book.base_date else None
        return rounded(given or self.level(variant), book.precision.level)

    def value(self, variant: Variant) -> Decimal:
        """The market value of the basket that serves a variant."""
        return self.values[variant if variant in self.values else self.rules.first.variants[0]]

    def levels(self) -> list[Level]:
        """The levels of the current close; none while a market disruption holds them back."""
        day, divisors = self.state.day, self.state.divisors
        book = self.rules.on(day)
        since = self.rules.disrupted_since(day) if self.rules.decisions else None
        if since:
            calendar = book.disruption.calendar or book.calendar
            lasted = len(self.pricing.market.calendars.days(calendar, since, day - DAY))
            if lasted < book.disruption.publish_after:
                return []
        return [
            Level(
                day, variant, self.rounded_level(variant), divisors.get(variant), since is not None
            )
            for variant in book.variants
        ]

    def constituents(self, plans: Plans | None = None) -> ConstituentSnapshot:
        """The index after this close, with these rebalances or else every one known so far."""
        after = self.fork()
        after._plans = plans or self._plans
        after.end_day()
        state, value = after.state, after.value(self.rules.first.variants[0])
        weights = weights_of(state.members, state, self.pricing)
        return ConstituentSnapshot(
            state.day,
            state.under_todays_ids(self.pricing, state.members),
            state.under_todays_ids(self.pricing, weights),
            value,
            frozenset(state.frozen),
            frozenset(state.void_successions),
        )

    def fork(self) -> "Calculator":
        """A copy that can move on without changing this one."""
        other = copy(self)
        other.state, other._valuers = self.state.fork(), {}
        return other

    def valuer(self, variant: Variant) -> BasketValuer:
        valuer, state = self._valuers.get(variant), self.state
        if valuer is None or not valuer.fits(state.day):
            valuer = BasketValuer(state.baskets[variant], state, self.pricing, state.day)
            self._valuers[variant] = valuer
        return valuer

    def _start(self) -> None:
        book, state = self.rules.first, self.state
        plan = self._plans(book.base_date)
        if plan is None:
            raise CannotCalculate(
                f"{book.id} has no members on its base date {book.base_date}; "
                "import a composition for that day"
            )
        if book.base_divisor and book.formula == "divisor" and plan.target.shares is None:
            raise CannotCalculate(f"{book.id} has a base_divisor, so it must start from shares")
        baskets = book.variants if book.formula == "shares" else book.variants[:1]
        values = {variant: starting_value(book, variant) for variant in baskets}
        Rebalancing(plan, state, self.pricing).apply(values)
        if book.formula != "shares":
            self._start_divisors(self.valuer(baskets[0]).value(state.day))

    def _start_divisors(self, value: Decimal) -> None:
        book, state = self.rules.first, self.state
        if isinstance(book.base_divisor, dict):
            divisors, state.divisors = book.base_divisor, dict(book.base_divisor)
        else:
            divisors = {
                variant: book.base_divisor or value / (book.base_level_of(variant) or ONE)
                for variant in book.variants
            }
            for variant, divisor in divisors.items():
                state.divisors[variant] = checked_divisor(divisor, book, state.day)
        reinvestment.follow_rules(state, self.rules.on(state.day), divisors)

    def _reinvest(self) -> None:
        state = self.state
        for variant in state.multiples:
            if value := self.value(variant):
                state.multiples[variant] *= ONE + self.dividends(variant) / value
        reinvestment.set_divisors(state, self.rules.on(state.day))

    def _rebalance(self, plan: RebalancePlan) -> None:
        state, book = self.state, self.rules.on(self.state.day)
        before = self.value(book.variants[0])
        if not before:
            raise CannotCalculate(f"{book.id} is worth nothing on {state.day} and cannot rebalance")
        Rebalancing(plan, state, self.pricing).apply(self.values)
        self._valuers = {}
        self._revalue()
        if plan.method != "hold":
            after = self.value(book.variants[0])
            for variant, divisor in state.divisors.items():
                state.divisors[variant] = checked_divisor(divisor * after / before, book, state.day)
            reinvestment.set_divisors(state, book)

    def _release_spin_offs(self) -> None:
        state = self.state
        maintenance = Maintenance(state, self.values, self.pricing, self._eligibility, state.day)
        release_spin_offs(maintenance)
        maintenance.finish()
        reinvestment.set_divisors(state, maintenance.book)
        self._update_valuers(maintenance)
        self._revalue()

    def _revalue(self) -> None:
        day = self.state.day
        self.values = {variant: self.valuer(variant).value(day) for variant in self.state.baskets}

    def _update_valuers(self, maintenance: Maintenance) -> None:
        """Update each valuer where only some shares changed, and otherwise drop it."""
        for divisor_adjustment in maintenance.divisor_adjustments:
            frozen = any(effect == "frozen" for _, effect in maintenance.applied)
            if divisor_adjustment.reshaped or frozen or maintenance.old_ids:
                self._valuers.pop(divisor_adjustment.variant, None)
            elif valuer := self._valuers.get(divisor_adjustment.variant):
                for security in divisor_adjustment.changed:
                    valuer.update(security)
