"""Dividends that go ex at an estimate, and are trued up once their amount is confirmed.

On the ex-date the index reinvests the estimate, and remembers how many index points one unit of the
dividend is worth. On the day of the confirmation, the difference comes in as that many points for
each unit. No earlier level changes.
"""

from collections.abc import Iterable
from datetime import date

from ledger.arithmetic import ZERO
from ledger.calculation.maintenance.maintenance import Maintenance
from ledger.calculation.maintenance.taxes import counted
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.state import State
from ledger.facts.action import CASH, Action


def as_known(maintenance: Maintenance, action: Action) -> Action:
    """A dividend with the amount that counts at the open at which it goes ex."""
    if _is_trued_up(maintenance, action):
        if _is_confirmed(maintenance, action):
            return action.model_copy(update={"amount": action.confirmed_amount})
    elif maintenance.book.actions.late_dividends == "zero" and action.is_announced_late:
        return (
            action.model_copy(update={"amount": None, "ex_price": None})
            if action.type in CASH
            else action
        )
    return action


def estimate(maintenance: Maintenance, action: Action) -> None:
    """Keep the value that one unit of a dividend has, with the shares held on its ex-date."""
    book, pricing = maintenance.book, maintenance.pricing
    if not _is_trued_up(maintenance, action) or _is_confirmed(maintenance, action):
        return
    rate = pricing.converter.rate(
        pricing.terms.paid_in(action), book.currency, maintenance.state.day
    )
    maintenance.estimates[action.id] = {
        variant: divisor_adjustment.holding(action.security).units
        * rate
        * counted(action, variant, book, pricing.market)
        for divisor_adjustment in maintenance.divisor_adjustments
        for variant in divisor_adjustment.variants
    }


def into_points(maintenance: Maintenance) -> None:
    """Divide the day's new estimates by the divisors that the ex-date opened with."""
    divisor = maintenance.state.exact_divisor
    for action_id, values in maintenance.estimates.items():
        maintenance.state.estimates[action_id] = {
            variant: value / divisor(variant) for variant, value in values.items()
        }


def confirmed(state: State, pricing: Pricing, day: date) -> list[Action]:
    """The estimated dividends that have been confirmed since the last close."""
    actions = pricing.market.action_book(state.day, day).confirmed(state.day, day)
    return [action for action in actions if action.id in state.estimates]


def true_up(maintenance: Maintenance, due: Iterable[Action]) -> None:
    for action in due:
        difference = (action.confirmed_amount or ZERO) - (action.amount or ZERO)
        unit = maintenance.state.estimates.pop(action.id)
        for divisor_adjustment in maintenance.divisor_adjustments:
            for variant in divisor_adjustment.variants:
                if points := difference * unit[variant]:
                    divisor_adjustment.add_points(variant, points)
        maintenance.note(action, "trued up")


def _is_confirmed(maintenance: Maintenance, action: Action) -> bool:
    return action.confirmed_on is not None and action.confirmed_on <= maintenance.day


def _is_trued_up(maintenance: Maintenance, action: Action) -> bool:
    countries = maintenance.book.actions.true_up_countries
    if action.type not in CASH or not countries:
        return False
    return (
        maintenance.pricing.market.securities.on(action.security, action.ex_date).country
        in countries
    )
