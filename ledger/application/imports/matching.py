"""Finds the recorded fact that each row of a delivery speaks of."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import count

import numpy as np

from ledger.aggregates.market import span, stream_of
from ledger.application.imports.comparison import Comparison, PastValues, agree
from ledger.errors import BadInput
from ledger.facts.action import Action
from ledger.facts.change import AnyFact, Change, Kind
from ledger.facts.close import NO_VOLUME, Close, CloseTable
from ledger.facts.security import Security
from ledger.intake.delivery import Delivery, Row
from ledger.replay.record.closes import closes
from ledger.replay.record.facts import history
from ledger.store.view import View

Group = tuple[date, int, str]
"""The ex-date, type and security of an action."""

_ID = re.compile(rb'[{,]"id":("[^"\\]*(?:\\.[^"\\]*)*")')

MOST_CHANGES = 250_000
"""In one correction. Nobody can approve more with open eyes, and each is an object in memory."""


def compare(
    view: View, kind: Kind, delivery: Delivery, index: str | None, correcting: bool
) -> Comparison:
    """A correction may bring back a superseded or proposed value; an import skips it."""
    rows, table = delivery.rows, delivery.closes or CloseTable.of([])
    spans = [row.fact.days for row in rows]
    if len(table):
        spans.append((date.fromordinal(table.day.min()), date.fromordinal(table.day.max())))
    result = Comparison()
    if not spans:
        return result
    ids = _action_ids(view) if kind == "actions" else set()
    # A known id or a security's details can stand for a fact of any day.
    anywhen = kind == "securities" or any(row.fact.key in ids for row in rows)
    start, end = (date.min, date.max) if anywhen else span(spans)
    settled = PastValues() if correcting else PastValues.read(view, kind, index, start, end)
    if kind == "prices":
        _compare_closes(result, table, rows, closes(view, start, end), settled)
        _warn_of_absent(delivery, result)
        return result
    versions = history(view, kind, start, end, index)
    standing = {key: fact for key, each in versions.items() if (fact := each[-1].fact)}
    if kind == "actions":
        recorded = [fact for fact in standing.values() if isinstance(fact, Action)]
        rows = list(_identified(rows, recorded, ids, settled, result))
    for row in rows:
        result.add(row, standing.get(row.fact.key), settled)
    if kind == "securities":
        _hold_new_beginnings(result, list(standing.values()))
    _warn_of_absent(delivery, result)
    return result


def _warn_of_absent(delivery: Delivery, result: Comparison) -> None:
    """A withdrawal with a slip in its key would leave the fact in force unnoticed."""
    if result.absent:
        fact, more = result.absent[0], len(result.absent) - 1
        subject = f"action {fact.id}" if fact.kind == "actions" else fact.subject
        delivery.warnings.append(
            f"nothing is on record to withdraw as the {subject}"
            + (f", nor for {more:,} more" if more else "")
        )


def check_size(changes: int) -> None:
    if changes > MOST_CHANGES:
        raise BadInput(
            f"{changes:,} rows differ from the record or change published levels, and one "
            f"correction takes at most {MOST_CHANGES:,}; check the file, or split it"
        )


def _compare_closes(
    result: Comparison,
    table: CloseTable,
    withdrawals: Sequence[Row],
    recorded: CloseTable,
    settled: PastValues,
) -> None:
    """By columns. Only the rows that differ, or have a past, are looked at one by one."""
    asked = len(table)
    if withdrawals:
        gone = [row.fact for row in withdrawals if isinstance(row.fact, Close)]
        table = table.extended(CloseTable.of(gone))
    if not len(recorded) and not settled.values and not withdrawals:
        result.closes = table
        return
    code = {name: number for number, name in enumerate(table.names)}
    cells, theirs = table.cells(code), recorded.cells(code)
    order = np.argsort(theirs, kind="stable")
    found = np.searchsorted(theirs[order], cells)
    matched = np.append(theirs[order], -1)[found] == cells
    old, new = recorded.take(order[found[matched]]), table.take(matched)
    same, known = np.zeros((2, len(table)), dtype=bool)
    same[matched] = (old.digits == new.digits) & (old.places == new.places)
    known[matched] = (new.volume == NO_VOLUME) | (new.volume == old.volume)
    known &= same
    doubtful = matched & ~known
    same[matched] &= old.volume == NO_VOLUME
    past = CloseTable.of(
        [f for each in settled.values.values() for f, _ in each if f.kind == "prices"]
    )
    doubtful = (doubtful & ~same) | (np.isin(cells, past.cells(code)) & ~known)
    doubtful[asked:], known[asked:] = True, False
    check_size(int(doubtful.sum()))
    before = {each.key: each for each in recorded.take(order[found[matched & doubtful]]).facts()}
    for row, close in zip(
        np.flatnonzero(doubtful).tolist(), table.take(doubtful).facts(), strict=True
    ):
        result.add(Row(close, "", withdrawn=row >= asked), before.get(close.key), settled)
    result.known += int(known.sum())
    added = CloseTable.of([fact for fact in result.new if isinstance(fact, Close)])
    result.closes, result.new = table.take(~doubtful & ~known).extended(added), []


def _identified(
    rows: Sequence[Row],
    recorded: Sequence[Action],
    taken: set[str],
    settled: PastValues,
    result: Comparison,
) -> Iterator[Row]:
    """Give each row without an id that of the action it repeats or amends, or a new one."""
    named = {str(row.fact.key) for row in rows}
    yield from (row for row in rows if row.fact.key)
    taken |= named | {str(key) for key in settled.values}
    groups: dict[Group, list[Row]] = defaultdict(list)
    for row in rows:
        if isinstance(row.fact, Action) and not row.fact.id:
            groups[row.fact.order].append(row)
    past = [
        fact for each in settled.values.values() for fact, _ in each if isinstance(fact, Action)
    ]
    standing, earlier = _grouped(recorded, named), _grouped(past, named)
    for group, waiting in groups.items():
        waiting.sort(key=lambda row: row.fact.content)
        free = standing[group]
        for candidates in (free, earlier[group]):
            for row in list(waiting):
                if match := next((a for a in candidates if agree(a, _as(row, a.id).fact)), None):
                    waiting.remove(row)
                    candidates.remove(match)
                    free[:] = [action for action in free if action.id != match.id]
                    yield _as(row, match.id)
        _check_withdrawals(waiting, free)
        for row in waiting:
            if free:
                if not row.withdrawn:
                    result.notes.append(
                        f"{row.origin} is taken as an amendment of {free[0].id}; "
                        "an id of its own would add it instead"
                    )
                yield _as(row, free.pop(0).id)
            else:
                yield _as(row, _new_id(row.fact, taken))


def _check_withdrawals(unmatched: Sequence[Row], candidates: Sequence[Action]) -> None:
    """A row without the action's terms withdraws it only where no other can be meant."""
    withdrawals = [row for row in unmatched if row.withdrawn]
    if withdrawals and len(candidates) > len(withdrawals):
        raise BadInput(
            f"{withdrawals[0].origin} could withdraw "
            f"{' or '.join(action.id for action in candidates)}; name one by its id"
        )


def _action_ids(view: View) -> set[str]:
    """Every id on record, whatever its day. Decoding the actions would slow the daily run."""
    bodies = (body for _, body in view.bodies(stream=stream_of("actions")))
    return set(json.loads(b"[%b]" % b",".join(each for b in bodies for each in _ID.findall(b))))


def _grouped(actions: Sequence[Action], named: set[str]) -> dict[Group, list[Action]]:
    groups = defaultdict(list)
    for action in actions:
        if action.id not in named:
            groups[action.order].append(action)
    return groups


def _as(row: Row, name: str) -> Row:
    return replace(row, fact=row.fact.model_copy(update={"id": name}))


def _new_id(action: AnyFact, taken: set[str]) -> str:
    assert isinstance(action, Action)
    stem = f"{action.security}-{action.ex_date}-{action.type}"
    name = next(n for n in (stem if i == 1 else f"{stem}-{i}" for i in count(1)) if n not in taken)
    taken.add(name)
    return name


def _hold_new_beginnings(result: Comparison, standing: Sequence[AnyFact]) -> None:
    """A security's earliest row stands for all earlier days, so one before it contradicts it."""
    earliest: dict[str, date] = {}
    for fact in standing:
        if isinstance(fact, Security):
            earliest[fact.security] = min(fact.key[1], earliest.get(fact.security, date.max))
    for fact in list(result.new):
        if isinstance(fact, Security) and fact.key[1] < earliest.get(fact.security, date.min):
            result.new.remove(fact)
            result.contradictions.append(Change(new=fact))
