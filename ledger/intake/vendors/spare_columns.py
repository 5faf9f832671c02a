"""Warns of a column that was not read, but could change what the others mean.

Such a column is a type, a unit, a factor or another close. Its heading makes it suspect, and its
values may clear it: a factor of 1 or a type of "Equity" changes nothing.
"""

import numpy as np

from ledger.facts.fixing import MINOR_UNITS
from ledger.facts.kinds import Kind
from ledger.intake.files.cells import Cells
from ledger.intake.report import quoted
from ledger.intake.tables.table import Table
from ledger.intake.values.numbers import is_number, rough_values
from ledger.intake.values.vocabulary import folded, headings, mentions, words_in
from ledger.intake.values.words import is_currency, is_missing
from ledger.intake.vendors.self_checks import figures, sampled_rows

_STEMS: dict[Kind, tuple[str, ...]] = {
    "prices": ("types", "units", "factors"),
    "fx": ("types", "units", "factors"),
    "actions": ("types", "units", "factors", "share_terms"),
    "composition": ("types", "factors", "member_terms"),
}
_CAUSE = "did not read a column that could change what the others mean; check it"


def warn_of_spare_columns(table: Table, kind: Kind) -> None:
    for heading, cells in table.spare() if kind in _STEMS else ():
        if heading in table.explained or heading in table.options.columns.values():
            continue
        suspect = any(mentions(heading, stems) for stems in _STEMS[kind])
        if suspect and not _is_plain_figure(heading) and (value := _telling_value(cells)):
            table.warn(_CAUSE, f"{quoted(heading)} has {quoted(value)}")
        elif kind == "prices" and _is_another_close(table, heading, cells):
            taken = quoted(table.headings.get("close", "close"))
            cause = "it has another close, which differs; --column close=HEADING takes that instead"
            table.warn(cause, f"took {taken}, not {quoted(heading)}")
        elif kind == "fx" and table.wide_names and _is_an_unread_rate(heading, cells):
            table.warn("did not read a column whose currencies are unclear", quoted(heading))


def _is_plain_figure(heading: str) -> bool:
    """Such as an adjusted high or a split's date, which say nothing of the other columns."""
    adjusted = words_in(heading)[0].startswith("adjust") and len(words_in(heading)) > 1
    figure = adjusted and not mentions(heading, "factors") and "type" not in words_in(heading)
    return figure or "date" in words_in(heading)


def _telling_value(cells: Cells) -> str | None:
    texts = [text for text in cells.encoded().texts[:1000] if not is_missing(text)]
    for text, value in zip(texts, rough_values(texts, "."), strict=True):
        harmless = value in (0, 1) or mentions(text, "plain_types") or is_currency(text)
        if not harmless or text in MINOR_UNITS:
            return text
    return None


def _is_another_close(table: Table, heading: str, cells: Cells) -> bool:
    if table.wide_names is not None or "close" not in table or not mentions(heading, "closes"):
        return False
    known = headings(("prices",)).get(folded(heading))
    adjusted = known and known.column == "adjusted_close"
    if adjusted or mentions(heading, "other_closes") or "%" in heading:
        return False
    rows = sampled_rows(table)
    ours, theirs = figures(table, table.columns["close"], rows), figures(table, cells, rows)
    return bool((np.abs(theirs - ours) > 1e-6 * ours).any())


def _is_an_unread_rate(heading: str, cells: Cells) -> bool:
    names_one = any(is_currency(word.upper()) for word in words_in(heading))
    return names_one and any(map(is_number, cells.sample()))
