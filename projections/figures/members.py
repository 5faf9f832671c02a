"""An index's members after a close."""

from datetime import date
from decimal import Decimal

from ledger.arithmetic import ONE, exact, rounded
from ledger.calculation.calculator import Calculator
from ledger.calculation.rebalance.plan import Holding
from ledger.calculation.valuation.valuer import weights_of
from ledger.facts.record import trimmed
from ledger.replay.replay import Replay
from ledger.rulebook.schema.book import RuleBook, Variant
from ledger.store.view import View
from projections import arguments
from projections.table import Cell, Table

_COLUMNS = (
    *("security", "shares", "weight", "free_float", "cap_factor"),
    *("price", "currency", "rate", "price_date", "price_basis", "name"),
)
_SHOWN_PLACES = 16


def shown(number: Decimal) -> Decimal:
    """An adjusted price or a cross rate, rounded for display. The calculation keeps all digits."""
    return trimmed(rounded(number, _SHOWN_PLACES))


def shown_factors(holding: Holding, book: RuleBook) -> tuple[Decimal | None, Decimal | None]:
    """The free float and the cap factor. Outside the `divisor` formula, factors of 1 are hidden."""
    factors = holding.free_float, holding.cap_factor
    return factors if book.formula == "divisor" or factors != (ONE, ONE) else (None, None)


@exact
def composition(view: View, index: str, day: date, variant: str | None = None) -> Table:
    """By default in the first variant; only in the `shares` formula do the variants differ."""
    replay = Replay(view)
    chosen = arguments.variants(replay.rules(index).first, variant)[0]
    calculator = arguments.at_close(replay, index, day)
    calculator.end_day()
    notes = [f"{index} {chosen} after the close of {calculator.state.day}"]
    if calculator.rules.first.formula == "derived":
        notes.append(f"{index} is a derived index, and has no members")
    return Table(_COLUMNS, member_rows(calculator, chosen), view.position, notes)


def member_rows(calculator: Calculator, variant: Variant) -> list[list[Cell]]:
    state, pricing, day = calculator.state, calculator.pricing, calculator.state.day
    basket, book = state.basket(variant), calculator.rules.on(day)
    weights = weights_of(basket, state, pricing)
    rows: list[list[Cell]] = []
    for security, holding in sorted(basket.items()):
        quote = state.quote(pricing, security, day)
        rate = pricing.converter.rate(quote.currency, book.currency, day)
        factors = shown_factors(holding, book)
        price = quote.price if quote.basis == "close" else shown(quote.price)
        weight = rounded(weights[security], arguments.WEIGHT_PLACES)
        priced = price, quote.currency, shown(rate), quote.day, price_basis(calculator, security)
        name = pricing.market.securities.on(security, day).name
        rows.append([security, holding.shares, weight, *factors, *priced, name])
    return rows


def price_basis(calculator: Calculator, security: str) -> str:
    """`close`, `carried`, `judged`, or one of the bases of a quote."""
    day = calculator.state.day
    quote = calculator.state.quote(calculator.pricing, security, day)
    if quote.basis == "adjusted":
        return "carried and adjusted"
    if quote.basis != "close":
        return quote.basis
    for decision in calculator.rules.decided("price"):
        if decision.security == security and decision.effective <= quote.day <= decision.last_day:
            return "judged"
    return "close" if quote.day == day else "carried"
