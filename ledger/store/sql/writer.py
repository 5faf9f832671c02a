"""Sealing commits and writing them, under the write lock."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import Any

from eventsourcing.persistence import IntegrityError, StoredEvent
from sqlalchemy import Connection, exc, func, select

from ledger.errors import Damaged
from ledger.logs import warning
from ledger.store.entry import Commit, Header
from ledger.store.proof.canonical import commit_record, digest, leaf, parse_commit
from ledger.store.proof.merkle import Frontier
from ledger.store.repository.recorder import Recorder, headers_of
from ledger.store.sql.compression import compress
from ledger.store.sql.database_source import DatabaseSource
from ledger.store.sql.rows import commit_columns, header_columns
from ledger.store.sql.schema import COMMITS, EVENTS, LAST_POSITION

_BATCH_BYTES = 4 * 2**20
_BATCH_ROWS = 1000

_HEAD = select(COMMITS.c.record, COMMITS.c.root, COMMITS.c.frontier)
_HEAD = _HEAD.order_by(COMMITS.c.number.desc()).limit(1)
_LAST_EVENT = select(func.max(EVENTS.c.position))


def now() -> datetime:
    return datetime.now(UTC)


class Writer:
    """Appends to the log within one transaction."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.head: Commit | None = None
        self.frontier = Frontier()
        size = connection.execute(_LAST_EVENT).scalar() or 0
        try:
            for record, root, packed in connection.execute(_HEAD).all():
                self.head = parse_commit(str(record).encode(), root)
                self.frontier = Frontier(self.head.last, packed)
            if self.frontier.size != size or (self.head and self.head.root != self.frontier.root):
                raise ValueError
        except (TypeError, ValueError):
            raise Damaged(
                f"The end of the log, at position {size}, does not fit its last commit, so nothing "
                "can be added. Run `verify`, and restore the ledger from a backup."
            ) from None

    def next_commit(self, author: str, command: str, reason: str | None = None) -> Commit:
        """The commit that would follow, still without events."""
        number, size = self.head.number if self.head else 0, self.frontier.size
        if self.head and now() < self.head.time:
            warning("the clock is behind the last commit, whose time is used again; check it")
        return Commit(number + 1, size + 1, size, self.time(), author, command, reason)

    def time(self) -> datetime:
        """The clock, held still while it is behind the last commit."""
        return max(now(), self.head.time) if self.head else now()

    def write(self, commit: Commit, events: Iterable[tuple[Header, bytes]]) -> Commit:
        """Store a commit with its events, and return it with its root."""
        record = commit_record(commit)
        self._write_events(digest(record), events)
        assert commit.first <= commit.last == self.frontier.size
        self.head = commit._replace(root=self.frontier.root)
        row = (*commit_columns(commit), record.decode(), self.head.root, self.frontier.packed)
        self.connection.execute(COMMITS.insert(), dict(zip(COMMITS.c.keys(), row, strict=True)))
        return self.head

    def _write_events(self, commit_digest: bytes, events: Iterable[tuple[Header, bytes]]) -> None:
        names = EVENTS.c.keys()
        batch: list[dict[str, Any]] = []
        size = 0
        for header, body in events:
            assert header.position == self.frontier.size + 1
            hashed = leaf(header, commit_digest)
            self.frontier.append(hashed)
            row = (*header_columns(header), hashed, compress(body))
            batch.append(dict(zip(names, row, strict=True)))
            size += len(body)
            if size >= _BATCH_BYTES or len(batch) >= _BATCH_ROWS:
                self.connection.execute(EVENTS.insert(), batch)
                batch, size = [], 0
        if batch:
            self.connection.execute(EVENTS.insert(), batch)


class DatabaseRecorder(Recorder):
    """The library's recorder on SQLAlchemy Core. Each call of `insert_events` is one commit."""

    source: DatabaseSource

    def __init__(self, source: DatabaseSource) -> None:
        super().__init__(source, LAST_POSITION)

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        """A caller that holds the write lock passes its `writer` and the pending `commit`."""
        if not stored_events:
            return []
        if "writer" in kwargs:
            return _insert(stored_events, kwargs["writer"], kwargs["commit"])
        with self.source.database.writing() as connection:
            writer = Writer(connection)
            return _insert(stored_events, writer, writer.next_commit("recorder", "insert"))


def _insert(events: Sequence[StoredEvent], writer: Writer, commit: Commit) -> list[int]:
    headers = headers_of(events, commit.number, commit.first)
    commit = commit._replace(last=headers[-1].position)
    try:
        writer.write(commit, zip(headers, (event.state for event in events), strict=True))
    except exc.IntegrityError:
        raise IntegrityError("a stream holds an event of that version already") from None
    return [header.position for header in headers]
