"""Actions that look wrong by themselves, or beside the security's other actions."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from math import prod

from ledger.arithmetic import ONE, ZERO
from ledger.calculation.checks import fixings
from ledger.calculation.checks.day import CheckedDay
from ledger.calculation.checks.findings import Suspicion
from ledger.calculation.checks.notice import short_notice
from ledger.calculation.prices.pricing import Pricing
from ledger.errors import CannotCalculate
from ledger.facts.action import CASH, SPLITS, Action
from ledger.market.feed import DAY
from ledger.market.fixings import in_major_units
from ledger.market.market import Market

NEARBY = timedelta(days=31)
"""An ex-date is seldom moved further."""
_NEARBY_PAYMENT = timedelta(days=10)
"""Well short of a month, since many pay the same amount every month."""
PAST_PAYMENTS = timedelta(days=400)
_COMPOUNDING = CASH | SPLITS | {"treasury_stock_dividend", "rights", "buyback", "spin_off"}
_OUT_OF_PROPORTION, _FAR_OUT = 5, 8
_ROUNDING = Decimal("0.001")
_EX_PRICE_GAP = Decimal("0.02")


def duplicate_of(action: Action, pricing: Pricing) -> Action | None:
    """Another action of the same company that is likely to be this one again."""
    if action.type not in _COMPOUNDING:
        return None
    days = _NEARBY_PAYMENT if action.type in CASH else NEARBY
    for other in pricing.master.actions_around(action, days, days):
        if other.id != action.id and are_alike(action, other, pricing.market):
            return other
    return None


def are_alike(one: Action, other: Action, market: Market, tolerance: Decimal = _ROUNDING) -> bool:
    """Whether their terms mean the same, however a vendor names, quotes or rounds them."""
    if one.type in SPLITS and other.type in SPLITS:
        return abs(one.growth / other.growth - 1) <= tolerance
    if {one.type, other.type} - {"dividend", "special_dividend"} and one.type != other.type:
        return False
    ours, theirs = terms_of(one, market), terms_of(other, market)
    close = all(
        abs(mine - theirs.get(name, ZERO)) <= mine * tolerance for name, mine in ours.items()
    )
    return close and bool(ours) and ours.keys() == theirs.keys() and one.other == other.other


def terms_of(action: Action, market: Market) -> dict[str, Decimal]:
    """Its figures by name, with money in major units and named with its currency."""
    unit = in_major_units(
        action.currency or market.securities.currency(action.security, action.ex_date)
    )
    money = {"amount": action.amount, "price": action.price}
    terms = {
        f"{name} {unit.currency}": figure * unit.worth for name, figure in money.items() if figure
    }
    return terms | ({"ratio": action.ratio} if action.ratio else {})


def duplicate_message(action: Action, other: Action) -> str:
    first, second = sorted((action, other), key=lambda twin: (twin.ex_date, twin.id))
    again = "again" if first.ex_date == second.ex_date else f"again ex {second.ex_date}"
    return (
        f"the {first.subject} ({first.id}: {first.content}) stands {again} with the same terms "
        f"({second.id}), and both count; if they are one action, withdraw one by its id"
    )


def of_the_open(checked: CheckedDay) -> Iterator[Suspicion]:
    if (maintenance := checked.opening) is None:
        return
    reported = set[str]()
    for action, effect in maintenance.applied:
        if not isinstance(action, Action):
            continue
        if effect == "taken as zero":
            why = "was announced late" if action.is_announced_late else "has no amount"
            yield Suspicion(
                "amount", action.security, f"the {action.subject} {why} and counts as 0"
            )
        if action.announced and action.ex_date > checked.day - 7 * DAY:
            period = maintenance.book.notice.actions
            if short := short_notice(checked.pricing, period, action.announced, action.ex_date):
                yield Suspicion("notice", action.security, f"the {action.subject} had {short}")
        if effect != "applied" or action.id in reported:
            continue
        yield from fixings.of_an_action(checked, action)
        if action.ex_price:
            yield from _far_from_its_terms(checked, action, action.ex_price)
        if other := duplicate_of(action, checked.pricing):
            reported.add(other.id)
            message = duplicate_message(action, other)
            yield Suspicion("duplicate", action.security, message, _effect(checked, action))
        elif action.type in CASH and action.amount:
            with suppress(CannotCalculate):  # An old payment may lack its fixing.
                yield from _out_of_proportion(checked, action)


def _far_from_its_terms(
    checked: CheckedDay, action: Action, ex_price: Decimal
) -> Iterator[Suspicion]:
    """An exchange rounds its ex-price, or values a right otherwise, but not by much."""
    pricing, day = checked.pricing, action.ex_date
    last = pricing.quote(action.security, day - DAY)
    steps = pricing.terms.theoretical(
        pricing.master.actions_on(action.security, day), last, day - DAY
    )
    theoretical = steps[-1].after(steps[-1].start) if steps else last.price
    has_terms = action.amount or action.price is not None or action.type in SPLITS
    if has_terms and abs(ex_price - theoretical) > ex_price * _EX_PRICE_GAP:
        yield Suspicion(
            "ex-price",
            action.security,
            f"the {action.subject} has the ex-price {ex_price:f}, but that day's terms give "
            f"{float(theoretical):g}",
        )


def _out_of_proportion(checked: CheckedDay, dividend: Action) -> Iterator[Suspicion]:
    """A large dividend is taken as true if the price has fallen by half of it or more."""
    security, pricing = dividend.security, checked.pricing
    last, today = pricing.quote(security, dividend.ex_date - DAY), checked.day
    amount = pricing.terms.amount(dividend, dividend.amount or ZERO, last.currency)
    tiny, large = amount * 2000 < last.price, amount * 50 > last.price > amount
    now = pricing.master.id_on(security, dividend.ex_date - DAY, today)
    if large and (quote := pricing.quote(now, today)).day >= dividend.ex_date:
        ex_price = pricing.at_open(now, dividend.ex_date - DAY, today).price
        above = pricing.convert(quote, today, last.currency) / ex_price - 1
        large = above > amount / (last.price - amount) / 2
    if not (tiny or large):
        return
    past = pricing.master.actions_around(dividend, PAST_PAYMENTS, timedelta())
    others = [
        pricing.terms.amount(other, other.amount, last.currency)
        / prod(
            (
                split.growth
                for split in past
                if split.type in SPLITS and other.ex_date <= split.ex_date < dividend.ex_date
            ),
            start=ONE,
        )
        for other in past
        if other.type in CASH and other.amount and other.id != dividend.id
    ]
    if not others:
        return
    # A small payment often goes with the main one.
    is_alone = sum(other.type in CASH and other.ex_date == dividend.ex_date for other in past) < 2
    # A single earlier payment says less of the payer's habits.
    if large and amount >= max(others) * (_OUT_OF_PROPORTION if others[1:] else _FAR_OUT):
        how = f"{amount / max(others):,.0f} times its largest"
    elif is_alone and others[1:] and max(others) / 2 < amount * 100 < min(others) * 2:
        how = f"1/{min(others) / amount:,.0f} of its smallest"
    else:
        return
    usual = sum(others, ZERO) / len(others)
    yield Suspicion(
        "dividend",
        security,
        f"the {dividend.subject} ({dividend.content}) is {how} of the last year; "
        "check its amount and currency",
        checked.weight(security) * float((amount - usual) / last.price),
    )


def _effect(checked: CheckedDay, action: Action) -> float | None:
    weight, pricing = checked.weight(action.security), checked.pricing
    if action.type in SPLITS:
        return weight * float(1 - 1 / action.growth)
    last = pricing.find(action.security, action.ex_date - DAY)
    if action.type in CASH and action.amount and last and last.price:
        return weight * float(
            pricing.terms.amount(action, action.amount, last.currency) / last.price
        )
    return None
