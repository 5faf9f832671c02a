"""One formula serves every derived index. A prime marks the calculation day before.

    I = I' * (1 + K * (U / U' - 1) + (c * (rate' + spread) - fee) * n / basis) - points * n / basis

U is the underlying, K the exposure, c the part in cash, and n counts the calendar days between.
"""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.arithmetic import ONE, ZERO, rounded
from ledger.calculation.calculator import Calculator, Level
from ledger.calculation.derived.underlying import Move, OfficialLevels, Underlying
from ledger.calculation.derived.volatility import Volatility
from ledger.calculation.maintenance.maintenance import Eligibility
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.state import State
from ledger.errors import CannotCalculate
from ledger.facts.interest import InterestRate
from ledger.rulebook.schema.book import Variant
from ledger.rulebook.schema.derived import Derived


class Terms(NamedTuple):
    """The figures of one day's formula."""

    rules: Derived
    start: Decimal
    days: int
    move: Move | None
    volatility: Decimal | None
    exposure: Decimal
    cash: Decimal
    rate: InterestRate | None

    @property
    def parts(self) -> dict[str, Decimal]:
        """What each term adds to the level, in index points."""
        rules, start = self.rules, self.start
        rate = (self.rate.rate if self.rate else ZERO) + rules.spread
        return {
            "underlying": start * self.exposure * (self.move.ratio - ONE) if self.move else ZERO,
            "interest": start * self.cash * rate * self.days / rules.basis,
            "fee": -start * rules.fee * self.days / rules.basis,
            "points": -rules.points * self.days / rules.basis,
        }

    @property
    def level(self) -> Decimal:
        return max(ZERO, self.start + sum(self.parts.values())) if self.start else ZERO


class DerivedCalculator(Calculator):
    """It has no basket and no divisor. Its state is the last level of each variant."""

    def __init__(
        self,
        pricing: Pricing,
        levels: OfficialLevels,
        eligibility: Eligibility,
        state: State | None = None,
    ) -> None:
        self.underlying = Underlying(pricing, levels)
        self._volatility = Volatility(pricing, self.underlying)
        self.terms: dict[Variant, Terms] = {}
        """Those of the current day."""
        super().__init__(pricing, lambda _: None, eligibility, state)

    def step(self, day: date) -> None:
        state = self.state
        places = self.rules.on(state.day).precision.level
        rules = self.rules.on(day).derived
        assert rules is not None
        if rules.chain == "rounded":
            starts = {variant: rounded(level, places) for variant, level in state.levels.items()}
        else:
            starts = state.levels
        self.terms = {
            variant: self._terms(rules, variant, start, day) for variant, start in starts.items()
        }
        state.levels = {variant: terms.level for variant, terms in self.terms.items()}
        state.day, self.day_ended = day, False
        self._revalue()

    def open(self, day: date) -> None:
        """Nothing happens between its closes."""

    def levels(self) -> list[Level]:
        """A market disruption of an underlying index holds these back, or marks them, too."""
        levels = []
        for level in super().levels():
            terms = self.terms.get(level.variant)
            now = terms.move.now if terms and terms.move and terms.rules.index else None
            if not (now and now.missing):
                levels.append(level._replace(disrupted=True) if now and now.disrupted else level)
        return levels

    def _terms(self, rules: Derived, variant: Variant, start: Decimal, day: date) -> Terms:
        previous, control = self.state.day, rules.risk_control
        move = volatility = rate = None
        exposure = rules.exposure
        if exposure:
            move = self.underlying.move(rules, variant, previous, day)
            if rules.index and move.now.is_gap:
                raise CannotCalculate(
                    f"its underlying {rules.index} has no inherited {move.now.variant} level on "
                    f"{day}; import it as levels, or that day as a holiday"
                )
        if control:
            volatility = self._volatility.largest(rules, control, variant, day)
            exposure = control.max_exposure
            if volatility:
                exposure = min(exposure, control.target / volatility)
        if rules.rate and not (rate := self.pricing.market.interest_rate(rules.rate, previous)):
            raise CannotCalculate(
                f"no {rules.rate} rate is on record on or before {previous}; import one as rates"
            )
        cash = ONE - exposure if rules.cash is None else rules.cash
        return Terms(rules, start, (day - previous).days, move, volatility, exposure, cash, rate)

    def _start(self) -> None:
        book, rules = self.rules.first, self.rules.on(self.state.day).derived
        assert rules is not None
        for variant in book.variants:
            if rules.exposure:
                # A wrong underlying or base date should stop it before anything goes out.
                self.underlying.reading(rules, variant, book.base_date)
            self.state.levels[variant] = book.base_level_of(variant) or ONE

    def _revalue(self) -> None:
        self.values = self.state.levels
