"""A ledger's log: views to read it, commits to add to it."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from typing import Self

from ledger.aggregates.event import Event
from ledger.errors import Damaged, NotFound
from ledger.store.draft import Draft
from ledger.store.entry import Header
from ledger.store.known_at import KnownAt, moment
from ledger.store.proof.canonical import signed_message, time_text
from ledger.store.repository.mapper import DatedEvent
from ledger.store.sources.source import Query
from ledger.store.sql import cache
from ledger.store.sql.address import address
from ledger.store.sql.database import Database
from ledger.store.sql.database_source import DatabaseSource
from ledger.store.sql.lifecycle import creating, opened
from ledger.store.sql.schema import LAST_POSITION
from ledger.store.sql.writer import DatabaseRecorder, Writer
from ledger.store.view import View


class Store:
    """Threads may share a store. Writers take turns, and readers never wait."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.name = database.name
        """The path, or the URL without its password."""
        self._source = DatabaseSource(database)

    @classmethod
    def create(cls, target: str | PathLike[str], author: str, stream: str, first: Event) -> Self:
        """Make a ledger with its first event, where there is nothing yet."""
        store = cls(Database(address(target)))
        with creating(store.database) as connection:
            writer = Writer(connection)
            draft = Draft(View(store._source, 0), writer.next_commit(author, "init"))
            draft.append(stream, first)
            store._record(draft, writer)
        return store

    @classmethod
    def open(cls, target: str | PathLike[str]) -> Self:
        return cls(opened(address(target)))

    def view(self, known_at: KnownAt | None = None) -> View:
        """The log with all commits that were complete by a position or a time, or else now."""
        head = self._source.last_position_by(LAST_POSITION)
        if head <= 0:
            raise Damaged(f"{self.name} has lost its commits, from position 1 on. Restore it.")
        view = View(self._source, head)
        if known_at is None:
            return view
        when = moment(known_at)
        if isinstance(when, int) and not 0 <= when <= head:
            raise NotFound(f"There is no position {when}: the log ends at {head}.")
        if position := self._source.last_position_by(when):
            return View(self._source, position)
        first = view.commit(1)
        raise NotFound(
            f"Nothing was known at {known_at}: the first commit ends at position {first.last}, "
            f"at {time_text(first.time)}."
        )

    @contextmanager
    def commit(self, author: str, command: str, reason: str | None = None) -> Iterator[Draft]:
        """Hold the write lock, and store all that is staged, or nothing if the block fails.

        Without a staged event there is no commit, but snapshots are still cached.
        """
        with self.database.writing() as connection:
            writer = Writer(connection)
            pending = writer.next_commit(author, self.database.address.named_in(command), reason)
            draft = Draft(View(self._source, pending.last), pending)
            try:
                yield draft
                self._record(draft, writer)
            finally:
                draft.overlay.closed = True

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _record(self, draft: Draft, writer: Writer) -> None:
        pending = draft.overlay.pending = draft.overlay.pending._replace(time=writer.time())
        if draft.signer and (headers := draft.overlay.staged.headers(Query(draft.position))):
            whole = pending._replace(last=pending.last + 1)
            draft.signer(signed_message(whole, writer.frontier.root, headers))
        bodies = draft.overlay.staged.bodies(Query(draft.position))
        staged = [_stored(header, body) for header, body in bodies]
        recorder = DatabaseRecorder(self._source)
        recorder.insert_events(staged, writer=writer, commit=draft.overlay.pending)
        cache.write(writer.connection, draft.overlay.cache_changes)


def _stored(header: Header, body: bytes) -> DatedEvent:
    days = (header.first_day, header.last_day) if header.first_day and header.last_day else None
    return DatedEvent(header.stream, header.version, header.topic, body, days)
