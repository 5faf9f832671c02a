"""Changes to one basket between two closes, booked so that they do not move the level."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import chain

from ledger.arithmetic import ONE, ZERO, rounded
from ledger.calculation.prices.adjustments import PriceAdjustment
from ledger.calculation.prices.pricing import Pricing, Quote
from ledger.calculation.rebalance.plan import Holding
from ledger.calculation.state import State
from ledger.errors import CannotCalculate
from ledger.facts.action import Action
from ledger.rulebook.schema.book import RuleBook, Variant


@dataclass(slots=True)
class MemberPosition:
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


class DivisorAdjustment:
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
        self.positions: dict[str, MemberPosition] = {}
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
        position = self.positions.get(security)
        return security in self.basket if position is None else position.holding is not None

    def holding(self, security: str) -> Holding:
        holding = self.position(security).holding
        assert holding is not None
        return holding

    def position(self, security: str) -> MemberPosition:
        if security not in self.positions:
            position = self._position(self._state.quote(self._pricing, security, self._state.day))
            position.holding = position.held = self.basket[security]
            position.before = position.value(self.lead)
            self.positions[security] = position
        return self.positions[security]

    def admit(self, security: str, quote: Quote) -> MemberPosition:
        """The slot of a member, or an empty one at this price for a security about to join."""
        if not self.holds(security):
            self._occupy(security, self._position(quote))
        return self.position(security)

    def value(self, variant: Variant) -> Decimal:
        """M' so far."""
        return self._value + sum(
            position.value(variant) - position.before for position in self.positions.values()
        )

    def pay(
        self, security: str, price_adjustment: PriceAdjustment, parts: Mapping[Variant, Decimal]
    ) -> None:
        """Reinvest, in each variant, a part of what a step takes off the price."""
        position = self.position(security)
        for variant in self.variants:
            part, price = parts[variant], position.prices[variant]
            if not part or not price:
                continue
            if self._book.formula == "shares":
                self._reinvest(
                    position,
                    position.own - part * (position.own - price_adjustment.after(position.own)),
                )
            else:
                position.prices[variant] = price - part * (price - price_adjustment.after(price))
                self._moved.add(variant)

    def convert(self, security: str, price_adjustment: PriceAdjustment) -> None:
        """Turn old shares into new ones, as a split or a rights issue does."""
        position, formula = self.position(security), self._book.formula
        if formula == "shares" and position.own:
            self._reinvest(position, price_adjustment.after(position.own))
            return
        position.prices = {
            variant: price_adjustment.after(price) for variant, price in position.prices.items()
        }
        if formula != "price-weighted":
            self._scale(position, price_adjustment.shares)
        if (
            formula == "price-weighted"
            or price_adjustment.cash
            or price_adjustment.shares != price_adjustment.dilution
        ):
            self._moved.update(self.variants)

    def spin_off(
        self, parent: str, child: str, ratio: Decimal, price: Decimal, currency: str
    ) -> None:
        """Give shares of another company, at its price as a member or else at this one.

        The price is in the parent's currency, and the child is quoted in `currency`.
        """
        position, holding, day = self.position(parent), self.holding(parent), self._state.day
        rate = self._pricing.converter.rate(currency, self._book.currency, day)
        gainer = self.admit(child, Quote(price * position.rate / rate, currency, day))
        self.give(gainer, holding._replace(shares=holding.shares * ratio))
        for variant in self.variants:
            position.prices[variant] -= ratio * gainer.prices[variant] * gainer.rate / position.rate
        position.own -= ratio * price

    def give(self, position: MemberPosition, holding: Holding) -> None:
        """Add a holding to a slot, net of the factors of both."""
        if position.holding is not None:
            _, free_float, cap_factor = position.holding
            shares = (position.holding.units + holding.units) / (free_float * cap_factor)
            holding = position.holding._replace(shares=shares)
        position.holding = holding

    def set(self, security: str, holding: Holding) -> None:
        self.position(security).holding = holding
        self._moved.update(self.variants)

    def remove(self, security: str, price: Decimal | None = None) -> Decimal:
        """Take a member out and return its proceeds. At another price the index gains or loses."""
        position, units = self.position(security), self.holding(security).units
        for variant in self.variants if price is not None else ():
            gain = units * ((price or ZERO) - position.prices[variant]) * position.rate
            self.booked[variant][security] = self.booked[variant].get(security, ZERO) + gain
        position.holding = None
        self._moved.update(self.variants)
        return units * (position.prices[self.lead] if price is None else price) * position.rate

    def rename(self, renames: Sequence[Action]) -> None:
        """All at once, so that a member can take up the id that another gives up."""
        moving = [replace(self.position(rename.security)) for rename in renames]
        for rename in renames:
            self.positions[rename.security].holding = None
        arrived = set()
        for rename, position in zip(renames, moving, strict=True):
            new = rename.other
            assert new is not None
            assert position.holding is not None
            if rename.growth != 1:
                position.prices = {
                    key: price / rename.growth for key, price in position.prices.items()
                }
                if self._book.formula == "price-weighted":
                    self._moved.update(self.variants)
                else:
                    self._scale(position, rename.growth)
            if not self.holds(new):
                self._occupy(new, position)
                arrived.add(new)
            elif new in arrived and self._book.formula != "price-weighted":
                self._pool(self.positions[new], position)
            else:
                self._moved.update(self.variants)
                if self._book.formula != "price-weighted":
                    self.give(self.position(new), position.holding)

    def add_points(self, variant: Variant, points: Decimal) -> None:
        self.points[variant] += points
        self._moved.add(variant)

    def finish(self, day: date) -> None:
        """Round the shares once, then each divisor once, and write both into the state."""
        places = self._book.precision
        scale = ONE
        if self._book.formula == "shares" and self._moved:
            scale = self._target(self.lead) / self._remaining(self.lead, day)
        for security in self.basket.keys() - self.positions.keys() if scale != 1 else ():
            self.basket[security] = Holding(
                rounded(self.basket[security].shares * scale, places.shares)
            )
        self.scale, self.reshaped = scale, scale != 1
        for security, position in self.positions.items():
            old = self.basket.get(security)
            if position.holding is old and scale == 1:
                continue
            self.changed.append(security)
            if old is None or position.holding is None or old[1:] != position.holding[1:]:
                self.reshaped = True
            if position.holding is None:
                self.basket.pop(security, None)
            else:
                shares = rounded(position.holding.shares * scale, places.shares)
                self.basket[security] = position.holding = Holding(shares, *position.holding[1:])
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
        if value <= 0 or not any(map(self.holds, chain(self.positions, self.basket))):
            raise CannotCalculate(
                f"no member with a value is left on {day}; name a successor or terminate the index"
            )
        return value

    def _position(self, quote: Quote) -> MemberPosition:
        rate = self._pricing.converter.rate(quote.currency, self._book.currency, self._state.day)
        return MemberPosition(None, dict.fromkeys(self.variants, quote.price), quote.currency, rate)

    def _occupy(self, security: str, position: MemberPosition) -> None:
        """What was held under an id at the last close stays booked under that id."""
        last = self.positions.get(security)
        position.before, position.held = (last.before, last.held) if last else (ZERO, None)
        self.positions[security] = position

    def _pool(self, position: MemberPosition, other: MemberPosition) -> None:
        """Two members continue under one new id, at the price that keeps their value."""
        assert position.holding is not None
        assert other.holding is not None
        if units := (position.holding.units + other.holding.units) * position.rate:
            position.prices = {
                key: (position.value(key) + other.value(key)) / units for key in position.prices
            }
        self.give(position, other.holding)

    def _reinvest(self, position: MemberPosition, own: Decimal) -> None:
        """x' = x * p / p', which leaves the slot's value as it was."""
        self._scale(position, position.own / own)
        position.prices[self.lead] *= own / position.own
        position.own = own

    @staticmethod
    def _scale(position: MemberPosition, factor: Decimal) -> None:
        assert position.holding is not None
        position.holding = Holding(position.holding.shares * factor, *position.holding[1:])


def checked_divisor(divisor: Decimal, book: RuleBook, day: date) -> Decimal:
    divisor = rounded(divisor, book.precision.divisor)
    if not divisor:
        raise CannotCalculate(f"the divisor rounds to 0 on {day}; raise precision.divisor")
    return divisor
