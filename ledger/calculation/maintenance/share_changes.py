"""New share counts, in an index whose holdings follow them.

A holding equals its company's count only sometimes. A merger adds shares net of two companies'
factors, and a successor gets what its weight buys. So the index remembers the count that it last
took in (`state.counts`), and scales the holding by new count / that count. If it holds 50 shares of
a company whose count goes from 1,000 to 1,200, it then holds 60. Where no count is remembered, the
holding stands for it.

Without a threshold in the rule book, a change comes in at once. With one, it waits in
`state.waiting`: until the first day of the next month if it exceeds the threshold, and otherwise
until the next review.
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
    """Whether an action is treated as a new share count.

    A buyback is if the threshold governs it, or if its price is too low for a holder to take it up.
    """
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
    changing = {
        action.security for action in ex_date.actions if action.type in ("share_change", "buyback")
    }
    recounted = {action.security for action in ex_date.new_counts}
    changing |= recounted | {
        old for old, action in ex_date.renames.items() if action.other in recounted
    }
    changing.update(*(action.about for action in ex_date.actions if action.pays_in_stock))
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
    """Take in the new count of a share change or a buyback, or leave it waiting."""
    state, security = maintenance.state, action.security
    last_count = _last_count(maintenance, security)
    if not state.share_counts or last_count is None:
        # A count on the day that a member joins is the first that the index learns.
        if state.share_counts and action.type == "share_change" and action.amount:
            state.counts[security] = Count(action.amount, action.free_float)
        maintenance.note(action, "skipped")
        return
    if price_adjustment:
        # The price falls on the ex-date, however long the count waits.
        maintenance.primary.convert(security, price_adjustment._replace(shares=ONE))
    earlier = state.waiting.get(security) or PendingCount(action, last_count, None, None)
    shares = earlier.shares * action.growth if action.type == "buyback" else action.amount
    assert shares is not None
    free_float = action.free_float if action.type == "share_change" else None
    change = PendingCount(action, shares, free_float or earlier.free_float, earlier.due)
    if not _has_threshold(maintenance, action):
        _take_in(maintenance, security, change)
        return
    if not change.due and abs(shares - last_count) > (_threshold(maintenance) or ZERO) * last_count:
        change = change._replace(due=_due(maintenance, action))
    state.waiting[security] = change
    maintenance.note(action, "deferred" if change.due else "skipped")


def bring_in_deferred(maintenance: Maintenance) -> None:
    """Take in the changes that are due, each with the newest count that is known."""
    state, day = maintenance.state, maintenance.day
    for security, change in list(state.waiting.items()):
        if not change.due or change.due > day or security in state.frozen:
            continue
        if state.reviewed_counts:
            newest = maintenance.pricing.master.company(security, day).share_count(day)
            change = change._replace(shares=newest or change.shares)
        _take_in(maintenance, security, change)


def take_over_outsider(maintenance: Maintenance, ex_date: ExDate, merger: Action) -> None:
    """A member pays in stock for a company outside the index, so its count rises at once."""
    assert merger.other is not None
    security, state = merger.other, maintenance.state
    if not state.reviewed_counts or (last_count := _last_count(maintenance, security)) is None:
        return
    issued = maintenance.pricing.master.issued_for(ex_date, merger, counted=maintenance.proceeds)
    if issued or merger.free_float:
        waiting = state.waiting.get(security)
        _take_in(
            maintenance,
            security,
            PendingCount(merger, last_count + issued, merger.free_float, None),
        )
        if waiting:
            state.waiting[security] = waiting._replace(shares=waiting.shares + issued)


def keep_count(maintenance: Maintenance, security: str) -> None:
    """Remember a count before the holding grows by shares that are not newly issued."""
    if maintenance.state.share_counts:
        maintenance.state.counts.setdefault(
            security, Count(maintenance.primary.holding(security).shares)
        )


def add_count(maintenance: Maintenance, acquirer: str, target: str, ratio: Decimal) -> None:
    """Add a target's count, and its waiting change, to its acquirer's at the merger's ratio."""
    state = maintenance.state
    if not state.share_counts:
        return
    own, added = _last_count(maintenance, acquirer), _last_count(maintenance, target)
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
            min(
                (pending.due for pending in (ours, theirs) if pending and pending.due), default=None
            ),
        )


def beside_frozen_target(
    maintenance: Maintenance, merger: Action, acquirer: str, ratio: Decimal
) -> None:
    """Raise an acquirer's remembered count, but not its holding, when its target is frozen.

    The frozen member stands for the shares that were issued for it, so they must not come in twice.
    """
    counts = maintenance.state.counts
    if maintenance.state.share_counts and acquirer in maintenance:
        if waiting := maintenance.state.waiting.pop(merger.security, None):
            counts[merger.security] = Count(waiting.shares)
        add_count(maintenance, acquirer, merger.security, ratio)
        if merger.free_float and (count := counts[acquirer]):
            counts[acquirer] = count._replace(free_float=merger.free_float)


def after_merger(maintenance: Maintenance, acquirer: str, free_float: Decimal | None) -> None:
    """Give an acquirer its new free float, which changes its shares but not its value.

    A count that the holding now equals need not be remembered.
    """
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


def _due(maintenance: Maintenance, action: Action) -> date:
    """The first day of the first later month by whose first open the notice has run."""
    book, calendars = maintenance.book, maintenance.pricing.market.calendars
    due, notice = _first_of_next_month(action.ex_date), book.actions.share_change_notice
    announced = action.announced or action.ex_date
    while notice and len(calendars.days(book.calendar, announced + DAY, due - DAY)) + 1 < notice:
        due = _first_of_next_month(due)
    return due


def _first_of_next_month(day: date) -> date:
    return (day.replace(day=1) + timedelta(days=32)).replace(day=1)


def _threshold(maintenance: Maintenance) -> Decimal | None:
    return maintenance.book.actions.share_change_threshold


def _has_threshold(maintenance: Maintenance, action: Action) -> bool:
    """Whether the threshold governs an action. It never holds back a merger's change."""
    by_merger = (action.cause or "").casefold() == "merger"
    return maintenance.state.share_counts and _threshold(maintenance) is not None and not by_merger


def _last_count(maintenance: Maintenance, security: str) -> Decimal | None:
    """The count that the index last took in. Where none is known, the holding stands for it."""
    count = maintenance.state.counts.get(
        security, Count(maintenance.primary.holding(security).shares)
    )
    return count.shares if count else None


def _take_in(maintenance: Maintenance, security: str, change: PendingCount) -> None:
    """Scale a holding to a new count and free float, and remember that count."""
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
