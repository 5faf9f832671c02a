"""Checks before publishing. They use floats, since they decide no digit."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

import numpy as np

from ledger.arithmetic import ZERO
from ledger.calculation.calculator import Calculator
from ledger.calculation.checks.notice import short_notice
from ledger.calculation.checks.weights import unexplained_moves
from ledger.calculation.prices.pricing import Pricing
from ledger.facts.action import CASH, SPLITS, Action
from ledger.facts.record import Record, plain
from ledger.market.feed import DAY

Check = Literal[
    "calculator",
    "jump",
    "hundredfold",
    "split",
    "stale",
    "untraded",
    "amount",
    "notice",
    "successor",
    "acquirer",
    "ceased",
    "weight",
    "quiet",
    "step",
]


class Finding(Record):
    day: date
    check: Check
    security: str | None = None
    message: str


def is_missing_closes(calculator: Calculator) -> bool:
    """No member has a close, though one's exchange was open: a missing file, not a quiet market."""
    state, market, rules = calculator.state, calculator.pricing.market, calculator.rules
    day = state.day
    panel = market.panel(day, day)
    closes = panel.digits[panel.own_row(day)]
    if any(closes[panel.column.get(name, -1)] for name in state.members):
        return False
    members = [] if rules.disrupted_since(day) else state.members.keys() - state.frozen.keys()
    exchanges = {market.securities.on(name, day).exchange for name in members}
    return any(not mic or market.calendars.is_open([mic], day) for mic in exchanges)


def findings(calculator: Calculator, previous: date) -> list[Finding]:
    """What looks wrong at the current close."""
    day = calculator.state.day
    found = [
        *_of_the_composition(calculator, previous),
        *_of_the_open(calculator, previous),
        *_of_the_fixings(calculator, previous),
    ]
    for security in _suspects(calculator, previous):
        found += _of_a_price(calculator.pricing, security, previous, day)
    return [
        Finding(day=day, check=check, security=name, message=text) for check, name, text in found
    ]


Found = Iterator[tuple[Check, str | None, str]]


def _suspects(calculator: Calculator, previous: date) -> list[str]:
    """The few members that need a closer look: they moved far, lack a close, or went ex."""
    day = calculator.state.day
    grid = calculator.valuer(calculator.rules.first.variants[0]).grid
    now, before = (grid.closes(close_day).astype(float) for close_day in (day, previous))
    limit = float(calculator.rules.on(day).checks.jump)
    calm = (np.abs(now - before) <= limit * before) & (now > 0)
    names = {grid.names[row] for row in np.flatnonzero(~calm)}
    names.update(calculator.opening.old_ids if calculator.opening else ())
    for cause, _ in calculator.opening.applied if calculator.opening else ():
        if cause.security and cause.security in calculator.state.members:
            small = isinstance(cause, Action) and _is_small_payment(calculator, cause)
            names.update(() if small else [cause.security])
    return sorted(names & calculator.state.members.keys())


def _is_small_payment(calculator: Calculator, action: Action) -> bool:
    """Most actions are small payments, which cannot hide a jump worth looking for."""
    position = calculator.opening and calculator.opening.primary.positions.get(action.security)
    if action.type not in CASH or not position:
        return False
    paid = calculator.pricing.terms.amount(action, action.amount or ZERO, position.currency)
    return paid * 20 < min(position.prices.values())


def _of_a_price(pricing: Pricing, security: str, previous: date, day: date) -> Found:
    limits, quote = pricing.rules.on(day).checks, pricing.quote(security, day)
    if quote.basis == "untraded" and previous < quote.day:
        yield "untraded", security, f"{security} counts as 0 until it trades"
    if _turns_stale(quote.day, previous, day, limits.stale_days):
        yield "stale", security, f"{security} has had no close since {quote.day}"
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
    if 50 < move < 200 or 50 < 1 / max(move, 1e-30) < 200:
        yield (
            "hundredfold",
            security,
            f"{security} moved a hundredfold, {closes}; pence and pounds?",
        )
    elif splits and not 0.85 < ratio < 1.18 and abs(raw - 1) < abs(move - 1) / 2:
        yield (
            "split",
            security,
            f"{security} went {closes} over its {splits[0].type}; are the closes adjusted already?",
        )
    elif abs(move - 1) > limits.jump:
        yield (
            "jump",
            security,
            f"{security} jumped {move - 1:+.0%}, {closes}; no action explains it",
        )


def _of_the_fixings(calculator: Calculator, previous: date) -> Found:
    day, book = calculator.state.day, calculator.rules.on(calculator.state.day)
    for currency in calculator.valuer(book.variants[0]).grid.currencies_on(day):
        route = calculator.pricing.converter.route(currency, book.currency, day)
        if route and _turns_stale(route.oldest, previous, day, book.checks.stale_fixing_days):
            pair = f"{currency}/{book.currency}"
            yield "stale", None, f"{pair} has had no fixing since {route.oldest}"


def _turns_stale(since: date, previous: date, day: date, limit: int) -> bool:
    """True on the first day past the limit, and again whenever as many days have gone by."""
    before, now = ((checked - since - DAY).days // limit for checked in (previous, day))
    return max(before, 0) < now


def _of_the_composition(calculator: Calculator, previous: date) -> Found:
    for security, why in calculator.state.passed_over.items():
        yield "ceased", security, f"the composition of {previous} names {security} {why}"


def _of_the_open(calculator: Calculator, previous: date) -> Found:
    maintenance = calculator.opening
    if maintenance is None:
        return
    yield from maintenance.remarks
    for security, message in unexplained_moves(maintenance, previous):
        yield "weight", security, message
    for cause, effect in maintenance.applied:
        if not isinstance(cause, Action):
            continue
        if effect == "taken as zero":
            why = "was announced late" if cause.is_announced_late else "has no amount"
            yield "amount", cause.security, f"the {cause.subject} {why} and counts as 0"
        if cause.announced and cause.ex_date > calculator.state.day - 7 * DAY:
            period = maintenance.book.notice.actions
            if short := short_notice(maintenance.pricing, period, cause.announced, cause.ex_date):
                yield "notice", cause.security, f"the {cause.subject} had {short}"
    least, count = maintenance.book.committee.successor_below, len(calculator.state.members)
    if least and maintenance.proceeds and count < least:
        yield "successor", None, f"{count} members are left; below {least} a successor is due"
