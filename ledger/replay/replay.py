"""The log at one position, ready to be calculated."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date

from ledger.aggregates.index import Index, index_of
from ledger.aggregates.methodology import IndexDefined
from ledger.errors import BadInput, NotFound, suggestion
from ledger.facts.kinds import OF_ONE_INDEX, Kind
from ledger.market.market import Market
from ledger.replay.dependencies import EVERYTHING, LaterInputs, ReadSet
from ledger.replay.record.feed import LogFeed
from ledger.replay.record.indices import load_index
from ledger.replay.snapshots import Snapshot, deserialised, reads_of, snapshot_name
from ledger.rulebook.rules import Rules
from ledger.store.entry import CalculatorSnapshot
from ledger.store.view import View

CachedSnapshots = Callable[[str, date], Iterable[CalculatorSnapshot]]


class Replay:
    """All indices share its market. It is not for several threads, though its view is."""

    def __init__(self, view: View, snapshots: CachedSnapshots | None = None) -> None:
        self.view = view.at(view.position)
        self.feed = LogFeed(self.view)
        self.market = Market(self.feed)
        self.later_inputs = LaterInputs(self.view)
        self._snapshots = snapshots or self.view.calculator_snapshots
        self._indices: dict[str, Index] = {}
        self._rules: dict[str, Rules] = {}

    def ids(self) -> list[str]:
        return [index_of(stream) for stream in self.view.streams(IndexDefined)]

    def index(self, name: str) -> Index:
        if name not in self._indices:
            index = load_index(self.view, name)
            if not index.version:
                raise NotFound(
                    f"no index is defined as '{name}' at position {self.view.position}"
                    f"{suggestion(name, self.ids()) or '; `indices` lists those that are'}"
                )
            self._indices[name] = index
        return self._indices[name]

    def owner_of(self, kind: Kind, name: str | None) -> str | None:
        """The index that facts of a kind belong to, if any does. An only one need not be named."""
        if kind not in OF_ONE_INDEX:
            return None
        if name:
            return self.index(name).id
        if len(defined := self.ids()) != 1:
            remedy = "name it with --index" if defined else "define the index first"
            what = "a composition" if kind == "composition" else "a history of levels"
            raise BadInput(f"{what} belongs to one index; {remedy}")
        return defined[0]

    def rules(self, name: str) -> Rules:
        if name not in self._rules:
            self._rules[name] = self.index(name).rules()
        return self._rules[name]

    def snapshot(self, name: str, day: date) -> Snapshot | None:
        """The latest close on or before a day that need not be worked out again."""
        for cached, reads in self._valid(name, day):
            return deserialised(cached.state, reads)
        return None

    def reads(self, name: str, day: date) -> ReadSet:
        """What a run to this day reads. Where that is not known, it may be anything."""
        for cached, reads in self._valid(name, day):
            return reads if cached.day == day else EVERYTHING
        return EVERYTHING

    def _valid(self, name: str, day: date) -> Iterator[tuple[CalculatorSnapshot, ReadSet]]:
        for cached in self._snapshots(snapshot_name(name), day):
            reads, position = reads_of(cached.state), cached.position
            if reads and not self.later_inputs.first_touched(name, position, cached.day, reads):
                yield cached, reads
