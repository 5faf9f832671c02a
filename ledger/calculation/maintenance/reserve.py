"""A vacancy between two reviews goes to the best company on the last full review's reserve list.

A company stays on the list until the next review. It is passed over while it is a member, and for
good once it has ceased to exist or the committee has removed it.
"""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from ledger.arithmetic import ONE
from ledger.calculation.maintenance import committee, joining
from ledger.calculation.maintenance.maintenance import Maintenance, Remark
from ledger.calculation.rebalance.plan import Reserve
from ledger.rulebook.schema.book import RuleBook
from ledger.rulebook.schema.fields import BUILT_IN, FieldRule


def fill_vacancies(maintenance: Maintenance) -> None:
    state, rule = maintenance.state, maintenance.book.selection
    due, state.just_rebalanced = state.just_rebalanced or maintenance.proceeds, False
    if not (due and state.reserve and rule.reserve and rule.count):
        return
    held = set(_units(maintenance, sorted(maintenance.members() - state.spun_off.keys())))
    if len(held) >= rule.count:
        return
    available, entering = list(_available(maintenance, state.reserve)), set[str]()
    for security, unit in zip(available, _units(maintenance, available), strict=True):
        if unit in entering or (unit not in held and len(held) + len(entering) < rule.count):
            entering.add(unit)
            _admit(maintenance, security)
    if maintenance.proceeds and (count := len(held) + len(entering)) < rule.count:
        message = f"the reserve list is used up, with {count} of {rule.count} places filled"
        maintenance.remarks.append(Remark("successor", None, message))


def _units(maintenance: Maintenance, securities: list[str]) -> Iterable[str]:
    """What each security counts as: itself, or its company."""
    if maintenance.book.selection.unit == "security":
        return securities
    return maintenance.eligibility.companies(securities, maintenance.day)


def _available(maintenance: Maintenance, reserve: Reserve) -> Iterator[str]:
    pricing, day = maintenance.pricing, maintenance.day
    removals = committee.removals(pricing, day)
    listed = dict.fromkeys(
        pricing.master.id_on(name, reserve.selected_on, day) for name in reserve.securities
    )
    outsiders = maintenance.eligibility.outsiders(listed.keys(), day)
    for security in listed:
        removed = security in removals and removals[security].effective >= reserve.selected_on
        gone = removed or security in outsiders or pricing.master.company(security, day).ending
        if security not in maintenance and not gone and maintenance.opening_quote(security).price:
            yield security


def _admit(maintenance: Maintenance, security: str) -> None:
    """Its weight is the one that the scheme gives it at the last close."""
    rule = maintenance.book.weighting
    if maintenance.book.formula == "price-weighted":
        joining.at_one_share(maintenance, security)
    else:
        weight = ONE / max(len(maintenance.members()) + 1, 2)
        if rule.field:
            by_size = _grows_with_shares(maintenance.book, rule.field)
            growth = _growth(maintenance, security) if by_size else ONE
            last = maintenance.state.day
            weight = joining.weight_by(maintenance, security, last, rule.field, growth)
        joining.at_weight(maintenance, security, min(weight, rule.cap or ONE))
    maintenance.from_reserve.append(security)


def _grows_with_shares(book: RuleBook, field: str) -> bool:
    rule = book.fields.get(field) or FieldRule()
    parts = filter(None, (*rule.product, *rule.ratio[:1], rule.company_sum))
    return (
        rule.measure == "market_cap"
        or (field in BUILT_IN and "market_cap" in field)
        or any(_grows_with_shares(book, part) for part in parts)
    )


def _growth(maintenance: Maintenance, security: str) -> Decimal:
    """What the shares that it issues at this open, as for the leaver, do to its market cap."""
    pricing, last, day = maintenance.pricing, maintenance.state.day, maintenance.day
    company = pricing.master.company(security, day)
    then, now = company.share_count(last), company.share_count(day)
    if not (then and now) or now == then * company.splits(last, day):
        return ONE
    before = pricing.value(company.name_on(last), last)
    return now * pricing.convert(maintenance.opening_quote(security), last) / (then * before)
