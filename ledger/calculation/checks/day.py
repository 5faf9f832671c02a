"""A close beside the one before it, as all checks see them."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property

from ledger.calculation.calculator import Calculator
from ledger.calculation.valuation.valuer import weights_of
from ledger.market.feed import DAY
from ledger.rulebook.schema.book import Variant


def turns_stale(since: date, limit: int, previous: date, day: date) -> bool:
    """True on the first day past the limit, and again whenever as many days have gone by."""
    before, now = ((when - since - DAY).days // limit for when in (previous, day))
    return max(before, 0) < now


class CheckedDay:
    def __init__(
        self, calculator: Calculator, previous: date, last_levels: Mapping[Variant, float]
    ) -> None:
        self.calculator, self.previous, self.last_levels = calculator, previous, last_levels
        self.pricing, self.state = calculator.pricing, calculator.state
        self.day, self.opening = calculator.state.day, calculator.opening
        self.book = calculator.rules.on(self.day)
        self.grid = calculator.valuer(self.book.variants[0]).grid
        self.closes = self.grid.closes(self.day).astype(float)
        self.last_closes = self.grid.closes(previous).astype(float)
        """Like `closes`, those of the grid's members on that very day, or 0."""

    def weight(self, security: str) -> float:
        return self._weights.get(security, 0.0)

    def turns_stale(self, since: date, limit: int) -> bool:
        return turns_stale(since, limit, self.previous, self.day)

    @cached_property
    def _weights(self) -> dict[str, float]:
        weights = weights_of(self.state.members, self.state, self.pricing)
        return {security: float(weight) for security, weight in weights.items()}
