"""The series that a derived index follows, in that index's currency."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple, Protocol

from ledger.arithmetic import ONE
from ledger.calculation.prices.pricing import Pricing
from ledger.errors import CannotCalculate, suggestion
from ledger.rulebook.schema.book import Variant
from ledger.rulebook.schema.derived import Derived


class Reading(NamedTuple):
    """The last value of an underlying by some day."""

    name: str
    variant: Variant | None
    value: Decimal
    currency: str
    day: date
    """The day that the value is of."""
    missing: bool = False
    """The day that was asked for should have had a value of its own."""
    disrupted: bool = False

    @property
    def is_gap(self) -> bool:
        """A value is missing, and no market disruption is the reason."""
        return self.missing and not self.disrupted


class OfficialLevels(Protocol):
    """The levels that other indices have on record."""

    def variants(self, index: str) -> tuple[Variant, ...]: ...

    def last(self, index: str, variant: Variant, day: date) -> Reading | None:
        """It stops the calculation if the index has yet to publish a day up to this one."""


class Move(NamedTuple):
    """An underlying from one calculation day to the next."""

    before: Reading
    now: Reading
    splits: Decimal
    """How many shares one share has become."""
    ratio: Decimal
    """U / U', in the index currency."""


class Underlying:
    def __init__(self, pricing: Pricing, levels: OfficialLevels) -> None:
        self._pricing, self._levels = pricing, levels
        self._book = pricing.rules.first

    def move(self, terms: Derived, variant: Variant, previous: date, day: date) -> Move:
        before, now = (self.reading(terms, variant, when) for when in (previous, day))
        splits = ONE
        if terms.security and self._pricing.market.actions_of(before.name, previous, day):
            splits = self._pricing.master.company(now.name, day).splits(previous, day)
        was, value = self.converted(before, previous), self.converted(now, day) * splits
        # An underlying that has fallen to 0 moves no more.
        return Move(before, now, splits, value / was if was else ONE)

    def converted(self, reading: Reading, day: date) -> Decimal:
        rate = self._pricing.converter.rate(reading.currency, self._book.currency, day)
        return reading.value * rate

    def reading(self, terms: Derived, variant: Variant, day: date) -> Reading:
        if terms.security:
            return self._close(terms.security, day)
        assert terms.index is not None
        theirs = self._levels.variants(terms.index)
        if terms.variant:
            variant = terms.variant
        elif len(theirs) == len(self._book.variants) == 1:
            [variant] = theirs
        if variant not in theirs:
            raise CannotCalculate(
                f"its underlying {terms.index} has no variant {variant}; "
                f"name {' or '.join(theirs)} as derived.variant"
            )
        if reading := self._levels.last(terms.index, variant, day):
            return reading
        raise CannotCalculate(
            f"its underlying {terms.index} has no {variant} level on or before {day}; import its "
            "earlier levels, or start later"
        )

    def _close(self, named: str, day: date) -> Reading:
        pricing, market = self._pricing, self._pricing.market
        if named not in market.securities:
            hint = suggestion(named, market.securities) or "; import its closes"
            raise CannotCalculate(f"its underlying '{named}' is no security on record{hint}")
        since = max(self._book.base_date, self._named_since(named, day))
        security = pricing.master.id_on(named, since, day)
        if day < since:
            security = pricing.master.company(named, since).name_on(day)
        quote = pricing.find(security, day)
        if quote is None:
            raise CannotCalculate(
                f"its underlying {security} has no close on or before {day}; import one, or "
                "start later"
            )
        if ending := pricing.master.ending(security, day, min(since, quote.day)):
            raise CannotCalculate(
                f"its underlying {security} ended with its {ending.type} on {ending.ex_date}; "
                "set derived.security to another, or terminate the index"
            )
        missing = quote.day < day and self._is_trading_day(security, day)
        return Reading(security, None, quote.price, quote.currency, quote.day, missing)

    def _named_since(self, security: str, day: date) -> date:
        """From when the rule books have followed this id. A rename after that is followed too."""
        for version in self._pricing.rules.versions:
            if version.book.derived and version.book.derived.security == security:
                return version.since
        return day

    def _is_trading_day(self, security: str, day: date) -> bool:
        market = self._pricing.market
        exchange = market.calendar_of(security, day)
        calendar = [exchange] if exchange else self._pricing.rules.on(day).calendar
        return market.calendars.is_open(calendar, day)
