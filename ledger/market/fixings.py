"""From fixings to the rate between any two currencies."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from ledger.arithmetic import ONE, rounded
from ledger.errors import CannotCalculate
from ledger.facts.fixing import MINOR_UNITS, Fixing


class Route(NamedTuple):
    """The one or two fixings that lead from a currency to another."""

    currency: str
    fixings: tuple[Fixing, ...]

    @property
    def oldest(self) -> date:
        return min(fixing.day for fixing in self.fixings)

    def rate(self, places: int | None) -> Decimal:
        """Fixings are rounded as quoted; inverses and crosses are not."""
        numerator, denominator, currency = ONE, ONE, self.currency
        for fixing in self.fixings:
            quoted = rounded(fixing.rate, places)
            if not quoted:
                raise CannotCalculate(f"{fixing.subject} is 0 at {places} places; allow more")
            if fixing.base == currency:
                numerator, currency = numerator * quoted, fixing.quote
            else:
                denominator, currency = denominator * quoted, fixing.base
        return numerator / denominator


class Fixings:
    """Fixings by pair and day. Among unranked sources, the one recorded first counts."""

    def __init__(self, fixings: Iterable[Fixing]) -> None:
        self._by_day: dict[tuple[str, str], dict[date, list[Fixing]]] = defaultdict(dict)
        self._all = list(fixings)
        for fixing in self._all:
            self._by_day[fixing.base, fixing.quote].setdefault(fixing.day, []).append(fixing)
        self._days = {pair: sorted(days) for pair, days in self._by_day.items()}
        self._sources: dict[str, Fixings] = {}

    def of(self, source: str) -> "Fixings":
        if source not in self._sources:
            self._sources[source] = Fixings(
                fixing for fixing in self._all if fixing.source == source
            )
        return self._sources[source]

    def route(self, origin: str, target: str, day: date, ranks: Sequence[str] = ()) -> Route | None:
        """The route whose oldest fixing is newest.

        On a tie the best ranked source wins; then direct, inverse, through USD, through EUR.
        """
        if not ranks:
            # Nearly always the day has a fixing of the pair itself, and nothing beats that.
            for pair in (origin, target), (target, origin):
                if pair in self._by_day and (own := self._by_day[pair].get(day)):
                    return Route(origin, (own[0],))
        best = None
        for route in filter(None, self._routes(origin, target, day, ranks)):
            if route.oldest == day:
                return route
            if best is None or route.oldest > best.oldest:
                best = route
        return best

    def _routes(
        self, origin: str, target: str, day: date, ranks: Sequence[str]
    ) -> Iterator[Route | None]:
        for source in ranks:
            yield self.of(source).route(origin, target, day)
        for via in ((), ("USD",), ("EUR",)):
            legs = [self._leg(*pair, day) for pair in pairwise((origin, *via, target))]
            if all(legs):
                yield Route(origin, tuple(_best(leg, ranks) for leg in legs))

    def _leg(self, origin: str, target: str, day: date) -> Sequence[Fixing]:
        """The newest fixings between two currencies, whichever way round they are quoted."""
        direct, inverse = self._latest((origin, target), day), self._latest((target, origin), day)
        return inverse if inverse and (not direct or inverse[0].day > direct[0].day) else direct

    def _latest(self, pair: tuple[str, str], day: date) -> Sequence[Fixing]:
        days = self._days.get(pair, [])
        found = bisect_right(days, day)
        return self._by_day[pair][days[found - 1]] if found else ()


def _best(fixings: Sequence[Fixing], ranks: Sequence[str]) -> Fixing:
    ranked = (fixing for source in ranks for fixing in fixings if fixing.source == source)
    return next(ranked, fixings[0])


class MajorUnit(NamedTuple):
    currency: str
    worth: Decimal


@cache
def in_major_units(currency: str) -> MajorUnit:
    """The currency that fixings name, and what one unit of this one is worth in it."""
    if currency in MINOR_UNITS:
        return MajorUnit(MINOR_UNITS[currency], Decimal("0.01"))
    return MajorUnit(currency, ONE)
