"""Events that end a member, or change what it is: mergers, delistings, insolvencies, renames.

The rule book says whether a member that ends is removed at the open, or stays at a frozen price
until a rebalance. In a merger for stock, an acquirer that is a member gains the shares that it
pays.
"""

from collections.abc import Sequence
from decimal import Decimal

from ledger.arithmetic import ONE
from ledger.calculation.maintenance import share_changes
from ledger.calculation.maintenance.maintenance import Maintenance, Remark
from ledger.calculation.prices.pricing import Quote
from ledger.facts.action import Action
from ledger.market.feed import DAY
from ledger.market.securities.ex_date import ExDate


def apply_event(maintenance: Maintenance, ex_date: ExDate, action: Action) -> None:
    policy = maintenance.book.actions
    if action.type == "insolvency" and policy.insolvency != "remove":
        if policy.insolvency != "carry":
            maintenance.state.insolvent.add(action.security)
        maintenance.note(action, "noted")
    elif policy.extraordinary == "freeze" and action.type != "insolvency":
        _freeze(maintenance, ex_date, action)
        if action.pays_in_stock:
            share_changes.beside_frozen_target(
                maintenance, action, *ex_date.acquirer(action, maintenance)
            )
    elif action.type == "takeover_bid":
        maintenance.note(action, "noted")
    else:
        _remove(maintenance, ex_date, action)


def rename_members(maintenance: Maintenance, renames: Sequence[Action]) -> None:
    """Move members to their new ids. One whose new id is a member's becomes part of that member."""
    state = maintenance.state
    old_ids: dict[str, str] = {}
    ratios = {rename.security: rename.growth for rename in renames}
    for rename in renames:
        old, new = rename.security, rename.other
        assert new is not None
        maintenance.make_way(new, rename.ex_date)
        absorber = new if new in maintenance and new not in ratios else old_ids.get(new)
        if absorber:
            maintenance.note_received(new, old)
            share_changes.add_count(
                maintenance, absorber, old, ratios[old] / ratios.get(absorber, ONE)
            )
            state.forget(old)
        else:
            old_ids[new] = old
        state.left[old] = rename.ex_date
        maintenance.note(rename)
    for divisor_adjustment in maintenance.divisor_adjustments:
        divisor_adjustment.rename(renames)
    for old in old_ids.values():
        state.scale_count(old, ratios[old])
    state.rename({old: new for new, old in old_ids.items()})
    for new in old_ids:
        state.left.pop(new, None)
    maintenance.old_ids |= {new: maintenance.old_ids.get(old, old) for new, old in old_ids.items()}


def follow_parent(maintenance: Maintenance) -> None:
    """Take out the members that a parent index does not hold. An unpriced spin-off has to wait."""
    if maintenance.book.selection.parent is None:
        return
    outsiders = maintenance.eligibility.outsiders(maintenance.members(), maintenance.day)
    for security, price in outsiders.items():
        if security not in maintenance:
            continue  # It has gone with the member that spun it off.
        if maintenance.primary.price_of(security) or security in maintenance.state.insolvent:
            maintenance.sell(security, price)
            maintenance.left_with_parent[security] = price


def release_spin_offs(maintenance: Maintenance) -> None:
    """After a close, take out the spin-offs that have had their days of trading."""
    state, policy = maintenance.state, maintenance.book.actions
    for security in sorted(state.unselected):
        if state.quote(maintenance.pricing, security, state.day).price:
            maintenance.remove(security)
    for security, ex_date in list(state.spun_off.items()):
        traded = maintenance.pricing.market.panel(ex_date, state.day).history(
            security, ex_date, state.day
        )
        if len(traded) < policy.spin_off_days:
            continue
        del state.spun_off[security]
        if policy.spin_offs == "leave" or not maintenance.eligibility.eligible(security, state.day):
            maintenance.remove(security)


def _freeze(maintenance: Maintenance, ex_date: ExDate, action: Action) -> None:
    """Keep the last price of the day on which the event took effect, or the row's."""
    price = _leaving_price(maintenance, action)
    if action.security in maintenance.state.insolvent and price is None:
        # Freezing would bring a member that counts as zero back to life.
        maintenance.note(action, "noted")
        return
    pricing, security = maintenance.pricing, action.security
    quote = pricing.quote(security, action.ex_date)
    rename = ex_date.renames.get(security)
    renamed = pricing.find(rename.other, action.ex_date) if rename and rename.other else None
    if price is not None:
        quote = Quote(price, pricing.terms.paid_in(action), action.ex_date)
    elif rename and renamed and renamed.day == action.ex_date:
        quote = renamed._replace(price=renamed.price * rename.growth)
    elif pricing.master.renames_into(security, action.ex_date):
        # The day's close is that of the company which has taken up its id.
        quote = pricing.opening(security, action.ex_date) or quote
    maintenance.state.frozen[security] = quote._replace(basis="frozen")
    maintenance.note(action, "frozen")


def _remove(maintenance: Maintenance, ex_date: ExDate, action: Action) -> None:
    price = _leaving_price(maintenance, action)
    if price is not None:
        price = maintenance.pricing.terms.amount(
            action, price, maintenance.primary.position(action.security).currency
        )
    if action.pays_in_stock and maintenance.book.formula != "price-weighted":
        _give_to_acquirer(maintenance, ex_date, action)
    maintenance.remove(action.security, price)
    maintenance.state.left[action.security] = action.ex_date
    maintenance.note(action, "removed")


def _leaving_price(maintenance: Maintenance, action: Action) -> Decimal | None:
    price = maintenance.pricing.terms.leaving_price(action)
    if price is None and action.pays_in_stock and action.amount:
        message = (
            f"the amount of the {action.subject} does not count, as {action.other} has no close "
            "to value the rest by; import one, or give the whole payment as the row's price"
        )
        maintenance.remarks.append(Remark("acquirer", action.security, message))
    return price


def _give_to_acquirer(maintenance: Maintenance, ex_date: ExDate, merger: Action) -> None:
    acquirer, ratio = ex_date.acquirer(merger, maintenance)
    if acquirer in maintenance:
        share_changes.add_count(maintenance, acquirer, merger.security, ratio)
    elif quote := _replacing_quote(maintenance, ex_date, merger, acquirer):
        maintenance.join(acquirer)
        for divisor_adjustment in maintenance.divisor_adjustments:
            divisor_adjustment.admit(acquirer, quote)
    else:
        return
    maintenance.note_received(acquirer, merger.security)
    for divisor_adjustment in maintenance.divisor_adjustments:
        target = divisor_adjustment.holding(merger.security)
        divisor_adjustment.give(divisor_adjustment.position(acquirer), target.times(ratio))
    if maintenance.state.share_counts:
        share_changes.after_merger(maintenance, acquirer, merger.free_float)


def _replacing_quote(
    maintenance: Maintenance, ex_date: ExDate, merger: Action, acquirer: str
) -> Quote | None:
    """The price at which an outside acquirer takes its target's place, if it does."""
    if maintenance.book.actions.outside_acquirer != "replace-if-eligible":
        return None
    pricing, day = maintenance.pricing, merger.ex_date
    quote = pricing.opening(acquirer, day) if acquirer in pricing.market.securities else None
    if quote is None or not quote.price:
        message = (
            f"{acquirer} does not replace {merger.security}, as it has no close before {day}; "
            "import one if it should"
        )
        maintenance.remarks.append(Remark("acquirer", merger.security, message))
        return None
    if ex_date.removes(acquirer) or pricing.master.ending(acquirer, day - DAY, quote.day):
        return None
    if not maintenance.eligibility.eligible(acquirer, maintenance.state.day):
        return None
    return None if _is_second_line(maintenance, acquirer, merger.security) else quote


def _is_second_line(maintenance: Maintenance, acquirer: str, target: str) -> bool:
    """Whether its company is a member already, in an index that takes one line of each."""
    if maintenance.book.share_classes is None:
        return False
    others = sorted(maintenance.members() - {target})
    company, *held = maintenance.eligibility.companies([acquirer, *others], maintenance.state.day)
    return company in held
