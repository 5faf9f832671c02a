"""An index's rule book, members, reviews and gaps, with the console's order and defaults."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from ledger.aggregates.market import stream_of
from ledger.aggregates.publication import LevelsRestated
from ledger.arithmetic import exact
from ledger.errors import NotFound
from ledger.judge.signatures import Signatures
from ledger.market.feed import DAY
from ledger.replay.record.overrides import overrides
from ledger.replay.replay import Replay
from ledger.rulebook.rules import Rules
from ledger.store.view import View
from projections.figures import members, reviewing, series
from projections.recorded.crosschecks import crosschecks
from projections.regulation.articles import articles
from projections.table import Cell, Table


def rules(view: View, index: str) -> tuple[Rules, date | None]:
    """An index's rules, and its last published day."""
    replay = Replay(view)
    return replay.rules(index), replay.index(index).published_through


def first_day(view: View, index: str) -> date:
    """The base date, or the start of an inherited history."""
    inherited = (header.first_day for header in view.headers(stream=stream_of("levels", index)))
    return min([Replay(view).rules(index).first.base_date, *filter(None, inherited)])


def rulebook_versions(view: View, index: str) -> Table:
    rows = [
        (
            version.number,
            max(version.since, version.book.base_date),
            version.decision,
            "\n".join(f"{key} = {value}" for key, value in version.settings.items()) or None,
            version.text,
        )
        for version in Replay(view).rules(index).versions
    ]
    return Table(("version", "since", "decision", "settings", "text"), rows, view.position)


def composition(view: View, index: str, day: date | None, variant: str | None) -> Table:
    """The heaviest first; by default on the last published day."""
    index_rules, published = rules(view, index)
    table = members.composition(
        view, index, day or published or index_rules.first.base_date, variant
    )
    return by_size(table, "weight")


def by_size(table: Table, column: str) -> Table:
    number = table.columns.index(column)

    def size(row: Sequence[Cell]) -> Decimal:
        return abs(cell) if isinstance(cell := row[number], Decimal) else Decimal(0)

    return Table(table.columns, sorted(table.rows, key=size)[::-1], table.position, table.notes)


def schedule(view: View, index: str, start: date | None, end: date | None) -> Table:
    """By default for a year from the last published day."""
    index_rules, published = rules(view, index)
    start = start or (published or index_rules.first.base_date) + DAY
    return reviewing.schedule(view, index, start, end or start + 365 * DAY)


def reviews(view: View, index: str) -> Table:
    table = reviewing.reviews(view, index)
    rows = [[number, *row] for number, row in enumerate(table.rows, 1)]
    return Table(("number", *table.columns), rows, view.position, table.notes)


@exact
def candidates(view: View, index: str, number: int) -> Table:
    """The candidates of an index's first completed review, its second, and so on."""
    completed = reviewing.completed(Replay(view), index)
    if not 1 <= number <= len(completed):
        raise NotFound(f"{index} has no review {number}; {len(completed)} are completed")
    return reviewing.candidates(completed[number - 1].event.review, view.position)


def gaps(view: View, index: str) -> Table:
    """Only the days that a correction left to stand are recalculated."""
    index_rules, _ = rules(view, index)
    events = view.events(LevelsRestated, stream=Replay(view).index(index).stream)
    days = [gap.day for _, event in events for gap in event.standing] or [
        index_rules.first.base_date
    ]
    return series.gaps(view, index, min(days), max(days))


def regulation(view: View, index: str, today: date) -> Table:
    return articles(view, index, today, crosschecks(view, index), list(Signatures(view).breaches()))


def judged_compositions(view: View, index: str) -> Table:
    rows = [
        (composition.day, len(composition.securities), correction, header.commit)
        for composition, header, correction, _ in overrides(view, index)
    ]
    return Table(("composition", "members", "correction", "commit"), rows, view.position)
