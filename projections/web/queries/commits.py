"""The log, a page at a time."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import cast

from ledger.judge.signatures import Proof, Signatures
from ledger.store.view import View
from projections.recorded import log_entries
from projections.restating.proposals import all_proposals
from projections.table import Table

_COMMITS = ("commit", "position", "time", "author", "command", "events", "files", "reason")
_EVENTS = ("position", "topic", "stream", "first_day", "last_day", "sha256")


def numbers(
    view: View,
    author: str | None,
    topic: str | None,
    index: str | None,
    start: date | None,
    end: date | None,
) -> Sequence[int]:
    """The numbers of the matching commits, newest first. Only a filter reads the whole log."""
    if not any((author, topic, index, start, end)):
        return range(view.commits(newest_first=True, limit=1)[0].number, 0, -1)
    matching = log_entries.log(view, author=author, topic=topic, index=index, start=start, end=end)
    return [number for number in matching.cells("commit")[::-1] if isinstance(number, int)]


def table(view: View, chosen: Sequence[int]) -> Table:
    signatures = Signatures(view)
    rows = [
        (
            *(commit.number, commit.last, commit.time, commit.author, commit.command),
            commit.last - commit.first + 1,
            ", ".join(source.name for source in commit.sources) or None,
            commit.reason,
            signatures.proof(commit.number),
        )
        for commit in map(view.commit, chosen)
    ]
    return Table((*_COMMITS, "author_is"), rows, view.position)


def proof(view: View, commit: int) -> Proof:
    return Signatures(view).proof(commit)


def proposers_proved(view: View, query: Callable[..., Table], *args: str) -> Table:
    """A table of proposals, with how far the names of those who made and settled each are known."""
    table, signatures, records = query(view, *args), Signatures(view), all_proposals(view)
    rows = []
    for row, number in zip(table.rows, table.cells("id"), strict=True):
        record = records[cast(int, number) - 1]
        settler = signatures.proof(record.resolved.number) if record.resolved else None
        rows.append([*row, signatures.proof(record.proposed.number), settler])
    return Table((*table.columns, "proposer_is", "settler_is"), rows, view.position)


def authors_proved(view: View, column: str, query: Callable[..., Table], *args: str) -> Table:
    """A table of events, with a column that says the same of each one's author."""
    table, signatures = query(view, *args), Signatures(view)
    positions = cast(list[int], table.cells("position"))
    proofs = {
        position: signatures.proof(view.headers(after=position - 1, limit=1)[0].commit)
        for position in set(positions)
    }
    rows = [[*row, proofs[position]] for row, position in zip(table.rows, positions, strict=True)]
    return Table((*table.columns, column), rows, view.position)


def events(view: View, first: int, last: int) -> Table:
    rows = [
        (
            *(header.position, header.topic, header.stream),
            *(None if day == date.min else day for day in (header.first_day, header.last_day)),
            header.body_digest.hex(),
        )
        for header in view.at(last).headers(after=first - 1)
    ]
    return Table(_EVENTS, rows, view.position)
