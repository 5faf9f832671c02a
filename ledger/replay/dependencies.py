"""What a run has read, and whether anything recorded since then touches it.

One question serves two purposes. A snapshot of the calculator holds for as long as the answer is
no. And a late fact or a correction reaches exactly those indices for which it is yes.

    LaterInputs(view).first_touched("AB", since_position, last_day, snapshot.reads)
"""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from ledger.aggregates.closes import ClosesRecorded
from ledger.aggregates.event import Event
from ledger.aggregates.index import index_stream
from ledger.aggregates.market import (
    RECORDED,
    CompositionCorrected,
    CompositionRecorded,
    Corrected,
    FactsCorrected,
    FactsRecorded,
    InheritanceCorrected,
    LevelsInherited,
    RatesCorrected,
    RatesRecorded,
    stream_of,
)
from ledger.aggregates.methodology import (
    DecisionApproved,
    IndexDerived,
    ReviewAnnulled,
    ReviewCompleted,
    RuleBookCorrected,
)
from ledger.aggregates.publication import LevelsPublished, LevelsRestated
from ledger.facts.kinds import OF_ONE_INDEX
from ledger.market.feed import DAY
from ledger.replay.record.indices import with_ancestors
from ledger.store.entry import Header
from ledger.store.view import View

MARKET_INPUTS: tuple[type[Event], ...] = (
    ClosesRecorded,
    FactsCorrected,
    *(recorded for kind, recorded in RECORDED.items() if kind not in (*OF_ONE_INDEX, "rates")),
)
"""A listing is not among them: no level may depend on whether a security is merely listed."""
_COMPOSITIONS = CompositionRecorded, CompositionCorrected
_METHODOLOGY = DecisionApproved, ReviewCompleted, ReviewAnnulled, RuleBookCorrected
OWN_INPUTS: tuple[type[Event], ...] = (*_COMPOSITIONS, *_METHODOLOGY)
_RATES = RatesRecorded, RatesCorrected
_INHERITED = LevelsInherited, InheritanceCorrected
_OFFICIAL = LevelsPublished, LevelsRestated
DERIVED_INPUTS: tuple[type[Event], ...] = (*_RATES, *_INHERITED, *_OFFICIAL)
"""What only derived indices read."""


class ReadSet(NamedTuple):
    """What a run has read of the market since the base date."""

    securities: frozenset[str] = frozenset()
    """Those that it held or was to hold, and all that actions link to them."""
    everything_through: date = date.min
    """A review reads every security. This is the last day that one read."""
    calendars_through: date = date.min
    """A review's days are often counted back from a later one, so this can lie ahead of the run."""


EVERYTHING = ReadSet(everything_through=date.max, calendars_through=date.max)


def linked(securities: Iterable[str], links: Iterable[frozenset[str]]) -> frozenset[str]:
    """The securities with all that a chain of renames, mergers and spin-offs leads to."""
    found, apart = set(securities), list(links)
    while joining := [link for link in apart if not found.isdisjoint(link)]:
        apart = [link for link in apart if found.isdisjoint(link)]
        found.update(*joining)
    return frozenset(found)


_Streams = dict[str, tuple[type[Event], ...]]


def _own_streams(view: View, index: str) -> _Streams:
    streams: _Streams = {}
    for name in with_ancestors(view, index):
        streams[stream_of("composition", name)] = _COMPOSITIONS
        streams[index_stream(name)] = _METHODOLOGY
    for _, link in view.events(IndexDerived, stream=index_stream(index)):
        streams[stream_of("rates")] = _RATES
        if link.underlying:
            streams[stream_of("levels", link.underlying)] = _INHERITED
            streams[index_stream(link.underlying)] = (*_METHODOLOGY, *_OFFICIAL)
    return streams


class _Subject(NamedTuple):
    day: date
    securities: frozenset[str] | None
    """None if it can concern any."""


class LaterInputs:
    """The inputs that a view holds beyond some position. Many indices can share one."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._market: dict[tuple[int, date], list[Header]] = {}
        self._streams: dict[str, _Streams] = {}
        self._holidays: dict[int, list[Header]] = {}
        self._subjects: dict[int, set[_Subject]] = {}

    def first_touched(self, index: str, after: int, through: date, reads: ReadSet) -> date | None:
        """The first day of a run to `through` that the events after a position can change."""
        if after >= self._view.position:
            return None
        own = self.own(index, after, through)
        days = [*self._market_days(after, through, reads), *(_first_day(header) for header in own)]
        return min(days, default=None)

    def own(self, index: str, after: int, through: date) -> list[Header]:
        """The events that are inputs of this index alone, or of the indices that it follows."""
        if index not in self._streams:
            self._streams[index] = _own_streams(self._view, index)
        # A rate counts from the next day on, and comes as late as that.
        eve = max(through, date.min + DAY) - DAY
        return [
            header
            for stream, types in self._streams[index].items()
            for header in self._view.headers(
                *types, stream=stream, after=after, end=eve if types is _RATES else through
            )
        ]

    def _market_days(self, after: int, through: date, reads: ReadSet) -> Iterator[date]:
        if after not in self._holidays:
            self._holidays[after] = self._view.headers(stream=stream_of("holidays"), after=after)
        if any(_first_day(header) <= reads.calendars_through for header in self._holidays[after]):
            yield date.min
            return
        if (after, through) not in self._market:
            late = self._view.headers(*MARKET_INPUTS, after=after, end=through)
            self._market[after, through] = sorted(late, key=_first_day)
        first = date.max
        for header in self._market[after, through]:
            if _first_day(header) >= first:
                return
            for day in self._touched(header, reads):
                if day <= through:
                    yield (first := min(first, day))

    def _touched(self, header: Header, reads: ReadSet) -> Iterator[date]:
        if _first_day(header) <= reads.everything_through:
            yield _first_day(header)
            return
        if header.position not in self._subjects:
            event = self._view.event_at(header.position).event
            self._subjects[header.position] = set(_subjects(event))
        for day, securities in self._subjects[header.position]:
            if securities is None or not reads.securities.isdisjoint(securities):
                yield day


def _subjects(event: Event) -> Iterator[_Subject]:
    if isinstance(event, ClosesRecorded):
        yield _Subject(event.dates[0], frozenset(event.securities.split("\n")))
    elif isinstance(event, FactsRecorded):
        yield from (_Subject(fact.days[0], fact.about) for fact in event.facts)
    elif isinstance(event, Corrected):
        for change in event.changes:
            yield from (_Subject(change.days[0], fact.about) for fact in change.sides)


def _first_day(header: Header) -> date:
    return header.first_day or date.min
