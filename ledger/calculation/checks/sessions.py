"""The closes against the calendars: too few on an open day, or any on a day that is shut."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from ledger.calculation.calculator import Calculator
from ledger.calculation.checks.day import CheckedDay
from ledger.calculation.checks.findings import Suspicion
from ledger.market.feed import DAY
from ledger.market.market import Market


def has_no_close(calculator: Calculator) -> bool:
    """It has members, and none of them has a close today."""
    day, members = calculator.state.day, calculator.state.members
    if not members:
        return False
    panel = calculator.pricing.market.panel(day, day)
    closes = panel.digits[panel.own_row(day)]
    return not any(closes[panel.column.get(name, -1)] for name in members)


def is_missing_closes(calculator: Calculator) -> bool:
    """No member has a close, though one's exchange was open: a missing file, not a quiet market."""
    if not has_no_close(calculator):
        return False
    state, market, rules = calculator.state, calculator.pricing.market, calculator.rules
    day = state.day
    members = [] if rules.disrupted_since(day) else state.members.keys() - state.frozen.keys()
    exchanges = {market.securities.on(name, day).exchange for name in members}
    return any(not mic or market.calendars.is_open([mic], day) for mic in exchanges)


def of_the_days(checked: CheckedDay) -> Iterator[Suspicion]:
    if is_missing_closes(checked.calculator):
        message = f"no member has a close on {checked.day}, though the market was open"
        yield Suspicion("quiet", None, message + _unnamed(checked, checked.grid.names))
    elif not checked.closes.all() and not checked.calculator.rules.disrupted_since(checked.day):
        yield from _too_few_closes(checked)
    for back in reversed(range((checked.day - checked.previous).days)):
        yield from _closes_while_shut(checked, checked.day - back * DAY)


def _too_few_closes(checked: CheckedDay) -> Iterator[Suspicion]:
    """One member without a close is suspended, and one that is stale has its own finding."""
    market, day, limits = checked.pricing.market, checked.day, checked.book.checks
    lacking = [checked.grid.names[row] for row in np.flatnonzero(checked.closes == 0)]
    if len(lacking) < 2:
        return
    missing, excused = [], 0.0
    for security in lacking:
        quote = checked.state.quote(checked.pricing, security, day)
        calendar = market.calendar_of(security, day)
        shut = calendar and not market.calendars.is_open([calendar], day)
        if shut or (day - quote.day).days > limits.stale_days:
            excused += checked.weight(security)
        elif quote.day < day and quote.price:
            missing.append(security)
    unpriced = sum(map(checked.weight, missing))
    if len(missing) > 1 and unpriced > (1 - float(limits.priced)) * (1 - excused):
        yield Suspicion(
            "coverage",
            None,
            f"{len(missing):,} of {len(checked.state.members):,} members, with {unpriced:.0%} of "
            f"the index, have no close; is the file cut off?{_unnamed(checked, missing)}",
        )


def _unnamed(checked: CheckedDay, securities: list[str]) -> str:
    listed = checked.pricing.market.securities
    for security in securities:
        if not listed.on(security, checked.day).exchange:
            return (
                f" ({security} has no exchange on record, so the index's calendar stands in; "
                "if its own was shut, import its exchange under securities)"
            )
    return ""


def _closes_while_shut(checked: CheckedDay, day: date) -> Iterator[Suspicion]:
    """A close that only repeats the last one does no harm."""
    market, grid, own = checked.pricing.market, checked.grid, checked.book.calendar
    if not grid.panel.own_row(day):
        return
    for exchange, members in grid.by_exchange(day).items():
        calendar = exchange and market.calendar_of(members[0], day)
        if any(market.calendars.is_open([name], day) for name in ([calendar] if calendar else own)):
            continue
        moved = [security for security in members if _has_new_close(market, security, day)]
        # Where the index's calendar only stands in, a few may trade elsewhere.
        if len(moved) > (0 if calendar else len(members) / 2):
            name = calendar or ", ".join(own)
            more = f" and {len(moved) - 1:,} more have" if moved[1:] else " has"
            yield Suspicion(
                "closed",
                None,
                f"{name} was shut on {day}, but {moved[0]}{more} a new close; import the day as "
                f"open under holidays, or correct the closes{_unnamed(checked, moved)}",
            )


def _has_new_close(market: Market, security: str, day: date) -> bool:
    close, before = market.panel(day, day).last_close(security, day), None
    if close and close.day == day:
        before = market.last_close(security, day - DAY)
    return bool(close and before and before.price != close.price)
