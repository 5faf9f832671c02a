"""The working state of a review that is under way.

The context has a verdict for every listed security. Each step reads fields through it, and calls
`admit` or `exclude` with a reason. A later step may overrule an earlier one, and the last verdict
goes on record.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from ledger.calculation.maintenance import committee
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance.plan import ConstituentSnapshot
from ledger.errors import CannotCalculate
from ledger.facts.decision import Decision, DecisionKind
from ledger.review.fields.conditions import Conditions
from ledger.review.fields.field_values import FieldValues
from ledger.review.fields.history import MissingValue
from ledger.review.fields.parsing import shown
from ledger.review.record import Review
from ledger.review.timing.dates import ReviewDates
from ledger.rulebook.rules import Rules
from ledger.rulebook.schema.selection import Side


@dataclass
class Verdict:
    selected: bool = False
    reason: str = ""
    rank: int | None = None
    side: Side | None = None
    remark: str = ""
    """A waiver or a fast track that let it through."""


class Universe(NamedTuple):
    """The candidates that a parent index gives, and what the committee should know of them."""

    securities: frozenset[str]
    notes: tuple[str, ...]


class ReviewContext:
    """What the steps of one review share: its days, its data and its verdicts."""

    def __init__(
        self,
        dates: ReviewDates,
        pricing: Pricing,
        constituents: ConstituentSnapshot,
        earlier: Iterable[Review],
        partner: frozenset[str] | None,
        partner_rules: Rules | None,
        universe: Universe | None,
    ) -> None:
        self.dates, self.day, self.pricing = dates, dates.selection_day, pricing
        self.field_values = FieldValues(dates, pricing)
        self.conditions = Conditions(self.field_values)
        self.book = self.field_values.book
        self._earlier = earlier
        self.members = frozenset(constituents.basket)
        # Any other event than a bid has ended the company, so it leaves anyway.
        self.frozen = (
            frozenset() if self.book.actions.bid_targets == "stay" else constituents.frozen
        )
        self.verdicts = {security: Verdict() for security in sorted(pricing.market.securities)}
        self._deciding_rules = [pricing.rules, *filter(None, [partner_rules])]
        self._universe = universe
        self.notes = list(universe.notes if universe else ())
        self.reserve: tuple[str, ...] | None = None
        self.partners = self._last_partners() if partner is None else partner
        self.incumbents = self.members | self.partners
        """The members of either index that shares the universe. Members' limits apply to all."""

    @cached_property
    def earlier(self) -> list[Review]:
        """Few rules look back, so the earlier reviews are read only for those."""
        return [review for review in self._earlier if review.dates.selection_day < self.day]

    @property
    def selected(self) -> list[str]:
        """The securities that are admitted so far, in the order of their ranks."""
        chosen = [security for security, verdict in self.verdicts.items() if verdict.selected]
        return sorted(chosen, key=lambda security: self.verdicts[security].rank or 0)

    @property
    def drops_frozen(self) -> bool:
        return self.dates.occasion != "committee" and self.book.actions.reviews_drop_frozen

    def decided(self, kind: DecisionKind) -> list[Decision]:
        """A decision on a shared universe counts for both indices."""
        decisions = [decision for rules in self._deciding_rules for decision in rules.decided(kind)]
        return sorted(decisions, key=lambda decision: (decision.effective, decision.id))

    def admit(self, security: str, reason: str) -> None:
        self.verdicts[security].selected, self.verdicts[security].reason = True, reason

    def exclude(self, security: str, reason: str) -> None:
        self.verdicts[security].selected, self.verdicts[security].reason = False, reason

    def candidates(self) -> list[str]:
        """Every listed security that has not merged, been delisted or the like."""
        alive, removals = [], committee.removals(self.pricing, self.day)
        for security in self.verdicts:
            if ending := self.field_values.history(security).ending:
                self.exclude(security, f"no candidate after its {ending.type} on {ending.ex_date}")
            elif security in removals and (why := self._kept_out(security, removals[security])):
                self.exclude(security, f"no candidate after {why}")
            elif self._universe and security not in self._universe.securities:
                self.exclude(security, f"selection.parent: not in {self.book.selection.parent}")
            elif security in self.frozen and self.drops_frozen:
                self.exclude(
                    security, "actions.frozen_until: a frozen member leaves at this review"
                )
            else:
                alive.append(security)
        return alive

    def _kept_out(self, security: str, removal: Decision) -> str | None:
        """Why a removal by the committee still bars a security; None if it does not."""
        if security in self.members:
            return None
        if removal.effective == self.day:
            return f"decision {removal.id} removed it on the selection day"
        if committee.is_written_off(self.pricing, removal, security, self.day):
            return f"decision {removal.id} removed it on {removal.effective}, until it trades"
        return None

    def having(self, securities: Iterable[str], key: str, *fields: str | None) -> list[str]:
        """Keep the securities that have every field, and exclude the rest under a rule's key."""
        kept = []
        for security in securities:
            try:
                for field in filter(None, fields):
                    self.field_values.value(security, field)
                kept.append(security)
            except MissingValue as missing:
                self.exclude(security, f"{key}: {missing}")
        return kept

    def ranked(self, securities: Iterable[str], field: str | None) -> list[str]:
        """The best first. On a tie a member goes before a newcomer, and then the ids decide."""
        order = sorted(securities, key=lambda security: (security not in self.incumbents, security))
        if field is None:
            return order
        key, descending = "selection.rank_by", self.book.selection.order == "descending"
        order, number = self.having(order, key, field), self.field_values.number
        return sorted(order, key=lambda security: number(security, field), reverse=descending)

    def rank(self, securities: Iterable[str], first: int = 1) -> list[str]:
        """Order securities by the rule book's field, and write down their ranks."""
        field = self.book.selection.rank_by
        order = self.ranked(securities, field)
        for rank, lines in enumerate(self.by_unit(order) if field else (), first):
            for security in lines:
                self.verdicts[security].rank = rank
        return order

    def unit(self, security: str) -> str:
        """What a security is ranked and counted as: itself, or its company."""
        return self.company(security) if self.book.selection.unit == "company" else security

    def by_unit(self, securities: Iterable[str]) -> list[list[str]]:
        units: dict[str, list[str]] = defaultdict(list)
        for security in securities:
            units[self.unit(security)].append(security)
        return list(units.values())

    def is_incumbent(self, security: str) -> bool:
        return self.unit(security) in self._incumbent_units

    @cached_property
    def _incumbent_units(self) -> set[str]:
        return set(map(self.unit, self.incumbents))

    def groups(self, securities: Iterable[str], field: str | None) -> dict[str, list[str]]:
        """The securities by their value of a field. Without one, each is a group of its own."""
        groups: dict[str, list[str]] = defaultdict(list)
        for security in securities:
            try:
                name = shown(self.field_values.value(security, field)) if field else security
            except MissingValue as missing:
                raise CannotCalculate(
                    f"{security} {missing}; import it as reference data"
                ) from None
            groups[name.casefold() if field else name].append(security)
        return groups

    def company(self, security: str) -> str:
        return str(self.field_values.value(security, "company"))

    def last_sides(self) -> dict[str, Side]:
        """Where the last review put each security of a shared universe, under today's ids."""
        for review in reversed(self.earlier):
            if placed := {found.security: found.side for found in review.candidates if found.side}:
                former_ids = self.former_ids(review.dates.selection_day)
                return {new: placed[old] for new, old in former_ids.items() if old in placed}
        return {}

    def _last_partners(self) -> frozenset[str]:
        split = self.book.selection.split
        sides = self.last_sides() if split else {}
        return frozenset(name for name, side in sides.items() if split and side != split.side)

    def former_ids(self, day: date) -> dict[str, str]:
        """What each listed security was called on an earlier day."""
        history = self.field_values.history
        return {security: history(security).name_on(day) for security in self.verdicts}
