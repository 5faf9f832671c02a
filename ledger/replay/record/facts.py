"""Each fact with all its versions. Closes, which come by the million, are in `closes`."""

from collections import defaultdict
from collections.abc import Hashable
from datetime import date
from typing import Any, NamedTuple

from ledger.aggregates.event import Event
from ledger.aggregates.market import (
    RECORDED,
    Corrected,
    FactsRecorded,
    SecuritiesListed,
    corrected,
    stream_of,
)
from ledger.facts.change import AnyFact
from ledger.facts.kinds import OF_ONE_INDEX, Kind
from ledger.store.entry import Header, Recorded
from ledger.store.view import View


class FactVersion(NamedTuple):
    fact: AnyFact | None
    """None once it is withdrawn."""
    header: Header
    correction: int | None = None


def history(
    view: View, kind: Kind, start: date = date.min, end: date = date.max, index: str | None = None
) -> dict[Hashable, list[FactVersion]]:
    """The versions of each fact, oldest first. Only for facts within the days are they complete."""
    versions: dict[Hashable, list[FactVersion]] = defaultdict(list)
    for header, event in _events(view, kind, start, end, index):
        if isinstance(event, FactsRecorded):
            for fact in event.facts:
                versions[fact.key].append(FactVersion(fact, header))
        elif isinstance(event, Corrected):
            for change in event.changes:
                versions[change.fact.key].append(FactVersion(change.new, header, event.correction))
    return dict(versions)


def latest(
    view: View, kind: Kind, start: date = date.min, end: date = date.max, index: str | None = None
) -> list[FactVersion]:
    """The current facts that touch the days, in the order in which they were first recorded."""
    newest = (versions[-1] for versions in history(view, kind, start, end, index).values())
    return [
        version
        for version in newest
        if version.fact and (days := version.fact.days)[0] <= end and start <= days[1]
    ]


def current(
    view: View, kind: Kind, start: date = date.min, end: date = date.max, index: str | None = None
) -> list[Any]:
    """Those facts themselves, each of the kind's own class. Runs read many, so this is direct."""
    facts: dict[Hashable, AnyFact | None] = {}
    for _, event in _events(view, kind, start, end, index):
        if isinstance(event, FactsRecorded):
            facts |= {fact.key: fact for fact in event.facts}
        elif isinstance(event, Corrected):
            facts |= {change.fact.key: change.new for change in event.changes}
    return [
        fact
        for fact in facts.values()
        if fact is not None and (days := fact.days)[0] <= end and start <= days[1]
    ]


def _events(
    view: View, kind: Kind, start: date, end: date, index: str | None
) -> list[Recorded[Event]]:
    stream = stream_of(kind, index)
    # The market's streams grow with every delivery; their topics and days find events faster.
    own = stream if kind in OF_ONE_INDEX else None
    events: list[Recorded[Event]] = [
        *view.events(RECORDED[kind], stream=own, start=start, end=end),
        *view.events(corrected(kind), stream=stream, start=start, end=end),
        *(view.events(SecuritiesListed) if kind == "securities" else ()),
    ]
    return sorted(events, key=lambda recorded: recorded.header.position)
