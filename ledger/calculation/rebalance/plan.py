"""What an index holds, and what it is to hold after a rebalance."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import repeat
from typing import Literal, NamedTuple

from ledger.arithmetic import ONE, rounded
from ledger.facts.composition import Composition
from ledger.rulebook.schema.policies import Precision

_MOST_PLACES = 24


class Holding(NamedTuple):
    shares: Decimal
    free_float: Decimal = ONE
    cap_factor: Decimal = ONE

    @property
    def units(self) -> Decimal:
        """What the price is multiplied by."""
        return self.shares * self.free_float * self.cap_factor

    @property
    def factors(self) -> tuple[Decimal, Decimal]:
        return self.free_float, self.cap_factor

    def times(self, factor: Decimal) -> "Holding":
        return Holding(self.shares * factor, self.free_float, self.cap_factor)

    def plus(self, other: "Holding") -> "Holding":
        """The units of both, under this holding's free float and cap factor."""
        shares = (self.units + other.units) / (self.free_float * self.cap_factor)
        return Holding(shares, self.free_float, self.cap_factor)


def plain_holdings(shares: Iterable[Decimal]) -> Iterator[Holding]:
    """Holdings with both factors 1, made twice as fast as by the named tuple's constructor."""
    return map(tuple.__new__, repeat(Holding), zip(shares, repeat(ONE), repeat(ONE)))


def rounded_holding(holding: Holding, places: Precision) -> Holding:
    return Holding(
        rounded(holding.shares, places.shares),
        _rounded_factor(holding.free_float, places.free_float),
        _rounded_factor(holding.cap_factor, places.cap_factor),
    )


def _rounded_factor(factor: Decimal, places: int | None) -> Decimal:
    """It stays as typed unless the rule book names places. A quotient has to end somewhere."""
    if places is None and factor == rounded(factor, _MOST_PLACES):
        return factor
    return rounded(factor, _MOST_PLACES if places is None else places)


Basket = dict[str, Holding]

Method = Literal["set", "hold", "drift"]


class Reserve(NamedTuple):
    """Who fills the vacancies until the next full review, best first."""

    selected_on: date
    securities: tuple[str, ...]


@dataclass(frozen=True)
class RebalancePlan:
    """A rebalance, imported or reviewed. Its `method` is one of three:

    - `set` takes the target's weights or shares.
    - `hold` takes its shares and free floats, and sets cap factors that keep each weight.
    - `drift` keeps the weights of those that stay, and gives them the leavers' in equal parts.
    """

    target: Composition
    days: tuple[date, ...]
    """It happens after these closes; weights move to their targets in equal steps."""
    method: Method = "set"
    fixed_on: date | None = None
    """The day on which a review fixed the target. An imported composition has none."""
    ordinary: bool = True
    share_counts: bool = False
    """The shares are those outstanding, so a `share_change` applies to them."""
    label: str = "imported composition"
    selected_on: date | None = None
    incumbents: frozenset[str] = frozenset()
    """Whom the review took for the members of its selection day."""
    reserve: Reserve | None = None
    """None leaves the present list in place."""


@dataclass(frozen=True)
class ConstituentSnapshot:
    """An index after a day's close, as a review sees it. It is empty before the base date."""

    day: date
    basket: Basket
    weights: dict[str, Decimal]
    value: Decimal
    """The sum of units, price and rate; before the base date, what the index starts with."""
    frozen: frozenset[str] = frozenset()
    void_successions: frozenset[int] = frozenset()
