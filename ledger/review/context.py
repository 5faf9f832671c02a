"""A review while it is under way."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from ledger.calculation.maintenance import committee
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance.plan import ConstituentSnapshot
from ledger.facts.decision import Decision, DecisionKind
from ledger.review.fields.conditions import Conditions
from ledger.review.fields.field_values import FieldValues
from ledger.review.fields.history import MissingValue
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


class ReviewContext:
    """Each step narrows the candidates, and writes down why."""

    def __init__(
        self,
        dates: ReviewDates,
        pricing: Pricing,
        constituents: ConstituentSnapshot,
        earlier: Iterable[Review],
        partner: frozenset[str] | None,
        partner_rules: Rules | None,
    ) -> None:
        self.dates, self.day, self.pricing = dates, dates.selection_day, pricing
        self.field_values = FieldValues(dates, pricing)
        self.conditions = Conditions(self.field_values)
        self.book = self.field_values.book
        self._earlier = earlier
        self.members, self.frozen = frozenset(constituents.basket), constituents.frozen
        self.verdicts = {security: Verdict() for security in sorted(pricing.market.securities)}
        self._committees = [pricing.rules, *filter(None, [partner_rules])]
        self.notes: list[str] = []
        self.partners = self._last_partners() if partner is None else partner
        self.incumbents = self.members | self.partners
        """The members of either index that shares the universe. Members' limits apply to all."""

    @cached_property
    def earlier(self) -> list[Review]:
        """Few rules look back, so the earlier reviews are read only for those."""
        return [review for review in self._earlier if review.dates.selection_day < self.day]

    @property
    def selected(self) -> list[str]:
        """In the order of their ranks."""
        chosen = [security for security, verdict in self.verdicts.items() if verdict.selected]
        return sorted(chosen, key=lambda security: self.verdicts[security].rank or 0)

    def decided(self, kind: DecisionKind) -> list[Decision]:
        """A decision on a shared universe counts for both indices."""
        decisions = [each for rules in self._committees for each in rules.decided(kind)]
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
            elif security in removals and (why := self._still_out(security, removals[security])):
                self.exclude(security, f"no candidate after {why}")
            else:
                alive.append(security)
        return alive

    def _still_out(self, security: str, removal: Decision) -> str | None:
        if security in self.members:
            return None
        if removal.effective == self.day:
            return f"decision {removal.id} removed it on the selection day"
        if committee.is_written_off(self.pricing, removal, security, self.day):
            return f"decision {removal.id} removed it on {removal.effective}, until it trades"
        return None

    def having(self, securities: Iterable[str], key: str, *fields: str | None) -> list[str]:
        """Those with a value in each field. The others are excluded under a rule's key."""
        kept = []
        for security in securities:
            try:
                for field in filter(None, fields):
                    self.field_values.value(security, field)
                kept.append(security)
            except MissingValue as lack:
                self.exclude(security, f"{key}: {lack}")
        return kept

    def ranked(self, securities: Iterable[str], field: str | None) -> list[str]:
        """The best first. On a tie a member goes before a newcomer, and then the ids decide."""
        order = sorted(securities, key=lambda each: (each not in self.incumbents, each))
        if field is None:
            return order
        key, descending = "selection.rank_by", self.book.selection.order == "descending"
        order = self.having(order, key, field)
        return sorted(
            order, key=lambda each: self.field_values.number(each, field), reverse=descending
        )

    def rank(self, securities: Iterable[str], first: int = 1) -> list[str]:
        """Order securities by the rule book's field, and write down their ranks."""
        field = self.book.selection.rank_by
        order = self.ranked(securities, field)
        for rank, security in enumerate(order if field else (), first):
            self.verdicts[security].rank = rank
        return order

    def company(self, security: str) -> str:
        return str(self.field_values.value(security, "company"))

    def _last_partners(self) -> frozenset[str]:
        """Whom the last review put on the other side, under today's names."""
        split = self.book.selection.split
        for review in reversed(self.earlier if split else ()):
            if sides := [each for each in review.candidates if each.side]:
                others = {each.security for each in sides if split and each.side != split.side}
                return frozenset(self._now_called(others, review.dates.selection_day))
        return frozenset()

    def _now_called(self, names: set[str], day: date) -> list[str]:
        return [
            each for each in self.verdicts if self.field_values.history(each).name_on(day) in names
        ]
