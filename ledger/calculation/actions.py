"""Corporate actions that change a member's price: distributions, issues and splits."""

from datetime import date

from ledger.arithmetic import ONE, ZERO
from ledger.calculation.maintenance import share_changes
from ledger.calculation.maintenance.maintenance import Maintenance
from ledger.calculation.maintenance.taxes import counted, withheld
from ledger.calculation.prices.adjustments import PriceAdjustment
from ledger.errors import CannotCalculate
from ledger.facts.action import CASH, DISTRIBUTIONS, Action
from ledger.facts.decision import Decision
from ledger.market.feed import DAY


def price_adjustments_of(
    maintenance: Maintenance, security: str, ex_date: date, actions: list[Action]
) -> list[PriceAdjustment]:
    """A member's steps on one ex-date. Reinvestment starts from its own last close before it."""
    last = maintenance.pricing.find(security, ex_date - DAY)
    if last is None:
        return []
    for adjustment in maintenance.divisor_adjustments:
        adjustment.position(security).own = last.price
    return list(
        maintenance.pricing.terms.price_adjustments(
            security, last, ex_date, maintenance.state.day, actions
        )
    )


def apply_price_adjustment(
    maintenance: Maintenance, action: Action, price_adjustment: PriceAdjustment
) -> None:
    if action.type in DISTRIBUTIONS:
        _distribute(maintenance, action, price_adjustment)
        return
    if action.tax_rate and (action.type == "stock_dividend" or action.other):
        _tax_new_shares(maintenance, action, price_adjustment)
    if action.type == "spin_off":
        _spin_off(maintenance, action, price_adjustment)
    else:
        for adjustment in maintenance.divisor_adjustments:
            adjustment.convert(action.security, price_adjustment)
        maintenance.state.scale_count(action.security, price_adjustment.shares)
    maintenance.note(action)


def adjust_by_hand(
    maintenance: Maintenance, security: str, price_adjustment: PriceAdjustment
) -> None:
    assert isinstance(price_adjustment.cause, Decision)
    for adjustment in maintenance.divisor_adjustments:
        if maintenance.book.formula == "shares" and price_adjustment.cause.shares_factor:
            position, holding = adjustment.position(security), adjustment.holding(security)
            position.prices[adjustment.lead] = price_adjustment.after(
                position.prices[adjustment.lead]
            )
            adjustment.set(
                security, holding._replace(shares=holding.shares * price_adjustment.shares)
            )
        else:
            adjustment.convert(security, price_adjustment)
    maintenance.state.scale_count(security, price_adjustment.shares)
    maintenance.note(price_adjustment.cause)


def _distribute(
    maintenance: Maintenance, action: Action, price_adjustment: PriceAdjustment
) -> None:
    book, market = maintenance.book, maintenance.pricing.market
    if action.type in CASH and action.amount is None:
        if book.actions.unknown_amount == "stop":
            raise CannotCalculate(f"the {action.subject} has no amount yet; import it")
        maintenance.note(action, "taken as zero")
        return
    parts = {variant: counted(action, variant, book, market) for variant in book.variants}
    for adjustment in maintenance.divisor_adjustments:
        adjustment.pay(action.security, price_adjustment, parts)
    maintenance.note(action)


def _tax_new_shares(
    maintenance: Maintenance, action: Action, price_adjustment: PriceAdjustment
) -> None:
    """The net variant bears the tax as a negative dividend."""
    parts = dict.fromkeys(maintenance.book.variants, ZERO)
    parts["NTR"] = -withheld(action, maintenance.book, maintenance.pricing.market)
    for adjustment in maintenance.divisor_adjustments:
        adjustment.pay(action.security, price_adjustment, parts)


def _spin_off(maintenance: Maintenance, action: Action, price_adjustment: PriceAdjustment) -> None:
    price_weighted = maintenance.book.formula == "price-weighted"
    if price_weighted and action.price is None and not action.amount:
        raise CannotCalculate(
            f"the {action.subject} needs a price or an amount, "
            "since nothing joins a price-weighted index"
        )
    if price_weighted or action.other is None:
        for adjustment in maintenance.divisor_adjustments:
            adjustment.pay(
                action.security, price_adjustment, dict.fromkeys(maintenance.book.variants, ONE)
            )
        return
    if action.other in maintenance:
        share_changes.keep_count(maintenance, action.other)
    else:
        maintenance.join(action.other)
        if maintenance.book.actions.spin_offs != "stay":
            maintenance.state.spun_off[action.other] = action.ex_date
    maintenance.received[action.other] += maintenance.primary.position(action.security).value(
        maintenance.primary.lead
    )
    price, currency = (
        -price_adjustment.cash / action.ratio,
        maintenance.primary.position(action.security).currency,
    )
    if price:
        currency = maintenance.pricing.quote(action.other, action.ex_date).currency
    for adjustment in maintenance.divisor_adjustments:
        adjustment.spin_off(action.security, action.other, action.ratio, price, currency)
