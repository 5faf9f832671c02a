"""The exact bytes that are hashed. `docs/storage-format.md` promises them for ever."""

import json
from collections.abc import Iterable
from datetime import UTC, date, datetime
from hashlib import sha256
from typing import Any

from ledger.errors import BadInput
from ledger.store.entry import Commit, Header, SourceFile
from ledger.store.proof.merkle import leaf_hash
from ledger.store.proof.merkle import root as root_of

MAX_BODY_BYTES = 128 * 2**20

_ENCODER = json.JSONEncoder(
    sort_keys=True, separators=(",", ":"), ensure_ascii=False, allow_nan=False
)


def canonical(value: Any) -> bytes:
    """Compact UTF-8 JSON with sorted keys."""
    try:
        return _ENCODER.encode(value).encode()
    except UnicodeEncodeError as error:
        near = error.object[max(error.start - 20, 0) : error.end + 20]
        raise BadInput(f"The text near {near!a} is not valid Unicode; write it in UTF-8.") from None


def digest(data: bytes) -> bytes:
    return sha256(data).digest()


def day_text(day: date | None) -> str | None:
    return day.isoformat() if day else None


def time_text(time: datetime) -> str:
    """UTC at a fixed width, so that the order of the texts is the order of the times."""
    return time.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds") + "Z"


def commit_record(commit: Commit) -> bytes:
    """A commit without its root, which depends on these bytes."""
    fields = {
        "number": commit.number,
        "first": commit.first,
        "last": commit.last,
        "time": time_text(commit.time),
        "author": commit.author,
        "command": commit.command,
        "reason": commit.reason,
        "sources": [{"name": file.name, "sha256": file.sha256} for file in commit.sources],
    }
    return canonical(_present(fields))


def commit_digest(commit: Commit) -> bytes:
    return commit.withheld or digest(commit_record(commit))


def parse_commit(record: bytes, root: bytes) -> Commit:
    """The inverse of `commit_record`. Raises ValueError for any bytes that it would not write."""
    try:
        fields = json.loads(record)
        commit = Commit(
            int(fields["number"]),
            int(fields["first"]),
            int(fields["last"]),
            datetime.fromisoformat(fields["time"]),
            str(fields["author"]),
            str(fields["command"]),
            str(fields["reason"]) if "reason" in fields else None,
            tuple(SourceFile.model_validate(file) for file in fields["sources"]),
            root,
        )
        if commit_record(commit) == record:
            return commit
    except (BadInput, KeyError, TypeError, OverflowError, RecursionError):
        pass
    raise ValueError("not the record of a commit")


def leaf_fields(header: Header, commit_digest: bytes) -> dict[str, Any]:
    fields = {
        "position": header.position,
        "stream": header.stream,
        "version": header.version,
        "topic": header.topic,
        "first_day": day_text(header.first_day),
        "last_day": day_text(header.last_day),
        "commit_digest": commit_digest.hex(),
        "body_digest": header.body_digest.hex(),
    }
    return _present(fields)


def leaf(header: Header, commit_digest: bytes) -> bytes:
    """The hash under which an event stands in the tree."""
    return leaf_hash(canonical(leaf_fields(header, commit_digest)))


def signed_message(commit: Commit, root_before: bytes, events: Iterable[Header]) -> bytes:
    """What an author signs: the log so far, the commit's record, and its other events."""
    record = commit_digest(commit)
    own = root_of(leaf(header, record) for header in events)
    return f"indexledger commit 1\n{root_before.hex()}\n{record.hex()}\n{own.hex()}\n".encode()


def _present(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
