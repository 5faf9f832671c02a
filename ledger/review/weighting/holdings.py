"""The shares, free floats and cap factors that a review fixes on its weighting day."""

from decimal import Decimal

from ledger.arithmetic import ONE, rounded
from ledger.calculation.rebalance.plan import Basket, Holding
from ledger.errors import CannotCalculate
from ledger.review.context import ReviewContext
from ledger.review.fields.history import MissingValue
from ledger.review.weighting.weights import Weights


def fixed_shares(context: ReviewContext, weights: Weights, value: Decimal) -> Basket:
    """The shares that give each member its weight of the index's value."""
    book = context.book
    # The shares formula scales them to the level first, and rounds then.
    places = book.precision.shares if book.formula == "divisor" else None
    return {
        security: Holding(rounded(weight * value / _price(context, security), places))
        for security, weight in weights.items()
    }


def with_cap_factors(context: ReviewContext, weights: Weights) -> Basket:
    """Shares outstanding and free floats, with cap factors of which the largest is 1."""
    basket = {}
    for security in weights:
        try:
            basket[security] = _outstanding(context, security)
        except MissingValue as missing:
            raise CannotCalculate(
                f"{security} can have no cap factor: it {missing} on "
                f"{context.dates.weighting_day}; import it as reference data"
            ) from None
    factors = {
        security: weights[security] / (holding.units * _price(context, security))
        for security, holding in basket.items()
    }
    largest, places = max(factors.values()), context.book.precision.cap_factor
    return {
        security: holding._replace(cap_factor=rounded(factors[security] / largest, places))
        for security, holding in basket.items()
    }


def refreshed(context: ReviewContext, held: Basket) -> Basket:
    """The members' latest shares and free floats. Cap factors follow at the adjustment close."""
    basket = {}
    for security in context.selected:
        try:
            basket[security] = _outstanding(context, security)
        except MissingValue as missing:
            basket[security] = held.get(security, Holding(ONE))._replace(cap_factor=ONE)
            context.notes.append(f"{security} keeps its shares and free float: it {missing}")
    return basket


def _outstanding(context: ReviewContext, security: str) -> Holding:
    field_values, day = context.field_values, context.dates.weighting_day
    places = context.book.precision
    free_float = rounded(field_values.number(security, "free_float", day), places.free_float)
    if field_values.find(security, "shares_outstanding", day) is not None:
        shares = field_values.number(security, "shares_outstanding", day)
    else:
        market_cap = field_values.number(security, "market_cap_usd", day)
        shares = market_cap / _price(context, security, "USD")
    shares = rounded(shares, places.shares)
    if shares <= 0 or free_float <= 0:
        raise MissingValue("shares and a free float above 0")
    return Holding(shares, free_float)


def _price(context: ReviewContext, security: str, currency: str | None = None) -> Decimal:
    day = context.dates.weighting_day
    price = context.pricing.value(security, day, currency)
    if not price:
        raise CannotCalculate(f"{security} has a price of 0 on {day} and can take no weight")
    return price
