"""The value of any field for any security.

`FieldValues.value` looks in three places, in this order:

1. what was supplied, as reference data or by the security master;
2. what can be derived, from other fields or from closes, volumes and dividends;
3. the `fallback` field and then the `default` that the rule book gives.

If none has a value it raises `MissingValue`, which a screen turns into a reason. Every value that
was found is noted in `seen`, and goes on record with the review.
"""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from decimal import Decimal
from math import prod

from ledger.arithmetic import ONE, rounded
from ledger.calculation.prices.pricing import Pricing
from ledger.errors import CannotCalculate
from ledger.review.fields import dividends, liquidity, prices
from ledger.review.fields.companies import company_sum
from ledger.review.fields.exchanges import COUNTRY_OF
from ledger.review.fields.history import CompanyHistory, MissingValue
from ledger.review.fields.parsing import Value, parsed, shown
from ledger.review.timing.dates import ReviewDates
from ledger.review.timing.schedule import finder, review_month
from ledger.rulebook.schema.fields import DETAILS, FieldRule

FROM_HISTORY: dict[str, Callable[[CompanyHistory, date], Decimal]] = {
    "adv_3m_usd": liquidity.average_traded_value,
    "min_monthly_volume_6m": liquidity.least_monthly_volume,
    "volume_per_22_days": liquidity.volume_per_22_days,
    "dividend_yield": dividends.trailing_yield,
    "indicated_yield": dividends.indicated_yield,
    "dividend_cut": dividends.dividend_cut,
    "quarters_since_distribution_held": dividends.quarters_since_held,
}
_FROM_MASTER = {
    "shares_outstanding": CompanyHistory.share_count,
    "free_float": CompanyHistory.free_float,
}
_MARKET_CAPS = ("market_cap_usd", "free_float_market_cap_usd")
_NO_RULE = FieldRule.model_construct()
# Measures are rounded, so that one which lies exactly on a limit is not off it by a division.
_PLACES = 30


class FieldValues:
    """What one review reads. Nothing is derived before a rule asks for it, or twice."""

    def __init__(self, dates: ReviewDates, pricing: Pricing) -> None:
        self.dates, self.pricing = dates, pricing
        self.book = pricing.rules.on(dates.selection_day)
        self.month = review_month(dates, self.book)
        self.finder = finder(self.book, pricing.market)
        self.seen: dict[str, dict[str, str]] = defaultdict(dict)
        self.obstacles: dict[str, None] = {}
        """Missing inputs that a pro forma review passes over, and that stop any other."""
        self._values: dict[tuple[str, str, date], Value | MissingValue] = {}
        self._supplied_for: set[str] = set()
        self._today = dates.selection_day
        self._histories: dict[str, CompanyHistory] = {}
        self._lines: dict[Value, list[str]] = {}
        self._cutoffs = {
            name: self.finder.find(rule.as_of, self.month)
            for name, rule in self.book.fields.items()
            if rule.as_of
        }

    def advance(self, day: date) -> None:
        """Move on to a later day of the review, from which securities go by their new ids."""
        self._today, self._histories, self._values, self._lines = day, {}, {}, {}

    def history(self, security: str) -> CompanyHistory:
        if security not in self._histories:
            self._histories[security] = CompanyHistory(security, self._today, self.pricing)
        return self._histories[security]

    def value(self, security: str, field: str, day: date | None = None) -> Value:
        """Return the value on a day, by default the selection day, or raise `MissingValue`."""
        day = min(day or self.dates.selection_day, self._cutoffs.get(field, date.max))
        value = self._values.get((security, field, day))
        if value is None:
            try:
                value = self._look_up(security, field, day)
                name = field if day == self.dates.selection_day else f"{field}@{day}"
                self.seen[security][name] = shown(value)
            except MissingValue as missing:
                value = missing.with_traceback(None)
            self._values[security, field, day] = value
        if isinstance(value, MissingValue):
            raise MissingValue(*value.args)
        return value

    def number(self, security: str, field: str, day: date | None = None) -> Decimal:
        value = self.value(security, field, day)
        if not isinstance(value, Decimal):
            raise CannotCalculate(f"{field} is no number, so no rule can rank or weight by it")
        return value

    def find(self, security: str, field: str, day: date | None = None) -> Value | None:
        try:
            return self.value(security, field, day)
        except MissingValue:
            return None

    def has_data(self, security: str) -> bool:
        """Whether any reference value has been found for a security so far."""
        return security in self._supplied_for

    def _look_up(self, security: str, field: str, day: date) -> Value:
        rule = self.book.fields.get(field) or _NO_RULE
        value = self._supplied(security, field, rule, day)
        if value is None:
            try:
                value = self._derived(security, field, rule, day)
            except MissingValue as missing:
                value = self._fallback_or_default(security, field, rule, day)
                if value is None:
                    outdated = rule.max_age is not None and not missing.args
                    causes = [f"one that is at most {rule.max_age} days old"] if outdated else []
                    raise MissingValue(field, *missing.args, *causes) from None
        if rule.floor is not None and isinstance(value, Decimal):
            return max(value, rule.floor)
        return value

    def _supplied(self, security: str, field: str, rule: FieldRule, day: date) -> Value | None:
        history = self.history(security)
        found = history.reference(field, day)
        value = None
        if found is not None:
            self._supplied_for.add(security)
            if rule.max_age is not None and (day - found.day).days > rule.max_age:
                return None
            kind = self.book.field_type(field) or "number"
            value = parsed(found.value, kind)
            if value is None:
                raise MissingValue(field, f"a {kind} in place of '{found.value}'")
            revalues = self.book.weighting.market_caps == "at-close" and field in _MARKET_CAPS
            if revalues and found.day < day == self.dates.weighting_day:
                return self._revalued(security, field, Decimal(str(value)), found.day, day)
        if field in _FROM_MASTER and (number := _FROM_MASTER[field](history, day)) is not None:
            return rounded(number, _PLACES)
        return value

    def _revalued(self, security: str, field: str, old: Decimal, then: date, day: date) -> Value:
        """A market cap at the day's close: from the share count, or else moved with the price."""
        with suppress(MissingValue):
            return self._derived(security, field, _NO_RULE, day)
        with suppress(MissingValue, CannotCalculate):
            if price := self._price(security, then, "USD"):
                growth = self._price(security, day, "USD") / price
                return rounded(old * growth * self.history(security).splits(then, day), _PLACES)
        return old

    def _derived(self, security: str, field: str, rule: FieldRule, day: date) -> Value:
        if rule.one_minus:
            return 1 - self.number(security, rule.one_minus, day)
        if rule.product:
            return prod((self.number(security, name, day) for name in rule.product), start=ONE)
        if rule.inverse or rule.ratio:
            *above, below = (self.number(security, name, day) for name in rule.operands)
            if not below:
                raise MissingValue(f"a {rule.operands[-1]} other than 0")
            return rounded(prod(above, start=ONE) / below, _PLACES)
        if rule.company_sum:
            self.number(security, rule.company_sum, day)
            return company_sum(self, self._lines_of(security), rule.company_sum, day)
        if field in (*DETAILS, "listing_country", "company"):
            return self._detail(security, field, day)
        try:
            if rule.measure:
                return rounded(self._own_measure(security, rule, day), _PLACES)
            return rounded(self._measure(security, field, day), _PLACES)
        except CannotCalculate as obstacle:
            if not self.dates.is_pro_forma:
                raise CannotCalculate(f"the {field} of {security}: {obstacle}") from None
            self.obstacles[str(obstacle)] = None
            raise MissingValue("an input that the notes name") from None

    def _measure(self, security: str, field: str, day: date) -> Decimal:
        if field in FROM_HISTORY:
            return FROM_HISTORY[field](self.history(security), day)
        if field == "price":
            return self._price(security, day, self.book.currency)
        if field == "market_cap_usd":
            shares = self.number(security, "shares_outstanding", day)
            return shares * self._price(security, day, "USD")
        if field == "free_float_market_cap_usd":
            size = self.number(security, "market_cap_usd", day)
            return size * self.number(security, "free_float", day)
        raise MissingValue

    def _own_measure(self, security: str, rule: FieldRule, day: date) -> Decimal:
        history, months = self.history(security), rule.months or 0
        currency = rule.currency or self.book.currency
        if rule.measure == "traded_value":
            return liquidity.average_traded_value(history, day, months, currency)
        if rule.measure == "sessions_traded":
            return liquidity.sessions_traded(history, day, months)
        if rule.measure == "volatility":
            return prices.volatility(history, day, months, rule.currency)
        if rule.measure == "age":
            first = self.find(security, "first_traded", day)
            since = first if isinstance(first, date) else prices.first_close(history, day)
            return prices.months_since(since, day)
        if not months and history.reference("market_cap_usd", day):
            size = self.number(security, "market_cap_usd", day)
            return size * self.pricing.converter.rate("USD", currency, day)
        shares = self.number(security, "shares_outstanding", day)
        if months:
            return shares * prices.average_price(history, day, months, currency)
        return shares * self._price(security, day, currency)

    def _lines_of(self, security: str) -> list[str]:
        """A security, and those of its company that still exist."""
        if not self._lines:
            for line in sorted(self.pricing.market.securities):
                if not self.history(line).ending:
                    self._lines.setdefault(self.value(line, "company"), []).append(line)
        return sorted({security, *self._lines.get(self.value(security, "company"), ())})

    def _price(self, security: str, day: date, currency: str) -> Decimal:
        quote = self.pricing.find(self.history(security).name_on(day), day)
        if quote is None:
            raise MissingValue("a close")
        return self.pricing.convert(quote, day, currency)

    def _detail(self, security: str, field: str, day: date) -> str:
        details = self.pricing.market.securities.on(security, day).details
        details["company"] = security
        detail = COUNTRY_OF.get(details.get("exchange", "")) if field == "listing_country" else None
        if detail := detail or details.get(field):
            return detail
        raise MissingValue

    def _fallback_or_default(
        self, security: str, field: str, rule: FieldRule, day: date
    ) -> Value | None:
        value = self.find(security, rule.fallback, day) if rule.fallback else None
        value = rule.default if value is None else value
        return False if value is None and self.book.field_type(field) == "flag" else value
