"""Gives an id to each action that comes without one.

A row that repeats a recorded action gets that action's id. A row that differs from the only
candidate of the same security, ex-date and type amends it. Any other row is a new action.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import chain, count

from ledger.aggregates.market import stream_of
from ledger.application.imports.comparison import PastValues, agree
from ledger.errors import BadInput
from ledger.facts.action import Action
from ledger.facts.change import AnyFact
from ledger.intake.delivery import Row
from ledger.store.proof.canonical import canonical
from ledger.store.view import View

Group = tuple[date, int, str]
"""The ex-date, type and security of an action."""
_MOST_CLUES = 10
"""Searching for more takes longer than picking out every id."""
_ID = re.compile(rb'[{,]"id":("[^"\\]*(?:\\.[^"\\]*)*")')


def action_ids(view: View, rows: Sequence[Row]) -> set[str]:
    """The ids on record, whatever their day: at least those that the rows have or could be given.

    Decoding the actions would slow the daily run, and so would picking out every id.
    """
    clues = {row.fact.key or row.fact.days[0] for row in rows}
    bodies = [body for _, body in view.bodies(stream=stream_of("actions"))]
    if len(clues) <= _MOST_CLUES:
        # A new id holds its ex-date between hyphens.
        texts = [f"-{clue}-" if isinstance(clue, date) else clue for clue in clues]
        needles = [canonical(text)[1:-1] for text in texts]
        bodies = [body for body in bodies if any(needle in body for needle in needles)]
    return set(json.loads(b"[%b]" % b",".join(chain.from_iterable(map(_ID.findall, bodies)))))


def with_ids(
    rows: Sequence[Row],
    current: Iterable[AnyFact],
    taken: set[str],
    past: PastValues,
    notes: list[str],
) -> Iterator[Row]:
    """`taken` holds the ids on record. Each row that is read as an amendment gets a note."""
    named = {str(row.fact.key) for row in rows}
    taken = taken | named | {str(key) for key in past.values}
    recorded, earlier = _grouped(current, named), _grouped(past.facts, named)
    unnamed: dict[Group, list[Row]] = defaultdict(list)
    for row in rows:
        if isinstance(row.fact, Action) and not row.fact.id:
            unnamed[row.fact.order].append(row)
        else:
            yield row
    for group, unmatched in unnamed.items():
        if len(unmatched) > 1:
            unmatched.sort(key=lambda row: row.fact.content)
        if group not in recorded and group not in earlier:
            yield from (_with_id(row, _new_id(row.fact, taken)) for row in unmatched)
            continue
        yield from _repeats(unmatched, recorded[group], earlier[group])
        _check_withdrawals(unmatched, recorded[group])
        for row in unmatched:
            yield _amendment_or_new(row, recorded[group], taken, notes)


def _repeats(unmatched: list[Row], recorded: list[Action], earlier: list[Action]) -> Iterator[Row]:
    """The rows that repeat an action, on record or else of the past. Both leave their lists."""
    for candidates in (recorded, earlier):
        for row in list(unmatched):
            same = (action for action in candidates if agree(action, _with_id(row, action.id).fact))
            if match := next(same, None):
                unmatched.remove(row)
                candidates.remove(match)
                recorded[:] = [action for action in recorded if action.id != match.id]
                yield _with_id(row, match.id)


def _amendment_or_new(row: Row, recorded: list[Action], taken: set[str], notes: list[str]) -> Row:
    if not recorded:
        return _with_id(row, _new_id(row.fact, taken))
    amended = recorded.pop(0)
    if not row.withdrawn:
        notes.append(
            f"{row.origin} is taken as an amendment of {amended.id}; "
            "an id of its own would add it instead"
        )
    return _with_id(row, amended.id)


def _check_withdrawals(unmatched: Sequence[Row], candidates: Sequence[Action]) -> None:
    """A row without the action's terms withdraws it only where no other can be meant."""
    withdrawals = [row for row in unmatched if row.withdrawn]
    if withdrawals and len(candidates) > len(withdrawals):
        raise BadInput(
            f"{withdrawals[0].origin} could withdraw "
            f"{' or '.join(action.id for action in candidates)}; name one by its id"
        )


def _grouped(facts: Iterable[AnyFact], named: set[str]) -> dict[Group, list[Action]]:
    """Without those that a row names by its id."""
    groups = defaultdict(list)
    for fact in facts:
        if isinstance(fact, Action) and fact.id not in named:
            groups[fact.order].append(fact)
    return groups


def _with_id(row: Row, name: str) -> Row:
    return Row(row.fact.model_copy(update={"id": name}), row.origin, row.withdrawn)


def _new_id(action: AnyFact, taken: set[str]) -> str:
    assert isinstance(action, Action)
    stem = f"{action.security}-{action.ex_date}-{action.type}"
    name, numbers = stem, count(2)
    while name in taken:
        name = f"{stem}-{next(numbers)}"
    taken.add(name)
    return name
