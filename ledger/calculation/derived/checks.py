"""The checks of a derived index's day: its underlying, its rate and its floor."""

from collections.abc import Iterator
from datetime import date

from ledger.calculation.checks.day import turns_stale
from ledger.calculation.checks.findings import Finding, Suspicion
from ledger.calculation.checks.fixings import odd_move
from ledger.calculation.derived.calculator import DerivedCalculator, Terms
from ledger.calculation.derived.underlying import Move
from ledger.facts.record import plain
from ledger.market.feed import DAY
from ledger.rulebook.schema.book import Variant

_NO_RETURN = ("rights", "buyback", "spin_off")
"""To a holder, that is. A price index would adjust for them, and a series of closes does not."""


def check_derived(calculator: DerivedCalculator, previous: date) -> list[Finding]:
    found = (
        suspicion
        for variant, terms in calculator.terms.items()
        for suspicion in _of_the_terms(calculator, variant, terms, previous)
    )
    return [suspicion.on(calculator.state.day) for suspicion in dict.fromkeys(found)]


def lacks_its_close(calculator: DerivedCalculator) -> bool:
    """An underlying security has no close, though its market was open."""
    moves = (terms.move for terms in calculator.terms.values() if terms.rules.security)
    missing = any(move and move.now.missing for move in moves)
    return missing and not calculator.rules.disrupted_since(calculator.state.day)


def _of_the_terms(
    calculator: DerivedCalculator, variant: Variant, terms: Terms, previous: date
) -> Iterator[Suspicion]:
    day = calculator.state.day
    limit = calculator.rules.on(day).checks.stale_fixing_days
    if terms.start and not terms.level:
        yield Suspicion("zero", None, f"{variant} has fallen to 0 or below, and stays at 0")
    if terms.rate and turns_stale(terms.rate.day + DAY, limit, previous, day):
        yield Suspicion("stale", None, f"{terms.rate.name} has had no rate since {terms.rate.day}")
    if terms.move:
        yield from _of_the_currency(calculator, terms.move, previous)
    if terms.move and terms.rules.security:
        yield from _of_the_close(calculator, terms.move, previous)


def _of_the_currency(
    calculator: DerivedCalculator, move: Move, previous: date
) -> Iterator[Suspicion]:
    pricing, day = calculator.pricing, calculator.state.day
    book, currency = calculator.rules.on(day), move.now.currency
    if route := pricing.converter.route(currency, book.currency, day):
        if turns_stale(route.oldest, book.checks.stale_fixing_days, previous, day):
            message = f"{currency}/{book.currency} has had no fixing since {route.oldest}"
            yield Suspicion("stale", None, message)
        if odd := odd_move(pricing, currency, book.currency, previous, day):
            yield Suspicion("fixing", None, odd.message)


def _of_the_close(calculator: DerivedCalculator, move: Move, previous: date) -> Iterator[Suspicion]:
    """An underlying index has had checks of its own."""
    day, name = calculator.state.day, move.now.name
    limits = calculator.rules.on(day).checks
    if lacks_its_close(calculator):
        yield Suspicion("quiet", None, f"{name} has no close on {day}, though the market was open")
    if turns_stale(move.now.day, limits.stale_days, previous, day):
        yield Suspicion("stale", name, f"{name} has had no close since {move.now.day}")
    for action in calculator.pricing.market.actions_of(move.before.name, previous, day):
        if action.type in _NO_RETURN or action.is_special:
            message = f"the {action.subject} moves its close, and that counts as a return"
            yield Suspicion("jump", name, message)
    if abs(move.ratio - 1) > limits.jump:
        closes = f"from {float(move.before.value):g} to {plain(move.now.value)}"
        yield Suspicion("jump", name, f"{name} jumped {move.ratio - 1:+.0%}, {closes}")
