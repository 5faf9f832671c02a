"""An extract of the log: every leaf, but only some of the bodies and commit records.

The leaves are enough to work out the Merkle root. So an auditor can check that the bodies in a pack
belong to the signed log, without seeing those of other indices.
"""

from collections.abc import Container, Iterator
from datetime import UTC, datetime
from itertools import islice
from typing import BinaryIO

from ledger.errors import Damaged
from ledger.store.entry import Commit
from ledger.store.files.lines import LineReader, commit_line, event_line
from ledger.store.paging import all_commits, all_headers
from ledger.store.proof.canonical import commit_digest
from ledger.store.sources.memory import MemorySource
from ledger.store.view import View

_EARLIEST = datetime.min.replace(tzinfo=UTC)


def extract(view: View, bodies: Container[int], records: Container[int]) -> Iterator[bytes]:
    """The lines, with the bodies at these positions and the records of these commits."""
    headers = all_headers(view)
    for commit in all_commits(view):
        digest = commit_digest(commit)
        if commit.number in records:
            yield commit_line(disclosed(commit))
        else:
            yield commit_line(commit._replace(withheld=digest))
        for header in islice(headers, max(commit.last - commit.first + 1, 0)):
            position = header.position
            body = (
                view.at(position).bodies(after=position - 1)[0][1] if position in bodies else None
            )
            yield event_line(header, digest, body)


def holds(view: View, position: int) -> bool:
    """Whether the body at a position is at hand, as it always is in a ledger."""
    return not isinstance(view.source, MemorySource) or position in view.source.bodies_by_position


def disclosed(commit: Commit) -> Commit:
    """The commit, or a refusal if its record was withheld."""
    if commit.withheld:
        raise Damaged(
            f"The record of commit {commit.number} (from position {commit.first}) is needed, "
            "but was left out. Ask for a pack that holds it."
        )
    return commit


def read_extract(file: BinaryIO, name: str, size: int, time: datetime) -> View:
    """A view of an extract, which is not to be trusted until `integrity.check` has passed.

    A withheld commit takes the time of the one before it, and the last one `time`.
    """
    lines, source = LineReader(file, name), MemorySource()
    last, latest = 0, _EARLIEST
    while last < size:
        commit = lines.commit(len(source.all_commits) + 1, may_be_withheld=True)
        if not last + 1 == commit.first <= commit.last:
            raise lines.damaged(f"commit {commit.number} does not follow what comes before it")
        if commit.withheld:
            commit = commit._replace(time=time if commit.last == size else latest)
        source.all_commits.append(commit)
        for header, body in lines.events(commit):
            source.add(header, body)
        last, latest = commit.last, commit.time
    lines.end()
    return View(source, last)
