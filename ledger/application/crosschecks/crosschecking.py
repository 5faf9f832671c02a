"""Reads the second source, compares it, and keeps the outcome."""

import csv
from decimal import Decimal, InvalidOperation
from io import StringIO
from os import PathLike
from typing import cast, get_args

from ledger.aggregates.crosscheck import CROSSCHECKS, Compared, CrosscheckRecorded
from ledger.aggregates.market import span
from ledger.application.crosschecks import actions, adjusted, closes, fixings
from ledger.application.crosschecks.outcome import Crosscheck
from ledger.application.imports.importing import Request, read_files
from ledger.arithmetic import exact
from ledger.calculation.prices.pricing import Pricing
from ledger.errors import BadInput
from ledger.facts.action import Action
from ledger.facts.fixing import Fixing
from ledger.facts.record import plain
from ledger.replay.replay import Replay
from ledger.rulebook.rules import PLAIN_RULES, Rules
from ledger.store.draft import Draft
from ledger.store.files.opening import create_new

__all__ = ["Crosscheck", "crosscheck"]


@exact
def crosscheck(
    draft: Draft, request: Request, tolerance: object, out: str | PathLike[str] | None
) -> Crosscheck:
    if request.kind not in get_args(Compared):
        raise BadInput(f"a crosscheck takes prices, fx or actions, not '{request.kind}'")
    if out and request.kind == "fx":
        raise BadInput("--out writes actions, and fixings imply none; leave it out")
    replay, result = Replay(draft), Crosscheck(_fraction(tolerance), position=draft.position)
    delivery = read_files(draft, replay, request, adjusted=True)
    result.notes, result.warnings = delivery.notes, delivery.warnings
    facts = [row.fact for row in delivery.rows if not row.withdrawn]
    securities = {name for fact in facts for name in fact.about or ()}
    days = [fact.days for fact in facts]
    if table := delivery.closes:
        pricing = Pricing(Rules(PLAIN_RULES, {}), replay.market)
        table = closes.under_their_own_ids(table, pricing.master)
        securities, days = set(table.names), [table.days]
        closes.compare(result, replay.market, table)
        if delivery.adjusted:
            beside = closes.under_their_own_ids(delivery.adjusted, pricing.master)
            adjusted.compare(result, pricing, table, beside)
    elif facts:
        fixings.compare(result, replay.market, [fact for fact in facts if isinstance(fact, Fixing)])
        actions.compare(result, replay.market, [fact for fact in facts if isinstance(fact, Action)])
    if unknown := sorted({*delivery.unknown, *(listed.security for listed in delivery.listed)}):
        result.warnings.append(f"not on record, and so not compared: {', '.join(unknown)}")
    if not result.compared:
        raise BadInput(
            "nothing in the files can be compared with the record; check their securities and days"
        )
    result.discrepancies.sort(key=lambda found: (found.date, found.security, found.check))
    if out and (result.actions or result.withdrawals):
        create_new(out, _as_file(result), 0o666)
    first_day, last_day = span(days)
    event = CrosscheckRecorded(
        kind=cast(Compared, request.kind),
        first_day=first_day,
        last_day=last_day,
        tolerance=result.tolerance,
        compared=result.compared,
        securities=tuple(sorted(securities.difference(unknown))),
        discrepancies=tuple(result.discrepancies),
    )
    draft.append(CROSSCHECKS, event)
    return result


def _fraction(tolerance: object) -> Decimal:
    try:
        if 0 <= (fraction := Decimal(str(tolerance))) < 1:
            return fraction
    except InvalidOperation:
        pass
    raise BadInput(f"the tolerance is a part of a value, such as 0.001 or 0.1%, not {tolerance}")


def _as_file(result: Crosscheck) -> bytes:
    rows = [action.model_dump(exclude_none=True, exclude={"kind"}) for action in result.actions]
    rows += (
        {**action.model_dump(include={"id", "ex_date", "security", "type"}), "status": "withdrawn"}
        for action in result.withdrawals
    )
    rows = [{name: cell for name, cell in row.items() if cell != ""} for row in rows]
    used = {name for row in rows for name in row}
    text = StringIO()
    writer = csv.DictWriter(
        text, [name for name in (*Action.model_fields, "status") if name in used]
    )
    writer.writeheader()
    writer.writerows(
        {name: plain(cell) if isinstance(cell, Decimal) else cell for name, cell in row.items()}
        for row in sorted(rows, key=lambda row: (row["ex_date"], row["security"]))
    )
    return text.getvalue().encode()
