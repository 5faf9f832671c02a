"""Decides a column's decimal mark and date order, or refuses to guess.

A column's own values decide. Where they cannot, the file's other columns may.
"""

from collections.abc import Iterator

from ledger.errors import BadInput
from ledger.intake.files.cells import Cells
from ledger.intake.report import Unreadable, quoted
from ledger.intake.tables.schema import IDENTIFIERS
from ledger.intake.tables.table import Table
from ledger.intake.values import dates, numbers
from ledger.intake.values.vocabulary import folded, words
from ledger.intake.values.words import is_missing

_SAMPLE = 50


def decimal_mark(table: Table, column: str, likely: str | None = None) -> str:
    mark: str | None = table.options.decimal
    if mark is None:
        mark, ambiguous = numbers.infer_mark(table.cells(column).number_samples())
        if mark is None and ambiguous:
            mark = likely or _mark_of_file(table, column, ambiguous)
    elif _other_mark_fits(table, column):
        table.report.hint = f"--decimal {mark} does not fit {table.name}; leave out --decimal"
    if mark == ",":
        table.note("decimal comma")
    return mark or "."


def _other_mark_fits(table: Table, column: str) -> bool:
    shown = numbers.infer_mark(table.cells(column).sample()).mark
    return shown not in (None, table.options.decimal)


def _mark_of_file(table: Table, column: str, ambiguous: str) -> str:
    columns = (cells.number_samples() for cells in _other_columns(table, column))
    numeric = (
        texts
        for texts in columns
        if all(is_missing(text) or numbers.is_number(text) for text in texts[:_SAMPLE])
    )
    marks = {mark for texts in numeric if (mark := numbers.infer_mark(texts).mark)}
    if len(marks) == 1:
        return marks.pop()
    if not marks and table.decimal_point:
        commas = [text for text in table.cells(column).number_samples() if "," in text]
        ambiguous = numbers.infer_mark(commas).ambiguous or ""
        if not ambiguous:
            return "."
    raise BadInput(
        f"{_place(table, column, ambiguous)}: {quoted(ambiguous)} may have a decimal mark or a "
        "thousands separator, and no other value tells which; pass --decimal . or --decimal ,"
    )


def date_order(table: Table, column: str | None, cells: Cells | str) -> str | None:
    """The order of a column, or of one date in the title. None if no date needs one."""
    orders, ambiguous = dates.infer_order(
        [cells] if isinstance(cells, str) else cells.encoded().texts
    )
    order: str | None = table.options.date_order
    if order is None and ambiguous:
        order = _order_of_file(table, column, orders)
        if order is None:
            choices = " or ".join(f"--date-order {order}" for order in orders)
            raise BadInput(
                f"{_place(table, column, ambiguous)}: {quoted(ambiguous)} can be read "
                f"{' or '.join(dates.ORDERS[order] for order in orders)}, and no other date tells "
                f"which; say so with {choices}"
            )
    if orders and order and order not in orders and table.options.date_order:
        table.report.hint = _order_hint(table, order, cells) or table.report.hint
    if orders:
        order = order or orders[0]
        table.note(f"dates {dates.ORDERS[order]}")
    return order


def _order_hint(table: Table, order: str, cells: Cells | str) -> str:
    for text in [cells] if isinstance(cells, str) else cells.encoded().texts:
        try:
            dates.day(text, order)
        except Unreadable:
            if dates.looks_like_date(text):
                return f"--date-order {order} does not fit {table.name}; leave out --date-order"
    return ""


def _order_of_file(table: Table, column: str | None, orders: list[str]) -> str | None:
    headings = [*table.headings.values(), *(heading for heading, _ in table.unused)]
    if "dmy" in orders and words("day_first") & set(map(folded, headings)):
        return "dmy"
    found = set()
    for cells in _other_columns(table, column):
        texts = [text for text in cells.encoded().texts if not is_missing(text)]
        if all(map(dates.looks_like_date, texts[:_SAMPLE])):
            theirs = dates.infer_order(text for text in texts if "." not in text[:3]).orders
            found |= set(theirs) if len(theirs) == 1 else set()
    return found.pop() if len(found) == 1 and found <= set(orders) else None


def _other_columns(table: Table, column: str | None) -> Iterator[Cells]:
    yield from (
        cells for name, cells in table.columns.items() if name not in (column, *IDENTIFIERS)
    )
    yield from (cells for _, cells in table.unused)


def _place(table: Table, column: str | None, text: str) -> str:
    if column is None:
        return f"{table.name}, title"
    cells = table.cells(column).encoded()
    return table.place(int(cells.where([other == text for other in cells.texts]).argmax()), column)
