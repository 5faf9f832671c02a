"""The log itself, and the indices in it."""

from collections import Counter
from datetime import date

from ledger.aggregates.event import EVENT_TYPES
from ledger.aggregates.publication import LevelKey
from ledger.errors import BadInput, suggestion
from ledger.judge.signatures import Signatures
from ledger.replay.record.official import official_levels
from ledger.replay.replay import Replay
from ledger.store.entry import Commit, Header
from ledger.store.view import View
from projections import arguments
from projections.table import Cell, Table

_COMMITS = ("commit", "first", "position", "time", "author", "command", "events", "files", "reason")
_EVENTS = ("position", "commit", "time", "author", "topic", "stream", "first_day", "last_day")


def log(
    view: View,
    *,
    events: bool = False,
    author: str | None = None,
    topic: str | None = None,
    index: str | None = None,
    commit: int | None = None,
    start: date | None = None,
    end: date | None = None,
    limit: int | None = None,
) -> Table:
    """Commits, or their events; with `limit` the latest. `start` and `end` are days concerned."""
    if topic and topic not in EVENT_TYPES:
        raise BadInput(f"no event has the topic '{topic}'{suggestion(topic, EVENT_TYPES)}")
    commits = [view.commit(commit)] if commit is not None else view.commits()
    chosen = {made.number: made for made in commits if author in (None, made.author)}
    first_day, last_day = arguments.days(start, end) if start or end else (None, None)
    headers = view.at(commits[-1].last).headers(
        *([EVENT_TYPES[topic]] if topic else []),
        stream=Replay(view).index(index).stream if index else None,
        start=first_day,
        end=last_day,
        after=commits[0].first - 1,
    )
    headers = [header for header in headers if header.commit in chosen]
    latest = slice(-limit if limit else None, None)
    proof = Signatures(view).proof
    if events or commit is not None:
        rows = [
            [*_event_row(header, chosen[header.commit]), proof(header.commit)]
            for header in headers[latest]
        ]
        return Table((*_EVENTS, "author_is"), rows, view.position)
    topics: dict[int, Counter[str]] = {}
    for header in headers:
        topics.setdefault(header.commit, Counter())[header.topic] += 1
    rows = [
        [*_commit_row(chosen[number], topics[number]), proof(number)]
        for number in list(topics)[latest]
    ]
    return Table((*_COMMITS, "sha256", "command_line", "author_is"), rows, view.position)


def _commit_row(commit: Commit, topics: Counter[str]) -> list[Cell]:
    events = ", ".join(
        f"{topic} x{count}" if count > 1 else topic for topic, count in topics.items()
    )
    files = ", ".join(source.name for source in commit.sources) or None
    digests = ", ".join(source.sha256 for source in commit.sources) or None
    made = commit.time, commit.author, commit.verb
    what = events, files, commit.reason, digests, commit.command if commit.options else None
    return [commit.number, commit.first, commit.last, *made, *what]


def _event_row(header: Header, commit: Commit) -> list[Cell]:
    # The earliest date stands for "all earlier days", which is no day to show.
    days = [None if day == date.min else day for day in (header.first_day, header.last_day)]
    return [
        header.position,
        commit.number,
        commit.time,
        commit.author,
        header.topic,
        header.stream,
        *days,
    ]


def indices(view: View) -> Table:
    replay = Replay(view)
    rows: list[list[Cell]] = []
    for name in replay.ids():
        day, book = replay.index(name).published_through, replay.rules(name).versions[-1].book
        last = official_levels(view, name, day, day) if day else {}
        for variant in book.variants:
            level = last[LevelKey(day, variant)].level if day and (day, variant) in last else None
            rows.append([name, variant, book.currency, book.base_date, day, level, book.name])
    columns = ("index", "variant", "currency", "base_date", "published_through", "level", "name")
    return Table(columns, rows, view.position)
