"""Commits and events as JSON Lines, and a reader that trusts nothing in them."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime
from typing import Any, BinaryIO

from ledger.errors import BadInput, Damaged
from ledger.store.entry import Commit, Header
from ledger.store.proof.canonical import (
    MAX_BODY_BYTES,
    canonical,
    commit_digest,
    commit_record,
    digest,
    leaf_fields,
    parse_commit,
)

MAX_LINE_BYTES = MAX_BODY_BYTES + 2**16


def commit_line(commit: Commit) -> bytes:
    if commit.withheld:
        outline = {"number": commit.number, "first": commit.first, "last": commit.last}
        withheld = outline | {"digest": commit.withheld.hex()}
        return canonical({"withheld": withheld, "root": commit.root.hex()}) + b"\n"
    return b'{"commit":%b,"root":"%b"}\n' % (commit_record(commit), commit.root.hex().encode())


def event_line(header: Header, commit_digest: bytes, body: bytes | None) -> bytes:
    """An event under its leaf. An audit pack may leave the body out."""
    leaf = canonical(leaf_fields(header, commit_digest))
    return b'{"leaf":%b%b}\n' % (leaf, b"" if body is None else b',"body":' + body)


class LineReader:
    def __init__(self, file: BinaryIO, name: str) -> None:
        self.file = file
        self.name = name
        self.number = 0

    def fields(self, what: str) -> dict[str, Any]:
        """The next line, which is due to hold `what`."""
        self.number += 1
        line = self.file.readline(MAX_LINE_BYTES + 1)
        if len(line) > MAX_LINE_BYTES:
            raise self.damaged(f"it is oversized: a line has at most {MAX_LINE_BYTES:,} bytes")
        if not line.rstrip().endswith(b"}") and not line.endswith(b"\n"):
            raise self.damaged(f"it is cut short where {what} is due")
        with self._expecting(what):
            return {**json.loads(line)}

    def commit(self, number: int, may_be_withheld: bool = False) -> Commit:
        fields = self.fields(what := f"commit {number}")
        with self._expecting(what):
            root = bytes.fromhex(fields["root"])
            if may_be_withheld and "withheld" in fields:
                commit = _withheld(fields["withheld"], root)
            else:
                commit = parse_commit(canonical(fields["commit"]), root)
            if commit.number != number or canonical(fields) != commit_line(commit).rstrip():
                raise ValueError
        return commit

    def events(self, commit: Commit) -> Iterator[tuple[Header, bytes | None]]:
        record_digest = commit_digest(commit)
        for position in range(commit.first, commit.last + 1):
            fields = self.fields(what := f"the event at position {position}")
            with self._expecting(what):
                leaf = fields.pop("leaf")
                header = _header(leaf, position, commit.number)
                body = canonical(fields.pop("body")) if "body" in fields else None
                if leaf["commit_digest"] != record_digest.hex():
                    raise self.damaged(f"{what} does not belong to commit {commit.number} as given")
                if fields or leaf != leaf_fields(header, record_digest):
                    raise ValueError
            if body is not None and len(body) > MAX_BODY_BYTES:
                raise self.damaged(f"it is oversized: a body has at most {MAX_BODY_BYTES:,} bytes")
            if body is not None and digest(body) != header.body_digest:
                raise self.damaged(f"the body of {what} was changed")
            yield header, body

    def end(self) -> None:
        if self.file.read(100).strip():
            self.number += 1
            raise self.damaged("it is oversized: it goes on after its last event")

    def damaged(self, cause: str) -> Damaged:
        return Damaged(f"{self.name}, line {self.number}: {cause}. Get a sound copy.")

    @contextmanager
    def _expecting(self, what: str) -> Iterator[None]:
        try:
            yield
        except (BadInput, KeyError, OverflowError, RecursionError, TypeError, ValueError):
            raise self.damaged(f"it is damaged: {what} is due here") from None


def _withheld(fields: dict[str, Any], root: bytes) -> Commit:
    number, first, last = (int(fields[name]) for name in ("number", "first", "last"))
    unknown, withheld = datetime.min.replace(tzinfo=UTC), bytes.fromhex(fields["digest"])
    return Commit(number, first, last, unknown, "", "", root=root, withheld=withheld)


def _header(leaf: dict[str, Any], position: int, commit: int) -> Header:
    first, last = (
        date.fromisoformat(leaf[day]) if day in leaf else None for day in ("first_day", "last_day")
    )
    stream, version, topic = str(leaf["stream"]), int(leaf["version"]), str(leaf["topic"])
    if not 0 < version <= position:
        raise ValueError
    body_digest = bytes.fromhex(leaf["body_digest"])
    return Header(position, commit, stream, version, topic, first, last, body_digest)
