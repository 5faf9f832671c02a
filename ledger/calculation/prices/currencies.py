"""Exchange rates as one index takes them."""

from datetime import date
from decimal import Decimal

from ledger.arithmetic import ONE
from ledger.errors import CannotCalculate
from ledger.market.fixings import Route, in_major_units
from ledger.market.market import Market
from ledger.rulebook.rules import Rules


class CurrencyConverter:
    def __init__(self, rules: Rules, market: Market) -> None:
        self._rules, self._market = rules, market
        self._choices = rules.decided("exchange-rate")[::-1]
        self._rates: dict[tuple[str, str, date], Decimal] = {}

    def rate(self, origin: str, target: str, day: date) -> Decimal:
        """What one unit of a currency buys of another, at the last fixings."""
        if origin == target:
            return ONE
        rate = self._rates.get((origin, target, day))
        if rate is None:
            rate = in_major_units(origin).worth / in_major_units(target).worth
            if route := self.route(origin, target, day):
                rate *= route.rate(self._rules.on(day).precision.fx)
            self._rates[origin, target, day] = rate
        return rate

    def route(self, origin: str, target: str, day: date) -> Route | None:
        """The fixings behind a rate; None between a currency and its own hundredths."""
        origin, target = in_major_units(origin).currency, in_major_units(target).currency
        if origin == target:
            return None
        source = self._chosen_source(origin, target, day)
        window = self._market.fixings
        while True:
            fixings = window.covering(day, day, self._market.horizon)
            if source:
                fixings = fixings.of(source)
            if route := fixings.route(origin, target, day, self._rules.on(day).fx.sources):
                return route
            if not window.widen():
                named = f" from {source}" if source else ""
                raise CannotCalculate(
                    f"no fixing{named} for {origin}/{target} on or before {day}; import one as fx"
                )

    def _chosen_source(self, origin: str, target: str, day: date) -> str | None:
        for choice in self._choices:
            if choice.covers(origin, target) and choice.effective <= day <= (
                choice.until or date.max
            ):
                return choice.source
        return None
