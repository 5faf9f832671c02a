"""The divisor adjustment books changes to a basket so that they do not move the level.

An index's level is M / D: the basket's market value over the divisor. Between two closes a
dividend, a rights issue or a removal changes the market value although no price has moved in the
market. With M the value at the last close, and M' the value after all such changes at that same
close's prices and fixings, the new divisor is

    D' = D * M' / M

Say that M is 200 and D is 0.2, so the level is 1000. A member pays out 10 that is reinvested. Then
M' is 190 and D' is 0.19, and the level is still 1000. The `shares` formula has no divisor. It
reinvests a payment in the stock that made it, and spreads a leaver's value by scaling all shares by
M / M'.

    adjustment = DivisorAdjustment(variants, value, state, pricing, book)
    adjustment.pay("A", dividend, parts)  # and convert, spin_off, remove, rename, ...
    adjustment.finish(day)

Each call changes only the positions that it touches, so M' is M plus the changes in those. Two
things are meant to move the level, and are booked on M instead: the gain or loss on a member that
leaves at a price of its own, and the index points of a dividend that is trued up.

Nothing is rounded until `finish`, since otherwise the result would depend on how many actions a day
has. It rounds the shares once, takes M' from the rounded shares, and then rounds each divisor once.
"""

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
    """A security that the divisor adjustment touches. Its shares stay unrounded until the end."""

    holding: Holding | None
    """None once it has left, or before it has joined."""
    prices: dict[Variant, Decimal]
    """The last calculation day's price in each variant, with the changes booked until now."""
    currency: str
    rate: Decimal
    """The last calculation day's rate into the index currency."""
    own_price: Decimal = ZERO
    """Its own last close before the ex-date, adjusted likewise. `shares` reinvests at this."""
    last_holding: Holding | None = None
    last_value: Decimal = ZERO
    """The holding at the last close, and what it was worth there."""
    dividends: Mapping[Variant, Decimal] | None = None
    """What each variant is to reinvest at the close, for one share and in its currency."""

    def value(self, variant: Variant) -> Decimal:
        return self.holding.units * self.prices[variant] * self.rate if self.holding else ZERO


class DivisorAdjustment:
    """The changes to one basket, which serves one or more variants and was worth `value`."""

    def __init__(
        self,
        variants: Sequence[Variant],
        value: Decimal,
        state: State,
        pricing: Pricing,
        book: RuleBook,
    ) -> None:
        self.variants = variants
        self.variant = variants[0]
        """The variant under which the state keeps the basket."""
        self.basket = state.baskets[self.variant]
        self.positions: dict[str, MemberPosition] = {}
        self.changed: list[str] = []
        self.reshaped = False
        """Whether more has changed than the shares of the members in `changed`."""
        self.scale = ONE
        """What all shares were multiplied by in the end, in the `shares` formula."""
        self._last_value, self._state, self._pricing, self._book = value, state, pricing, book
        self.booked: dict[Variant, dict[str, Decimal]] = {variant: {} for variant in variants}
        """The value gained on each member that left at a price of its own."""
        self.points = dict.fromkeys(variants, ZERO)
        """The index points of the dividends that are trued up."""
        # Only where value has entered or left does the divisor change. A split leaves it alone.
        self._unbalanced: set[Variant] = set()

    def holds(self, security: str) -> bool:
        position = self.positions.get(security)
        return security in self.basket if position is None else position.holding is not None

    def holding(self, security: str) -> Holding:
        holding = self.position(security).holding
        assert holding is not None
        return holding

    def position(self, security: str) -> MemberPosition:
        """A member's position, which starts as it was at the last close."""
        if security not in self.positions:
            position = self._empty_position(
                self._state.quote(self._pricing, security, self._state.day)
            )
            position.holding = position.last_holding = self.basket[security]
            position.last_value = position.value(self.variant)
            self.positions[security] = position
        return self.positions[security]

    def admit(self, security: str, quote: Quote) -> MemberPosition:
        """The position of a member, or an empty one at this price for a security about to join."""
        if not self.holds(security):
            self._place(security, self._empty_position(quote))
        return self.position(security)

    def value(self, variant: Variant | None = None) -> Decimal:
        """The basket's market value with the changes booked until now. At the end, this is M'."""
        variant = variant or self.variant
        return self._last_value + sum(
            position.value(variant) - position.last_value for position in self.positions.values()
        )

    def price_of(self, security: str) -> Decimal:
        return self.position(security).prices[self.variant]

    def value_of(self, security: str) -> Decimal:
        return self.position(security).value(self.variant)

    def pay(
        self, security: str, price_adjustment: PriceAdjustment, parts: Mapping[Variant, Decimal]
    ) -> None:
        """Reinvest a payment. `parts` says how much of it each variant counts, as a fraction."""
        position = self.position(security)
        for variant in self.variants:
            part, price = parts[variant], position.prices[variant]
            if not part or not price:
                continue
            if self._book.formula == "shares":
                own = position.own_price
                self._reinvest(position, own - part * (own - price_adjustment.after(own)))
            else:
                position.prices[variant] = price - part * (price - price_adjustment.after(price))
                self._unbalanced.add(variant)

    def convert(self, security: str, price_adjustment: PriceAdjustment) -> None:
        """Turn old shares into new ones, as a split or a rights issue does."""
        position, formula = self.position(security), self._book.formula
        if formula == "shares" and position.own_price:
            self._reinvest(position, price_adjustment.after(position.own_price))
            return
        position.prices = {
            variant: price_adjustment.after(price) for variant, price in position.prices.items()
        }
        if formula != "price-weighted":
            self._scale(position, price_adjustment.shares)
        keeps_value = (
            not price_adjustment.cash and price_adjustment.shares == price_adjustment.dilution
        )
        if formula == "price-weighted" or not keeps_value:
            self._unbalanced.update(self.variants)

    def spin_off(
        self, parent: str, child: str, ratio: Decimal, price: Decimal, currency: str
    ) -> None:
        """Give shares of another company, at its price as a member or else at this one.

        The price is in the parent's currency, and the child is quoted in `currency`.
        """
        position, holding, day = self.position(parent), self.holding(parent), self._state.day
        rate = self._pricing.converter.rate(currency, self._book.currency, day)
        gainer = self.admit(child, Quote(price * position.rate / rate, currency, day))
        self.give(gainer, holding.times(ratio))
        for variant in self.variants:
            position.prices[variant] -= ratio * gainer.prices[variant] * gainer.rate / position.rate
        position.own_price -= ratio * price

    def give(self, position: MemberPosition, holding: Holding) -> None:
        position.holding = holding if position.holding is None else position.holding.plus(holding)

    def set(self, security: str, holding: Holding) -> None:
        self.position(security).holding = holding
        self._unbalanced.update(self.variants)

    def remove(self, security: str, price: Decimal | None = None) -> Decimal:
        """Take a member out and return its proceeds. At another price the index gains or loses."""
        position, units = self.position(security), self.holding(security).units
        if price is not None:
            for variant in self.variants:
                gain = units * ((price or ZERO) - position.prices[variant]) * position.rate
                self.booked[variant][security] = self.booked[variant].get(security, ZERO) + gain
        position.holding = None
        self._unbalanced.update(self.variants)
        return units * (position.prices[self.variant] if price is None else price) * position.rate

    def rename(self, renames: Sequence[Action]) -> None:
        """Move members to their new ids at once, so that one can take the id another gives up."""
        moving = [replace(self.position(rename.security)) for rename in renames]
        for rename in renames:
            self.positions[rename.security].holding = None
        arrived = set()
        for rename, position in zip(renames, moving, strict=True):
            new = rename.other
            assert new is not None
            assert position.holding is not None
            if rename.growth != 1:
                self._split(position, rename.growth)
            if not self.holds(new):
                self._place(new, position)
                arrived.add(new)
            elif self._book.formula == "price-weighted":
                self._unbalanced.update(self.variants)
            elif new in arrived:
                self._pool(self.positions[new], position)
            else:
                self._unbalanced.update(self.variants)
                self.give(self.position(new), position.holding)

    def add_points(self, variant: Variant, points: Decimal) -> None:
        self.points[variant] += points
        self._unbalanced.add(variant)

    def finish(self, day: date) -> None:
        """Round the shares once, then each divisor once, and write both into the state."""
        if self._book.formula == "shares" and self._unbalanced:
            self.scale = self.booked_value(self.variant) / self._checked_value(self.variant, day)
        if self.scale != 1:
            self._scale_untouched_members()
        self._write_positions()
        divisors = self._state.divisors
        for variant in self._unbalanced & divisors.keys():
            divisor = (
                divisors[variant] * self._checked_value(variant, day) / self.booked_value(variant)
            )
            divisors[variant] = checked_divisor(divisor, self._book, day)

    def _scale_untouched_members(self) -> None:
        basket, scale, places = self.basket, self.scale, self._book.precision.shares
        self.reshaped = True
        for security in basket.keys() - self.positions.keys():
            basket[security] = Holding(rounded(basket[security].shares * scale, places))

    def _write_positions(self) -> None:
        for security, position in self.positions.items():
            old, new = self.basket.get(security), position.holding
            if new is old and self.scale == 1:
                continue
            self.changed.append(security)
            if old is None or new is None or old.factors != new.factors:
                self.reshaped = True
            if new is None:
                self.basket.pop(security, None)
            else:
                shares = rounded(new.shares * self.scale, self._book.precision.shares)
                self.basket[security] = position.holding = Holding(shares, *new.factors)

    def booked_value(self, variant: Variant) -> Decimal:
        """M, with the day's leaving prices and trued-up points booked."""
        points = self.points[variant] * self._state.exact_divisor(variant)
        value = self._last_value + sum(self.booked[variant].values()) + points
        if value <= 0:
            raise CannotCalculate(f"the index is worth nothing after {self._state.day}")
        return value

    def _checked_value(self, variant: Variant, day: date) -> Decimal:
        """M', if anything is left to calculate a level from."""
        value = self.value(variant)
        if value <= 0 or not any(map(self.holds, chain(self.positions, self.basket))):
            raise CannotCalculate(
                f"no member with a value is left on {day}; name a successor or terminate the index"
            )
        return value

    def _empty_position(self, quote: Quote) -> MemberPosition:
        rate = self._pricing.converter.rate(quote.currency, self._book.currency, self._state.day)
        return MemberPosition(None, dict.fromkeys(self.variants, quote.price), quote.currency, rate)

    def _place(self, security: str, position: MemberPosition) -> None:
        """Put a position under an id. What the id held at the last close stays booked under it."""
        last = self.positions.get(security)
        position.last_value, position.last_holding = (
            (last.last_value, last.last_holding) if last else (ZERO, None)
        )
        self.positions[security] = position

    def _pool(self, position: MemberPosition, other: MemberPosition) -> None:
        """Two members continue under one new id, at the price that keeps their value."""
        assert position.holding is not None
        assert other.holding is not None
        if units := (position.holding.units + other.holding.units) * position.rate:
            position.prices = {
                variant: (position.value(variant) + other.value(variant)) / units
                for variant in position.prices
            }
        self.give(position, other.holding)

    def _reinvest(self, position: MemberPosition, own: Decimal) -> None:
        """x' = x * p / p', which leaves the position's value as it was."""
        self._scale(position, position.own_price / own)
        position.prices[self.variant] *= own / position.own_price
        position.own_price = own

    def _split(self, position: MemberPosition, ratio: Decimal) -> None:
        """Apply the ratio of a rename. A price-weighted index keeps its one share."""
        position.prices = {variant: price / ratio for variant, price in position.prices.items()}
        if self._book.formula == "price-weighted":
            self._unbalanced.update(self.variants)
        else:
            self._scale(position, ratio)

    @staticmethod
    def _scale(position: MemberPosition, factor: Decimal) -> None:
        assert position.holding is not None
        position.holding = position.holding.times(factor)


def checked_divisor(divisor: Decimal, book: RuleBook, day: date) -> Decimal:
    divisor = rounded(divisor, book.precision.divisor)
    if not divisor:
        raise CannotCalculate(f"the divisor rounds to 0 on {day}; raise precision.divisor")
    return divisor
