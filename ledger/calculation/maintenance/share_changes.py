"""New share counts in an index that follows them.

A holding is a company's count only sometimes: a merger adds shares net of two companies' factors,
and a successor gets what its weight buys. So the index remembers the count that it last took in,
measures a change against that, and scales the holding by new count / that count. The change comes
in at once, on the first day of the next month, or at the next review.
"""

from datetime import date, timedelta
from decimal import Decimal

from ledger.arithmetic import ONE, ZERO, rounded
from ledger.calculation.maintenance.maintenance import Maintenance
from ledger.calculation.prices.adjustments import PriceAdjustment
from ledger.calculation.state import Count, PendingCount
from ledger.facts.action import Action
from ledger.market.feed import DAY
from ledger.market.securities.ex_date import ExDate


def changes_count(
    maintenance: Maintenance, action: Action, price_adjustment: PriceAdjustment | None
) -> bool:
    """A buyback does if the threshold governs it, or if it is none for a holder to take up."""
    if action.type == "buyback":
        return _has_threshold(maintenance, action) or (
            price_adjustment is None and maintenance.state.reviewed_counts
        )
    return action.type == "share_change"


def look_up_counts(maintenance: Maintenance, ex_date: ExDate, day: date) -> None:
    """Ask for the count of a member that joined between reviews, now that it is about to change."""
    counts = maintenance.state.counts
    if None not in counts.values():
        return
    changing = {row.security for row in ex_date.actions if row.type in ("share_change", "buyback")}
    recounted = {row.security for row in ex_date.new_counts}
    changing |= recounted | {old for old, row in ex_date.renames.items() if row.other in recounted}
    if maintenance.state.reviewed_counts:
        changing.update(*(row.about for row in ex_date.actions if row.pays_in_stock))
    for security in changing:
        if security in counts and counts[security] is None:
            company = maintenance.pricing.master.company(security, day - DAY)
            if shares := company.share_count(day - DAY):
                counts[security] = Count(shares, company.free_float(day - DAY))
            else:
                del counts[security]


def change_shares(
    maintenance: Maintenance, action: Action, price_adjustment: PriceAdjustment | None = None
) -> None:
    state, security = maintenance.state, action.security
    taken = _taken(maintenance, security)
    if not state.share_counts or taken is None:
        # A count on the day that a member joins is the first that the index learns.
        if state.share_counts and action.type == "share_change" and action.amount:
            state.counts[security] = Count(action.amount, action.free_float)
        maintenance.note(action, "skipped")
        return
    if price_adjustment:
        # The price falls on the ex-date, however long the count waits.
        maintenance.primary.convert(security, price_adjustment._replace(shares=ONE))
    earlier = state.waiting.get(security) or PendingCount(action, taken, None, None)
    shares = earlier.shares * action.growth if action.type == "buyback" else action.amount
    assert shares is not None
    free_float = action.free_float if action.type == "share_change" else None
    change = PendingCount(action, shares, free_float or earlier.free_float, earlier.due)
    if not _has_threshold(maintenance, action):
        _take_in(maintenance, security, change)
        return
    if not change.due and abs(shares - taken) > (_threshold(maintenance) or ZERO) * taken:
        month = action.ex_date.replace(day=1)
        change = change._replace(due=(month + timedelta(days=32)).replace(day=1))
    state.waiting[security] = change
    maintenance.note(action, "deferred" if change.due else "skipped")


def bring_in_deferred(maintenance: Maintenance) -> None:
    for security, change in list(maintenance.state.waiting.items()):
        if (
            change.due
            and change.due <= maintenance.day
            and security not in maintenance.state.frozen
        ):
            if maintenance.state.reviewed_counts:
                newest = maintenance.pricing.master.company(security, maintenance.day).share_count(
                    maintenance.day
                )
                change = change._replace(shares=newest or change.shares)
            _take_in(maintenance, security, change)


def take_over_outsider(maintenance: Maintenance, ex_date: ExDate, merger: Action) -> None:
    """A member pays in stock for a company that is none, and its count rises at once."""
    assert merger.other is not None
    security, state = merger.other, maintenance.state
    if not state.reviewed_counts or (taken := _taken(maintenance, security)) is None:
        return
    issued = maintenance.pricing.master.issued_for(ex_date, merger, counted=maintenance.proceeds)
    if issued or merger.free_float:
        waiting = state.waiting.get(security)
        _take_in(
            maintenance, security, PendingCount(merger, taken + issued, merger.free_float, None)
        )
        if waiting:
            state.waiting[security] = waiting._replace(shares=waiting.shares + issued)


def keep_count(maintenance: Maintenance, security: str) -> None:
    """Before a holding grows by shares that its company has not issued."""
    if maintenance.state.share_counts:
        maintenance.state.counts.setdefault(
            security, Count(maintenance.primary.holding(security).shares)
        )


def add_count(maintenance: Maintenance, acquirer: str, target: str, ratio: Decimal) -> None:
    """Before a member's holding is added to another's, at a ratio of their shares."""
    state = maintenance.state
    if not state.share_counts:
        return
    own, added = _taken(maintenance, acquirer), _taken(maintenance, target)
    if own is None or added is None:
        state.counts[acquirer] = None
        return
    count = state.counts.get(acquirer) or Count(own)
    state.counts[acquirer] = count._replace(shares=own + ratio * added)
    ours, theirs = state.waiting.get(acquirer), state.waiting.get(target)
    if change := ours or theirs:
        state.waiting[acquirer] = PendingCount(
            change.action,
            (ours.shares if ours else own) + ratio * (theirs.shares if theirs else added),
            ours.free_float if ours else None,
            min((one.due for one in (ours, theirs) if one and one.due), default=None),
        )


def beside_frozen_target(
    maintenance: Maintenance, merger: Action, acquirer: str, ratio: Decimal
) -> None:
    """The frozen member stands for the shares that were issued for it, so they are no change."""
    counts = maintenance.state.counts
    if maintenance.state.share_counts and acquirer in maintenance:
        if waiting := maintenance.state.waiting.pop(merger.security, None):
            counts[merger.security] = Count(waiting.shares)
        add_count(maintenance, acquirer, merger.security, ratio)
        if merger.free_float and (count := counts[acquirer]):
            counts[acquirer] = count._replace(free_float=merger.free_float)


def after_merger(maintenance: Maintenance, acquirer: str, free_float: Decimal | None) -> None:
    """A new float changes the acquirer's shares, not the value of the two companies together."""
    counts, holding = maintenance.state.counts, maintenance.primary.holding(acquirer)
    count = counts.get(acquirer)
    if free_float:
        shares = holding.shares * holding.free_float / free_float
        holding = holding._replace(shares=shares, free_float=free_float)
        maintenance.primary.set(acquirer, holding)
        counts[acquirer] = count = count and Count(count.shares)
    places = maintenance.book.precision.shares
    alike = count and rounded(count.shares, places) == rounded(holding.shares, places)
    if count and alike and count.free_float is None:
        del counts[acquirer]


def _threshold(maintenance: Maintenance) -> Decimal | None:
    return maintenance.book.actions.share_change_threshold


def _has_threshold(maintenance: Maintenance, action: Action) -> bool:
    """It never holds back a change that a merger brought about."""
    by_merger = (action.cause or "").casefold() == "merger"
    return maintenance.state.share_counts and _threshold(maintenance) is not None and not by_merger


def _taken(maintenance: Maintenance, security: str) -> Decimal | None:
    """The count that the index last took in. Where none is known, the holding stands for it."""
    count = maintenance.state.counts.get(
        security, Count(maintenance.primary.holding(security).shares)
    )
    return count.shares if count else None


def _take_in(maintenance: Maintenance, security: str, change: PendingCount) -> None:
    state, holding = maintenance.state, maintenance.primary.holding(security)
    shares, free_float = change.shares, holding.free_float
    if change.free_float:
        free_float = rounded(change.free_float, maintenance.book.precision.free_float)
    if count := state.counts.get(security):
        shares = holding.shares * change.shares / count.shares
        if change.free_float and count.free_float:
            shares *= holding.free_float / count.free_float
        state.counts[security] = Count(
            change.shares, None if change.free_float else count.free_float
        )
    state.waiting.pop(security, None)
    maintenance.primary.set(security, holding._replace(shares=shares, free_float=free_float))
    maintenance.recounted.setdefault(security, change.action.ex_date)
    maintenance.note(change.action)
