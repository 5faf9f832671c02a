"""Weights that keep to floors, caps and caps on groups, and otherwise keep their proportions.

Every weight is its uncapped one times a common factor, held between its floor and its cap. The
members of a group that is full have a lower factor of their own. So with 50, 30 and 20 per cent,
and a cap of 60 on the first two together, the result is 37.5, 22.5 and 40.

For one way of grouping, the factors follow exactly. Groupings that cross, such as sectors and
countries, are solved in turn, each with the factors of the others, until nothing moves. The result
does not depend on their order.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from math import prod
from typing import NamedTuple

from ledger.arithmetic import ONE, ZERO
from ledger.review.weighting.weights import Weights

TOLERANCE = Decimal("1e-24")
_MOST_ROUNDS = 2000


class Bound(NamedTuple):
    weight: Decimal
    key: str
    """The rule book's key that asks for it."""


class GroupCap(NamedTuple):
    groups: list[list[str]]
    bound: Bound


@dataclass
class Limits:
    floors: dict[str, Bound]
    caps: dict[str, Bound]
    group_caps: list[GroupCap] = field(default_factory=list)

    def cap(self, groups: list[list[str]], bound: Bound) -> None:
        """No two of the groups may have a member in common."""
        for [security] in (group for group in groups if len(group) == 1):
            self.caps[security] = min(self.caps[security], bound, key=lambda cap: cap.weight)
        if larger := [group for group in groups if len(group) > 1]:
            self.group_caps.append(GroupCap(larger, bound))

    def applied_to(self, weights: Weights) -> Weights | None:
        """None if the limits cannot all hold."""
        group_caps = self.group_caps or [GroupCap([], Bound(ONE, ""))]
        factors: list[Weights] = [{} for _ in group_caps]
        result = weights
        for _ in range(_MOST_ROUNDS):
            before = result
            for number, group_cap in enumerate(group_caps):
                factors[number] = {}
                tilted = {
                    security: weight * prod(other.get(security, ONE) for other in factors)
                    for security, weight in weights.items()
                }
                result, factors[number] = self._under(group_cap, tilted)
                if not self._holds(result, [group_cap]):
                    return None
            at_rest = all(abs(result[name] - before[name]) <= TOLERANCE for name in weights)
            if at_rest and self._holds(result, group_caps):
                return result
        return None

    def reached(self, weights: Weights) -> Iterator[tuple[str, str, Bound]]:
        """Each security that is at a limit, with how it got there."""
        for security, weight in weights.items():
            if 0 < weight <= self.floors[security].weight + TOLERANCE:
                yield security, "raised to", self.floors[security]
            elif self.caps[security].weight - TOLERANCE <= weight < 1:
                yield security, "capped at", self.caps[security]
        for groups, bound in self.group_caps:
            for group in groups:
                if total_of(group, weights) >= bound.weight - TOLERANCE:
                    yield from ((name, "capped with its group at", bound) for name in group)

    @property
    def keys(self) -> list[str]:
        bounds = [
            *self.floors.values(),
            *self.caps.values(),
            *(cap.bound for cap in self.group_caps),
        ]
        return sorted({bound.key for bound in bounds if 0 < bound.weight < 1})

    def _under(self, group_cap: GroupCap, weights: Weights) -> tuple[Weights, Weights]:
        """The weights under one grouping, and by what its full groups are scaled down."""
        caps = {security: bound.weight for security, bound in self.caps.items()}
        own: Weights = {}
        for group in group_cap.groups:
            if total_of(group, caps) > group_cap.bound.weight:
                members = {security: weights[security] for security in group}
                factor = self._factor(members, caps, group_cap.bound.weight)
                own |= dict.fromkeys(group, factor)
                caps |= self._scaled(members, caps, factor)
        common = self._factor(weights, caps, ONE)
        lower = {security: factor / common for security, factor in own.items() if factor < common}
        return self._scaled(weights, caps, common), lower

    def _scaled(self, weights: Weights, caps: Weights, factor: Decimal) -> Weights:
        return {
            security: max(min(weight * factor, caps[security]), self.floors[security].weight)
            for security, weight in weights.items()
        }

    def _factor(self, weights: Weights, caps: Weights, total: Decimal) -> Decimal:
        """The factor that brings the sum to a total, or as near as floors and caps allow.

        The sum is linear between the factors at which a weight leaves its floor or meets its cap.
        """
        floors = {security: self.floors[security].weight for security in weights}
        bends = [(floors[name] / weight, weight, -floors[name]) for name, weight in weights.items()]
        bends += [(caps[name] / weight, -weight, caps[name]) for name, weight in weights.items()]
        last, free, fixed = ZERO, ZERO, sum(floors.values(), ZERO)
        for factor, freed, bound in sorted(bends):
            if factor and fixed + free * factor >= total:
                return min(max((total - fixed) / free, last), factor) if free > 0 else factor
            last, free, fixed = factor, free + freed, fixed + bound
        return last

    def _holds(self, weights: Weights, group_caps: list[GroupCap]) -> bool:
        excess = [abs(sum(weights.values(), ZERO) - 1)]
        excess += [weight - self.caps[security].weight for security, weight in weights.items()]
        for groups, bound in group_caps:
            excess += [total_of(group, weights) - bound.weight for group in groups]
        return max(excess) <= TOLERANCE


def total_of(group: list[str], weights: Mapping[str, Decimal]) -> Decimal:
    return sum((weights[security] for security in group), ZERO)
