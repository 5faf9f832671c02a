"""Fixings that are old, that jump, or that are upside down."""

from collections.abc import Iterator
from contextlib import suppress
from math import log

from ledger.calculation.checks.day import CheckedDay
from ledger.calculation.checks.findings import Suspicion
from ledger.errors import CannotCalculate
from ledger.facts.fixing import Fixing
from ledger.facts.record import plain
from ledger.market.fixings import Route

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
    book, day = checked.book, checked.day
    for currency in checked.grid.currencies_on(day):
        if route := checked.pricing.converter.route(currency, book.currency, day):
            if checked.turns_stale(route.oldest, book.checks.stale_fixing_days):
                message = f"{currency}/{book.currency} has had no fixing since {route.oldest}"
                yield Suspicion("stale", None, message)
            with suppress(CannotCalculate):  # A new currency has no earlier fixing.
                yield from _of_a_move(checked, currency, route)


def _of_a_move(checked: CheckedDay, currency: str, route: Route) -> Iterator[Suspicion]:
    converter, target = checked.pricing.converter, checked.book.currency
    was, now = (converter.rate(currency, target, day) for day in (checked.previous, checked.day))
    move, limit = float(now / was), float(checked.book.checks.fixing_jump)
    if abs(log(move)) <= min(_NOTICEABLE, log(1 + limit)):
        return
    earlier = converter.route(currency, target, checked.previous)
    inverted = [
        f"; is {fixing.subject} upside down, at {plain(fixing.rate)} after {plain(before.rate)}?"
        for fixing in route.fixings
        for before in (earlier.fixings if earlier else ())
        if {before.base, before.quote} == {fixing.base, fixing.quote}
        and is_upside_down(before, fixing)
    ]
    if inverted or abs(log(move)) > log(1 + limit):
        weight = sum(
            checked.weight(security)
            for security in checked.state.members
            if checked.pricing.master.currency(security, checked.day) == currency
        )
        message = f"{currency}/{target} moved from {float(was):g} to {float(now):g}"
        yield Suspicion("fixing", None, message + "".join(inverted), weight * (1 - 1 / move))
