"""Holdings that exist only on paper, taken through the actions and decisions of some days.

    following = Following(pricing, "shares", heirs=())
    following.add("A", Lot(Holding(shares)), since=weighting_day)
    following.through(adjustment_day)  # {"C": Lot(...)} after A has been renamed

Whoever ceases to exist or is removed drops out. An acquirer gets its target's lot as far as it paid
in stock, and a successor gets that of the leaver whose weight it inherits.
"""

from collections.abc import Container
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.arithmetic import ONE, ZERO
from ledger.calculation.maintenance import committee
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance.plan import Holding
from ledger.facts.action import REMOVALS, Action
from ledger.facts.decision import Decision
from ledger.market.feed import DAY
from ledger.market.securities.ex_date import ExDate

Measure = Literal["members", "weights", "shares", "counts"]
"""What a lot's shares stand for. `shares` follow a holder's, and `counts` the shares in issue."""


class Lot(NamedTuple):
    holding: Holding
    outstanding: Decimal | None = None
    """The company's share count, in a target that follows counts."""

    def times(self, factor: Decimal) -> "Lot":
        holding = self.holding._replace(shares=self.holding.shares * factor)
        return Lot(holding, self.outstanding and self.outstanding * factor)

    def plus(self, other: "Lot") -> "Lot":
        """Net of the factors of both."""
        _, free_float, cap_factor = self.holding
        shares = (self.holding.units + other.holding.units) / (free_float * cap_factor)
        count = self.outstanding and self.outstanding + (other.outstanding or ZERO)
        return Lot(self.holding._replace(shares=shares), count)

    def recounted(self, count: Decimal, free_float: Decimal | None) -> "Lot":
        shares = self.holding.shares * count / (self.outstanding or count)
        if free_float and self.outstanding:
            return Lot(Holding(shares, free_float, self.holding.cap_factor), count)
        return Lot(self.holding._replace(shares=shares), count)


class Entry(NamedTuple):
    since: date
    security: str
    lot: Lot


class ProFormaHoldings:
    def __init__(
        self, pricing: Pricing, measure: Measure, heirs: Container[str], reviewed: bool = True
    ) -> None:
        """`heirs` are acquirers, by their last ids, that inherit without a lot of their own.

        A list that somebody else has made is not `reviewed`: it may keep an insolvent company.
        """
        self._pricing, self._master = pricing, pricing.master
        self._measure, self._heirs, self._reviewed = measure, heirs, reviewed
        self._entries: list[Entry] = []
        self._lots: dict[str, Lot] = {}
        self._gone: dict[str, Entry] = {}
        self._last = date.min

    def add(self, security: str, lot: Lot, since: date) -> None:
        """A lot as it was at a close, under the id of that day."""
        self._entries.append(Entry(since, security, lot))

    def through(self, last: date) -> dict[str, Lot]:
        self._last, start = last, min((entry.since for entry in self._entries), default=last)
        changes = committee.member_changes(self._pricing, start, last)
        days = set(self._pricing.market.ex_dates(start, last))
        days.update(
            d.effective for d in self._pricing.rules.decisions if start < d.effective <= last
        )
        for day in sorted(days):
            self._enter(day)
            self._go_ex(day)
            for decision in changes:
                if decision.effective == day:
                    self._change_members(decision)
        self._enter(date.max)
        return dict(sorted(self._lots.items()))

    def _enter(self, before: date) -> None:
        for since, security, lot in self._entries:
            if since < before:
                # Its own count already has the shares that it issued for a target.
                inherited = self._lots.get(security)
                self._lots[security] = lot.plus(Lot(inherited.holding)) if inherited else lot
        self._entries = [entry for entry in self._entries if entry.since >= before]

    def _go_ex(self, day: date) -> None:
        lots, ex_date = self._lots, self._master.ex_date(day, self._lots)
        if self._measure in ("shares", "counts"):
            pricing = self._pricing
            factor = (
                pricing.terms.count_factor
                if self._measure == "counts"
                else pricing.terms.share_factor
            )
            named = {action.security for action in ex_date.actions} | ex_date.renames.keys()
            named.update(d.security or "" for d in pricing.rules.decided("adjust"))
            for security in named & lots.keys():
                lots[security] = lots[security].times(factor(security, day))
        for action in ex_date.actions:
            if action.security not in lots:
                if action.pays_in_stock and action.other in lots:
                    self._take_over_outsider(ex_date, action)
            elif action.type == "share_change":
                self._recount(action)
            elif self._ends(action):
                lot = lots.pop(action.security)
                self._gone[action.security] = Entry(day, action.security, lot)
                if action.pays_in_stock and self._measure != "members":
                    self._give_to_acquirer(ex_date, action, lot)
        moving = [(row, lots.pop(old)) for old, row in ex_date.renames.items() if old in lots]
        for rename, lot in moving:
            converts = self._measure in ("shares", "counts")
            self._receive(rename.other, lot.times(rename.growth) if converts else lot)
        for action in ex_date.new_counts:
            if action.security in lots:
                self._recount(action)

    def _ends(self, action: Action) -> bool:
        policy = self._pricing.rules.on(self._last).actions
        if action.type == "takeover_bid":
            return self._reviewed and policy.frozen_until == "next-ordinary-adjustment"
        if action.type == "insolvency":
            return self._reviewed or policy.insolvency == "remove"
        return action.type in REMOVALS

    def _receive(self, security: str | None, lot: Lot) -> None:
        assert security is not None
        own = self._lots.get(security)
        self._lots[security] = own.plus(lot) if own else lot

    def _recount(self, action: Action) -> None:
        if self._measure == "counts" and action.amount:
            lot = self._lots[action.security]
            self._lots[action.security] = lot.recounted(action.amount, action.free_float)

    def _take_over_outsider(self, ex_date: ExDate, merger: Action) -> None:
        assert merger.other is not None
        lot = self._lots[merger.other]
        if self._reviewed and lot.outstanding:
            issued = self._master.issued_for(ex_date, merger, self._gone)
            self._lots[merger.other] = lot.recounted(lot.outstanding + issued, merger.free_float)

    def _give_to_acquirer(self, ex_date: ExDate, merger: Action, lot: Lot) -> None:
        day = merger.ex_date
        acquirer, ratio = ex_date.acquirer(merger, self._lots)
        if acquirer not in self._lots and not self._is_awaited(acquirer, day - DAY):
            return
        if self._measure == "weights":
            ratio = self._paid_in_stock(merger, acquirer, ratio)
        lot = lot.times(ratio)
        if acquirer not in self._lots and lot.outstanding:
            lot = Lot(lot.holding, self._count(acquirer, day - DAY, day))
        self._receive(acquirer, lot)
        if merger.free_float and self._measure == "counts":
            (shares, free_float, cap_factor), count = self._lots[acquirer]
            shares *= free_float / merger.free_float
            self._lots[acquirer] = Lot(Holding(shares, merger.free_float, cap_factor), count)

    def _is_awaited(self, security: str, then: date) -> bool:
        id_on = self._master.id_on
        last_ids = {
            since: id_on(security, then, since) for since in {e.since for e in self._entries}
        }
        return id_on(security, then, self._last) in self._heirs or any(
            last_ids[entry.since] == entry.security for entry in self._entries
        )

    def _count(self, security: str, then: date, day: date) -> Decimal | None:
        """That of a company which joins on a day, if a review's counts are followed."""
        if not self._reviewed or self._master.id_on(security, then, day) != security:
            return None
        return self._master.company(security, day).share_count(day)

    def _paid_in_stock(self, merger: Action, acquirer: str, ratio: Decimal) -> Decimal:
        """The part of its target's value that an acquirer gave in its own shares."""
        pricing, currency = self._pricing, self._pricing.terms.paid_in(merger)
        stock = ratio * pricing.terms.opening_value(acquirer, merger.ex_date, currency)
        whole = pricing.terms.leaving_price(merger)
        if whole is None:
            whole = pricing.terms.opening_value(merger.security, merger.ex_date, currency)
        return stock / whole if 0 < stock < whole else ONE

    def _change_members(self, decision: Decision) -> None:
        leaver, successor, day = decision.security, decision.successor, decision.effective
        if leaver is None:
            return
        if leaver in self._lots:
            self._gone[leaver] = Entry(day, leaver, self._lots.pop(leaver))
        if not (successor and decision.inherits and leaver in self._gone):
            return
        left, _, lot = self._gone.pop(leaver)
        pricing = self._pricing
        quote = pricing.at_open(successor, day - DAY, day)
        if self._master.ending(successor, day, quote.day) or not quote.price:
            return
        shares = lot.holding.units
        if self._measure in ("shares", "counts"):
            value = pricing.convert(pricing.at_open(leaver, left - DAY, left), day - DAY)
            shares *= value / pricing.convert(quote, day - DAY)
        count = self._count(successor, day, day) if self._measure == "counts" else None
        inherited = Lot(Holding(ONE if self._measure == "members" else shares), count)
        self._receive(successor, Lot(inherited.holding) if successor in self._lots else inherited)
