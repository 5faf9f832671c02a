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
from ledger.errors import CannotCalculate
from ledger.facts.action import CASH, Action
from ledger.market.feed import DAY
from ledger.review.fields.history import CompanyHistory, MissingValue
from ledger.review.fields.parsing import parsed
from ledger.rulebook.schema.days import add_months

_QUARTERS_KEPT = 12
# Payments a year, and the longest usual gap in days that counts as that frequency.
_FREQUENCIES = ((12, 52), (4, 129), (2, 258))
_DIP = Decimal("0.9")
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
    """How far the dividend has fallen over three months, as a fraction; 1 if it was omitted.

    The newest payment may be one that is announced and not yet paid.
    """
    paid = _regular_dividends(history, add_months(day, -24), day)
    if not paid:
        return ZERO
    coming = _announced(history, day)
    if not coming and _overdue(paid, day):
        return ONE
    declared = [*paid, *_declared_as_zero(history, paid[0].ex_date, day), *coming]
    currency = history.pricing.terms.paid_in(paid[-1])
    amounts = {
        ex_date: _gross(history, _going_ex_on(declared, ex_date), currency, day)
        for ex_date in _ex_dates(declared)
    }
    *earlier, latest = amounts
    quarter = add_months(day, -3)
    if not earlier or latest <= quarter:
        return ZERO
    counterpart = _a_year_before(latest, earlier)
    if counterpart and (_payments_a_year(paid) <= 2 or _is_seasonal(amounts, counterpart)):
        old = amounts[counterpart]
    else:
        # The fall is from the highest payment of the quarter, or from the last one before it.
        before = max((ex_date for ex_date in earlier if ex_date <= quarter), default=earlier[0])
        old = max(amounts[ex_date] for ex_date in earlier if ex_date >= before)
    return max(ZERO, 1 - amounts[latest] / old) if old else ZERO


def _announced(history: CompanyHistory, day: date) -> list[Action]:
    """The next regular dividend, if its amount is out and it goes ex within six months."""
    coming = [
        action
        for action in history.pricing.market.actions_of(history.security, day, add_months(day, 6))
        if _is_regular(action)
        and action.amount is not None
        and (action.announced or date.max) <= day
    ]
    return _going_ex_on(coming, coming[0].ex_date) if coming else []


def _declared_as_zero(history: CompanyHistory, after: date, through: date) -> list[Action]:
    return [
        action
        for action in history.actions
        if after < action.ex_date <= through and _is_regular(action) and action.amount == 0
    ]


def _a_year_before(day: date, ex_dates: list[date]) -> date | None:
    """The ex-date that is nearest to a year before a day, if it is within two months of it."""
    nearest = min(ex_dates, key=lambda ex_date: abs(ex_date - add_months(day, -12)))
    return nearest if add_months(day, -14) < nearest < add_months(day, -10) else None


def _is_seasonal(amounts: dict[date, Decimal], counterpart: date) -> bool:
    """Whether last year's payment was a dip too, below the payment before it in both years."""
    ex_dates = list(amounts)
    place, interim = ex_dates.index(counterpart), amounts[counterpart]
    if not 0 < place < len(ex_dates) - 2:
        return False
    finals = amounts[ex_dates[place - 1]], amounts[ex_dates[-2]]
    return all(interim < final * _DIP for final in finals)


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
        if after < action.ex_date <= through and _is_regular(action) and _amount(action, through)
    ]


def _is_regular(action: Action) -> bool:
    return action.type in CASH and not action.is_special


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
    book, supplied = pricing.rules.on(day), history.reference("yield_tax_rate", day)
    rate = supplied and parsed(supplied.value, "number")
    if supplied and not (isinstance(rate, Decimal) and 0 <= rate <= 1):
        raise CannotCalculate(f"its yield_tax_rate is {supplied.value}; give one from 0 to 1")
    net = (
        _per_share(history, action, quote.currency, day)
        * (1 - (rate if isinstance(rate, Decimal) else withheld(action, book, pricing.market)))
        for action in payments
    )
    return sum(net, ZERO) / quote.price


def _payments_a_year(payments: list[Action]) -> int:
    """Gaps are averaged in pairs, since an interim and a final dividend are unevenly spaced."""
    gaps = _gaps(payments)[-5:]
    usual = [(first + second) / 2 for first, second in pairwise(gaps)] or gaps
    return next((count for count, gap in _FREQUENCIES if usual and median(usual) <= gap), 1)


def _overdue(payments: list[Action], day: date) -> bool:
    """Whether the usual gap has passed without a payment, and half an average gap besides."""
    if not payments:
        return True
    a_year, gaps = _payments_a_year(payments), _gaps(payments)
    usual = 365 / a_year
    if a_year == 2:
        usual = max(usual, 365 - gaps[-1])
    return (day - payments[-1].ex_date).days > usual + 365 / a_year / 2


def _gaps(payments: list[Action]) -> list[int]:
    return [(later - earlier).days for earlier, later in pairwise(_ex_dates(payments))]


def _ex_dates(payments: list[Action]) -> list[date]:
    return sorted({action.ex_date for action in payments})


def _going_ex_on(payments: list[Action], ex_date: date) -> list[Action]:
    return [action for action in payments if action.ex_date == ex_date]


def _quarter(day: date) -> int:
    return day.year * 4 + (day.month - 1) // 3
