"""The target of a rebalance: a plan's members as they are on the day that it comes in.

A review chooses companies, and they go on living. Its record is never rewritten, so whatever has
happened to them since is worked in here. If the review chose A, and A has since been renamed C, the
target holds C. If A has been delisted, the target goes without it.

A plan's id can also be outdated from the start: its company had gone or been removed, but the
review learned of it too late, or an imported composition still names it. Such an id is followed
from the day before it went. An imported composition is otherwise taken as it is.

    target = Target(plan, state, pricing)
    target.weights()  # or target.basket(), if the plan gives shares
"""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import repeat

from ledger.arithmetic import ONE
from ledger.calculation.maintenance import committee
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance.plan import Basket, Holding, RebalancePlan
from ledger.calculation.rebalance.pro_forma import Lot, Measure, ProFormaHoldings
from ledger.calculation.state import Count, State
from ledger.facts.action import ENDINGS, Action
from ledger.facts.decision import Decision
from ledger.market.feed import DAY

Cause = Action | Decision

_FINAL = ENDINGS | {"insolvency"}


class Target:
    """It is made at the close of `state.day`, before the rebalance changes the state."""

    def __init__(self, plan: RebalancePlan, state: State, pricing: Pricing) -> None:
        self._plan, self._pricing, self._master = plan, pricing, pricing.master
        self._day, self._members, self._left = state.day, state.members, state.left
        self._frozen, self._void_successions = state.frozen, state.void_successions
        self.outdated = (
            self._endings_missed_by_review() if plan.fixed_on else self._endings_in_composition()
        )
        """The ids that were outdated when the plan was made, and what had ended each."""
        for security, decision in self._binding_removals():
            ending = self.outdated.get(security)
            if not isinstance(ending, Action) or decision.effective < ending.ex_date:
                self.outdated[security] = decision

    def weights(self) -> dict[str, Decimal]:
        """The weights, not yet scaled to one. A plan without any gives each member the same."""
        target = self._plan.target
        if self._is_followed:
            weights = {security: lot.holding.units for security, lot in self._lots.items()}
        else:
            weights = dict(zip(target.securities, target.weights or repeat(ONE), strict=False))
        return (
            weights
            if all(weights.values())
            else {security: weight for security, weight in weights.items() if weight}
        )

    def basket(self) -> Basket:
        if self._is_followed:
            return {security: lot.holding for security, lot in self._lots.items()}
        return self._as_given()

    def counts(self) -> dict[str, Count | None]:
        """The companies' counts, for the members of `basket` whose shares are something else."""
        lots = self._lots if self._is_followed else {}
        return {
            security: Count(count) if count else None
            for security, (holding, count) in lots.items()
            if count != holding.shares
        }

    def later_successors(self) -> set[str]:
        """The members whom the committee has brought in since the review chose."""
        return self._newcomers(
            self._master.id_on(decision.successor, decision.effective, self._day)
            for decision in committee.member_changes(self._pricing, date.min, self._day)
            if decision.successor
        )

    def sized_successors(self) -> set[str]:
        """The later successors that keep a weight of their own, as the review gave them none."""
        if self._plan.fixed_on is None or self._plan.method != "set":
            return set()
        sized = committee.sized_successors(
            self._pricing, self._plan.selected_on or self._day, self._day
        )
        return self._newcomers(sized) - self._lots.keys()

    def followed_weights(self, start: date, weights: Mapping[str, Decimal]) -> dict[str, Decimal]:
        """The index's own weights of an earlier close, under today's ids."""
        pro_forma = ProFormaHoldings(
            self._pricing, "weights", self._members, self._void_successions
        )
        for security, weight in weights.items():
            pro_forma.add(security, Lot(Holding(weight)), start)
        return {
            security: lot.holding.units for security, lot in pro_forma.through(self._day).items()
        }

    @property
    def _is_followed(self) -> bool:
        """An imported composition without outdated ids needs no pro forma holdings."""
        return bool(self._plan.fixed_on or self.outdated)

    def _as_given(self) -> Basket:
        target = self._plan.target
        columns = target.shares or target.weights, target.free_floats, target.cap_factors
        holdings = map(Holding, *(column or repeat(ONE) for column in columns))
        return dict(zip(target.securities, holdings, strict=False))

    @cached_property
    def _lots(self) -> dict[str, Lot]:
        plan, measure = self._plan, self._measure
        heirs: set[str] = set()
        if self._pricing.rules.on(self._day).actions.outside_acquirer == "replace-if-eligible":
            heirs = self._newcomers(self._members)
        pro_forma = ProFormaHoldings(
            self._pricing,
            measure,
            heirs,
            self._void_successions,
            reviewed=plan.fixed_on is not None,
        )
        for planned, holding in self._as_given().items():
            cause = self.outdated.get(planned)
            if isinstance(cause, Action) and self._is_selected_twice(cause):
                continue
            security, since = self._last_valid(planned, cause)
            count = None
            if measure == "counts":
                known = plan.fixed_on and self._master.company(security, since).share_count(since)
                count = known or holding.shares
            pro_forma.add(security, Lot(holding, count), since)
        return pro_forma.through(self._day)

    def _last_valid(self, security: str, cause: Cause | None) -> tuple[str, date]:
        """The id and the close from which to follow a company of the plan."""
        if cause is None:
            return security, self._plan.fixed_on or self._day
        if isinstance(cause, Decision):
            return self._old_id(cause.security or security, cause.effective), cause.effective - DAY
        return security, cause.ex_date - DAY

    @property
    def _measure(self) -> Measure:
        formula = self._pricing.rules.first.formula
        if formula == "price-weighted":
            return "members"
        if self._plan.target.shares is None:
            return "weights"
        return "counts" if self._plan.share_counts else "shares"

    def _endings_missed_by_review(self) -> dict[str, Cause]:
        """Endings from before the weighting day that were recorded after the review."""
        assert self._plan.fixed_on is not None
        named, found = self._plan.target.securities, dict[str, Action]()
        for security in named:
            if ending := self._master.company(security, self._plan.fixed_on).ending:
                found[security] = ending
        # A review that missed a rename took the new id for the company that gave it up.
        for rename in (renames := list(found.values())):
            day, new = rename.ex_date, rename.other
            if rename.type == "rename" and new and new in named and new not in found:
                for ending in self._master.endings(new, day, day)[:1]:
                    found[new] = ending
                    renames.append(ending)
        return dict(found)

    def _endings_in_composition(self) -> dict[str, Cause]:
        """The endings of the ids that an imported composition names.

        To read little history, it looks only at ids that end today, are frozen, have left or have
        no close today, and only at the days since each was last seen.
        """
        market, day, named = self._pricing.market, self._day, self._plan.target.securities
        today = market.action_book(day, day).between(day - DAY, day)
        suspects = {action.security: day for action in today if action.type in _FINAL}
        suspects |= {security: quote.day for security, quote in self._frozen.items()} | self._left
        for security in market.panel(day, day).without_close(named, day):
            close = market.last_close(security, day)
            suspects[security] = min(suspects.get(security, day), close.day if close else date.min)
        endings = {
            security: self._ending(security, suspects[security])
            for security in sorted(filter(suspects.__contains__, named) if suspects else ())
        }
        return {security: ending for security, ending in endings.items() if ending}

    def _ending(self, security: str, since: date) -> Action | None:
        """An id's ending. An insolvency counts where the rule book treats it as a delisting."""
        day = self._day
        ending = self._master.ending(security, day, since)
        if ending or self._pricing.rules.on(day).actions.insolvency != "remove":
            return ending
        for action in self._pricing.market.action_book(since, day).of(security, date.min, day):
            insolvent = action.type == "insolvency" and action.ex_date >= since
            if insolvent and not self._master.reused_on(security, action.ex_date, day):
                return action
        return None

    def _binding_removals(self) -> Iterator[tuple[str, Decision]]:
        """The committee's removals that keep a company of the plan from coming back.

        A removal binds if the plan overlooked it, if it took effect on or after the selection day,
        or if the company has not traded since. Otherwise the plan has chosen the company anew.
        """
        plan = self._plan
        day = plan.fixed_on or self._day
        # By its id on that day. The plan may name it by one from before a rename.
        as_planned = {
            self._master.id_on(old, cause.ex_date - DAY, day): old
            for old, cause in self.outdated.items()
            if isinstance(cause, Action) and cause.type == "rename"
        }
        for named in plan.target.securities:
            if named not in self.outdated or named not in as_planned:
                as_planned[named] = named
        for security, decision in committee.removals(self._pricing, day).items():
            back = self._master.id_on(security, day, self._day) in self._members
            if back or security not in as_planned:
                continue
            overlooked = plan.fixed_on is None or as_planned[security] in plan.incumbents
            if (
                (overlooked and decision.security in self._left)
                or decision.effective >= (plan.selected_on or day)
                or committee.is_written_off(self._pricing, decision, security, self._day)
            ):
                yield as_planned[security], decision

    def _old_id(self, security: str, day: date) -> str:
        renames = self._master.renames_into(security, day)
        return renames[0].security if renames else security

    def _is_selected_twice(self, ending: Action) -> bool:
        """A review that missed a rename may have taken the two ids for two companies."""
        if self._plan.fixed_on is None or ending.type != "rename" or ending.other in self.outdated:
            return False
        return ending.other in self._plan.target.securities and not self._master.absorbs(ending)

    def _newcomers(self, securities: Iterable[str]) -> set[str]:
        """Those of these companies that are members now, but were not when the review chose."""
        found = {
            security
            for security in securities
            if security in self._members and security not in self._frozen
        }
        if found and (since := self._plan.selected_on):
            found -= {
                self._master.id_on(security, since, self._day) for security in self._plan.incumbents
            }
        return found
