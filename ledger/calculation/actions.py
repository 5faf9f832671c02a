"""Corporate actions that change a member's price: distributions, issues and splits."""

from datetime import date

from ledger.calculation import share_changes
from ledger.calculation.feed import DAY
from ledger.calculation.maintenance import Maintenance
from ledger.calculation.numbers import ONE, ZERO
from ledger.calculation.steps import Step
from ledger.calculation.taxes import counted, withheld
from ledger.errors import CannotCalculate
from ledger.facts.action import CASH, DISTRIBUTIONS, Action
from ledger.facts.decision import Decision


def steps_of(work: Maintenance, security: str, ex_date: date, actions: list[Action]) -> list[Step]:
    """A member's steps on one ex-date. Reinvestment starts from its own last close before it."""
    last = work.pricing.find(security, ex_date - DAY)
    if last is None:
        return []
    for adjustment in work.adjustments:
        adjustment.slot(security).own = last.price
    return list(work.pricing.steps(security, last, ex_date, work.state.day, actions))


def apply_step(work: Maintenance, action: Action, step: Step) -> None:
    if action.type in DISTRIBUTIONS:
        _distribute(work, action, step)
        return
    if action.tax_rate and (action.type == "stock_dividend" or action.other):
        _tax_new_shares(work, action, step)
    if action.type == "spin_off":
        _spin_off(work, action, step)
    else:
        for adjustment in work.adjustments:
            adjustment.convert(action.security, step)
        work.state.scale_count(action.security, step.shares)
    work.note(action)


def adjust_by_hand(work: Maintenance, security: str, step: Step) -> None:
    assert isinstance(step.cause, Decision)
    for adjustment in work.adjustments:
        if work.book.formula == "shares" and step.cause.shares_factor:
            slot, holding = adjustment.slot(security), adjustment.holding(security)
            slot.prices[adjustment.lead] = step.after(slot.prices[adjustment.lead])
            adjustment.set(security, holding._replace(shares=holding.shares * step.shares))
        else:
            adjustment.convert(security, step)
    work.state.scale_count(security, step.shares)
    work.note(step.cause)


def _distribute(work: Maintenance, action: Action, step: Step) -> None:
    book, market = work.book, work.pricing.market
    if action.type in CASH and action.amount is None:
        if book.actions.unknown_amount == "stop":
            raise CannotCalculate(f"the {action.subject} has no amount yet; import it")
        work.note(action, "taken as zero")
        return
    parts = {variant: counted(action, variant, book, market) for variant in book.variants}
    for adjustment in work.adjustments:
        adjustment.pay(action.security, step, parts)
    work.note(action)


def _tax_new_shares(work: Maintenance, action: Action, step: Step) -> None:
    """The net variant bears the tax as a negative dividend."""
    parts = dict.fromkeys(work.book.variants, ZERO)
    parts["NTR"] = -withheld(action, work.book, work.pricing.market)
    for adjustment in work.adjustments:
        adjustment.pay(action.security, step, parts)


def _spin_off(work: Maintenance, action: Action, step: Step) -> None:
    price_weighted = work.book.formula == "price-weighted"
    if price_weighted and action.price is None and not action.amount:
        raise CannotCalculate(
            f"the {action.subject} needs a price or an amount, "
            "since nothing joins a price-weighted index"
        )
    if price_weighted or action.other is None:
        for adjustment in work.adjustments:
            adjustment.pay(action.security, step, dict.fromkeys(work.book.variants, ONE))
        return
    if action.other in work:
        share_changes.keep_count(work, action.other)
    else:
        work.join(action.other)
        if work.book.actions.spin_offs != "stay":
            work.state.spun_off[action.other] = action.ex_date
    work.received[action.other] += work.lead.slot(action.security).value(work.lead.lead)
    price, currency = -step.cash / action.ratio, work.lead.slot(action.security).currency
    if price:
        currency = work.pricing.quote(action.other, action.ex_date).currency
    for adjustment in work.adjustments:
        adjustment.spin_off(action.security, action.other, action.ratio, price, currency)
