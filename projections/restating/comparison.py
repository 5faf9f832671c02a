"""What the ledger learned between two positions, and which levels moved for it."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from datetime import date
from itertools import groupby
from operator import attrgetter

import numpy as np

from ledger.aggregates.closes import ClosesRecorded, unpacked
from ledger.aggregates.index import index_of, index_stream
from ledger.aggregates.market import Corrected, FactsRecorded, span
from ledger.aggregates.methodology import (
    DecisionApproved,
    IndexDefined,
    ReviewAnnulled,
    ReviewCompleted,
    RuleBookCorrected,
)
from ledger.aggregates.publication import Difference, LevelsRestated
from ledger.errors import BadInput
from ledger.facts.change import AnyFact, Change
from ledger.facts.kinds import OF_ONE_INDEX
from ledger.replay.record.closes import closes
from ledger.replay.record.facts import current
from ledger.replay.record.official import official_levels
from ledger.replay.replay import Replay
from ledger.store.entry import Header, Recorded
from ledger.store.view import View
from projections.figures.series import difference_cells
from projections.restating.proposals import change_table
from projections.table import Cell, Table

FACTS = ("kind", "index", "fact", "old", "new", "correction", "position")
LEVELS = ("index", "date", "variant", "old", "new", "points", "basis_points", "correction")

_COLUMNS = (
    *("kind", "index", "fact", "date", "variant", "old", "new", "points", "basis_points"),
    *("correction", "position"),
)
_ABSENT = "not on record"
_IN_BULK = {
    "prices": "closes",
    "fx": "fixings",
    "reference": "reference values",
    "rates": "interest rates",
    "levels": "inherited levels",
}

Row = dict[str, Cell]


def diff(before: View, after: View) -> Table:
    """The facts, then the levels (of kind `levels`). What was changed and changed back is left out.

    New closes, fixings and reference values are counted, a row to a commit.
    """
    if after.position < before.position:
        raise BadInput(f"position {after.position} lies before {before.position}; swap the two")
    since = before.position
    facts = [*_corrected(before, after), *_new_closes(after, since), *_new_facts(after, since)]
    facts += [*_decided(after, since), *_annulled(after, since)]
    rows = [*sorted(facts, key=lambda row: row["position"] or 0), *_levels(before, after)]
    cells = [[row.get(column) for column in _COLUMNS] for row in rows]
    return Table(_COLUMNS, cells, after.position, [f"compared with position {since}"])


def _corrected(before: View, after: View) -> Iterator[Row]:
    streams: dict[str, dict[Hashable, tuple[Change, Recorded[Corrected]]]] = {}
    sides: dict[str, list[AnyFact]] = {}
    for recorded in after.events(Corrected, after=before.position):
        for change in recorded.event.changes:
            streams.setdefault(recorded.header.stream, {})[change.fact.key] = change, recorded
            sides.setdefault(recorded.header.stream, []).extend(change.sides)
    for stream, last_changes in streams.items():
        earlier = _as_known(before, sides[stream], _index(stream))
        for key, (last, (header, event)) in last_changes.items():
            if earlier.get(key) != last.new:
                row = _row(Change(old=earlier.get(key), new=last.new), header)
                yield row | {"correction": event.correction}


def _as_known(view: View, facts: Sequence[AnyFact], index: str | None) -> dict[Hashable, AnyFact]:
    """These facts, all of one kind, as a view knows them."""
    kind, (start, end) = facts[0].kind, span(fact.days for fact in facts)
    if kind != "prices":
        return {fact.key: fact for fact in current(view, kind, start, end, index)}
    table = closes(view, start, end)
    rows = table.of_securities({name for fact in facts for name in fact.about or ()})
    rows &= np.isin(table.day, [fact.days[0].toordinal() for fact in facts])
    return {close.key: close for close in table.take(rows).facts()}


def _new_closes(view: View, since: int) -> Iterator[Row]:
    headers: dict[int, list[Header]] = {}
    counts: Counter[int] = Counter()
    for header, body in view.bodies(ClosesRecorded, after=since):
        headers.setdefault(header.commit, []).append(header)
        counts[header.commit] += int(np.count_nonzero(unpacked([body])[0].digits))
    return (_counted("prices", headers[commit], counts[commit]) for commit in headers)


def _new_facts(view: View, since: int) -> Iterator[Row]:
    events = view.events(FactsRecorded, after=since)
    for _, group in groupby(events, attrgetter("header.commit", "header.stream")):
        facts = [(header, fact) for header, event in group for fact in event.facts]
        _, first = facts[0]
        if first.kind in _IN_BULK:
            yield _counted(first.kind, [header for header, _ in facts], len(facts))
        else:
            yield from (_row(Change(new=fact), header) for header, fact in facts)


def _counted(kind: str, headers: Sequence[Header], number: int) -> Row:
    first = min(header.first_day or date.min for header in headers)
    last = max(header.last_day or date.min for header in headers)
    fact = f"{_IN_BULK[kind]} of {first}" + (f" to {last}" if last > first else "")
    values: Row = {"old": _ABSENT, "new": f"{number:,} recorded"}
    values |= {"index": _index(headers[-1].stream), "position": headers[-1].position}
    return {"kind": kind, "fact": fact, **values}


def _row(change: Change, header: Header) -> Row:
    where = {"kind": change.fact.kind, "index": _index(header.stream)}
    return {**where, **change_table([change], 0).records()[0], "position": header.position}


def _decided(view: View, since: int) -> Iterator[Row]:
    replay = Replay(view)
    for header, event in view.events(
        IndexDefined, RuleBookCorrected, DecisionApproved, after=since
    ):
        index = index_of(header.stream)
        row: Row = {"kind": "rulebook", "index": index, "fact": f"rule book of {index}"}
        row |= {"old": _ABSENT, "new": "defined", "position": header.position}
        if isinstance(event, RuleBookCorrected):
            row |= {"old": "on record", "new": "corrected", "correction": event.correction}
        elif isinstance(event, DecisionApproved):
            [decision] = [made for made in replay.index(index).decisions if made.id == event.id]
            fact = f"decision {event.id}: {decision.kind} from {decision.effective}"
            row |= {"kind": "decision", "fact": fact, "new": decision.terms or "approved"}
        yield row


def _annulled(view: View, since: int) -> Iterator[Row]:
    for header, event in view.events(ReviewAnnulled, after=since):
        row: Row = {"kind": "review", "index": index_of(header.stream), "fact": event.dates.label}
        redone = any(
            done.review.dates.key == event.dates.key
            for _, done in view.events(ReviewCompleted, stream=header.stream, after=header.position)
        )
        row |= {"old": "completed", "new": "conducted again" if redone else "annulled"}
        yield row | {"correction": event.proposal, "position": header.position}


def _levels(before: View, after: View) -> Iterator[Row]:
    """The levels that moved, of the days that were published at the first position."""
    restated = after.headers(LevelsRestated, after=before.position)
    known = Replay(before)
    for index in known.ids():
        through = known.index(index).published_through
        if through is None or all(header.stream != index_stream(index) for header in restated):
            continue
        old, new = (official_levels(view, index, end=through) for view in (before, after))
        causes = {
            difference.key: (event.proposal, header.position)
            for header, event in after.events(
                LevelsRestated, stream=index_stream(index), after=before.position
            )
            for difference in event.restated
            if difference.moves
        }
        for key in sorted(old.keys() | new.keys()):
            was, now = old.get(key), new.get(key)
            moved = Difference(*key, was.level if was else None, now.level if now else None)
            if moved.moves:
                correction, position = causes.get(key, (None, None))
                row = dict(zip(LEVELS, [index, *difference_cells(moved), correction], strict=True))
                yield {"kind": "levels", **row, "position": position}


def _index(stream: str) -> str | None:
    family, _, name = stream.partition(":")
    return name if family in OF_ONE_INDEX else None
