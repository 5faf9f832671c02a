"""Reinvesting dividends at the close of their ex-date, and not at its open.

    TR(t) = TR(t-1) * (P(t) + points(t)) / P(t-1)

Each variant is then the price level P times a multiple, which grows on every ex-date and is never
rounded. Only the price divisor counts. The others are that divisor over their multiples.

The open books its dividends in every variant as it always does. What a variant's members are then
worth less than the price variant's is the cash that is due to it, whatever else that open has done.
"""

from collections.abc import Callable, Mapping
from decimal import Decimal

from ledger.arithmetic import ONE, ZERO
from ledger.calculation.maintenance.divisor_adjustment import checked_divisor
from ledger.calculation.maintenance.maintenance import Maintenance
from ledger.calculation.maintenance.taxes import counted
from ledger.calculation.state import State
from ledger.facts.action import CASH, Action
from ledger.rulebook.schema.book import RuleBook, Variant

Rates = Callable[[str], Decimal]
"""From a currency into the index's."""


def follow_rules(state: State, book: RuleBook, divisors: Mapping[Variant, Decimal]) -> None:
    """Begin or end it as the rule book says. `divisors` give each variant's level at that point."""
    if book.reinvest == "close" and not state.multiples:
        leading: Variant = "PR" if "PR" in book.variants else book.variants[0]
        state.multiples = {name: divisors[leading] / divisors[name] for name in book.variants}
        state.divisors["PR"] = state.divisors[leading]
    elif book.reinvest == "open" and state.multiples:
        state.divisors = {variant: state.divisors[variant] for variant in state.multiples}
        state.multiples = {}


def set_divisors(state: State, book: RuleBook) -> None:
    """Call it whenever the price divisor or a multiple has changed."""
    for variant, multiple in state.multiples.items():
        if variant != "PR":
            divisor = state.divisors["PR"] / multiple
            state.divisors[variant] = checked_divisor(divisor, book, state.day)


def finish_open(maintenance: Maintenance) -> None:
    """Finish the maintenance, and keep each variant's dividends for the close."""
    state, adjustment = maintenance.state, maintenance.primary
    for variant in state.multiples:
        # A leaver's own price and a true-up move the level at once, by as much as a variant counts.
        state.multiples[variant] *= adjustment.booked_value(variant) / adjustment.booked_value("PR")
    maintenance.finish()
    for security, position in adjustment.positions.items():
        prices = position.prices
        position.dividends = {variant: prices["PR"] - prices[variant] for variant in prices}
        for variant, per_share in position.dividends.items():
            if per_share and position.holding:
                due = maintenance.dividends.setdefault(variant, {})
                for currency, worth in _currencies(maintenance, security, variant).items():
                    cash = position.holding.units * per_share * worth
                    due[currency] = due.get(currency, ZERO) + cash
        position.prices = dict.fromkeys(prices, prices["PR"])
    set_divisors(state, maintenance.book)


def cash_due(maintenance: Maintenance | None, variant: Variant, rates: Rates) -> Decimal:
    due = maintenance.dividends.get(variant, {}) if maintenance else {}
    return sum((cash * rates(currency) for currency, cash in due.items()), ZERO)


def _currencies(maintenance: Maintenance, security: str, variant: Variant) -> dict[str, Decimal]:
    """What one unit of a member's dividends, in its own currency, is paid as.

    The open converted them at the fixings of the day before, and the close takes its own.
    """
    own, terms = maintenance.primary.positions[security].currency, maintenance.pricing.terms
    book, market = maintenance.book, maintenance.pricing.market
    names = security, maintenance.old_ids.get(security)
    paid: dict[str, Decimal] = {}
    total = ZERO
    for cause, effect in maintenance.applied:
        ours = effect == "applied" and cause.security in names
        if ours and isinstance(cause, Action) and cause.type in CASH and cause.amount:
            part = counted(cause, variant, book, market) - counted(cause, "PR", book, market)
            currency = terms.paid_in(cause)
            paid[currency] = paid.get(currency, ZERO) + cause.amount * part
            total += terms.amount(cause, cause.amount, own) * part
    return {currency: cash / total for currency, cash in paid.items()} if total else {own: ONE}
