"""One day of one variant, taken apart: what each member added to the level.

`replay_day` keeps a copy of the calculator at the previous close, after any rebalance there, and at
the day's close. `breakdown` then gives each member's change in value from the open, in index
points. What the members do not explain is the true-up of dividends and the drift from rounding.
"""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.arithmetic import ZERO, rounded
from ledger.calculation.calculator import Calculator
from ledger.calculation.maintenance.divisor_adjustment import DivisorAdjustment
from ledger.calculation.rebalance.plan import RebalancePlan
from ledger.errors import NotFound
from ledger.market.feed import DAY
from ledger.replay.replay import Replay
from ledger.replay.run import Run
from ledger.rulebook.schema.book import Variant
from projections import arguments
from projections.figures.members import price_basis, shown, shown_factors
from projections.table import Cell

COLUMNS = (
    *("security", "shares", "price", "rate", "contribution", "weight"),
    *("opening_price", "opening_rate", "free_float", "cap_factor"),
    *("currency", "price_date", "price_basis", "name"),
)
_LEFT = "left at the open"
EXTRA_PLACES = 6
"""A contribution has this many places more than the level."""


@dataclass
class ReplayedDay:
    """The calculator at each stage of one day. On the base date there is only the close."""

    variant: Variant
    close: Calculator
    previous: Calculator | None = None
    rebalanced: Calculator | None = None
    """After the previous close and its end-of-day rebalance, if it had one."""
    plan: RebalancePlan | None = None
    """The plan of that rebalance."""

    @property
    def opening_divisor(self) -> Decimal:
        """The one that held through the day, before any dividends were reinvested at the close."""
        close, variant = self.close, self.variant
        divisor, cash = close.state.exact_divisor(variant), close.dividends(variant)
        return divisor * (1 + cash / close.value(variant)) if cash else divisor

    @property
    def adjustment(self) -> DivisorAdjustment | None:
        adjustments = self.close.opening.divisor_adjustments if self.close.opening else []
        return next((made for made in adjustments if self.variant in made.variants), None)


class _OpeningQuote(NamedTuple):
    price: Decimal
    rate: Decimal


class Breakdown(NamedTuple):
    rows: list[list[Cell]]
    true_up: Decimal
    dividends: Decimal
    """The points of those that are reinvested at the close."""
    drift: Decimal
    """How far rounded shares and divisors put the open from the previous close."""


def replay_day(replay: Replay, index: str, day: date, variant: Variant) -> ReplayedDay:
    """Call it inside `arithmetic.exact`."""
    if day <= replay.rules(index).first.base_date or day > arguments.horizon(replay, index):
        close = arguments.at_close(replay, index, day)
        _check_day(index, day, close)
        if day == close.rules.first.base_date:
            return ReplayedDay(variant, close)
    run = Run(replay, index, day - DAY, day)
    calculator = run.to(day - DAY)
    previous, plan = calculator.fork(), calculator.end_day()
    rebalanced = calculator.fork()
    _check_day(index, day, run.to(day))
    return ReplayedDay(variant, calculator, previous, rebalanced, plan)


def breakdown(day: ReplayedDay) -> Breakdown:
    """A member contributes its change in value from the open, over the divisor."""
    close, variant, adjustment = day.close, day.variant, day.adjustment
    places = close.rules.on(close.state.day).precision.level + EXTRA_PLACES
    rows, opened = [], ZERO
    for security in sorted(close.state.basket(variant)):
        row, points = _member(day, security, places)
        rows.append(row)
        opened += points
    if day.previous is None or day.rebalanced is None or not rows:
        return Breakdown(rows, ZERO, ZERO, ZERO)
    true_up = adjustment.points[variant] if adjustment else ZERO
    drift = opened - day.previous.level(variant) - true_up
    for security, gain in sorted(adjustment.booked[variant].items()) if adjustment else ():
        points = gain / day.rebalanced.state.exact_divisor(variant)
        drift -= points
        left = named_row(security, rounded(points, places), shares=ZERO, price_basis=_LEFT)
        rows.append(left)
    dividends = close.dividends(variant) / day.opening_divisor
    return Breakdown(
        rows, rounded(true_up, places), rounded(dividends, places), rounded(drift, places)
    )


def named_row(name: str, contribution: Decimal, **cells: Cell) -> list[Cell]:
    cells |= {"security": name, "contribution": contribution}
    return [cells.get(column) for column in COLUMNS]


def _member(day: ReplayedDay, security: str, places: int) -> tuple[list[Cell], Decimal]:
    """Its row, and the points that it stood for at the open."""
    state, pricing = day.close.state, day.close.pricing
    book, holding = pricing.rules.on(state.day), state.basket(day.variant)[security]
    quote = state.quote(pricing, security, state.day)
    rate = pricing.converter.rate(quote.currency, book.currency, state.day)
    value, divisor = holding.units * quote.price * rate, day.opening_divisor
    opening = _opening(day, security)
    opened = holding.units * opening.price * opening.rate / divisor if opening else ZERO
    total = day.close.value(day.variant)
    row: list[Cell] = [
        security,
        holding.shares,
        quote.price if quote.basis == "close" else shown(quote.price),
        shown(rate),
        rounded(value / divisor - opened, places) if opening else None,
        rounded(value / total, arguments.WEIGHT_PLACES) if total else None,
        *(map(shown, opening) if opening else (None, None)),
        *shown_factors(holding, book),
        quote.currency,
        quote.day,
        price_basis(day.close, security),
        pricing.market.securities.on(security, state.day).name,
    ]
    return row, opened


def _opening(day: ReplayedDay, security: str) -> _OpeningQuote | None:
    """The previous close and rate. The price is adjusted as this variant counts the actions."""
    if day.rebalanced is None:
        return None
    if (adjustment := day.adjustment) and (position := adjustment.positions.get(security)):
        return _OpeningQuote(position.prices[day.variant], position.rate)
    state, pricing = day.rebalanced.state, day.rebalanced.pricing
    quote = state.quote(pricing, security, state.day)
    currency = pricing.rules.first.currency
    return _OpeningQuote(quote.price, pricing.converter.rate(quote.currency, currency, state.day))


def _check_day(index: str, day: date, close: Calculator) -> None:
    if close.state.day != day:
        raise NotFound(
            f"{day} is no calculation day of {index}; the last before it is {close.state.day}"
        )
