"""Actions that look wrong by themselves, or beside the security's other actions."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import timedelta
from math import prod

from ledger.arithmetic import ONE, ZERO
from ledger.calculation.checks.day import CheckedDay
from ledger.calculation.checks.findings import Suspicion
from ledger.calculation.checks.notice import short_notice
from ledger.errors import CannotCalculate
from ledger.facts.action import CASH, SPLITS, Action
from ledger.market.feed import DAY
from ledger.market.market import Market

NEARBY = timedelta(days=31)
"""An ex-date is seldom moved further."""
_NEARBY_PAYMENT = timedelta(days=10)
"""Well short of a month, since many pay the same amount every month."""
PAST_PAYMENTS = timedelta(days=400)
_COMPOUNDING = CASH | SPLITS | {"treasury_stock_dividend", "rights", "buyback", "spin_off"}
_OUT_OF_PROPORTION = 5


def duplicate_of(action: Action, market: Market, also: Iterable[Action] = ()) -> Action | None:
    """Another action that is likely to be this one again."""
    if action.type not in _COMPOUNDING:
        return None
    days = _NEARBY_PAYMENT if action.type in CASH else NEARBY
    nearby = market.actions_of(action.security, action.ex_date - days - DAY, action.ex_date + days)
    for other in (*nearby, *also):
        if other.id != action.id and other.security == action.security and are_alike(action, other):
            return other
    return None


def are_alike(one: Action, other: Action) -> bool:
    """Whether their terms mean the same, however a vendor names or rounds them."""
    if one.type in SPLITS and other.type in SPLITS:
        return abs(one.growth / other.growth - 1) * 1000 <= 1
    if {one.type, other.type} - {"dividend", "special_dividend"} and one.type != other.type:
        return False
    if one.currency and other.currency and one.currency != other.currency:
        return False
    terms = (one.amount, other.amount), (one.ratio, other.ratio), (one.price, other.price)
    pairs = [(ours or ZERO, theirs or ZERO) for ours, theirs in terms]
    close = all(abs(ours - theirs) * 1000 <= ours for ours, theirs in pairs)
    return close and one.other == other.other and any(map(any, pairs))


def duplicate_message(action: Action, other: Action) -> str:
    first, second = sorted((action, other), key=lambda twin: (twin.ex_date, twin.id))
    again = "again" if first.ex_date == second.ex_date else f"again ex {second.ex_date}"
    return (
        f"the {first.subject} ({first.id}) stands {again} with the same terms ({second.id}), and "
        "both count; if they are one action, withdraw one by its id"
    )


def of_the_open(checked: CheckedDay) -> Iterator[Suspicion]:
    if (maintenance := checked.opening) is None:
        return
    renamed, reported = set(maintenance.old_ids.values()), set[str]()
    actions = [cause for cause, _ in maintenance.applied if isinstance(cause, Action)]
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
        # On the day of a rename, its actions may be filed under two ids.
        refiled = actions if action.security in renamed else ()
        if other := duplicate_of(action, checked.pricing.market, refiled):
            reported.add(other.id)
            message = duplicate_message(action, other)
            yield Suspicion("duplicate", action.security, message, _effect(checked, action))
        elif action.type in CASH and action.amount:
            with suppress(CannotCalculate):  # An old payment may lack its fixing.
                yield from _out_of_proportion(checked, action)


def _out_of_proportion(checked: CheckedDay, dividend: Action) -> Iterator[Suspicion]:
    """A large dividend is taken as true if the price has fallen by half of it or more."""
    security, pricing = dividend.security, checked.pricing
    last = pricing.quote(security, dividend.ex_date - DAY)
    amount = pricing.terms.amount(dividend, dividend.amount or ZERO, last.currency)
    tiny, large = amount * 2000 < last.price, amount * 50 > last.price > amount
    if large and (quote := pricing.quote(security, checked.day)).day >= dividend.ex_date:
        ex_price = pricing.carry(security, last, dividend.ex_date - DAY, checked.day).price
        above = pricing.convert(quote, checked.day, last.currency) / ex_price - 1
        large = above > amount / (last.price - amount) / 2
    if not (tiny or large):
        return
    past = pricing.market.actions_of(security, dividend.ex_date - PAST_PAYMENTS, dividend.ex_date)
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
    # One earlier payment is no habit, and a day's trading can hide a dividend of a few per cent.
    large = large and (len(others) > 1 or amount * 10 > last.price)
    if large and amount >= max(others) * _OUT_OF_PROPORTION:
        how = f"{amount / max(others):,.0f} times its largest"
    elif is_alone and others[1:] and max(others) / 2 < amount * 100 < min(others) * 2:
        how = f"1/{min(others) / amount:,.0f} of its smallest"
    else:
        return
    usual = sum(others, ZERO) / len(others)
    yield Suspicion(
        "dividend",
        security,
        f"the {dividend.subject} is {how} of the last year; check its amount and currency",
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
