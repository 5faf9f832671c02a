"""Checks every hash of a log, and says at which positions it is not what was recorded.

A log that was cut back by whole commits, or rewritten with all its hashes, is sound in itself:
only a signed checkpoint exposes it.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from ledger.errors import StoreError
from ledger.store.entry import Commit, Header
from ledger.store.proof import inspection
from ledger.store.proof.canonical import commit_digest, digest, leaf
from ledger.store.proof.inspection import FoundCommit, FoundEvent, Inspection
from ledger.store.proof.merkle import Frontier
from ledger.store.repository.mapper import MAPPER
from ledger.store.sources.memory import MemorySource
from ledger.store.sql.database_source import DatabaseSource
from ledger.store.view import View

MAX_PROBLEMS = 100


def check(view: View) -> list[str]:
    """The problems of the whole log under a view, also beyond the view's position."""
    problems = list(islice(_problems(view), MAX_PROBLEMS + 1))
    if len(problems) > MAX_PROBLEMS:
        problems[-1] = f"the check stopped after {MAX_PROBLEMS} problems"
    return problems


def notices(view: View) -> list[str]:
    """Warnings about missing safeguards, which do not make the log itself unsound."""
    if not isinstance(view.source, DatabaseSource):
        return []
    names = ", ".join(inspection.missing_triggers(view.source.database))
    return [f"Triggers that refuse changes are missing or disabled: {names}."] if names else []


def _problems(view: View) -> Iterator[str]:
    source = view.source
    if isinstance(source, MemorySource):
        yield from _LogCheck(inspection.inspect_memory(source)).problems(view.position)
        return
    assert isinstance(source, DatabaseSource), "a draft has no hashes yet"
    log_check = _LogCheck(inspection.inspect_database(source.database))
    try:
        yield from log_check.problems(view.position)
        yield from (f"storage: {fault}" for fault in inspection.storage_faults(source.database))
    except StoreError as error:
        yield f"after position {log_check.reached}: {error}"


class _LogCheck:
    """One pass over commits and events. It keeps a frontier, and a version for each stream."""

    def __init__(self, found: Inspection) -> None:
        self.commits, self.events = found
        self.upcoming: FoundEvent | None = None
        self.reached = 0
        self.previous: Commit | None = None
        self.frontier: Frontier | None = Frontier()
        """None after damage, until a stored frontier lets the check go on."""
        self.versions: dict[str, int] = {}
        self.sound = True

    def problems(self, size: int) -> Iterator[str]:
        for found in self.commits:
            for problem in self._commit(found):
                self.sound = False
                yield problem
        end = self.reached
        strays = [event.position for event in islice(self._events_through(None), MAX_PROBLEMS)]
        if strays:
            yield f"{_span(strays[0], strays[-1])}: in no commit; one was removed or is damaged"
        elif end < size:
            yield f"{_span(end + 1, size)}: missing, and so is the record of the commit"

    def _commit(self, found: FoundCommit) -> Iterator[str]:
        commit = found.commit
        where = f"{_span(commit.first, commit.last)}: commit {commit.number}"
        yield from self._order(commit, where)
        if not found.columns_agree:
            yield f"{where} has columns that differ from its record"
        for problem in self._events(commit):
            self.frontier = None
            yield problem
        yield from self._root(found, where)
        self.previous = commit

    def _order(self, commit: Commit, where: str) -> Iterator[str]:
        """A commit follows the one before it in position, number and time."""
        previous = self.previous
        if commit.first > self.reached + 1:
            gap = _span(self.reached + 1, commit.first - 1)
            yield f"{gap}: in no commit; one was removed or is damaged"
            self.frontier = None
        elif commit.number != (previous.number if previous else 0) + 1:
            yield f"{where} is out of order"
        elif commit.first <= self.reached or commit.last < commit.first:
            yield f"{where} has impossible positions"
        if previous and commit.time < previous.time:
            yield f"{where} is dated before commit {previous.number}"

    def _root(self, found: FoundCommit, where: str) -> Iterator[str]:
        if self.frontier and self.frontier.root != found.commit.root:
            yield f"{where} has a root that the log up to there does not give"
            self.frontier = None
        if self.frontier and found.frontier not in (None, self.frontier.packed):
            yield f"{where} has a damaged frontier"
        self.frontier = self.frontier or _resumed(found)

    def _events(self, commit: Commit) -> Iterator[str]:
        record_digest = commit_digest(commit)
        expected = commit.first
        for event in self._events_through(commit.last):
            if event.position < expected:
                if not self.reached < event.position < commit.first:
                    yield f"position {event.position}: an event that does not belong there"
                continue
            if event.position > expected:
                yield f"{_span(expected, event.position - 1)}: missing"
            expected = event.position + 1
            if fault := self._fault(event, commit, record_digest):
                yield f"position {event.position}: {fault}"
        if expected <= commit.last:
            yield f"{_span(expected, commit.last)}: missing"
        self.reached = max(self.reached, commit.last)

    def _fault(self, event: FoundEvent, commit: Commit, commit_digest: bytes) -> str | None:
        header = event.header
        if header is None or header.commit != commit.number:
            return "the header was changed"
        hashed = leaf(header, commit_digest)
        if event.leaf not in (None, hashed):
            return f"the event was changed or moved, or the record of commit {commit.number} was"
        if self.frontier:
            self.frontier.append(hashed)
        due = self.versions.get(header.stream, 0) + 1
        self.versions[header.stream] = header.version
        if header.version != due and self.sound:
            return f"version {header.version} of '{header.stream}' stands where {due} is due"
        return None if event.body is None else _body_fault(header, event.body)

    def _events_through(self, last: int | None) -> Iterator[FoundEvent]:
        while event := self.upcoming or next(self.events, None):
            self.upcoming = None
            if last is not None and event.position > last:
                self.upcoming = event
                return
            yield event


def _body_fault(header: Header, body: bytes) -> str | None:
    if digest(body) != header.body_digest:
        return "the body was changed"
    try:
        days = MAPPER.decode(header.topic, body, header.position).days
    except StoreError as error:
        return str(error)
    if (days or (None, None)) != (header.first_day, header.last_day):
        return "the header's days are not those of its event"
    return None


def _resumed(found: FoundCommit) -> Frontier | None:
    with suppress(TypeError, ValueError):
        frontier = Frontier(found.commit.last, found.frontier or b"")
        if frontier.root == found.commit.root:
            return frontier
    return None


def _span(first: int, last: int) -> str:
    return f"position {first}" if first == last else f"positions {first} to {last}"
