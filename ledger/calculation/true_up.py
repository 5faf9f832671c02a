"""Estimated dividends: once confirmed, the difference comes in as index points."""

from collections.abc import Iterable
from datetime import date

from ledger.calculation.maintenance import Maintenance
from ledger.calculation.numbers import ONE, ZERO
from ledger.calculation.pricing import Pricing
from ledger.calculation.state import State
from ledger.calculation.taxes import counted
from ledger.facts.action import CASH, Action


def as_known(work: Maintenance, action: Action) -> Action:
    """A dividend that is confirmed by the open at which it goes ex needs no estimate."""
    if _is_confirmed(work, action) and _is_trued_up(work, action):
        return action.model_copy(update={"amount": action.confirmed_amount})
    return action


def estimate(work: Maintenance, action: Action) -> None:
    """Keep the value that one unit of a dividend has, with the shares held on its ex-date."""
    book, pricing = work.book, work.pricing
    if not _is_trued_up(work, action) or _is_confirmed(work, action):
        return
    rate = pricing.exchange.rate(pricing.paid_in(action), book.currency, work.state.day)
    work.estimates[action.id] = {
        variant: adjustment.holding(action.security).units
        * rate
        * counted(action, variant, book, pricing.market)
        for adjustment in work.adjustments
        for variant in adjustment.variants
    }


def into_points(work: Maintenance) -> None:
    """Divide the day's new estimates by the divisors that the ex-date opened with."""
    divisors = work.state.divisors
    for action, values in work.estimates.items():
        work.state.estimates[action] = {
            variant: value / divisors.get(variant, ONE) for variant, value in values.items()
        }


def confirmed(state: State, pricing: Pricing, day: date) -> list[Action]:
    """The estimated dividends that have been confirmed since the last close."""
    actions = pricing.market.action_book(state.day, day).confirmed(state.day, day)
    return [action for action in actions if action.id in state.estimates]


def true_up(work: Maintenance, due: Iterable[Action]) -> None:
    for action in due:
        difference = (action.confirmed_amount or ZERO) - (action.amount or ZERO)
        unit = work.state.estimates.pop(action.id)
        for adjustment in work.adjustments:
            for variant in adjustment.variants:
                if points := difference * unit[variant]:
                    adjustment.add_points(variant, points)
        work.note(action, "trued up")


def _is_confirmed(work: Maintenance, action: Action) -> bool:
    return action.confirmed_on is not None and action.confirmed_on <= work.day


def _is_trued_up(work: Maintenance, action: Action) -> bool:
    countries = work.book.actions.true_up_countries
    if action.type not in CASH or not countries:
        return False
    return work.pricing.market.securities.on(action.security, action.ex_date).country in countries
