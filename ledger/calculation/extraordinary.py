"""Events that end a member, or change what it is: mergers, delistings, insolvencies, renames."""

from collections.abc import Sequence
from decimal import Decimal

from ledger.calculation import share_changes
from ledger.calculation.feed import DAY
from ledger.calculation.maintenance import Maintenance, Remark
from ledger.calculation.master.ex_date import ExDate
from ledger.calculation.numbers import ONE
from ledger.calculation.pricing import Quote
from ledger.facts.action import Action


def apply_event(work: Maintenance, ex_date: ExDate, action: Action) -> None:
    policy = work.book.actions
    if action.type == "insolvency" and policy.insolvency != "remove":
        if policy.insolvency == "zero-without-close":
            work.state.insolvent.add(action.security)
        work.note(action, "noted")
    elif policy.extraordinary == "freeze" and action.type != "insolvency":
        _freeze(work, action)
        if action.pays_in_stock:
            share_changes.beside_frozen_target(work, action, *ex_date.acquirer(action, work))
    elif action.type == "takeover_bid":
        work.note(action, "noted")
    else:
        _remove(work, ex_date, action)


def rename_members(work: Maintenance, renames: Sequence[Action]) -> None:
    """A member whose new id is another's becomes part of that one."""
    state = work.state
    moves: dict[str, str] = {}
    ratios = {rename.security: rename.growth for rename in renames}
    for rename in renames:
        old, new = rename.security, rename.other
        assert new is not None
        if new in state.frozen and work.pricing.master.endings(
            new, state.frozen[new].day, rename.ex_date
        ):
            work.remove(new)
        absorber = new if new in work and new not in ratios else moves.get(new)
        if absorber:
            work.received[new] += work.lead.slot(old).value(work.lead.lead)
            share_changes.add_count(work, absorber, old, ratios[old] / ratios.get(absorber, ONE))
            state.forget(old)
        else:
            moves[new] = old
        state.left[old] = rename.ex_date
        work.note(rename)
    for adjustment in work.adjustments:
        adjustment.rename(renames)
    for old in moves.values():
        state.scale_count(old, ratios[old])
    state.rename({old: new for new, old in moves.items()})
    for new in moves:
        state.left.pop(new, None)
    work.old_ids |= {new: work.old_ids.get(old, old) for new, old in moves.items()}


def release_spin_offs(work: Maintenance) -> None:
    """After a close, take out the spin-offs that have had their days of trading."""
    state, policy = work.state, work.book.actions
    for security in sorted(state.unselected):
        if state.quote(work.pricing, security, state.day).price:
            work.remove(security)
    for security, ex_date in list(state.spun_off.items()):
        traded = work.pricing.market.panel(ex_date, state.day).history(security, ex_date, state.day)
        if len(traded) < policy.spin_off_days:
            continue
        del state.spun_off[security]
        if policy.spin_offs == "leave" or not work.advisor.eligible(security, state.day):
            work.remove(security)


def _freeze(work: Maintenance, action: Action) -> None:
    """Keep the last price of the day on which the event took effect, or the row's."""
    price = _leaving_price(work, action)
    if action.security in work.state.insolvent and price is None:
        # Freezing would bring a member that counts as zero back to life.
        work.note(action, "noted")
        return
    pricing, security = work.pricing, action.security
    quote = pricing.quote(security, action.ex_date)
    if price is not None:
        quote = Quote(price, pricing.paid_in(action), action.ex_date)
    elif pricing.master.renames_into(security, action.ex_date):
        # The day's close is that of the company which has taken up its id.
        quote = pricing.opening(security, action.ex_date) or quote
    work.state.frozen[security] = quote._replace(basis="frozen")
    work.note(action, "frozen")


def _remove(work: Maintenance, ex_date: ExDate, action: Action) -> None:
    price = _leaving_price(work, action)
    if price is not None:
        price = work.pricing.amount(action, price, work.lead.slot(action.security).currency)
    if action.pays_in_stock and work.book.formula != "price-weighted":
        _give_to_acquirer(work, ex_date, action)
    work.remove(action.security, price)
    work.state.left[action.security] = action.ex_date
    work.note(action, "removed")


def _leaving_price(work: Maintenance, action: Action) -> Decimal | None:
    price = work.pricing.leaving_price(action)
    if price is None and action.pays_in_stock and action.amount:
        message = (
            f"the amount of the {action.subject} does not count, as {action.other} has no close "
            "to value the rest by; import one, or give the whole payment as the row's price"
        )
        work.remarks.append(Remark("acquirer", action.security, message))
    return price


def _give_to_acquirer(work: Maintenance, ex_date: ExDate, merger: Action) -> None:
    acquirer, ratio = ex_date.acquirer(merger, work)
    if acquirer in work:
        share_changes.add_count(work, acquirer, merger.security, ratio)
    elif quote := _replacing_quote(work, ex_date, merger, acquirer):
        work.join(acquirer)
        for adjustment in work.adjustments:
            adjustment.admit(acquirer, quote)
    else:
        return
    work.received[acquirer] += work.lead.slot(merger.security).value(work.lead.lead)
    for adjustment in work.adjustments:
        target = adjustment.holding(merger.security)
        adjustment.give(adjustment.slot(acquirer), target._replace(shares=target.shares * ratio))
    if work.state.share_counts:
        share_changes.after_merger(work, acquirer, merger.free_float)


def _replacing_quote(
    work: Maintenance, ex_date: ExDate, merger: Action, acquirer: str
) -> Quote | None:
    """The price at which an outside acquirer takes its target's place, if it does."""
    if work.book.actions.outside_acquirer != "replace-if-eligible":
        return None
    pricing, day = work.pricing, merger.ex_date
    quote = pricing.opening(acquirer, day) if acquirer in pricing.market.securities else None
    if quote is None or not quote.price:
        message = (
            f"{acquirer} does not replace {merger.security}, as it has no close before {day}; "
            "import one if it should"
        )
        work.remarks.append(Remark("acquirer", merger.security, message))
        return None
    if ex_date.removes(acquirer) or pricing.master.ending(acquirer, day - DAY, quote.day):
        return None
    return quote if work.advisor.eligible(acquirer, work.state.day) else None
