"""New share counts in an index that follows them.

A holding is a company's count only sometimes: a merger adds shares net of two companies' factors,
and a successor gets what its weight buys. So the index remembers the count that it last took in,
measures a change against that, and scales the holding by new count / that count. The change comes
in at once, on the first day of the next month, or at the next review.
"""

from datetime import date, timedelta
from decimal import Decimal

from ledger.calculation.feed import DAY
from ledger.calculation.maintenance import Maintenance
from ledger.calculation.master.ex_date import ExDate
from ledger.calculation.numbers import ONE, ZERO, rounded
from ledger.calculation.state import Count, Waiting
from ledger.calculation.steps import Step
from ledger.facts.action import Action


def changes_count(work: Maintenance, action: Action, step: Step | None) -> bool:
    """A buyback does if the threshold governs it, or if it is none for a holder to take up."""
    if action.type == "buyback":
        return _has_threshold(work, action) or (step is None and work.state.reviewed_counts)
    return action.type == "share_change"


def look_up_counts(work: Maintenance, ex_date: ExDate, day: date) -> None:
    """Ask for the count of a member that joined between reviews, now that it is about to change."""
    counts = work.state.counts
    if None not in counts.values():
        return
    changing = {row.security for row in ex_date.actions if row.type in ("share_change", "buyback")}
    recounted = {row.security for row in ex_date.new_counts}
    changing |= recounted | {old for old, row in ex_date.renames.items() if row.other in recounted}
    if work.state.reviewed_counts:
        changing.update(*(row.about for row in ex_date.actions if row.pays_in_stock))
    for security in changing:
        if security in counts and counts[security] is None:
            company = work.pricing.master.company(security, day - DAY)
            if shares := company.share_count(day - DAY):
                counts[security] = Count(shares, company.free_float(day - DAY))
            else:
                del counts[security]


def change_shares(work: Maintenance, action: Action, step: Step | None = None) -> None:
    state, security = work.state, action.security
    taken = _taken(work, security)
    if not state.share_counts or taken is None:
        # A count on the day that a member joins is the first that the index learns.
        if state.share_counts and action.type == "share_change" and action.amount:
            state.counts[security] = Count(action.amount, action.free_float)
        work.note(action, "skipped")
        return
    if step:
        # The price falls on the ex-date, however long the count waits.
        work.lead.convert(security, step._replace(shares=ONE))
    earlier = state.waiting.get(security) or Waiting(action, taken, None, None)
    shares = earlier.shares * action.growth if action.type == "buyback" else action.amount
    assert shares is not None
    free_float = action.free_float if action.type == "share_change" else None
    change = Waiting(action, shares, free_float or earlier.free_float, earlier.due)
    if not _has_threshold(work, action):
        _take_in(work, security, change)
        return
    if not change.due and abs(shares - taken) > (_threshold(work) or ZERO) * taken:
        month = action.ex_date.replace(day=1)
        change = change._replace(due=(month + timedelta(days=32)).replace(day=1))
    state.waiting[security] = change
    work.note(action, "deferred" if change.due else "skipped")


def bring_in_deferred(work: Maintenance) -> None:
    for security, change in list(work.state.waiting.items()):
        if change.due and change.due <= work.day and security not in work.state.frozen:
            if work.state.reviewed_counts:
                newest = work.pricing.master.company(security, work.day).share_count(work.day)
                change = change._replace(shares=newest or change.shares)
            _take_in(work, security, change)


def take_over_outsider(work: Maintenance, ex_date: ExDate, merger: Action) -> None:
    """A member pays in stock for a company that is none, and its count rises at once."""
    assert merger.other is not None
    security, state = merger.other, work.state
    if not state.reviewed_counts or (taken := _taken(work, security)) is None:
        return
    issued = work.pricing.master.issued_for(ex_date, merger, counted=work.proceeds)
    if issued or merger.free_float:
        waiting = state.waiting.get(security)
        _take_in(work, security, Waiting(merger, taken + issued, merger.free_float, None))
        if waiting:
            state.waiting[security] = waiting._replace(shares=waiting.shares + issued)


def keep_count(work: Maintenance, security: str) -> None:
    """Before a holding grows by shares that its company has not issued."""
    if work.state.share_counts:
        work.state.counts.setdefault(security, Count(work.lead.holding(security).shares))


def add_count(work: Maintenance, acquirer: str, target: str, ratio: Decimal) -> None:
    """Before a member's holding is added to another's, at a ratio of their shares."""
    state = work.state
    if not state.share_counts:
        return
    own, added = _taken(work, acquirer), _taken(work, target)
    if own is None or added is None:
        state.counts[acquirer] = None
        return
    count = state.counts.get(acquirer) or Count(own)
    state.counts[acquirer] = count._replace(shares=own + ratio * added)
    ours, theirs = state.waiting.get(acquirer), state.waiting.get(target)
    if change := ours or theirs:
        state.waiting[acquirer] = Waiting(
            change.action,
            (ours.shares if ours else own) + ratio * (theirs.shares if theirs else added),
            ours.free_float if ours else None,
            min((one.due for one in (ours, theirs) if one and one.due), default=None),
        )


def beside_frozen_target(work: Maintenance, merger: Action, acquirer: str, ratio: Decimal) -> None:
    """The frozen member stands for the shares that were issued for it, so they are no change."""
    counts = work.state.counts
    if work.state.share_counts and acquirer in work:
        if waiting := work.state.waiting.pop(merger.security, None):
            counts[merger.security] = Count(waiting.shares)
        add_count(work, acquirer, merger.security, ratio)
        if merger.free_float and (count := counts[acquirer]):
            counts[acquirer] = count._replace(free_float=merger.free_float)


def after_merger(work: Maintenance, acquirer: str, free_float: Decimal | None) -> None:
    """A new float changes the acquirer's shares, not the value of the two companies together."""
    counts, holding = work.state.counts, work.lead.holding(acquirer)
    count = counts.get(acquirer)
    if free_float:
        shares = holding.shares * holding.free_float / free_float
        holding = holding._replace(shares=shares, free_float=free_float)
        work.lead.set(acquirer, holding)
        counts[acquirer] = count = count and Count(count.shares)
    places = work.book.precision.shares
    alike = count and rounded(count.shares, places) == rounded(holding.shares, places)
    if count and alike and count.free_float is None:
        del counts[acquirer]


def _threshold(work: Maintenance) -> Decimal | None:
    return work.book.actions.share_change_threshold


def _has_threshold(work: Maintenance, action: Action) -> bool:
    """It never holds back a change that a merger brought about."""
    by_merger = (action.cause or "").casefold() == "merger"
    return work.state.share_counts and _threshold(work) is not None and not by_merger


def _taken(work: Maintenance, security: str) -> Decimal | None:
    """The count that the index last took in. Where none is known, the holding stands for it."""
    count = work.state.counts.get(security, Count(work.lead.holding(security).shares))
    return count.shares if count else None


def _take_in(work: Maintenance, security: str, change: Waiting) -> None:
    state, holding = work.state, work.lead.holding(security)
    shares, free_float = change.shares, holding.free_float
    if change.free_float:
        free_float = rounded(change.free_float, work.book.precision.free_float)
    if count := state.counts.get(security):
        shares = holding.shares * change.shares / count.shares
        if change.free_float and count.free_float:
            shares *= holding.free_float / count.free_float
        state.counts[security] = Count(
            change.shares, None if change.free_float else count.free_float
        )
    state.waiting.pop(security, None)
    work.lead.set(security, holding._replace(shares=shares, free_float=free_float))
    work.recounted.setdefault(security, change.action.ex_date)
    work.note(change.action)
