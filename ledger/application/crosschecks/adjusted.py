"""The corporate actions that a vendor's adjusted closes imply, against those on record.

An adjusted close over the close as traded is a factor that changes only on an ex-date. If it goes
from 0.5 to 1, an action has halved the price. The market's own move cancels out, so even a small
action shows, as far as the rounding of the closes allows.
"""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import floor, log, log10, prod
from typing import NamedTuple

import numpy as np

from ledger.aggregates.crosscheck import Discrepancy
from ledger.application.crosschecks.actions import described
from ledger.application.crosschecks.outcome import Crosscheck
from ledger.application.imports.close_columns import on_record
from ledger.calculation.prices.pricing import Pricing, Quote
from ledger.errors import CannotCalculate
from ledger.facts.action import CASH, SPLITS, Action
from ledger.facts.close import CloseTable, Column
from ledger.market.feed import DAY
from ledger.market.market import Market

_LEAST_STEP = 3e-4
_LARGE = 0.04
"""From this size on, a step that fits a ratio of small numbers is more likely shares than cash."""


class _Step(NamedTuple):
    """From one close of a security to its next."""

    security: str
    before: date
    day: date
    close: float
    """The one before, as traded."""
    move: float
    factor: float
    """What they multiply the earlier price by."""
    noise: float

    def fits(self, factor: float, slack: float = 0) -> bool:
        return abs(log(self.factor / factor)) <= self.noise + slack


def compare(result: Crosscheck, pricing: Pricing, traded: CloseTable, adjusted: CloseTable) -> None:
    market = pricing.market
    codes = {name: number for number, name in enumerate(adjusted.names)}
    found, traded = on_record(adjusted.cells(codes), traded.cells(codes), traded)
    adjusted = adjusted.take(found)
    market.horizon = adjusted.days[1]
    market.panel(*adjusted.days)
    market.action_book(adjusted.days[0] - 7 * DAY, market.horizon)
    order = np.lexsort((adjusted.day, adjusted.security))
    for rows in np.split(order, np.flatnonzero(np.diff(adjusted.security[order])) + 1):
        security = adjusted.names[adjusted.security[rows[0]]]
        if security in market.securities and len(rows) > 1:
            steps = list(_steps(market, security, traded.take(rows), adjusted.take(rows)))
            _hold_against_record(result, pricing, steps)
            result.compared += 1


def _steps(
    market: Market, security: str, traded: CloseTable, adjusted: CloseTable
) -> Iterator[_Step]:
    """Those on which their factor changes, or on which an action is on record."""
    days, closes = traded.day, _as_traded(market, security, traded)
    factors = adjusted.values / closes
    steps = factors[:-1] / factors[1:]
    rounding = _rounding(adjusted) + np.where(closes == traded.values, 0, _rounding(traded))
    noise = rounding[:-1] + rounding[1:] + 2e-6
    changes = np.abs(np.log(steps)) > np.maximum(noise, _LEAST_STEP)
    # A factor that is back on the next day was a slip in one close.
    slips = np.abs(np.log(steps[:-1] * steps[1:])) <= noise[:-1] + noise[1:]
    slips &= changes[:-1] & changes[1:]
    changes[:-1] &= ~slips
    changes[1:] &= ~slips
    for action in market.actions_of(security, *traded.days):
        changes[np.searchsorted(days, action.ex_date.toordinal()) - 1] = True
    for at in np.flatnonzero(changes).tolist():
        before, day = map(date.fromordinal, days[at : at + 2].tolist())
        move = closes[at + 1] / closes[at]
        yield _Step(security, before, day, *map(float, (closes[at], move, steps[at], noise[at])))


def _as_traded(market: Market, security: str, theirs: CloseTable) -> Column:
    """Some vendors' plain closes are adjusted for splits too. Where ours show that, ours count."""
    days, ours = market.panel(*theirs.days).series(security, *theirs.days)
    shared, scale = np.isin(theirs.day, days), np.ones(len(theirs))
    ratios = theirs.values[shared] / ours[np.isin(days, theirs.day)]
    breaks = np.flatnonzero(np.abs(np.diff(np.log(ratios))) > _LARGE) + 1
    start = 0
    for rows, stretch in zip(
        np.split(np.flatnonzero(shared), breaks), np.split(ratios, breaks), strict=True
    ):
        # One day by itself is a wrong close.
        if len(rows) > 1:
            ratio = float(np.median(stretch))
            scale[start:], start = ratio if abs(log(ratio)) > _LARGE else 1, rows[-1] + 1
    as_traded: Column = theirs.values / scale
    return as_traded


def _rounding(closes: CloseTable) -> Column:
    """Half a unit of the last place. Trailing zeros are not kept, so the neighbours count too."""
    padded = np.pad(closes.places, 3, mode="edge")
    places = np.lib.stride_tricks.sliding_window_view(padded, 7).max(axis=1)
    rounding: Column = 0.5 / 10.0 ** np.maximum(places, 2) / closes.values
    return rounding


def _hold_against_record(result: Crosscheck, pricing: Pricing, steps: list[_Step]) -> None:
    recorded = [
        (step, pricing.market.actions_of(step.security, step.before, step.day)) for step in steps
    ]
    paying = [step for step, actions in recorded if {action.type for action in actions} & CASH]
    splits_only = len(paying) > 2 and all(
        step.fits(1) or any(action.type in SPLITS for action in actions)
        for step, actions in recorded
        if step in paying
    )
    if splits_only:
        result.notes.append(f"the adjusted closes of {steps[0].security} leave dividends out")
    for step, actions in recorded:
        with suppress(CannotCalculate):  # A missing fixing is for the publication to name.
            _hold_step(result, pricing, step, actions, splits_only)


def _hold_step(
    result: Crosscheck, pricing: Pricing, step: _Step, actions: list[Action], splits_only: bool
) -> None:
    last = Quote(
        Decimal(step.close), pricing.master.currency(step.security, step.before), step.before
    )
    ours = float(pricing.carry(step.security, last, step.before, step.day).price) / step.close
    splits = 1 / prod(float(action.growth) for action in actions if action.type in SPLITS)
    paid = 1 - ours / splits
    # Some vendors measure a payment against the close of the ex-date, and not the one before.
    at_ex_close = splits / (1 + paid * splits / step.move)
    slack = abs(paid) / 50 + _LEAST_STEP + float(result.tolerance)
    if any(step.fits(factor, slack) for factor in (ours, at_ex_close, *[splits] * splits_only)):
        return
    if any(action.type == "spin_off" and not (action.price or action.amount) for action in actions):
        return  # Its terms do not say what it is worth.
    rest = step._replace(factor=step.factor / ours, close=step.close * ours)
    if ours == 1 or (
        splits == 1 and abs(log(rest.factor)) > _LARGE and _ratio(rest) and not step.fits(1)
    ):
        _report_missing(result, rest)
    else:
        _report_wrong(result, step, actions, ours)


def _report_missing(result: Crosscheck, step: _Step) -> None:
    implied, message = _implied(step), f"{_says(step)}, which no action on record explains"
    found = "missing-action", None, described(implied), message
    result.discrepancies.append(Discrepancy(step.day, step.security, *found))
    result.actions.append(implied)


def _report_wrong(result: Crosscheck, step: _Step, actions: list[Action], ours: float) -> None:
    theirs = None if step.fits(1) else _implied(step)
    if theirs is None:
        result.withdrawals += (action for action in actions if action.type in CASH | SPLITS)
    elif len(actions) == 1:
        result.actions.append(_amended(actions[0], theirs))
    names = " and ".join(action.id for action in actions)
    message = f"{_says(step)}, where {names} would multiply it by {ours:.6g}"
    both = "; ".join(map(described, actions)), described(theirs) if theirs else None
    result.discrepancies.append(
        Discrepancy(step.day, step.security, "wrong-action", *both, message)
    )


def _says(step: _Step) -> str:
    return f"their adjusted closes multiply the price by {step.factor:.6g}"


def _amended(action: Action, theirs: Action) -> Action:
    if action.type in CASH and theirs.type in CASH:
        return action.model_copy(update={"amount": theirs.amount, "currency": None})
    return theirs.model_copy(update={"id": action.id})


def _implied(step: _Step) -> Action:
    """The likeliest action behind a step. A rights issue or a spin-off looks like one of these."""
    about = {"ex_date": step.day, "security": step.security}
    amount, ratio = step.close * (1 - step.factor), _ratio(step)
    in_cents = abs(amount - round(amount, 2)) <= step.noise * step.close
    terms: dict[str, object]
    if ratio and not (in_cents and 0 < 1 - step.factor < _LARGE):
        bonus = 1 < ratio < Fraction(3, 2)
        new, old = (ratio - 1 if bonus else ratio).as_integer_ratio()
        terms = {"type": "stock_dividend" if bonus else "split", "new": new, "old": old}
    elif 0.7 < step.factor < 1:
        places = max(2, -floor(log10(step.noise * step.close)) - 1)
        terms = {"type": "dividend", "amount": Decimal(f"{amount:.{places}f}").normalize()}
    else:
        terms = {"type": "split", "new": Decimal(f"{1 / step.factor:.6g}"), "old": 1}
    return Action.model_validate(about | terms)


def _ratio(step: _Step) -> Fraction | None:
    """The new shares for each old one, if small numbers or whole per cents fit the step."""
    growth = 1 / step.factor
    small = Fraction(max(growth, step.factor)).limit_denominator(10)
    for ratio in (small if growth > 1 else 1 / small, Fraction(round(growth * 100), 100)):
        if ratio not in (0, 1) and step.fits(float(1 / ratio), 1e-5):
            return ratio
    return None
