"""The whole log as JSON Lines, and back into a new database under the same root."""

import os
from collections.abc import Iterator
from itertools import islice
from typing import Any

from sqlalchemy.exc import IntegrityError

from ledger.errors import BadInput, Damaged
from ledger.store.entry import Commit, Header
from ledger.store.files.lines import LineReader, commit_line, event_line
from ledger.store.files.opening import AnyPath, open_to_read, open_to_replace
from ledger.store.paging import all_bodies, all_commits, last_commit
from ledger.store.proof.canonical import canonical, commit_record, digest, leaf
from ledger.store.proof.merkle import Frontier
from ledger.store.sql.address import address
from ledger.store.sql.database import Database
from ledger.store.sql.lifecycle import creating
from ledger.store.sql.schema import FORMAT_VERSION
from ledger.store.sql.writer import Writer
from ledger.store.view import View

KIND = "indexledger export"


def export(view: View, path: AnyPath) -> Commit:
    """Write a view's log, and return its last commit. A log that would not restore is refused."""
    head, frontier, events = last_commit(view), Frontier(), all_bodies(view)
    with open_to_replace(path, KIND) as file:
        file.write(canonical(_title(head)) + b"\n")
        for commit in all_commits(view):
            commit_digest = digest(commit_record(commit))
            file.write(commit_line(commit))
            for header, body in islice(events, max(commit.last - commit.first + 1, 0)):
                if digest(body) != header.body_digest:
                    raise _unsound(f"position {header.position}")
                frontier.append(leaf(header, commit_digest))
                file.write(event_line(header, commit_digest, body))
            if frontier.root != commit.root:
                raise _unsound(f"positions {commit.first} to {commit.last}")
    return head


def restore(path: AnyPath, target: AnyPath) -> Commit:
    """Make a new ledger from an export, whole or not at all, and return its last commit."""
    with open_to_read(path) as file:
        lines = LineReader(file, os.fspath(path))
        title = _read_title(lines)
        database = Database(address(target))
        with creating(database) as connection:
            writer = Writer(connection)
            head = _restore_commit(lines, writer)
            while head.last < title["size"]:
                head = _restore_commit(lines, writer)
            if title != _title(head):
                raise lines.damaged("the log's size and root are not those on line 1")
            lines.end()
        database.close()
    return head


def _title(head: Commit) -> dict[str, Any]:
    return {"format": KIND, "version": FORMAT_VERSION, "size": head.last, "root": head.root.hex()}


def _read_title(lines: LineReader) -> dict[str, Any]:
    try:
        title = lines.fields("the title")
    except Damaged as error:
        raise Damaged(f"{error} Is it a file that `export` wrote?") from None
    if title.get("format") != KIND:
        raise BadInput(f"{lines.name} is not an export. Give a file that `export` wrote.")
    if title.get("version") != FORMAT_VERSION:
        raise BadInput(
            f"{lines.name} is an export in format {title.get('version')}, and this version of "
            f"indexledger knows only format {FORMAT_VERSION}. Upgrade indexledger."
        )
    if not isinstance(title.get("size"), int):
        raise lines.damaged("it is damaged: the title has no size")
    return title


def _restore_commit(lines: LineReader, writer: Writer) -> Commit:
    previous = writer.head
    commit = lines.commit(previous.number + 1 if previous else 1)
    follows = writer.frontier.size + 1 == commit.first <= commit.last
    if not follows or (previous and commit.time < previous.time):
        raise lines.damaged(f"commit {commit.number} does not follow what comes before it")
    try:
        written = writer.write(commit, _whole_events(lines, commit))
    except IntegrityError:
        raise lines.damaged(f"commit {commit.number} repeats a version of a stream") from None
    if written != commit:
        raise lines.damaged(
            f"positions {commit.first} to {commit.last} do not give commit {commit.number}'s root"
        )
    return commit


def _whole_events(lines: LineReader, commit: Commit) -> Iterator[tuple[Header, bytes]]:
    for header, body in lines.events(commit):
        if body is None:
            raise lines.damaged(f"the event at position {header.position} has no body")
        yield header, body


def _unsound(where: str) -> Damaged:
    return Damaged(f"The log is damaged at {where}, so it is not exported. Run `verify`.")
