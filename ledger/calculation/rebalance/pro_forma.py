"""Pro forma holdings exist only on paper, and are taken through later actions and decisions.

A review fixes its target some days before the rebalance, and the companies go on living meanwhile.
Each company's part of the target is a lot, which follows the company as a real holding would:

    pro_forma = ProFormaHoldings(pricing, "shares", heirs=(), void_successions=())
    pro_forma.add("A", Lot(Holding(shares)), since=weighting_day)
    pro_forma.through(rebalance_day)  # {"C": Lot(...)} if A has been renamed C

A company that ceases to exist or is removed drops out. An acquirer gets its target's lot as far as
it paid in stock, and a successor gets the lot of the leaver whose weight it inherits.

The measure says what the number in a lot stands for, and so what changes it:

- `members`: nothing but membership, as in a price-weighted index.
- `weights`: a weight, which a split leaves alone.
- `shares`: a holder's shares, which follow splits and the offers that a holder takes up.
- `counts`: the shares in issue, which also follow share changes and every buyback.
"""

from collections.abc import Container
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.arithmetic import ONE, ZERO
from ledger.calculation.maintenance import committee
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance.plan import Holding
from ledger.facts.action import CASH, REMOVALS, Action
from ledger.facts.decision import Decision
from ledger.market.feed import DAY
from ledger.market.securities.ex_date import ExDate

Measure = Literal["members", "weights", "shares", "counts"]


class Lot(NamedTuple):
    holding: Holding
    outstanding: Decimal | None = None
    """The company's share count, in a target that follows counts."""

    def times(self, factor: Decimal) -> "Lot":
        return Lot(self.holding.times(factor), self.outstanding and self.outstanding * factor)

    def plus(self, other: "Lot") -> "Lot":
        count = self.outstanding and self.outstanding + (other.outstanding or ZERO)
        return Lot(self.holding.plus(other.holding), count)

    def recounted(self, count: Decimal, free_float: Decimal | None) -> "Lot":
        shares = self.holding.shares * count / (self.outstanding or count)
        if free_float and self.outstanding:
            return Lot(Holding(shares, free_float, self.holding.cap_factor), count)
        return Lot(self.holding._replace(shares=shares), count)


class Entry(NamedTuple):
    """A lot as it was at the close of `since`, under its id of that day."""

    since: date
    security: str
    lot: Lot


class ProFormaHoldings:
    def __init__(
        self,
        pricing: Pricing,
        measure: Measure,
        heirs: Container[str],
        void_successions: Container[int],
        reviewed: bool = True,
    ) -> None:
        """An acquirer without a lot gets its target's only if it is among the `heirs`.

        They are named by their ids on the last day. A successor that could not join the index
        inherits nothing here either. An imported composition is not `reviewed`, so it may keep an
        insolvent company.
        """
        self._pricing, self._master = pricing, pricing.master
        self._measure, self._heirs, self._reviewed = measure, heirs, reviewed
        self._void_successions = void_successions
        self._in_shares = measure in ("shares", "counts")
        self._entries: list[Entry] = []
        """The lots whose day has not come yet."""
        self._lots: dict[str, Lot] = {}
        self._gone: dict[str, Entry] = {}
        self._last = date.min

    def add(self, security: str, lot: Lot, since: date) -> None:
        """A lot as it was at a close, under the id of that day."""
        self._entries.append(Entry(since, security, lot))

    def through(self, last: date) -> dict[str, Lot]:
        """Follow all lots to the close of a day, and return them by their ids on that day."""
        self._last, start = last, min((entry.since for entry in self._entries), default=last)
        changes = committee.member_changes(self._pricing, start, last)
        days = set(self._pricing.market.ex_dates(start, last))
        days.update(
            decision.effective
            for decision in self._pricing.rules.decisions
            if start < decision.effective <= last
        )
        for day in sorted(days):
            if start < day:
                start = self._enter(day)
            self._go_ex(day)
            for decision in changes:
                if decision.effective == day:
                    self._change_members(decision)
        self._enter(date.max)
        return dict(sorted(self._lots.items()))

    def _enter(self, before: date) -> date:
        """Start following the lots that are dated before a day, and give the next one's date."""
        for since, security, lot in self._entries:
            if since < before:
                # Its own count already has the shares that it issued for a target.
                inherited = self._lots.get(security)
                self._lots[security] = lot.plus(Lot(inherited.holding)) if inherited else lot
        self._entries = [entry for entry in self._entries if entry.since >= before]
        return min((entry.since for entry in self._entries), default=date.max)

    def _go_ex(self, day: date) -> None:
        ex_date = self._master.ex_date(day, self._lots)
        if self._in_shares:
            self._scale_shares(ex_date, day)
        for action in ex_date.actions:
            self._apply(ex_date, action, day)
        self._rename(ex_date)
        for action in ex_date.new_counts:
            if action.security in self._lots:
                self._recount(action)

    def _scale_shares(self, ex_date: ExDate, day: date) -> None:
        """Take the lots through the day's splits, issues, buybacks and manual adjustments."""
        terms, manual = self._pricing.terms, self._pricing.rules.decided("adjust")
        factor = terms.count_factor if self._measure == "counts" else terms.share_factor
        named = {action.security for action in ex_date.actions if action.type not in CASH}
        named.update(ex_date.renames)
        named.update(decision.security for decision in manual if decision.security)
        for security in named & self._lots.keys():
            self._lots[security] = self._lots[security].times(factor(security, day))

    def _apply(self, ex_date: ExDate, action: Action, day: date) -> None:
        if action.security not in self._lots:
            if action.pays_in_stock and action.other in self._lots:
                self._take_over_outsider(ex_date, action)
        elif action.type == "share_change":
            self._recount(action)
        elif self._ends(action):
            lot = self._drop(action.security, day)
            if action.pays_in_stock and self._measure != "members":
                self._give_to_acquirer(ex_date, action, lot)

    def _rename(self, ex_date: ExDate) -> None:
        """All lots leave their old ids before any arrives, so that two can swap."""
        lots = self._lots
        moving = [(rename, lots.pop(old)) for old, rename in ex_date.renames.items() if old in lots]
        for rename, lot in moving:
            self._receive(rename.other, lot.times(rename.growth) if self._in_shares else lot)

    def _drop(self, security: str, day: date) -> Lot:
        """Take a lot out, and keep it for a successor to inherit."""
        lot = self._lots.pop(security)
        self._gone[security] = Entry(day, security, lot)
        return lot

    def _ends(self, action: Action) -> bool:
        """Whether an action takes its company out of the target."""
        policy = self._pricing.rules.on(self._last).actions
        if action.type == "takeover_bid":
            return self._reviewed and policy.reviews_drop_frozen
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
            lot = Lot(lot.holding, self._joining_count(acquirer, day - DAY, day))
        self._receive(acquirer, lot)
        if merger.free_float and self._measure == "counts":
            (shares, free_float, cap_factor), count = self._lots[acquirer]
            shares *= free_float / merger.free_float
            self._lots[acquirer] = Lot(Holding(shares, merger.free_float, cap_factor), count)

    def _is_awaited(self, security: str, then: date) -> bool:
        """Whether a company without a lot is an heir, or has a lot whose day is still to come."""
        id_on = self._master.id_on
        last_ids = {
            since: id_on(security, then, since)
            for since in {entry.since for entry in self._entries}
        }
        return id_on(security, then, self._last) in self._heirs or any(
            last_ids[entry.since] == entry.security for entry in self._entries
        )

    def _joining_count(self, security: str, then: date, day: date) -> Decimal | None:
        """The share count of a company that joins on a day, if a review's counts are followed."""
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
            self._drop(leaver, day)
        joined = decision.inherits and decision.id not in self._void_successions
        if successor and joined and leaver in self._gone:
            self._inherit(successor, self._gone.pop(leaver), day)

    def _inherit(self, successor: str, gone: Entry, day: date) -> None:
        """Give a successor the leaver's weight, or as many shares as the leaver's were worth."""
        left, leaver, lot = gone
        pricing = self._pricing
        quote = pricing.at_open(successor, day - DAY, day)
        if self._master.ending(successor, day, quote.day) or not quote.price:
            return
        shares = lot.holding.units
        if self._in_shares:
            value = pricing.convert(pricing.at_open(leaver, left - DAY, left), day - DAY)
            shares *= value / pricing.convert(quote, day - DAY)
        count = self._joining_count(successor, day, day) if self._measure == "counts" else None
        inherited = Lot(Holding(ONE if self._measure == "members" else shares), count)
        self._receive(successor, Lot(inherited.holding) if successor in self._lots else inherited)
