"""Changes to one basket between two closes, booked so that they do not move the level."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import chain

from ledger.calculation.numbers import ONE, ZERO, rounded
from ledger.calculation.plan import Holding
from ledger.calculation.pricing import Pricing, Quote
from ledger.calculation.state import State
from ledger.calculation.steps import Step
from ledger.errors import CannotCalculate
from ledger.facts.action import Action
from ledger.rulebook.book import RuleBook, Variant


@dataclass(slots=True)
class Slot:
    """A security that the adjustment touches. Its shares stay unrounded until the end."""

    holding: Holding | None
    prices: dict[Variant, Decimal]
    """The last calculation day's price as adjusted so far, in each variant."""
    currency: str
    rate: Decimal
    before: Decimal = ZERO
    """Its value at the last close."""
    own: Decimal = ZERO
    """Its own last close as adjusted so far, at which the `shares` formula reinvests."""
    held: Holding | None = None
    """Its holding at the last close."""

    def value(self, variant: Variant) -> Decimal:
        return self.holding.units * self.prices[variant] * self.rate if self.holding else ZERO


class Adjustment:
    def __init__(
        self,
        variants: Sequence[Variant],
        value: Decimal,
        state: State,
        pricing: Pricing,
        book: RuleBook,
    ) -> None:
        self.variants, self.lead = variants, variants[0]
        self.basket = state.baskets[self.lead]
        self.slots: dict[str, Slot] = {}
        self.changed: list[str] = []
        self.reshaped = False
        """More has changed than the shares of the members in `changed`."""
        self.scale = ONE
        """What all shares were multiplied by in the end, in the `shares` formula."""
        self._value, self._state, self._pricing, self._book = value, state, pricing, book
        self.booked: dict[Variant, dict[str, Decimal]] = {variant: {} for variant in variants}
        """The value gained on each member that left at a price of its own."""
        self.points = dict.fromkeys(variants, ZERO)
        # Variants in which value has entered or left, and not only moved about.
        self._moved: set[Variant] = set()

    def holds(self, security: str) -> bool:
        slot = self.slots.get(security)
        return security in self.basket if slot is None else slot.holding is not None

    def holding(self, security: str) -> Holding:
        holding = self.slot(security).holding
        assert holding is not None
        return holding

    def slot(self, security: str) -> Slot:
        if security not in self.slots:
            slot = self._slot(self._state.quote(self._pricing, security, self._state.day))
            slot.holding = slot.held = self.basket[security]
            slot.before = slot.value(self.lead)
            self.slots[security] = slot
        return self.slots[security]

    def admit(self, security: str, quote: Quote) -> Slot:
        """The slot of a member, or an empty one at this price for a security about to join."""
        if not self.holds(security):
            self._occupy(security, self._slot(quote))
        return self.slot(security)

    def value(self, variant: Variant) -> Decimal:
        """M' so far."""
        return self._value + sum(slot.value(variant) - slot.before for slot in self.slots.values())

    def pay(self, security: str, step: Step, parts: Mapping[Variant, Decimal]) -> None:
        """Reinvest, in each variant, a part of what a step takes off the price."""
        slot = self.slot(security)
        for variant in self.variants:
            part, price = parts[variant], slot.prices[variant]
            if not part or not price:
                continue
            if self._book.formula == "shares":
                self._reinvest(slot, slot.own - part * (slot.own - step.after(slot.own)))
            else:
                slot.prices[variant] = price - part * (price - step.after(price))
                self._moved.add(variant)

    def convert(self, security: str, step: Step) -> None:
        """Turn old shares into new ones, as a split or a rights issue does."""
        slot, formula = self.slot(security), self._book.formula
        if formula == "shares" and slot.own:
            self._reinvest(slot, step.after(slot.own))
            return
        slot.prices = {variant: step.after(price) for variant, price in slot.prices.items()}
        if formula != "price-weighted":
            self._scale(slot, step.shares)
        if formula == "price-weighted" or step.cash or step.shares != step.dilution:
            self._moved.update(self.variants)

    def spin_off(
        self, parent: str, child: str, ratio: Decimal, price: Decimal, currency: str
    ) -> None:
        """Give shares of another company, at its price as a member or else at this one.

        The price is in the parent's currency, and the child is quoted in `currency`.
        """
        slot, holding, day = self.slot(parent), self.holding(parent), self._state.day
        rate = self._pricing.exchange.rate(currency, self._book.currency, day)
        gainer = self.admit(child, Quote(price * slot.rate / rate, currency, day))
        self.give(gainer, holding._replace(shares=holding.shares * ratio))
        for variant in self.variants:
            slot.prices[variant] -= ratio * gainer.prices[variant] * gainer.rate / slot.rate
        slot.own -= ratio * price

    def give(self, slot: Slot, holding: Holding) -> None:
        """Add a holding to a slot, net of the factors of both."""
        if slot.holding is not None:
            _, free_float, cap_factor = slot.holding
            shares = (slot.holding.units + holding.units) / (free_float * cap_factor)
            holding = slot.holding._replace(shares=shares)
        slot.holding = holding

    def set(self, security: str, holding: Holding) -> None:
        self.slot(security).holding = holding
        self._moved.update(self.variants)

    def remove(self, security: str, price: Decimal | None = None) -> Decimal:
        """Take a member out and return its proceeds. At another price the index gains or loses."""
        slot, units = self.slot(security), self.holding(security).units
        for variant in self.variants if price is not None else ():
            gain = units * ((price or ZERO) - slot.prices[variant]) * slot.rate
            self.booked[variant][security] = self.booked[variant].get(security, ZERO) + gain
        slot.holding = None
        self._moved.update(self.variants)
        return units * (slot.prices[self.lead] if price is None else price) * slot.rate

    def rename(self, renames: Sequence[Action]) -> None:
        """All at once, so that a member can take up the id that another gives up."""
        moving = [replace(self.slot(rename.security)) for rename in renames]
        for rename in renames:
            self.slots[rename.security].holding = None
        arrived = set()
        for rename, slot in zip(renames, moving, strict=True):
            new = rename.other
            assert new is not None
            assert slot.holding is not None
            if rename.growth != 1:
                slot.prices = {key: price / rename.growth for key, price in slot.prices.items()}
                if self._book.formula == "price-weighted":
                    self._moved.update(self.variants)
                else:
                    self._scale(slot, rename.growth)
            if not self.holds(new):
                self._occupy(new, slot)
                arrived.add(new)
            elif new in arrived and self._book.formula != "price-weighted":
                self._pool(self.slots[new], slot)
            else:
                self._moved.update(self.variants)
                if self._book.formula != "price-weighted":
                    self.give(self.slot(new), slot.holding)

    def add_points(self, variant: Variant, points: Decimal) -> None:
        self.points[variant] += points
        self._moved.add(variant)

    def finish(self, day: date) -> None:
        """Round the shares once, then each divisor once, and write both into the state."""
        places = self._book.precision
        scale = ONE
        if self._book.formula == "shares" and self._moved:
            scale = self._target(self.lead) / self._remaining(self.lead, day)
        for security in self.basket.keys() - self.slots.keys() if scale != 1 else ():
            self.basket[security] = Holding(
                rounded(self.basket[security].shares * scale, places.shares)
            )
        self.scale, self.reshaped = scale, scale != 1
        for security, slot in self.slots.items():
            old = self.basket.get(security)
            if slot.holding is old and scale == 1:
                continue
            self.changed.append(security)
            if old is None or slot.holding is None or old[1:] != slot.holding[1:]:
                self.reshaped = True
            if slot.holding is None:
                self.basket.pop(security, None)
            else:
                shares = rounded(slot.holding.shares * scale, places.shares)
                self.basket[security] = slot.holding = Holding(shares, *slot.holding[1:])
        for variant in self._moved & self._state.divisors.keys():
            divisor = self._state.divisors[variant] * self._remaining(variant, day)
            self._state.divisors[variant] = checked_divisor(
                divisor / self._target(variant), self._book, day
            )

    def _target(self, variant: Variant) -> Decimal:
        """M, with the day's leaving prices and trued-up points booked."""
        points = self.points[variant] * self._state.divisors.get(variant, ONE)
        target = self._value + sum(self.booked[variant].values()) + points
        if target <= 0:
            raise CannotCalculate(f"the index is worth nothing after {self._state.day}")
        return target

    def _remaining(self, variant: Variant, day: date) -> Decimal:
        value = self.value(variant)
        if value <= 0 or not any(map(self.holds, chain(self.slots, self.basket))):
            raise CannotCalculate(
                f"no member with a value is left on {day}; name a successor or terminate the index"
            )
        return value

    def _slot(self, quote: Quote) -> Slot:
        rate = self._pricing.exchange.rate(quote.currency, self._book.currency, self._state.day)
        return Slot(None, dict.fromkeys(self.variants, quote.price), quote.currency, rate)

    def _occupy(self, security: str, slot: Slot) -> None:
        """What was held under an id at the last close stays booked under that id."""
        last = self.slots.get(security)
        slot.before, slot.held = (last.before, last.held) if last else (ZERO, None)
        self.slots[security] = slot

    def _pool(self, slot: Slot, other: Slot) -> None:
        """Two members continue under one new id, at the price that keeps their value."""
        assert slot.holding is not None
        assert other.holding is not None
        if units := (slot.holding.units + other.holding.units) * slot.rate:
            slot.prices = {key: (slot.value(key) + other.value(key)) / units for key in slot.prices}
        self.give(slot, other.holding)

    def _reinvest(self, slot: Slot, own: Decimal) -> None:
        """x' = x * p / p', which leaves the slot's value as it was."""
        self._scale(slot, slot.own / own)
        slot.prices[self.lead] *= own / slot.own
        slot.own = own

    @staticmethod
    def _scale(slot: Slot, factor: Decimal) -> None:
        assert slot.holding is not None
        slot.holding = Holding(slot.holding.shares * factor, *slot.holding[1:])


def checked_divisor(divisor: Decimal, book: RuleBook, day: date) -> Decimal:
    divisor = rounded(divisor, book.precision.divisor)
    if not divisor:
        raise CannotCalculate(f"the divisor rounds to 0 on {day}; raise precision.divisor")
    return divisor
