"""The last defence: does each member open with about the value that its actions' terms explain?

The figure is worked out afresh from the terms and the security master, not from what the open did.
So it catches a ratio that is the wrong way round, a holding that was taken for a share count, and a
fault of the calculator itself.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ledger.calculation.feed import DAY
from ledger.calculation.maintenance import Maintenance
from ledger.calculation.numbers import ONE, ZERO
from ledger.facts.action import Action

_FAR = 2
"""How many times the explained change is far more than it."""
_SLACK = Decimal("1.1")


def unexplained_moves(work: Maintenance, previous: date) -> Iterator[tuple[str, str]]:
    if work.book.formula == "price-weighted":
        return
    lead = work.lead
    for security, slot in sorted(lead.slots.items()):
        old = work.old_ids.get(security, security)
        last = lead.slots[old]
        value, before = slot.value(lead.lead) / lead.scale, last.before
        if not slot.holding or before / _SLACK <= value <= before * _SLACK:
            continue
        received = sum(work.received.get(name, ZERO) for name in {old, security})
        if not (received or (last.held and old not in work.joined)):
            continue  # The committee has set its weight.
        own = before
        if last.held and work.book.formula == "divisor":
            own = last.held.units * slot.prices[lead.lead] * slot.rate
            own *= _growth(work, old, security, previous)
            own *= (
                slot.holding.free_float / last.held.free_float
                if _recounted(work, old, security)
                else ONE
            )
        most = own * (_FAR if _recounted(work, old, security) else _SLACK) + received * _FAR
        least = own / _FAR if work.book.formula == "divisor" else ZERO
        if not least <= value <= most and not _by_hand(work, old, security):
            whole = lead.value(lead.lead) / lead.scale
            yield (
                security,
                f"{security} opens at {value / whole:.2%} of the index, where the terms of its "
                f"actions explain {(own + received) / (whole - value + own + received):.2%}; "
                "check their ratios, and its share count in the reference data",
            )


def _recounted(work: Maintenance, *ids: str) -> date | None:
    return min((work.recounted[name] for name in ids if name in work.recounted), default=None)


def _by_hand(work: Maintenance, *ids: str) -> bool:
    return any(not isinstance(cause, Action) and cause.security in ids for cause, _ in work.applied)


def _growth(work: Maintenance, old: str, security: str, previous: date) -> Decimal:
    """How many shares each one of the last close should have become."""
    if since := _recounted(work, old, security):
        company = work.pricing.master.company(security, work.day)
        then, now = company.share_count(since - DAY), company.share_count(work.day)
        if then and now:
            return now / then / company.splits(since - DAY, previous)
    growth = ONE
    for cause, effect in work.applied:
        if isinstance(cause, Action) and cause.security in (old, security) and effect == "applied":
            renames_another = cause.type == "rename" and cause.other != security
            growth *= ONE if renames_another else cause.growth
    return growth
