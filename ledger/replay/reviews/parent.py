"""A parent index, calculated beside the child that takes its members as a universe.

The child asks two things. At each open, which of its members are no longer the parent's. And at a
review, whom the parent will hold once that review comes in. The parent is worked out from the facts
and its completed reviews, so it makes no difference how far it has been published.
"""

from bisect import bisect_right
from collections.abc import Callable, Set
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from ledger.calculation.calculator import Calculator
from ledger.errors import CannotCalculate
from ledger.facts.decision import Decision
from ledger.market.feed import DAY
from ledger.review.context import Universe
from ledger.review.timing.dates import ReviewDates
from ledger.review.timing.schedule import schedule

if TYPE_CHECKING:
    from ledger.replay.run import Run


class _Day(NamedTuple):
    day: date
    at_open: Set[str]
    after_close: Set[str]
    prices: dict[str, Decimal | None]
    """At which the committee removed members at the open."""


class Parent:
    def __init__(self, name: str, start: Callable[[date, date], "Run"], since: date) -> None:
        """`start` gives a run of the parent from one day through at least another."""
        self._name, self._start, self._since = name, start, since
        self._run: Run | None = None
        self._days: list[_Day] = []

    def outsiders(self, securities: Set[str], day: date) -> dict[str, Decimal | None]:
        """Those that it does not hold at a day's open, with the committee's price if it set one.

        A company that it has selected and is about to buy is no outsider.
        """
        run, found = self._on(day)
        if found.day != day:
            return {}  # It has a holiday, or has ended.
        outside = securities - found.at_open
        for dates, plan in run.rebalances.pending(day - DAY, day) if outside else ():
            if plan.days[0] >= day:
                joiners = set(plan.target.securities) - plan.incumbents
                outside -= {_id(run, name, dates.weighting_day, day) for name in joiners}
        return {security: found.prices.get(security) for security in sorted(outside)}

    def universe(self, dates: ReviewDates) -> Universe:
        """Its members on a review's selection day, or those of its own review that is under way."""
        day, weighted, adjusted = dates.selection_day, dates.weighting_day, dates.adjustment_day
        found, (run, _) = self._on(day)[1], self._on(weighted)
        if found.day > (adjusted if dates.occasion == "base" else day):
            raise CannotCalculate(
                f"its parent {self._name} starts only on {found.day}; correct one of the base dates"
            )
        members = {_id(run, name, found.day, day) for name in found.after_close}
        for own, plan in run.rebalances.pending(weighted, day + DAY):
            if own.adjustment_day <= adjusted and plan.method != "hold":
                members = {
                    _id(run, name, own.weighting_day, day) for name in plan.target.securities
                }
        notes = [
            f"selection.parent: the {own.label} of {self._name} is weighted only on "
            f"{own.weighting_day}, so its joiners are no candidates here"
            for own in schedule(run.rules, run.replay.market, day, adjusted)
            if own.weighting_day > weighted
            and run.rules.on(own.selection_day).scope(own.kind) in ("full", "replace")
        ]
        if day > (run.rules.last_day or date.max):
            notes.append(f"selection.parent: {self._name} has ended, so its last members count")
        return Universe(frozenset(members), tuple(notes))

    def _on(self, day: date) -> tuple["Run", _Day]:
        """Its last close by a day, or else its first."""
        try:
            run = self._run
            if run is None or day < self._since or day > run.through:
                self._since = min(self._since, day)
                run = self._run = self._start(self._since - DAY, day)
                self._days = [] if run.from_base else [_ended(run.calculator)]
            self._days += map(_ended, run.closes(day))
        except CannotCalculate as error:
            self._run = None
            raise CannotCalculate(f"its parent {self._name} stopped: {error}") from None
        place = bisect_right(self._days, day, key=lambda past: past.day)
        return run, self._days[max(place - 1, 0)]


def _ended(calculator: Calculator) -> _Day:
    state, opening = calculator.state, calculator.opening
    prices = {
        cause.security: cause.price
        for cause, _ in (opening.applied if opening else ())
        if isinstance(cause, Decision) and cause.security and cause.price is not None
        if cause.kind in ("remove", "successor")
    }
    inherited = opening.left_with_parent if opening else {}
    at_open = frozenset(state.members)
    calculator.end_day()
    unchanged = state.members.keys() == at_open
    return _Day(
        state.day, at_open, at_open if unchanged else frozenset(state.members), inherited | prices
    )


def _id(run: "Run", security: str, then: date, day: date) -> str:
    """A company's id on an earlier or a later day."""
    master = run.pricing.master
    return (
        master.company(security, then).name_on(day)
        if day < then
        else master.id_on(security, then, day)
    )
