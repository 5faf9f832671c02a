"""The conventions of vendors' dividend and split files."""

import re
from collections import defaultdict
from typing import Any

import numpy as np

from ledger.errors import BadInput
from ledger.facts.close import Column
from ledger.intake.report import Gravity, Unreadable, abridged, quoted
from ledger.intake.tables import columns
from ledger.intake.tables.columns import Values
from ledger.intake.tables.conventions import decimal_mark
from ledger.intake.tables.schema import IDENTIFIERS
from ledger.intake.tables.table import Table
from ledger.intake.values import action_terms
from ledger.intake.values.numbers import Number, shifted
from ledger.intake.values.vocabulary import folded

COLUMNS = ("dividend", "split", "capital_gain")

SPLIT_ADJUSTED = "stocksplits"
"""The folded heading of sources that adjust earlier closes and dividends for each split."""

_SLASHED = re.compile(r"(\d{1,9})/(\d{1,9})")

_SHARE_CLASSES = {
    "3": "ON",
    "4": "PN",
    "5": "PNA",
    "6": "PNB",
    "7": "PNC",
    "8": "PND",
    "11": "UNT",
}
"""What the number in a Brazilian ticker stands for."""


def beside_closes(table: Table, needed: Column) -> dict[int, list[dict[str, Any]]]:
    """A dividend of 0 and a split of 0 or 1 are how these files say that nothing happened."""
    found: dict[int, list[dict[str, Any]]] = defaultdict(list)
    paid, splits = columns.amounts(table, "dividend"), ratios(table, "split")
    paying = paid.where(lambda number: number.value != 0)
    splitting = splits.where(lambda ratio: ratio.new not in (0, ratio.old))
    for row in np.flatnonzero(paying).tolist():
        found[row].append({"type": "dividend", "amount": paid[row]})
    for row in np.flatnonzero(splitting).tolist():
        new, old = splits.at(row)
        found[row].append({"type": "split", "new": new, "old": old})
    if folded(table.headings.get("split", "")) == SPLIT_ADJUSTED:
        _check_slashes(table)
    table.note("dividends and splits from their columns")
    if columns.amounts(table, "capital_gain").where(lambda number: number.value != 0).any():
        cause = "capital gains are not read; import them as special dividends"
        table.warn(cause, gravity=Gravity.WRONG)
    if paying.any() and splitting.any() and folded(table.headings["split"]) == SPLIT_ADJUSTED:
        table.warn(
            "such files adjust dividends for later splits, but the ledger needs them as paid"
        )
    table.ignored |= needed & ~(paying | splitting)
    return found


def _check_slashes(table: Table) -> None:
    """Yahoo has written one and the same split as 7/1 and as 1/7. Most splits add shares, so the
    first is likely to mean what it says, and the second is ambiguous."""

    def check(text: str) -> None:
        if not (pair := _SLASHED.fullmatch(text)):
            return
        if int(pair[1]) < int(pair[2]):
            raise Unreadable(
                f"{quoted(text)} may be a split or a reverse split, as such files have had it both "
                f"ways round; write new:old, {pair[2]}:{pair[1]} or {pair[1]}:{pair[2]}"
            )
        table.warn("took splits with a slash for new/old; some such files have them as old/new")

    columns.parse(table, "split", check)


def take_label_and_rate(table: Table) -> None:
    """Beside a last cum day, "label" is the action's type and "rate" is its amount."""
    for ours, theirs in (("type", "label"), ("amount", "rate")):
        if "cum_date" in table and theirs in table and not table.first_of(ours, *COLUMNS):
            table.columns[ours] = table.columns.pop(theirs)
            table.headings[ours] = table.headings.pop(theirs)


def ratios(table: Table, column: str) -> Values[action_terms.Ratio]:
    mark = decimal_mark(table, column)
    return columns.parse(table, column, lambda text: action_terms.ratio(text, mark))


def implied_type(table: Table) -> str | None:
    """The type of a file that has only one, and says so in its headings."""
    unadjusted = folded(table.headings.get("amount", "")) == "unadjustedvalue"
    if unadjusted or ("amount" in table and "div" in folded(table.headings.get("ex_date", ""))):
        return "dividend"
    if "amount" in table and "payout_type" in table:
        return "dividend"
    new = folded(table.headings.get("new", ""))
    return "split" if "split" in new or (new == "numerator" and "amount" not in table) else None


def per_share(table: Table, amounts: Values[Number]) -> list[Number | None]:
    """Old Brazilian dividends were declared per thousand shares."""
    # In a company's file of payments, "ratio" is the lot. Without it, that of the price stands in.
    column = table.first_of("lot", *(("ratio", "price_lot") if "share_class" in table else ()))
    if column is None:
        return list(amounts)
    powers = columns.lot_powers(table, column).tolist()
    return [
        number and number._replace(value=shifted(number.value, -power))
        for number, power in zip(amounts, powers, strict=True)
    ]


def keep_share_class(table: Table, security: str | None) -> None:
    """A company's file lists the payments of all its classes of share, but names no ticker."""
    if "share_class" not in table or table.first_of(*IDENTIFIERS):
        return
    cells = table.cells("share_class").encoded()
    classes = sorted({text.upper() for text in cells.texts if text})
    ticker = re.match(r"[A-Z0-9]{4}(\d{1,2})(?!\d)", (security or table.label).upper())
    wanted = _SHARE_CLASSES.get(ticker[1]) if ticker else None
    if not classes or (wanted is None and len(classes) == 1):
        return
    if wanted not in classes:
        raise BadInput(
            f"{table.name} lists payments on {abridged([*map(quoted, classes)])} shares; give "
            "--security the ticker of one of these classes (3 for ON, 4 for PN, 11 for units)"
        )
    others = cells.where([text.upper() != wanted for text in cells.texts])
    table.leave_out(others, f"of other classes than {wanted}")
