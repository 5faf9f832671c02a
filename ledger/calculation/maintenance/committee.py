"""The committee's decisions that change the members between two reviews.

A removal takes a member out at the open. A successor comes in with the value that its leaver had,
or is sized: it gets a weight of its own, given in the decision or by its market cap. Reviews and
pending rebalances ask here too, so that they do not undo what the committee has done.
"""

from datetime import date
from decimal import Decimal

from ledger.arithmetic import ONE, ZERO
from ledger.calculation.maintenance import joining
from ledger.calculation.maintenance.maintenance import Maintenance, Remark
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance.plan import Holding, rounded_holding
from ledger.errors import CannotCalculate
from ledger.facts.decision import Decision
from ledger.market.feed import DAY


def member_changes(pricing: Pricing, after: date, through: date) -> list[Decision]:
    """Removals and successions, each naming its companies by their ids on its effective day."""
    changes = []
    for decision in pricing.rules.decided("remove", "successor"):
        if after < decision.effective <= through:
            named = min(decision.announced, decision.effective - DAY)
            named = max(named, pricing.rules.first.base_date)
            ids = {
                term: pricing.master.id_on(security, named, decision.effective)
                for term in ("security", "successor")
                if (security := getattr(decision, term))
            }
            changes.append(decision.model_copy(update=ids))
    return changes


def removals(pricing: Pricing, day: date) -> dict[str, Decision]:
    """The last decision that removed each company, by the company's id on a day."""
    return {
        pricing.master.id_on(decision.security, decision.effective, day): decision
        for decision in member_changes(pricing, date.min, day)
        if decision.security
    }


def is_written_off(pricing: Pricing, removal: Decision, security: str, day: date) -> bool:
    """Whether a company has not traded since its removal, so that nobody can buy at its price."""
    return not pricing.master.has_traded(security, removal.effective, day)


def sized_successors(pricing: Pricing, selection_day: date, day: date) -> set[str]:
    """The successors that got a weight of their own, by their ids on a day.

    If one has joined and left again since a review's selection, its heir stands in for it.
    """
    sized: dict[str, date] = {}
    for decision in member_changes(pricing, date.min, day):
        leaver, successor = (
            security and pricing.master.id_on(security, decision.effective, day)
            for security in (decision.security, decision.successor)
        )
        succeeds_one = leaver and sized.get(leaver, date.min) > selection_day
        if successor and (succeeds_one or not decision.inherits):
            sized[successor] = decision.effective
    return set(sized)


def change_members(maintenance: Maintenance) -> None:
    """All leavers go first, so that a successor's weight is a part of what remains."""
    decisions = member_changes(maintenance.pricing, maintenance.state.day, maintenance.day)
    for decision in decisions:
        if decision.security:
            maintenance.state.left[decision.security] = decision.effective
            if decision.security in maintenance:
                maintenance.sell(decision.security, decision.price)
        if decision.kind == "remove":
            maintenance.note(
                decision, "removed" if decision.security in maintenance.proceeds else "skipped"
            )
    successions = [decision for decision in decisions if _can_join(maintenance, decision)]
    # Those with a given weight come last, and leave room for each other, so that each has its own.
    successions.sort(key=lambda decision: (bool(decision.weight), bool(decision.by_size)))
    room = sum(decision.weight or ZERO for decision in successions)
    if room >= ONE:
        raise CannotCalculate(
            f"the successors of {maintenance.day} have weights of {room} together, which leaves "
            "nothing for the other members; revoke one of the decisions"
        )
    for decision in successions:
        room -= decision.weight or ZERO
        _admit(maintenance, decision, decision.weight and decision.weight / (ONE - room))


def require_first_closes(maintenance: Maintenance) -> None:
    """A close from before its offer must not value a member that has joined at the offer price."""
    for security in filter(maintenance.__contains__, maintenance.offer_prices):
        quote = maintenance.pricing.find(security, maintenance.day)
        if quote is None or quote.day <= maintenance.state.day:
            raise CannotCalculate(
                f"{security} joins at an offer price, and has no close on {maintenance.day}; "
                "import one, or decide a price"
            )


def _can_join(maintenance: Maintenance, decision: Decision) -> bool:
    successor = decision.successor
    if successor is None:
        return False
    _require_outsider(maintenance, decision, successor)
    if decision.offer_price:
        maintenance.offer_prices[successor] = decision.offer_price
    quote = maintenance.opening_quote(successor)
    if not quote.price:
        raise CannotCalculate(
            f"the successor {successor} has not traded by {maintenance.state.day}"
        )
    if obstacle := _obstacle(maintenance, decision, successor, quote.day):
        message = f"{successor} does not join by decision {decision.id}: {obstacle}"
        maintenance.remarks.append(Remark("successor", successor, message))
        maintenance.note(decision, "skipped")
        maintenance.state.void_successions.add(decision.id)
    return not obstacle


def _require_outsider(maintenance: Maintenance, decision: Decision, successor: str) -> None:
    if successor in maintenance:
        raise CannotCalculate(
            f"decision {decision.id} names {successor} as a successor, but it is a member on "
            f"{maintenance.day} already; revoke the decision"
        )


def _admit(maintenance: Maintenance, decision: Decision, weight: Decimal | None) -> None:
    successor = decision.successor
    assert successor is not None
    _require_outsider(maintenance, decision, successor)
    if maintenance.book.formula == "price-weighted":
        joining.at_one_share(maintenance, successor)
    elif decision.shares:
        holding = Holding(decision.shares, decision.free_float or ONE, decision.cap_factor or ONE)
        joining.at_holding(
            maintenance, successor, rounded_holding(holding, maintenance.book.precision)
        )
    elif decision.by_size:
        day = _size_day(maintenance, decision)
        joining.at_weight(maintenance, successor, joining.weight_by(maintenance, successor, day))
    elif weight:
        joining.at_weight(maintenance, successor, weight)
    else:
        joining.at_values(maintenance, successor, _inherited_values(maintenance, decision))
    maintenance.note(decision)


def _obstacle(
    maintenance: Maintenance, decision: Decision, successor: str, traded: date
) -> str | None:
    """Why a successor cannot join, if it cannot. `traded` is the day of its last close."""
    if ending := maintenance.pricing.master.ending(successor, maintenance.day, traded):
        return f"it has ceased to exist with its {ending.type} on {ending.ex_date}; name another"
    if maintenance.eligibility.outsiders({successor}, maintenance.day):
        return f"it is not in the parent index {maintenance.book.selection.parent}; name another"
    sized = not decision.inherits or maintenance.book.formula == "price-weighted"
    if not sized and not _inherited_values(maintenance, decision)[0]:
        return f"{decision.security} leaves it nothing; name it again with a weight, or by size"
    return None


def _inherited_values(maintenance: Maintenance, decision: Decision) -> list[Decimal]:
    if decision.security not in maintenance.proceeds:
        raise CannotCalculate(
            f"decision {decision.id} passes on the weight of {decision.security}, which is no "
            f"member on {maintenance.state.day}; revoke it, and give the successor a weight"
        )
    return maintenance.proceeds[decision.security]


def _size_day(maintenance: Maintenance, decision: Decision) -> date:
    """The business day before the announcement."""
    calendar = maintenance.book.committee.calendar or maintenance.book.calendar
    eve = maintenance.pricing.market.calendars.shift(calendar, decision.announced, -1)
    return min(eve, maintenance.state.day)
