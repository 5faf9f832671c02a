"""The log, a page at a time."""

from collections.abc import Sequence
from datetime import date

from ledger.judge.signatures import Proof, Signatures
from ledger.store.view import View
from projections.recorded import log_entries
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
