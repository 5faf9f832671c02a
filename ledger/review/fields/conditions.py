"""Whether a security meets a condition, and if not, why."""

import operator
from datetime import date
from decimal import Decimal
from itertools import islice

from ledger.review.fields.field_values import FieldValues
from ledger.review.fields.history import MissingValue
from ledger.review.fields.parsing import Value, shown
from ledger.rulebook.schema.days import add_months, months_before
from ledger.rulebook.schema.screens import Condition, Limits

_BOUNDS = (
    ("at_least", operator.ge, "below"),
    ("above", operator.gt, "not above"),
    ("at_most", operator.le, "above"),
    ("below", operator.lt, "not below"),
)


class Conditions:
    def __init__(self, field_values: FieldValues) -> None:
        self._field_values = field_values
        self._past: dict[int, list[date]] = {}

    def holds(
        self, condition: Condition, security: str, member: bool, day: date | None = None
    ) -> bool:
        return self.failure(condition, security, member, day) is None

    def failure(
        self, condition: Condition, security: str, member: bool, day: date | None = None
    ) -> str | None:
        """Why the condition is not met on a day, by default the selection day; None if it is."""
        limits, field = condition.limits(member), condition.field
        day = day or self._field_values.dates.selection_day
        if not limits.quarters:
            return self._failure_on(day, limits, field, security)
        failures = [
            f"on {test_day} {failure}"
            for test_day in (day, *self._past_quarters(limits.quarters - 1))
            if (failure := self._failure_on(test_day, limits, field, security))
        ]
        passed, needed = limits.quarters - len(failures), limits.passes or limits.quarters
        if passed >= needed:
            return None
        return f"met in {passed} of {limits.quarters} quarters, not {needed}; {failures[0]}"

    def _failure_on(self, day: date, limits: Limits, field: str, security: str) -> str | None:
        try:
            value = self._field_values.value(security, field, day)
        except MissingValue as missing:
            return str(missing)
        breach = _breach(value, limits)
        return breach and f"{field} is {shown(value)}, {breach}"

    def _past_quarters(self, count: int) -> list[date]:
        if count not in self._past:
            field_values = self._field_values
            rule, day = field_values.book.quarters, field_values.dates.selection_day
            if rule is None:
                self._past[count] = [add_months(day, -3 * back) for back in range(1, count + 1)]
            else:
                months = islice(months_before(day, rule.months), count)
                self._past[count] = [
                    min(day, field_values.finder.find(rule, month)) for month in months
                ]
        return self._past[count]


def _breach(value: Value, limits: Limits) -> str | None:
    for name, meets, words in _BOUNDS:
        bound = getattr(limits, name)
        if bound is not None and not (isinstance(value, Decimal) and meets(value, bound)):
            return f"{words} {shown(bound)}"
    text = shown(value).casefold()
    if limits.equals is not None and text != shown(limits.equals).casefold():
        return f"not {shown(limits.equals)}"
    if limits.one_of is not None and text not in map(str.casefold, limits.one_of):
        return f"not one of {', '.join(limits.one_of)}"
    if limits.none_of is not None and text in map(str.casefold, limits.none_of):
        return "which is excluded"
    return None
