"""The last defence: does each member open with about the value that its actions' terms explain?

The figure is worked out afresh from the terms and the security master, not from what the open did.
So it catches a ratio that is the wrong way round, a holding that was taken for a share count, and a
fault of the calculator itself.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ledger.arithmetic import ONE, ZERO
from ledger.calculation.maintenance.maintenance import Maintenance
from ledger.facts.action import Action
from ledger.market.feed import DAY
from ledger.market.securities.company import Company

_FAR = 2
"""A value is far off if it differs by this factor from what the terms explain."""
_NEAR = Decimal("1.1")


def unexplained_moves(maintenance: Maintenance, previous: date) -> Iterator[tuple[str, str]]:
    """Each member whose opening value its actions do not explain, with a message."""
    if maintenance.book.formula == "price-weighted":
        return  # No action changes a holding there.
    primary = maintenance.primary
    for security, position in sorted(primary.positions.items()):
        old = maintenance.old_ids.get(security, security)
        value = primary.value_of(security) / primary.scale
        before = primary.positions[old].last_value
        if not position.holding or before / _NEAR <= value <= before * _NEAR:
            continue
        if _is_decided(maintenance, old, security) or security in maintenance.from_reserve:
            continue
        received = sum(maintenance.received.get(name, ZERO) for name in {old, security})
        own = _own_values(maintenance, old, security, previous)
        leeway = _FAR if _recounted(maintenance, old, security) else _NEAR
        too_little = maintenance.book.formula == "divisor" and value < min(own) / _FAR
        if too_little or value > max(own) * leeway + received * _FAR:
            whole, explained = primary.value() / primary.scale, own[-1] + received
            yield (
                security,
                f"{security} opens at {value / whole:.2%} of the index, where the terms of its "
                f"actions explain {explained / (whole - value + explained):.2%}; check their "
                "ratios, and its shares_outstanding in the reference data",
            )


def _is_decided(maintenance: Maintenance, *ids: str) -> bool:
    decisions = (cause for cause, _ in maintenance.applied if not isinstance(cause, Action))
    return any((decision.successor or decision.security) in ids for decision in decisions)


def _recounted(maintenance: Maintenance, *ids: str) -> date | None:
    return min(
        (maintenance.recounted[name] for name in ids if name in maintenance.recounted), default=None
    )


def _own_values(maintenance: Maintenance, old: str, security: str, previous: date) -> list[Decimal]:
    """What the holding of the last close may be worth now. The likeliest figure is the last."""
    former, position = maintenance.primary.positions[old], maintenance.primary.positions[security]
    if (
        former.last_holding is None
        or position.holding is None
        or maintenance.book.formula == "shares"
    ):
        return [former.last_value]
    growth = ONE
    for cause, effect in maintenance.applied:
        if isinstance(cause, Action) and effect == "applied" and cause.security == old:
            growth *= cause.growth
    factors = [growth]
    if since := _recounted(maintenance, old, security):
        company = maintenance.pricing.master.company(security, maintenance.day)
        then, now = company.share_count(since - DAY), company.share_count(maintenance.day)
        if then and now:
            # Of what happened while the change waited, the index may have taken in any part.
            factors += [now / then, now / then / company.splits(since - DAY, previous)]
        if now and _lags_a_takeover(company, former.last_holding.shares, previous):
            factors.append(now / former.last_holding.shares)
        new_float, old_float = position.holding.free_float, former.last_holding.free_float
        floats = [new_float / old_float]
        # A successor's holding has no free float of its own, and follows the company's.
        if known := company.free_float(since - DAY):
            floats.append((company.free_float(maintenance.day) or known) / known)
        factors += [factor * change for factor in factors for change in reversed(floats)]
    value = former.last_holding.units * maintenance.primary.price_of(security) * position.rate
    return [value * factor for factor in factors]


def _lags_a_takeover(company: Company, held: Decimal, previous: date) -> bool:
    """Whether a holding is the count from before a takeover, which a new count now makes up for."""
    for merger in company.takeovers_after(date.min):
        eve = merger.ex_date - DAY
        count = (company.share_count(eve) or ZERO) * company.splits(eve, previous)
        if count / _NEAR <= held <= count * _NEAR:
            return True
    return False
