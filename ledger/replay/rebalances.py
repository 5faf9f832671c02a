"""The rebalances of one run by day: imported compositions, and those that reviews have fixed."""

from collections import defaultdict
from dataclasses import replace
from datetime import date

from ledger.calculation.rebalance.plan import RebalancePlan
from ledger.facts.composition import Composition
from ledger.market.feed import DAY
from ledger.review.record import Review
from ledger.review.timing.dates import ReviewDates
from ledger.review.timing.schedule import order


class Rebalances:
    def __init__(self, base_date: date) -> None:
        self._base_date = base_date
        self._imported: dict[date, RebalancePlan] = {}
        self._reviewed: dict[date, list[tuple[ReviewDates, RebalancePlan]]] = defaultdict(list)
        self._weighting_days: list[date] = []
        self.securities: set[str] = set()
        """All that any of them names."""

    def add_composition(self, composition: Composition) -> None:
        counts = composition.shares is not None
        self._imported[composition.day] = RebalancePlan(
            composition, (composition.day,), share_counts=counts
        )
        self.securities.update(composition.securities)

    def add_review(self, review: Review, plan: RebalancePlan | None) -> None:
        dates = review.dates
        self._weighting_days.append(dates.weighting_day)
        self.securities.update(review.members)
        if plan:
            self.securities.update(plan.target.securities, review.reserve or ())
            for day in set(plan.days):
                # After a correction of the base date, only its own first review starts the index.
                if (day == self._base_date) == (dates.occasion == "base"):
                    self._reviewed[day].append((dates, plan))
                    self._reviewed[day].sort(key=lambda entry: order(entry[0]))

    def on(self, day: date, before: date = date.max) -> RebalancePlan | None:
        """The imported composition, or else the last of the reviews weighted before a day."""
        if day in self._imported or day not in self._reviewed:
            return self._imported.get(day)
        plans = [plan for dates, plan in self._reviewed[day] if dates.weighting_day < before]
        # A refresh brings no members, so it never displaces a review postponed to its day.
        plans = [plan for plan in plans if plan.method != "hold"] or plans
        return plans[-1] if plans else None

    def as_reviewed(self, day: date, weighting_day: date, close: date) -> RebalancePlan | None:
        """What follows the last close by a day, for a review: a postponed one counts as in."""
        overdue = [
            replace(plan, days=(close,))
            for dates, plan in self.pending(weighting_day - DAY, day + DAY)
            if dates.adjustment_day <= day < plan.days[0] and plan.method != "hold"
        ]
        return overdue[-1] if overdue else self.on(close, weighting_day)

    def pending(self, weighted_by: date, day: date) -> list[tuple[ReviewDates, RebalancePlan]]:
        """In order, the reviews weighted by one day with a step at another's close or later."""
        entries = {
            order(dates): (dates, plan)
            for step, reviews in self._reviewed.items()
            for dates, plan in reviews
            if step >= day and dates.weighting_day <= weighted_by
        }
        return [entries[place] for place in sorted(entries)]

    def under_way_since(self, day: date) -> date:
        """The first weighting day among the reviews with a step at this close or a later one."""
        steps = (entries for step, entries in self._reviewed.items() if step >= day)
        return min([day + DAY, *(dates.weighting_day for entries in steps for dates, _ in entries)])

    def last_weighting_day(self, day: date) -> date:
        return max(
            (weighted for weighted in self._weighting_days if weighted <= day), default=date.min
        )
