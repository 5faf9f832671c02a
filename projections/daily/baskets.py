"""The closing, opening and pro forma compositions."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ledger.arithmetic import ZERO, rounded
from ledger.calculation.calculator import Calculator
from ledger.calculation.prices.pricing import Quote
from ledger.calculation.rebalance.plan import RebalancePlan
from ledger.calculation.rebalance.rebalancing import Rebalancing
from ledger.review.record import Review
from ledger.rulebook.schema.book import Variant
from projections.arguments import WEIGHT_PLACES
from projections.figures.members import price_basis, shown
from projections.table import Cell

Row = dict[str, Cell]

_MEMBER = (
    *("variant", "security", "name", "isin", "ticker", "exchange"),
    *("shares", "free_float", "cap_factor", "price", "currency", "rate", "weight"),
)
COMPOSITION = ("date", *_MEMBER, "divisor", "price_basis")
OPENING = (*COMPOSITION, "dividend")
PRO_FORMA = (
    *("date", *_MEMBER, "target_weight", "change"),
    *("review", "announcement_day", "adjustment_day", "last_adjustment_day"),
)


def closing(calculator: Calculator) -> Iterator[Row]:
    """What made the day's level: the members before any rebalance at that close."""
    day = calculator.state.day
    for variant in calculator.rules.on(day).variants:
        yield from _members(calculator, variant, day, {})


def opening(calculator: Calculator, day: date) -> Iterator[Row]:
    """The members at the open. A dividend lowers a price as far as the variant counts it."""
    state, start_of_day = calculator.state, calculator.opening
    for variant in calculator.rules.on(day).variants:
        positions = {
            security: position
            for adjustment in (start_of_day.divisor_adjustments if start_of_day else ())
            if variant in adjustment.variants
            for security, position in adjustment.positions.items()
            if security not in state.frozen and position.holding
        }
        adjusted = {
            security: Quote(position.prices[variant], position.currency, state.day, "adjusted")
            for security, position in positions.items()
        }
        for row in _members(calculator, variant, day, adjusted):
            position = positions.get(str(row["security"]))
            due = position.dividends[variant] if position and position.dividends else None
            yield row | {"dividend": shown(due) if due else None}


def pro_forma(calculator: Calculator, review: Review, plan: RebalancePlan) -> Iterator[Row]:
    """The index as it would be if the whole review came in at this close, with its leavers."""
    day, rebalanced = calculator.state.day, calculator.fork()
    rebalanced.end_day()
    held = set(rebalanced.state.members)
    Rebalancing(replace(plan, days=(day,)), rebalanced.state, rebalanced.pricing).apply(
        rebalanced.values
    )
    about: Row = {
        "review": review.dates.label,
        "announcement_day": review.dates.announcement_day,
        "adjustment_day": plan.days[0],
        "last_adjustment_day": plan.days[-1],
    }
    targets = {candidate.security: candidate.weight for candidate in review.selected}
    for variant in rebalanced.rules.on(day).variants:
        for row in _members(rebalanced, variant, day, {}):
            target = targets.get(str(row["security"]))
            row["target_weight"] = target and rounded(target, WEIGHT_PLACES)
            yield row | about | {"change": "stays" if row["security"] in held else "joins"}
        for security in sorted(held - rebalanced.state.members.keys()):
            gone: Row = {"shares": ZERO, "weight": ZERO, "change": "leaves"}
            yield _listing(rebalanced, variant, security, day) | gone | about


def _members(
    calculator: Calculator, variant: Variant, day: date, adjusted: Mapping[str, Quote]
) -> list[Row]:
    """At the prices and rates of the last close, but for those that the open has adjusted."""
    state, pricing = calculator.state, calculator.pricing
    rows: list[tuple[Row, Decimal]] = []
    for security, holding in sorted(state.basket(variant).items()):
        quote, basis = _price(calculator, security, adjusted.get(security))
        rate = pricing.converter.rate(quote.currency, calculator.rules.first.currency, state.day)
        row = _listing(calculator, variant, security, day) | holding._asdict()
        row["price"] = quote.price if quote.basis == "close" else shown(quote.price)
        row |= {"currency": quote.currency, "rate": shown(rate), "price_basis": basis}
        row["divisor"] = state.divisors.get(variant, Decimal(1))
        rows.append((row, holding.units * quote.price * rate))
    total = sum(value for _, value in rows) or 1
    return [row | {"weight": rounded(value / total, WEIGHT_PLACES)} for row, value in rows]


def _price(calculator: Calculator, security: str, adjusted: Quote | None) -> tuple[Quote, str]:
    state, pricing = calculator.state, calculator.pricing
    if adjusted is not None:
        # A security that joins at the open may have no close yet.
        last = pricing.find(security, state.day)
        if last is None or (last.price, last.currency) != (adjusted.price, adjusted.currency):
            return adjusted, "adjusted"
    return state.quote(pricing, security, state.day), price_basis(calculator, security)


def _listing(calculator: Calculator, variant: Variant, security: str, day: date) -> Row:
    listed = calculator.pricing.market.securities
    details = listed.on(security, day).details if security in listed else {}
    return {**details, "date": day, "variant": variant, "security": security}
