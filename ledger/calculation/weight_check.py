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
"""How many times what the terms explain is far more than that."""
_NEAR = Decimal("1.1")


def unexplained_moves(work: Maintenance, previous: date) -> Iterator[tuple[str, str]]:
    """Each such member, with a message. In `price-weighted`, no action changes a holding."""
    lead = work.lead
    for security, slot in (
        sorted(lead.slots.items()) if work.book.formula != "price-weighted" else ()
    ):
        old = work.old_ids.get(security, security)
        value, before = slot.value(lead.lead) / lead.scale, lead.slots[old].before
        if not slot.holding or before / _NEAR <= value <= before * _NEAR:
            continue
        if _is_decided(work, old, security):
            continue
        received = sum(work.received.get(name, ZERO) for name in {old, security})
        own = _own_values(work, old, security, previous)
        leeway = _FAR if _recounted(work, old, security) else _NEAR
        too_little = work.book.formula == "divisor" and value < min(own) / _FAR
        if too_little or value > max(own) * leeway + received * _FAR:
            whole, explained = lead.value(lead.lead) / lead.scale, own[-1] + received
            yield (
                security,
                f"{security} opens at {value / whole:.2%} of the index, where the terms of its "
                f"actions explain {explained / (whole - value + explained):.2%}; check their "
                "ratios, and its shares_outstanding in the reference data",
            )


def _is_decided(work: Maintenance, *ids: str) -> bool:
    decisions = (cause for cause, _ in work.applied if not isinstance(cause, Action))
    return any((decision.successor or decision.security) in ids for decision in decisions)


def _recounted(work: Maintenance, *ids: str) -> date | None:
    return min((work.recounted[name] for name in ids if name in work.recounted), default=None)


def _own_values(work: Maintenance, old: str, security: str, previous: date) -> list[Decimal]:
    """What the holding of the last close may be worth now. The likeliest figure is the last."""
    last, slot = work.lead.slots[old], work.lead.slots[security]
    if last.held is None or slot.holding is None or work.book.formula == "shares":
        return [last.before]
    growth = ONE
    for cause, effect in work.applied:
        if isinstance(cause, Action) and effect == "applied" and cause.security == old:
            growth *= cause.growth
    factors = [growth]
    if since := _recounted(work, old, security):
        company = work.pricing.master.company(security, work.day)
        then, now = company.share_count(since - DAY), company.share_count(work.day)
        if then and now:
            # Of what happened while the change waited, the index may have taken in any part.
            factors += [now / then, now / then / company.splits(since - DAY, previous)]
        factors += [f * slot.holding.free_float / last.held.free_float for f in factors]
    value = last.held.units * slot.prices[work.lead.lead] * slot.rate
    return [value * factor for factor in factors]
