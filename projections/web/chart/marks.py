"""What is marked under an index's chart: its rebalances, and its members' corporate actions."""

from collections import defaultdict
from datetime import date, timedelta
from typing import NamedTuple

from ledger.aggregates.publication import Rebalanced
from ledger.facts.action import REMOVALS, Action
from ledger.replay.record.facts import current
from ledger.replay.replay import Replay
from ledger.store.view import View

_MEMBER_YEARS = 500
"""Members times years of actions to read. More would slow the page of a broad index."""


class Marks(NamedTuple):
    rebalances: dict[date, list[str]]
    actions: dict[date, list[str]]
    actions_since: date


def marks(view: View, index: str, start: date, end: date) -> Marks:
    aggregate = Replay(view).index(index)
    headers = view.headers(Rebalanced, stream=aggregate.stream, end=end)
    days = sorted({header.last_day for header in headers if header.last_day})
    most_days = 365 * _MEMBER_YEARS // max(1, len(aggregate.held))
    since = end - timedelta(min(most_days, (end - start).days))
    first = max((day for day in days if day < since), default=since)
    rebalanced = view.events(Rebalanced, stream=aggregate.stream, start=first, end=end)
    baskets = {event.last_day: event.holdings.securities for _, event in rebalanced}
    actions = _of_members(current(view, "actions", first, end), baskets)
    return Marks(
        {day: ["rebalance"] for day in days if day >= start},
        {day: names for day, names in actions.items() if since <= day <= end},
        since,
    )


def _of_members(
    actions: list[Action], baskets: dict[date, tuple[str, ...]]
) -> dict[date, list[str]]:
    """The members are those of the last rebalance, as actions have changed them since."""
    coming, members = sorted(baskets, reverse=True), set[str]()
    by_day: dict[date, list[str]] = defaultdict(list)
    for action in sorted(actions, key=lambda action: action.order):
        while coming and coming[-1] < action.ex_date:
            members = set(baskets[coming.pop()])
        if action.security in members:
            by_day[action.ex_date].append(f"{action.type.replace('_', ' ')} of {action.security}")
            if action.type in REMOVALS:
                members.remove(action.security)
            if action.type == "rename" and action.other:
                members.add(action.other)
    return by_day
