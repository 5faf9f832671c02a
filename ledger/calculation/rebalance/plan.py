"""What an index holds, and what it is to hold after a rebalance."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import repeat
from typing import Literal, NamedTuple

from ledger.arithmetic import ONE
from ledger.facts.composition import Composition


class Holding(NamedTuple):
    shares: Decimal
    free_float: Decimal = ONE
    cap_factor: Decimal = ONE

    @property
    def units(self) -> Decimal:
        """What the price is multiplied by."""
        return self.shares * self.free_float * self.cap_factor


def plain_holdings(shares: Iterable[Decimal]) -> Iterator[Holding]:
    """With both factors 1. A named tuple's own constructor would take twice as long."""
    return map(tuple.__new__, repeat(Holding), zip(shares, repeat(ONE), repeat(ONE)))


Basket = dict[str, Holding]

Method = Literal["set", "hold", "drift"]


@dataclass(frozen=True)
class RebalancePlan:
    """A rebalance, imported or reviewed.

    `set` takes the target's weights or shares. `hold` takes its shares and free floats, and sets
    cap factors that keep each weight. `drift` keeps its members' weights, and gives them those of
    the leavers in equal parts.
    """

    target: Composition
    days: tuple[date, ...]
    """It happens after these closes; weights move to their targets in equal steps."""
    method: Method = "set"
    fixed_on: date | None = None
    """When a review fixed the target, which follows whatever happens to its members since."""
    ordinary: bool = True
    share_counts: bool = False
    """The shares are those outstanding, so a `share_change` applies to them."""
    label: str = "imported composition"
    selected_on: date | None = None
    incumbents: frozenset[str] = frozenset()
    """Whom the review took for the members of its selection day."""


@dataclass(frozen=True)
class ConstituentSnapshot:
    """An index after a day's close, as a review sees it. It is empty before the base date."""

    day: date
    basket: Basket
    weights: dict[str, Decimal]
    value: Decimal
    """The sum of units, price and rate; before the base date, what the index starts with."""
    frozen: frozenset[str] = frozenset()
