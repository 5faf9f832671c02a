"""A member's close against its last one, and against the actions in between."""

from collections.abc import Iterator

import numpy as np

from ledger.arithmetic import ZERO
from ledger.calculation.checks.day import CheckedDay
from ledger.calculation.checks.findings import Check, Suspicion
from ledger.facts.action import CASH, SPLITS, Action
from ledger.facts.record import plain


def of_the_members(checked: CheckedDay) -> Iterator[Suspicion]:
    for security in _suspects(checked):
        yield from _of_a_price(checked, security)


def _suspects(checked: CheckedDay) -> list[str]:
    """The few members that need a closer look: they moved far, lack a close, or went ex."""
    now, before, opening = checked.closes, checked.last_closes, checked.opening
    calm = (np.abs(now - before) <= float(checked.book.checks.jump) * before) & (now > 0)
    names = {checked.grid.names[row] for row in np.flatnonzero(~calm)}
    names.update(opening.old_ids if opening else ())
    for cause, _ in opening.applied if opening else ():
        if cause.security and cause.security in checked.state.members:
            small = isinstance(cause, Action) and _is_small_payment(checked, cause)
            names.update(() if small else [cause.security])
    return sorted(names & checked.state.members.keys())


def _is_small_payment(checked: CheckedDay, action: Action) -> bool:
    """Most actions are small payments, which cannot hide a jump worth looking for."""
    position = checked.opening and checked.opening.primary.positions.get(action.security)
    if action.type not in CASH or not position:
        return False
    paid = checked.pricing.terms.amount(action, action.amount or ZERO, position.currency)
    return paid * 20 < min(position.prices.values())


def _of_a_price(checked: CheckedDay, security: str) -> Iterator[Suspicion]:
    pricing, previous, day = checked.pricing, checked.previous, checked.day
    limits, quote = checked.book.checks, pricing.quote(security, day)
    if quote.basis == "untraded" and previous < quote.day:
        yield Suspicion("untraded", security, f"{security} counts as 0 until it trades")
    if checked.turns_stale(quote.day, limits.stale_days):
        yield Suspicion("stale", security, f"{security} has had no close since {quote.day}")
    old = pricing.id_before(security, previous, day)
    last = pricing.find(old, previous)
    if quote.day <= previous or last is None or not last.price:
        return
    expected = pricing.at_open(security, previous, day)
    now = pricing.convert(quote, day, last.currency)
    move, raw = float(now / expected.price), float(now / last.price)
    closes = f"from {float(last.price):g} to {plain(quote.price)}"
    actions = (
        action
        for name in (old, security)
        for action in pricing.market.actions_of(name, previous, day)
    )
    splits = [action for action in actions if action.type in SPLITS]
    ratio = float(last.price / expected.price)
    check: Check
    if 50 < move < 200 or 50 < 1 / max(move, 1e-30) < 200:
        check, text = "hundredfold", f"moved a hundredfold, {closes}; pence and pounds?"
    elif splits and not 0.85 < ratio < 1.18 and abs(raw - 1) < abs(move - 1) / 2:
        check = "split"
        text = f"went {closes} over its {splits[0].type}; are the closes adjusted already?"
    elif abs(move - 1) > limits.jump:
        check, text = "jump", f"jumped {move - 1:+.0%}, {closes}; no action explains it"
    else:
        return
    effect = checked.weight(security) * (1 - 1 / move) if move else None
    yield Suspicion(check, security, f"{security} {text}", effect)
