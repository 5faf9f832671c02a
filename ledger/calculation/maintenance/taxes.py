"""How much of a payment each variant counts."""

from decimal import Decimal

from ledger.arithmetic import ONE, ZERO
from ledger.errors import CannotCalculate
from ledger.facts.action import Action
from ledger.market.market import Market
from ledger.rulebook.schema.book import RuleBook, Variant


def counted(action: Action, variant: Variant, book: RuleBook, market: Market) -> Decimal:
    """The part of a distribution that a variant reinvests."""
    if variant == "PR" and not action.is_special:
        return ZERO
    if book.reinvest == "close" and action.is_special and book.special_dividends == "gross":
        return ONE  # The price level has adjusted for all of it, and the others follow that.
    if variant == "NTR" or (variant == "PR" and book.special_dividends == "net"):
        return ONE - withheld(action, book, market)
    return ONE


def withheld(action: Action, book: RuleBook, market: Market) -> Decimal:
    """The rule book's rate, else the action's, else the tax table's, on the taxed part."""
    taxed = ONE - (action.untaxed_fraction or ZERO)
    country = market.securities.on(action.security, action.ex_date).country
    if country in book.withholding:
        return taxed * book.withholding[country]
    if action.tax_rate is not None or not taxed:
        return taxed * (action.tax_rate or ZERO)
    if country is None:
        raise CannotCalculate(
            f"the {action.subject} needs a tax rate: give the security a country, "
            "or the action a tax_rate"
        )
    rate = market.tax_rate(country, action.type, action.ex_date)
    if rate is None:
        raise CannotCalculate(
            f"no tax rate for {country} on {action.ex_date}, which the {action.subject} needs; "
            "import one as taxes"
        )
    return taxed * rate.rate
