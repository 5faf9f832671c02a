"""The market as one index's committee sees it: prices set by judgement, inputs disregarded."""

from collections.abc import Iterator, Sequence
from datetime import date

from ledger.facts.action import Action
from ledger.facts.close import Close, CloseTable
from ledger.facts.decision import Decision
from ledger.facts.fixing import Fixing
from ledger.facts.reference import ReferenceValue
from ledger.market.feed import DAY, Feed


class JudgedFeed:
    """A feed with one index's `price` and `disregard` decisions laid over it."""

    def __init__(self, feed: Feed, decisions: Sequence[Decision]) -> None:
        self._feed = feed
        self._prices = [decision for decision in decisions if decision.kind == "price"]
        self._disregarded = [decision for decision in decisions if decision.kind == "disregard"]
        self.securities, self.taxes, self.rates = feed.securities, feed.taxes, feed.rates
        self.holidays, self.calendar_year = feed.holidays, feed.calendar_year

    def closes(self, start: date, end: date) -> CloseTable:
        dropped = [
            (day, decision.security)
            for decision in self._disregarded
            if decision.security and not decision.field
            for day in _days(decision, start, end)
        ]
        judged = {
            (day, decision.security): Close(day=day, security=decision.security, close=price)
            for decision in self._prices
            if decision.security and (price := decision.price)
            for day in _days(decision, start, end)
        }
        return self._feed.closes(start, end).amended(dropped, list(judged.values()))

    def fixings(self, start: date, end: date) -> Sequence[Fixing]:
        decisions = [decision for decision in self._disregarded if decision.pair]
        return [
            fixing
            for fixing in self._feed.fixings(start, end)
            if not any(
                decision.covers(fixing.base, fixing.quote)
                and decision.source in (None, fixing.source)
                and decision.effective <= fixing.day <= decision.last_day
                for decision in decisions
            )
        ]

    def actions(self, start: date, end: date) -> Sequence[Action]:
        """No decision reaches back before its own day, even if an ex-date is moved there."""
        since = {decision.action: decision.effective for decision in reversed(self._disregarded)}
        actions = self._feed.actions(start, end)
        return [action for action in actions if action.ex_date < since.get(action.id, date.max)]

    def reference(self, end: date) -> Sequence[ReferenceValue]:
        """Without the values that are dated in a decision's days, so that earlier ones hold on."""
        dropped = {
            (day, decision.security, decision.field)
            for decision in self._disregarded
            if decision.field
            for day in _days(decision, date.min, end)
        }
        return [value for value in self._feed.reference(end) if value.key not in dropped]


def _days(decision: Decision, start: date, end: date) -> Iterator[date]:
    first, last = max(start, decision.effective), min(end, decision.last_day)
    return (first + DAY * offset for offset in range((last - first).days + 1))
