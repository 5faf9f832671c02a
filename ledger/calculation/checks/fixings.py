"""Fixings that are old, that jump, or that are upside down."""

from collections.abc import Iterator
from datetime import date
from math import log
from typing import NamedTuple

from ledger.calculation.checks.day import CheckedDay
from ledger.calculation.checks.findings import Suspicion
from ledger.calculation.prices.pricing import Pricing
from ledger.errors import CannotCalculate
from ledger.facts.action import Action
from ledger.facts.fixing import Fixing
from ledger.facts.record import plain
from ledger.market.feed import DAY

_NOTICEABLE = 0.03
"""Near parity, a rate that is upside down and moves less than this looks like any other."""


def move_of(before: Fixing, now: Fixing) -> float:
    """The factor by which a pair has moved, whichever way round the two are quoted."""
    return float(now.rate / before.rate if now.base == before.base else now.rate * before.rate)


def is_upside_down(before: Fixing, now: Fixing) -> bool:
    """Whether its inverse lies much nearer to the earlier fixing than it does itself."""
    move = move_of(before, now)
    inverted = move / float(now.rate) ** 2
    return abs(log(move)) > max(_NOTICEABLE, 4 * abs(log(inverted)))


def of_the_members(checked: CheckedDay) -> Iterator[Suspicion]:
    book, day, pricing = checked.book, checked.day, checked.pricing
    for currency in checked.grid.currencies_on(day):
        route = pricing.converter.route(currency, book.currency, day)
        if route and checked.turns_stale(route.oldest, book.checks.stale_fixing_days):
            message = f"{currency}/{book.currency} has had no fixing since {route.oldest}"
            yield Suspicion("stale", None, message)
        if route and (odd := odd_move(pricing, currency, book.currency, checked.previous, day)):
            weight = sum(
                checked.weight(security)
                for security in checked.state.members
                if pricing.master.currency(security, day) == currency
            )
            yield Suspicion("fixing", None, odd.message, weight * (1 - 1 / odd.move))


def of_an_action(checked: CheckedDay, action: Action) -> Iterator[Suspicion]:
    """An amount in another currency is converted at the fixing of the day before."""
    own, day = checked.pricing.master.currency(action.security, action.ex_date), checked.previous
    if action.currency and (odd := odd_move(checked.pricing, action.currency, own, day - DAY, day)):
        yield Suspicion("fixing", None, f"{odd.message} (for the {action.subject})")


class OddMove(NamedTuple):
    move: float
    message: str


def odd_move(
    pricing: Pricing, origin: str, target: str, previous: date, day: date
) -> OddMove | None:
    converter, limit = pricing.converter, log(1 + float(pricing.rules.on(day).checks.fixing_jump))
    try:
        was, now = (converter.rate(origin, target, when) for when in (previous, day))
    except CannotCalculate:
        return None  # A new currency has no earlier fixing.
    move = float(now / was)
    if abs(log(move)) <= min(_NOTICEABLE, limit):
        return None
    earlier, later = (converter.route(origin, target, when) for when in (previous, day))
    inverted = [
        f"; {fixing.subject} is {plain(fixing.rate)} after {plain(before.rate)}, so one may be "
        "upside down"
        for fixing in (later.fixings if later else ())
        for before in (earlier.fixings if earlier else ())
        if {before.base, before.quote} == {fixing.base, fixing.quote}
        and is_upside_down(before, fixing)
    ]
    if not inverted and abs(log(move)) <= limit:
        return None
    message = f"{origin}/{target} moved from {float(was):g} to {float(now):g} on {day}"
    return OddMove(move, message + "".join(inverted))
