"""The log as it is stored, read for checking: a damaged row is a finding here, not an error."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from sqlalchemy import Column, func, select, text

from ledger.errors import Damaged
from ledger.store.entry import Commit, Header
from ledger.store.proof.canonical import parse_commit
from ledger.store.sources.memory import MemorySource
from ledger.store.sql.compression import decompress
from ledger.store.sql.database import Database, Row
from ledger.store.sql.rows import commit_columns, header_columns, header_of
from ledger.store.sql.schema import COMMITS, EVENTS

_PAGE_ROWS = 100

_ENDS = select(
    select(func.max(COMMITS.c.number)).scalar_subquery(),
    select(func.max(EVENTS.c.position)).scalar_subquery(),
)


class FoundCommit(NamedTuple):
    commit: Commit
    frontier: bytes | None = None
    columns_agree: bool = True


class FoundEvent(NamedTuple):
    position: int
    header: Header | None
    """None if its columns are not those of any header."""
    leaf: bytes | None = None
    body: bytes | None = None
    """None if it was left out on purpose. One that cannot be unpacked is empty."""


class Inspection(NamedTuple):
    commits: Iterator[FoundCommit]
    events: Iterator[FoundEvent]


def inspect_database(database: Database) -> Inspection:
    # One statement, so that a commit made meanwhile is wholly in or wholly out.
    last_commit, last_event = database.rows(_ENDS)[0]
    commits = map(_found_commit, _all_rows(database, COMMITS.c.number, last_commit or 0))
    events = map(_found_event, _all_rows(database, EVENTS.c.position, last_event or 0))
    return Inspection(filter(None, commits), events)


def inspect_memory(source: MemorySource) -> Inspection:
    events = (
        FoundEvent(header.position, header, body=source.bodies_by_position.get(header.position))
        for header in source.all_headers
    )
    return Inspection(map(FoundCommit, source.all_commits), events)


def storage_faults(database: Database) -> list[str]:
    """An index that disagrees with its table would hide events whose hashes are sound."""
    statement = database.address.dialect.self_check
    rows = database.rows(text(statement)) if statement else []
    return [" ".join(fault.split()) for (fault,) in rows if fault != "ok"]


def missing_triggers(database: Database) -> list[str]:
    dialect = database.address.dialect
    active = {name for (name,) in database.rows(text(dialect.active_triggers))}
    return [name for name in dialect.triggers if name not in active]


def _all_rows(database: Database, key: Column[Any], last: int) -> Iterator[Row]:
    statement = select(key.table).where(key <= last).order_by(key).limit(_PAGE_ROWS)
    page = database.rows(statement)
    while page:
        yield from page
        page = database.rows(statement.where(key > page[-1][0]))


def _found_commit(row: Row) -> FoundCommit | None:
    *columns, record, root, frontier = row
    try:
        commit = parse_commit(str(record).encode(), root)
    except ValueError:
        return None  # its events then show as belonging to no commit
    return FoundCommit(commit, frontier, tuple(columns) == commit_columns(commit))


def _found_event(row: Row) -> FoundEvent:
    position, *_, leaf, compressed = row
    try:
        body = decompress(compressed)
    except ValueError:
        body = b""
    return FoundEvent(position, _exact_header(row), leaf, body)


def _exact_header(row: Row) -> Header | None:
    """SQLite lets a column hold any type, and a day may be spelt so that queries miss it."""
    try:
        header = header_of(row)
    except Damaged:
        return None
    typed = [type(value) for value in (*header[:5], header.body_digest)]
    sound = typed == [int, int, str, int, str, bytes] and header_columns(header) == tuple(row[:8])
    return header if sound else None
