"""Headers, bodies and commits to the columns of their tables, and back."""

from datetime import date
from typing import Any

from ledger.errors import Damaged
from ledger.store.entry import Commit, Header
from ledger.store.proof.canonical import day_text, parse_commit, time_text
from ledger.store.sql.compression import decompress
from ledger.store.sql.database import Row


def commit_columns(commit: Commit) -> tuple[Any, ...]:
    """What the table repeats of a commit's record, to search by."""
    return commit.number, commit.first, commit.last, time_text(commit.time)


def header_columns(header: Header) -> tuple[Any, ...]:
    return *header[:5], day_text(header.first_day), day_text(header.last_day), header.body_digest


def commit_of(number: int, first: int, record: str, root: bytes) -> Commit:
    try:
        return parse_commit(str(record).encode(), root)
    except ValueError:
        raise _unreadable(f"record of commit {number}, from position {first} on,") from None


def header_of(row: Row) -> Header:
    position, commit, stream, version, topic, first, last, body_digest = row[:8]
    try:
        first, last = first and date.fromisoformat(first), last and date.fromisoformat(last)
    except (TypeError, ValueError):
        raise _unreadable(f"header at position {position}") from None
    return Header(position, commit, stream, version, topic, first, last, body_digest)


def body_of(row: Row) -> bytes:
    try:
        return decompress(row[-1])
    except ValueError:
        raise _unreadable(f"body at position {row[0]}") from None


def _unreadable(what: str) -> Damaged:
    return Damaged(f"The {what} is damaged. Run `verify`, and restore the ledger from a backup.")
