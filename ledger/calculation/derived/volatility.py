"""The exposure of a risk-control index, from its underlying's recent returns."""

from datetime import date
from decimal import Decimal

from ledger.calculation.derived.underlying import Underlying
from ledger.calculation.prices.pricing import Pricing
from ledger.errors import CannotCalculate
from ledger.rulebook.schema.book import Variant
from ledger.rulebook.schema.derived import Derived, RiskControl

_DAYS_A_YEAR = 252


class Volatility:
    """It is worked out from the facts, so it is no part of the calculator's state."""

    def __init__(self, pricing: Pricing, underlying: Underlying) -> None:
        self._pricing, self._underlying = pricing, underlying
        self._eves: dict[date, date] = {}
        self._squares: dict[tuple[object, ...], Decimal] = {}

    def largest(self, terms: Derived, control: RiskControl, variant: Variant, day: date) -> Decimal:
        last = day
        for _ in range(control.lag):
            last = self._eve(last)
        squares: list[Decimal] = []
        for _ in range(longest := max(control.windows)):
            key = terms.security, terms.index, terms.variant, variant, last
            if key not in self._squares:
                try:
                    self._squares[key] = self._log_return(terms, variant, last) ** 2
                except CannotCalculate as error:
                    window = f"the window of {longest} returns for {day} has only {len(squares)}"
                    raise CannotCalculate(f"{window}: {error}") from None
            squares.append(self._squares[key])
            last = self._eve(last)
        mean = max(sum(squares[:window], Decimal(0)) / window for window in control.windows)
        return (_DAYS_A_YEAR * mean).sqrt()

    def _log_return(self, terms: Derived, variant: Variant, day: date) -> Decimal:
        eve = self._eve(day)
        move = self._underlying.move(terms, variant, eve, day)
        for reading, when in ((move.before, eve), (move.now, day)):
            # No check sees the days before the base date, and a gap in them would pass for calm.
            if reading.is_gap and when < self._pricing.rules.first.base_date:
                raise CannotCalculate(
                    f"its underlying {reading.name} has no value on {when}; import it, or that "
                    "day as a holiday"
                )
        if not move.ratio:
            raise CannotCalculate(f"its underlying {move.now.name} fell to 0 on {day}")
        return move.ratio.ln()

    def _eve(self, day: date) -> date:
        if day not in self._eves:
            calendar = self._pricing.rules.on(day).calendar
            self._eves[day] = self._pricing.market.calendars.shift(calendar, day, -1)
        return self._eves[day]
