"""Corporate actions that change a member's price: distributions, issues and splits.

Each arrives with its price adjustment, which is gross and the same in all variants. Here it is
booked in every basket's divisor adjustment, as far as the variant counts it after tax.
"""

from datetime import date
from decimal import Decimal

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
) -> dict[str | int, PriceAdjustment]:
    """A member's price adjustments on one ex-date, by the id of the action or decision.

    They start from its own last close, which is also noted as the price to reinvest at.
    """
    last = maintenance.pricing.find(security, ex_date - DAY)
    if last is None:
        return {}
    for divisor_adjustment in maintenance.divisor_adjustments:
        divisor_adjustment.position(security).own_price = last.price
    terms, known = maintenance.pricing.terms, maintenance.state.day
    return {
        price_adjustment.cause.id: price_adjustment
        for price_adjustment in terms.price_adjustments(security, last, ex_date, known, actions)
    }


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
        booked = price_adjustment
        if action.type == "rights" and _holds_weight(maintenance):
            share_changes.keep_count(maintenance, action.security)
            booked = price_adjustment.at_same_value()
        for divisor_adjustment in maintenance.divisor_adjustments:
            divisor_adjustment.convert(action.security, booked)
        maintenance.state.scale_count(action.security, price_adjustment.shares)
    maintenance.note(action)


def apply_manual_adjustment(
    maintenance: Maintenance, security: str, price_adjustment: PriceAdjustment
) -> None:
    """Apply an `adjust` decision. Its shares factor holds even in the `shares` formula."""
    decision = price_adjustment.cause
    assert isinstance(decision, Decision)
    for divisor_adjustment in maintenance.divisor_adjustments:
        if maintenance.book.formula == "shares" and decision.shares_factor:
            prices, variant = (
                divisor_adjustment.position(security).prices,
                divisor_adjustment.variant,
            )
            prices[variant] = price_adjustment.after(prices[variant])
            holding = divisor_adjustment.holding(security)
            divisor_adjustment.set(security, holding.times(price_adjustment.shares))
        else:
            divisor_adjustment.convert(security, price_adjustment)
    maintenance.state.scale_count(security, price_adjustment.shares)
    maintenance.note(decision)


def _holds_weight(maintenance: Maintenance) -> bool:
    book = maintenance.book
    return book.actions.rights == "hold-weight" and book.formula == "divisor"


def _distribute(
    maintenance: Maintenance, action: Action, price_adjustment: PriceAdjustment
) -> None:
    book, market = maintenance.book, maintenance.pricing.market
    if action.type in CASH and action.amount is None and not action.ex_price:
        if book.actions.unknown_amount == "stop":
            raise CannotCalculate(f"the {action.subject} has no amount yet; import it")
        maintenance.note(action, "taken as zero")
        return
    parts = {variant: counted(action, variant, book, market) for variant in maintenance.variants}
    for divisor_adjustment in maintenance.divisor_adjustments:
        divisor_adjustment.pay(action.security, price_adjustment, parts)
    maintenance.note(action)


def _tax_new_shares(
    maintenance: Maintenance, action: Action, price_adjustment: PriceAdjustment
) -> None:
    """The net variant bears the tax as a negative dividend."""
    parts = dict.fromkeys(maintenance.variants, ZERO)
    parts["NTR"] = -withheld(action, maintenance.book, maintenance.pricing.market)
    for divisor_adjustment in maintenance.divisor_adjustments:
        divisor_adjustment.pay(action.security, price_adjustment, parts)


def _spin_off(maintenance: Maintenance, action: Action, price_adjustment: PriceAdjustment) -> None:
    price_weighted = maintenance.book.formula == "price-weighted"
    if price_weighted and action.price is None and not (action.amount or action.ex_price):
        raise CannotCalculate(
            f"the {action.subject} needs a price or an amount, "
            "since nothing joins a price-weighted index"
        )
    if action.other:
        maintenance.make_way(action.other, action.ex_date)
    if price_weighted or action.other is None or action.other in maintenance.state.frozen:
        # Nothing joins, so it counts as an untaxed payment in every variant.
        parts = dict.fromkeys(maintenance.variants, ONE)
        for divisor_adjustment in maintenance.divisor_adjustments:
            divisor_adjustment.pay(action.security, price_adjustment, parts)
    else:
        _receive_child(maintenance, action, action.other, -price_adjustment.cash / action.ratio)


def _receive_child(maintenance: Maintenance, action: Action, child: str, price: Decimal) -> None:
    """`price` is that of one share of the child, in the parent's currency."""
    parent = action.security
    if child in maintenance:
        share_changes.keep_count(maintenance, child)
    else:
        maintenance.join(child)
        if maintenance.book.actions.spin_offs != "stay":
            maintenance.state.spun_off[child] = action.ex_date
    maintenance.note_received(child, parent)
    currency = maintenance.primary.position(parent).currency
    if price:
        currency = maintenance.pricing.quote(child, action.ex_date).currency
    for divisor_adjustment in maintenance.divisor_adjustments:
        divisor_adjustment.spin_off(parent, child, action.ratio, price, currency)
