"""How a successor or a reserve joins between two reviews, at the last close's prices."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from ledger.arithmetic import ONE
from ledger.calculation.maintenance.maintenance import Maintenance
from ledger.calculation.rebalance.plan import Holding
from ledger.errors import CannotCalculate
from ledger.market.feed import DAY


def at_one_share(maintenance: Maintenance, security: str) -> None:
    at_holding(maintenance, security, Holding(ONE))


def at_holding(maintenance: Maintenance, security: str, holding: Holding) -> None:
    """Its shares are the company's count, so no other need be looked up."""
    maintenance.join(security)
    maintenance.state.counts.pop(security, None)
    maintenance.primary.admit(security, maintenance.opening_quote(security))
    maintenance.primary.set(security, holding)


def at_weight(maintenance: Maintenance, security: str, weight: Decimal) -> None:
    """It has this weight once it has been added."""
    totals = (divisor_adjustment.value() for divisor_adjustment in maintenance.divisor_adjustments)
    at_values(maintenance, security, [total * weight / (1 - weight) for total in totals])


def at_values(maintenance: Maintenance, security: str, values: Sequence[Decimal]) -> None:
    """There is one value for each basket."""
    maintenance.join(security)
    for divisor_adjustment, value in zip(maintenance.divisor_adjustments, values, strict=True):
        position = divisor_adjustment.admit(security, maintenance.opening_quote(security))
        shares = value / (divisor_adjustment.price_of(security) * position.rate)
        divisor_adjustment.set(security, Holding(shares))


def weight_by(
    maintenance: Maintenance,
    security: str,
    day: date,
    field: str = "free_float_market_cap_usd",
    growth: Decimal = ONE,
) -> Decimal:
    """Its part of a field's sum over the members and itself, on an earlier day.

    `growth` scales its own value.
    """
    if not maintenance.members():
        raise CannotCalculate(f"no member is left on {maintenance.day} for {security} to join")
    size_of = maintenance.eligibility.size
    then = maintenance.pricing.master.company(security, maintenance.day).name_on(day)
    size = size_of(then, day, field) * growth
    others = sum(size_of(member, day, field) for member in _members_then(maintenance, day))
    if size <= 0 or others <= 0:
        raise CannotCalculate(
            f"{security} cannot join by its {field} of {day}, which is 0 for it or for all "
            "members; correct the reference data"
        )
    return size / (size + others)


def _members_then(maintenance: Maintenance, day: date) -> list[str]:
    """The companies that the members consisted of on an earlier day, by their ids of that day.

    A later spin-off was still part of its parent, and a member that has since merged into another
    was still on its own. A member that counts as zero has no size.
    """
    pricing, state, members = maintenance.pricing, maintenance.state, maintenance.members()
    former = state.left.keys() | state.frozen.keys()
    companies = [pricing.master.company(member, maintenance.day) for member in sorted(members)]
    ids = set()
    while companies:
        company = companies.pop()
        security, ending = company.security, company.ending
        held = security in state.members
        worthless = held and not state.quote(pricing, security, state.day).price
        taken_over = ending and ending.pays_in_stock and ending.other in members
        if not (worthless or taken_over or company.spun_off_after(day)):
            ids.add(company.name_on(day))
        companies += [
            pricing.master.company(action.security, action.ex_date - DAY)
            for action in company.takeovers_after(day)
            if action.security in former
        ]
    return sorted(ids)
