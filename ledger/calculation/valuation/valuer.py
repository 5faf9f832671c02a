"""A basket's exact value, and its members' prices and weights.

A `BasketValuer` scales every holding to an integer once. A day's value is then a dot product with
that day's integer closes, one for each currency, and no digit is lost.
"""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from operator import itemgetter

import numpy as np

from ledger.arithmetic import ONE, ZERO
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance.plan import Basket
from ledger.calculation.state import State
from ledger.calculation.valuation.dot_product import DotProduct


def prices(securities: Iterable[str], state: State, pricing: Pricing) -> dict[str, Decimal]:
    """Prices in the index currency at the close of `state.day`."""
    day, grid = state.day, pricing.grid(securities, state.day)
    closes = grid.closes(day).tolist()
    found: dict[str, Decimal] = {}
    for currency, rows in grid.currencies.items():
        if any(closes[rows]):
            rate = pricing.converter.rate(currency, pricing.rules.first.currency, day)
            scaled_rates = {places: rate.scaleb(-places) for places in set(grid.places[rows])}
            scaled = map(
                Decimal.__mul__, map(scaled_rates.__getitem__, grid.places[rows]), closes[rows]
            )
            found.update(zip(grid.names[rows], scaled, strict=True))
    if state.frozen or not all(closes):
        for security, close in zip(grid.names, closes, strict=True):
            if not close or security in state.frozen:
                found[security] = pricing.convert(state.quote(pricing, security, day), day)
    return found


def value_of(basket: Basket, state: State, pricing: Pricing) -> Decimal:
    price = prices(basket, state, pricing)
    return sum((holding.units * price[security] for security, holding in basket.items()), ZERO)


def weights_of(basket: Basket, state: State, pricing: Pricing) -> dict[str, Decimal]:
    """Each member's part of a basket's value at the close of `state.day`."""
    price = prices(basket, state, pricing)
    values = {security: holding.units * price[security] for security, holding in basket.items()}
    total = sum(values.values())
    return {security: value / total if total else ZERO for security, value in values.items()}


class BasketValuer:
    """Values one basket day after day, while its members stay the same."""

    def __init__(self, basket: Basket, state: State, pricing: Pricing, day: date) -> None:
        self._basket, self._state, self._pricing = basket, state, pricing
        self._book = pricing.rules.on(day)
        self._frozen = [security for security in state.frozen if security in basket]
        quoted = (
            [security for security in basket if security not in state.frozen]
            if self._frozen
            else basket
        )
        self.grid = grid = pricing.grid(quoted, day)
        holdings = list(map(basket.__getitem__, grid.names))
        shares, free_floats, cap_factors = (
            list(map(itemgetter(field), holdings)) for field in range(3)
        )
        self._scale = max(version.book.precision.shares for version in pricing.rules.versions)
        if free_floats.count(ONE) + cap_factors.count(ONE) < 2 * len(holdings):
            self._scale += _most_places(free_floats) + _most_places(cap_factors)
            shares = [holding.units for holding in holdings]
        self._scale += max(grid.places, default=0)
        self._powers = {places: ONE.scaleb(self._scale - places) for places in set(grid.places)}
        powers = map(self._powers.__getitem__, grid.places)
        factors = list(map(int, map(Decimal.__mul__, shares, powers)))
        self._dot = DotProduct(factors, list(grid.currencies.values()), grid.largest)
        self._rows: dict[str, int] = {}
        self._outgrown = False

    def fits(self, day: date) -> bool:
        """Whether it can still be used on a day, or has to be built anew."""
        return (
            self.grid.panel is self._pricing.market.panel(day, day)
            and self._book is self._pricing.rules.on(day)
            and not self._outgrown
        )

    def update(self, security: str) -> None:
        """Follow a change in a member's shares."""
        self._rows = self._rows or {member: row for row, member in enumerate(self.grid.names)}
        if (row := self._rows.get(security)) is not None:
            factor = int(self._basket[security].units * self._powers[self.grid.places[row]])
            self._outgrown |= not self._dot.replace(row, factor)

    def value(self, day: date) -> Decimal:
        grid, pricing = self.grid, self._pricing
        closes = grid.closes(day)
        total = ZERO
        for currency, product in zip(grid.currencies, self._dot.products(closes), strict=True):
            if product:
                total += product * pricing.converter.rate(currency, self._book.currency, day)
        total = total.scaleb(-self._scale)
        others = self._frozen
        if np.count_nonzero(closes) < len(closes):
            others = others + [grid.names[row] for row in np.flatnonzero(closes == 0)]
        for security in others:
            price = pricing.convert(self._state.quote(pricing, security, day), day)
            total += self._basket[security].units * price
        return total


def _most_places(numbers: Iterable[Decimal]) -> int:
    return max([0, *(-int(number.as_tuple().exponent) for number in set(numbers))])
