"""What each row of a vendor's list of actions is, and which rows are not plain enough to read.

A file written for the ledger is refused for an unknown type. A vendor's list also holds meetings,
listings and actions without their terms, so those rows are left out, and listed.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ledger.errors import suggestion
from ledger.facts.action import ACTION_TYPES, CASH
from ledger.facts.close import Column
from ledger.intake.report import Gravity, Unreadable, quoted
from ledger.intake.tables import columns
from ledger.intake.tables.columns import Values
from ledger.intake.tables.table import Table
from ledger.intake.values import action_terms
from ledger.intake.values.action_texts import Terms, actions_in, known_type, names_an_action
from ledger.intake.values.vocabulary import folded, mentions, words
from ledger.intake.values.words import is_missing_word, word

SPLITS = ("split", action_terms.REVERSE_SPLIT)

_OPTIONAL = r"(?i)cash ?(/|or) ?(stock|scrip|shares)$"
_UNREAD = "did not read {} whose type or terms are not plain; import those that count by hand"


class Described(NamedTuple):
    type: str | None = None
    """If the cell gives only that."""
    actions: list[Terms] | None = None
    """If it gives their terms too. There are none for a meeting or the like."""


def described(table: Table, needed: Column) -> Values[Described]:
    """The cells of the type column. The rows that hold no readable action are left out."""
    understood = any(
        names_an_action(text) or actions_in(text) is not None
        for text in table.cells("type").encoded().texts
        if text
    )

    def read(cell: str) -> Described:
        text = word(cell)
        if kind := known_type(text):
            return Described(kind)
        if (actions := actions_in(text)) is not None:
            return Described(actions=actions)
        mistyped = (
            suggestion(text.lower(), ACTION_TYPES, cutoff=0.85)
            and table.headings["type"].lower() == "type"
        )
        if table.is_ours or mistyped or not understood:
            action_terms.written_type(text)  # It raises the refusal that lists the types.
        return Described()

    found = columns.parse(table, "type", read, needed, is_missing_word)
    table.leave_out(found.where(lambda cell: cell.actions == []), "of meetings and the like")
    list_unread(table, found.where(lambda cell: cell == Described()), "type")
    return found


def list_unread(table: Table, rows: Column, column: str) -> None:
    """Leave these rows out, and name every one, since a missing action gives a wrong level."""
    positions = np.flatnonzero(rows & table.live).tolist()
    by_text: dict[str, list[str]] = {}
    for row in positions:
        by_text.setdefault(table.cells(column)[row], []).append(str(table.origin.rows[row]))
    for text, numbers in by_text.items():
        detail = f"{quoted(text)} in {table.origin.noun} {' '.join(numbers)}"
        table.report.warn(table.name, _UNREAD, detail, Gravity.WRONG, len(numbers), "action")
    table.ignored[positions] = True


def find_types(table: Table) -> None:
    """Under any heading, a column that calls some dividends splits or the like gives their type."""
    if "purpose" in table and "type" not in table:
        texts = table.columns["purpose"].encoded().texts
        paying = table.first_of("dividend", "split", "amount")
        if not paying or any(map(names_an_action, texts)):
            partial = paying and not all(texts) and "payout_type" not in table
            table.adopt("payout_type" if partial else "type", table.headings["purpose"])
    if table.first_of("type", "payout_type") or table.wide_names is not None:
        return
    for heading, cells in table.unused:
        kinds = {known_type(text) for text in cells.encoded().texts[:1000] if len(text) > 4}
        if kinds - {None, "dividend"} and not mentions(heading, "other_dates"):
            table.adopt("payout_type", heading)
            return


def retype_dividends(table: Table, found: Mapping[int, list[Terms]]) -> None:
    """A column of dividends may also hold the factors of splits, and other figures."""
    if "payout_type" not in table:
        return
    texts, unread = columns.texts(table, "payout_type"), np.zeros(len(table), bool)
    for row in np.flatnonzero(texts.where(lambda text: mentions(text, "not_cash"))).tolist():
        if row not in found:  # It has no amount, and was taken for a day without an action.
            table.ignored[row], unread[row] = False, True
    for row in table.live_rows():
        for terms in found.get(row, ()):
            if terms["type"] == "dividend" and (text := texts[row]):
                unread[row] = not _retyped(table, terms, text)
    list_unread(table, unread, "payout_type")


def _retyped(table: Table, terms: Terms, text: str) -> bool:
    kind = known_type(text)
    if kind in CASH:
        terms["type"] = kind
    elif kind in SPLITS:
        return take_factor(terms, kind)
    elif (
        kind
        or folded(text) in words("no_action")
        or (mentions(text, "not_cash") and not (terms["amount"] and re.match(_OPTIONAL, text)))
    ):
        return False
    else:
        heading = quoted(table.headings["payout_type"])
        table.warn(
            "took payments of an unknown type for regular dividends", f"{heading} {quoted(text)}"
        )
    return True


def take_factor(terms: Terms, kind: str) -> bool:
    """Make a split of a row whose amount is its factor. False if it cannot be one."""
    amount = terms.get("amount")
    if not amount or amount.sign or amount.value <= 0 or (kind != "split" and amount.value > 1):
        return False
    try:
        new, old = action_terms.ratio(f"{amount.value:f}", ".")
    except Unreadable:
        return False
    terms.update(type="split", amount=None, new=new, old=old)
    return True
