"""The log, a page at a time."""

from collections.abc import Sequence
from datetime import date

from ledger.store.view import View
from projections.recorded import log_entries
from projections.table import Table

_COMMITS = ("commit", "position", "time", "author", "command", "events", "files", "reason")
_EVENTS = ("position", "topic", "stream", "first_day", "last_day", "sha256")


def commit_numbers(
    view: View,
    author: str | None,
    topic: str | None,
    index: str | None,
    start: date | None,
    end: date | None,
) -> Sequence[int]:
    """The newest first. Only a filter needs the whole log read."""
    if not any((author, topic, index, start, end)):
        return range(view.commits(newest_first=True, limit=1)[0].number, 0, -1)
    table = log_entries.log(view, author=author, topic=topic, index=index, start=start, end=end)
    return [number for number, *_ in table.rows[::-1] if isinstance(number, int)]


def commits(view: View, numbers: Sequence[int]) -> Table:
    rows = [
        (
            *(each.number, each.last, each.time, each.author, each.command),
            each.last - each.first + 1,
            ", ".join(source.name for source in each.sources) or None,
            each.reason,
        )
        for each in map(view.commit, numbers)
    ]
    return Table(_COMMITS, rows, view.position)


def events(view: View, first: int, last: int) -> Table:
    rows = [
        (
            *(each.position, each.topic, each.stream),
            *(None if day == date.min else day for day in (each.first_day, each.last_day)),
            each.body_digest.hex(),
        )
        for each in view.at(last).headers(after=first - 1)
    ]
    return Table(_EVENTS, rows, view.position)
