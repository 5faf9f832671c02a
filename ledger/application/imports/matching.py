"""Finds the recorded fact that each row of a delivery speaks of."""

from collections.abc import Sequence
from datetime import date

from ledger.aggregates.market import span
from ledger.application.imports.action_ids import action_ids, with_ids
from ledger.application.imports.close_columns import compare_closes
from ledger.application.imports.comparison import Comparison, PastValues
from ledger.facts.change import AnyFact, Change
from ledger.facts.close import CloseTable
from ledger.facts.kinds import Kind
from ledger.facts.security import Security
from ledger.intake.delivery import Delivery
from ledger.replay.record.closes import closes
from ledger.replay.record.facts import history
from ledger.store.view import View


def compare(
    view: View, kind: Kind, delivery: Delivery, index: str | None, correcting: bool
) -> Comparison:
    """A correction may bring back a superseded or proposed value; an import skips it."""
    rows, table = delivery.rows, delivery.closes or CloseTable.of([])
    spans = [row.fact.days for row in rows]
    if len(table):
        spans.append(table.days)
    result = Comparison()
    if not spans:
        return result
    ids = action_ids(view, rows) if kind == "actions" else set()
    # A known id or a security's details can stand for a fact of any day.
    any_day = kind == "securities" or any(row.fact.key in ids for row in rows)
    start, end = (date.min, date.max) if any_day else span(spans)
    past = PastValues() if correcting else PastValues.read(view, kind, index, start, end)
    if kind == "prices":
        compare_closes(result, table, rows, closes(view, start, end), past)
    else:
        found = history(view, kind, start, end, index)
        current = {key: fact for key, versions in found.items() if (fact := versions[-1].fact)}
        if kind == "actions":
            rows = list(with_ids(rows, current.values(), ids, past, result.notes))
        for row in rows:
            result.add(row, current.get(row.fact.key), past)
        if kind == "securities":
            _hold_new_beginnings(result, list(current.values()))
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


def _hold_new_beginnings(result: Comparison, current: Sequence[AnyFact]) -> None:
    """A security's earliest row stands for all earlier days, so one before it contradicts it."""
    earliest: dict[str, date] = {}
    for fact in current:
        if isinstance(fact, Security):
            earliest[fact.security] = min(fact.key[1], earliest.get(fact.security, date.max))
    for fact in list(result.new):
        if isinstance(fact, Security) and fact.key[1] < earliest.get(fact.security, date.min):
            result.new.remove(fact)
            result.contradictions.append(Change(new=fact))
