"""Measures of regular dividends, worked out from the recorded actions.

Every amount is per share of the day that is asked about, so a split is no cut.
"""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from itertools import pairwise
from statistics import median

from ledger.arithmetic import ONE, ZERO, rounded
from ledger.calculation.maintenance.taxes import withheld
from ledger.facts.action import CASH, Action
from ledger.market.feed import DAY
from ledger.review.fields.history import CompanyHistory, MissingValue
from ledger.rulebook.schema.days import add_months

_QUARTERS_KEPT = 12
# Payments a year, and the longest usual gap in days that counts as that frequency.
_FREQUENCIES = ((12, 52), (4, 129), (2, 258))
# A quotient that should be equal to another may differ from it in its last digits.
_PLACES = 30


def trailing_yield(history: CompanyHistory, day: date) -> Decimal:
    """The last twelve months' dividends after withholding tax, over the price."""
    return _net_yield(history, _regular_dividends(history, add_months(day, -12), day), day)


def indicated_yield(history: CompanyHistory, day: date) -> Decimal:
    """The latest dividend after withholding tax, times the payments in a year, over the price."""
    payments = _regular_dividends(history, add_months(day, -24), day)
    latest = [] if _overdue(payments, day) else _going_ex_on(payments, payments[-1].ex_date)
    return _net_yield(history, latest, day) * _payments_a_year(payments)


def dividend_cut(history: CompanyHistory, day: date) -> Decimal:
    """The fraction by which a dividend of the last three months was cut; 1 if it was omitted."""
    payments = _regular_dividends(history, add_months(day, -24), day)
    if not payments:
        return ZERO
    if _overdue(payments, day):
        return ONE
    days = _ex_dates(payments)
    if len(days) < 2 or days[-1] <= add_months(day, -3):
        return ZERO
    # An interim dividend is compared with the last interim one, not with the final.
    before = days[-3] if _payments_a_year(payments) == 2 and len(days) > 2 else days[-2]
    currency = history.pricing.terms.paid_in(payments[-1])
    new, old = (
        _gross(history, _going_ex_on(payments, ex_date), currency, day)
        for ex_date in (days[-1], before)
    )
    return max(ZERO, 1 - new / old)


def quarters_since_held(history: CompanyHistory, day: date) -> Decimal:
    """How many quarters ago a distribution was last held or raised; 1 is the last completed."""
    current = _quarter(day + DAY)
    payments = _regular_dividends(history, add_months(day, -3 * _QUARTERS_KEPT - 6), day)
    by_age: dict[int, list[Action]] = defaultdict(list)
    for action in payments:
        by_age[current - _quarter(action.ex_date)].append(action)
    for age in range(1, _QUARTERS_KEPT + 1):
        if by_age[age]:
            currency = history.pricing.terms.paid_in(by_age[age][-1])
            new, old = (
                _gross(history, by_age[quarter], currency, day) for quarter in (age, age + 1)
            )
            if new >= old:
                return Decimal(age)
    raise MissingValue("a distribution that was held or raised")


def _regular_dividends(history: CompanyHistory, after: date, through: date) -> list[Action]:
    return [
        action
        for action in history.actions
        if after < action.ex_date <= through
        and action.type in CASH
        and not action.is_special
        and _amount(action, through)
    ]


def _amount(action: Action, day: date) -> Decimal:
    confirmed = action.confirmed_on is not None and action.confirmed_on <= day
    return (action.confirmed_amount if confirmed else action.amount) or ZERO


def _per_share(history: CompanyHistory, action: Action, currency: str, day: date) -> Decimal:
    """At the day's own exchange rate. An amount is per share before its ex-date's split."""
    rate = history.pricing.converter.rate(history.pricing.terms.paid_in(action), currency, day)
    return _amount(action, day) * rate / history.splits(action.ex_date - DAY, day)


def _gross(history: CompanyHistory, payments: list[Action], currency: str, day: date) -> Decimal:
    amounts = (_per_share(history, action, currency, day) for action in payments)
    return rounded(sum(amounts, ZERO), _PLACES)


def _net_yield(history: CompanyHistory, payments: list[Action], day: date) -> Decimal:
    pricing = history.pricing
    quote = pricing.find(history.name_on(day), day)
    if quote is None or not quote.price:
        raise MissingValue("a close")
    book = pricing.rules.on(day)
    net = (
        _per_share(history, action, quote.currency, day)
        * (1 - withheld(action, book, pricing.market))
        for action in payments
    )
    return sum(net, ZERO) / quote.price


def _payments_a_year(payments: list[Action]) -> int:
    gaps = [(later - earlier).days for earlier, later in pairwise(_ex_dates(payments))]
    return next((count for count, gap in _FREQUENCIES if gaps and median(gaps[-4:]) <= gap), 1)


def _overdue(payments: list[Action], day: date) -> bool:
    """Whether half as long again as the usual gap has passed without a payment."""
    if not payments:
        return True
    return (day - payments[-1].ex_date).days * _payments_a_year(payments) > 1.5 * 365


def _ex_dates(payments: list[Action]) -> list[date]:
    return sorted({action.ex_date for action in payments})


def _going_ex_on(payments: list[Action], ex_date: date) -> list[Action]:
    return [action for action in payments if action.ex_date == ex_date]


def _quarter(day: date) -> int:
    return day.year * 4 + (day.month - 1) // 3
