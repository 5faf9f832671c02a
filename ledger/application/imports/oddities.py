"""Warnings about new facts that are possible, but look odd beside those on record."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import pairwise
from math import log

import numpy as np

from ledger.calculation.checks.actions import duplicate_message, duplicate_of
from ledger.calculation.checks.fixings import is_upside_down, move_of
from ledger.calculation.checks.twins import twins
from ledger.calculation.prices.pricing import Pricing
from ledger.facts.action import Action
from ledger.facts.close import CloseTable
from ledger.facts.fixing import Fixing
from ledger.facts.record import plain
from ledger.intake.report import abridged
from ledger.market.closes import ClosePanel
from ledger.market.feed import DAY
from ledger.market.market import Market
from ledger.rulebook.rules import PLAIN_RULES, Rules

_NEAR = timedelta(days=10)
_FIXING_JUMP = log(1.25)
"""Wider than a rule book's limit, since a file holds currencies that no index uses."""
_MOST_CELLS = 10_000_000
_ISSUES = frozenset({"rights", "stock_dividend"})


def of_actions(market: Market, actions: Sequence[Action]) -> Iterator[str]:
    """`market` holds the actions already."""
    pricing = Pricing(Rules(PLAIN_RULES, {}), market)
    duplicates, compounding = dict[str, str](), dict[str, None]()
    for action in actions:
        if other := duplicate_of(action, pricing):
            duplicates[duplicate_message(action, other)] = action.subject
        elif action.type in _ISSUES:
            same_day = market.actions_of(action.security, action.ex_date - DAY, action.ex_date)
            if sum(other.type in _ISSUES for other in same_day) > 1:
                compounding[f"{action.security} ex {action.ex_date}"] = None
    for message in list(duplicates)[:1]:
        others = list(duplicates.values())[1:]
        yield message + (f". So do the {abridged(others, len(others))}" if others else "")
    if compounding:
        yield (
            f"two issues of new shares compound, as the second also goes to the shares of the "
            f"first: {', '.join(compounding)}; if both are on the old holding, divide the "
            "stock_dividend's ratio by 1 plus that of the issue before it"
        )


def of_fixings(market: Market, new: Sequence[Fixing]) -> Iterator[str]:
    if not new:
        return
    days, fresh = [fixing.day for fixing in new], set(new)
    pairs = defaultdict(list)
    for fixing in (*market.feed.fixings(min(days) - _NEAR, max(days) + _NEAR), *new):
        pairs[frozenset((fixing.base, fixing.quote))].append(fixing)
    inverted, jumping = [], []
    for series in pairs.values():
        for before, now in pairwise(sorted(series, key=lambda fixing: fixing.day)):
            size = abs(log(move_of(before, now)))
            if size < 0.03 or now.day - before.day > _NEAR or fresh.isdisjoint((before, now)):
                continue
            text = f"{now.subject} is {plain(now.rate)} after {plain(before.rate)}"
            if is_upside_down(before, now):
                inverted.append(text)
            elif size > _FIXING_JUMP:
                jumping.append(text)
    for what, found in (("seem to turn upside down", inverted), ("jump", jumping)):
        if found:
            yield f"the fixings {what}: {', '.join(found)}"


def of_closes(market: Market, new: CloseTable) -> Iterator[str]:
    if not len(new):
        return
    start, end = new.days
    table = market.feed.closes(start - _NEAR, end).extended(new)
    start = max(start - _NEAR, end - DAY * min(_MOST_CELLS // len(table.names), 40_000))
    if table.days[0] < start:
        table = table.take(table.day >= start.toordinal())
    delivered = {new.names[code] for code in np.flatnonzero(np.bincount(new.security)).tolist()}
    for group, message in twins(ClosePanel(table), table.names, start - DAY, end):
        if not delivered.isdisjoint(group):
            yield message
