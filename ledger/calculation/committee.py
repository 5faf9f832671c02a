"""Decisions that change the members between two reviews."""

from datetime import date
from decimal import Decimal

from ledger.calculation.adjustment import Adjustment
from ledger.calculation.feed import DAY
from ledger.calculation.maintenance import Maintenance, Remark
from ledger.calculation.numbers import ONE
from ledger.calculation.plan import Holding
from ledger.calculation.pricing import Pricing
from ledger.errors import CannotCalculate
from ledger.facts.decision import Decision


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


def sized_successors(pricing: Pricing, day: date) -> set[str]:
    """Those whose weight was their own and no leaver's, by their ids on a day."""
    return {
        pricing.master.id_on(decision.successor, decision.effective, day)
        for decision in member_changes(pricing, date.min, day)
        if decision.successor and not decision.inherits
    }


def change_members(work: Maintenance) -> None:
    """All leavers go first, so that a successor's weight is a part of what remains."""
    decisions = member_changes(work.pricing, work.state.day, work.day)
    for decision in decisions:
        if decision.security:
            work.state.left[decision.security] = decision.effective
            if decision.security in work:
                work.remove(decision.security, decision.price)
        if decision.kind == "remove":
            work.note(decision, "removed" if decision.security in work.proceeds else "skipped")
    for decision in decisions:
        if decision.successor:
            _admit(work, decision, decision.successor)


def _admit(work: Maintenance, decision: Decision, successor: str) -> None:
    if work.lead.holds(successor):
        raise CannotCalculate(
            f"decision {decision.id} names {successor} as a successor, but it is a member on "
            f"{work.day} already; revoke the decision"
        )
    quote = work.opening_quote(successor)
    if not quote.price:
        raise CannotCalculate(f"the successor {successor} has not traded by {work.state.day}")
    if obstacle := _obstacle(work, decision, successor, quote.day):
        message = f"{successor} does not join by decision {decision.id}: {obstacle}"
        work.remarks.append(Remark("successor", successor, message))
        work.note(decision, "skipped")
        return
    work.join(successor)
    weight = _weight_by_size(work, decision, successor) if decision.by_size else decision.weight
    for number, adjustment in enumerate(work.adjustments):
        slot = adjustment.admit(successor, quote)
        shares = ONE
        if work.book.formula != "price-weighted":
            value = _share(adjustment, weight) if weight else _inherited(work, decision, number)
            shares = value / (slot.prices[adjustment.lead] * slot.rate)
        adjustment.set(successor, Holding(shares))
    work.note(decision)


def _obstacle(work: Maintenance, decision: Decision, successor: str, traded: date) -> str | None:
    if ending := work.pricing.master.ending(successor, work.day, traded):
        return f"it has ceased to exist with its {ending.type} on {ending.ex_date}; name another"
    sized = not decision.inherits or work.book.formula == "price-weighted"
    if not sized and not _inherited(work, decision, 0):
        return f"{decision.security} leaves it nothing; name it again with a weight, or by size"
    return None


def _share(adjustment: Adjustment, weight: Decimal) -> Decimal:
    return adjustment.value(adjustment.lead) * weight / (1 - weight)


def _inherited(work: Maintenance, decision: Decision, basket: int) -> Decimal:
    if decision.security not in work.proceeds:
        raise CannotCalculate(
            f"decision {decision.id} passes on the weight of {decision.security}, which is no "
            f"member on {work.state.day}; revoke it, and give the successor a weight"
        )
    return work.proceeds[decision.security][basket]


def _weight_by_size(work: Maintenance, decision: Decision, successor: str) -> Decimal:
    """Its part of the members' free float market cap on the day before the announcement."""
    day = work.pricing.market.calendars.shift(work.book.calendar, decision.announced, -1)
    day = min(day, work.state.day)
    size = work.advisor.size(successor, day)
    return size / (size + sum(work.advisor.size(name, day) for name in sorted(work.members())))
