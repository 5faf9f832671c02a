"""Parses a table's columns into values: texts, days, amounts, counts and fractions.

    days = columns.row_days(table)
    rates = columns.fractions(table, "rate", required=True)
    for row in table.live_rows():
        print(days.at(row), rates.at(row))

A cell that cannot be parsed raises nothing. It is reported, and its row is no longer live. So a
reader first parses all its columns, and then builds facts from the rows that are left.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ledger.errors import BadInput
from ledger.facts.close import Column
from ledger.facts.record import trimmed
from ledger.intake.files.cells import Cells, EncodedCells, StoredNumber
from ledger.intake.report import Unreadable, abridged, quoted
from ledger.intake.tables.conventions import date_order, decimal_mark
from ledger.intake.tables.remedies import fitting
from ledger.intake.tables.schema import IDENTIFIERS
from ledger.intake.tables.table import Table
from ledger.intake.values import dates, numbers, words
from ledger.intake.values.vocabulary import mentions

T = TypeVar("T")

EMPTY = "the value is missing"

_CHINESE_FOR_DATE = "日期"
_TAIWAN_DATE = re.compile(r"^(1\d\d)(\d\d)(\d\d)$")
"""Under any other heading, seven digits may count their years from 1900."""
_DATE_CUE = re.compile(
    r"\b(as of|as at|carteira|portfolio|posição|fondsposition|per|stand|stichtag)\b"
    r"|\b(daily holdings|trade date)\b"
    r"|^(date|data|datum):? [^:]*$|^\d[^#]*#\d+$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Values(Generic[T]):
    """A column's values; None where a cell is missing or was refused."""

    distinct: list[T | None]
    codes: Column

    def __getitem__(self, row: int) -> T | None:
        return self.distinct[int(self.codes[row])]

    def __iter__(self) -> Iterator[T | None]:
        return map(self.distinct.__getitem__, self.codes.tolist())

    def at(self, row: int) -> T:
        """The value of a live row in a required column."""
        value = self[row]
        assert value is not None, "a row without it was refused"
        return value

    def where(self, test: Callable[[T], bool] = lambda _: True) -> Column:
        flags = [value is not None and test(value) for value in self.distinct]
        by_row: Column = np.array(flags, bool)[self.codes]
        return by_row


def parse(
    table: Table,
    column: str,
    reader: Callable[[str], T],
    required: Column | bool = False,
    is_missing: Callable[[str], bool] = words.is_missing,
    rows: Column | None = None,
) -> Values[T]:
    """Read each distinct text once, of all rows or only of `rows`, and refuse what fails."""
    cells = (table.cells(column) if rows is None else table.cells(column).take(rows)).encoded()
    values: list[T | None] = []
    causes: dict[str, str] = {}
    for text in cells.texts:
        try:
            values.append(None if is_missing(text) else reader(text))
        except Unreadable as error:
            values.append(None)
            causes[text] = str(error)
    if causes:
        failed = np.flatnonzero(cells.where([text in causes for text in cells.texts]))
        whole = table.cells(column)
        table.fault(failed if rows is None else rows[failed], column, _cause(whole, causes))
    if required is not False and any(map(is_missing, cells.texts)):
        table.fault(cells.where([*map(is_missing, cells.texts)]) & required, column, EMPTY)
    return Values(values, cells.codes)


def _cause(cells: Cells, causes: dict[str, str]) -> Callable[[int], str]:
    by_text = {str(text): cause for text, cause in causes.items()}
    return lambda row: by_text[str(cells[row])]


def texts(
    table: Table, column: str, form: Callable[[str], str] = str, required: Column | bool = False
) -> Values[str]:
    return parse(
        table, column, lambda text: form(words.word(text)), required, words.is_missing_word
    )


def flags(table: Table, column: str) -> Values[bool]:
    return parse(table, column, words.flag)


class _Status(NamedTuple):
    text: str
    withdrawn: bool | None
    """None for a status that we do not know."""


def withdrawals(table: Table) -> Column:
    """The rows whose status takes their fact back."""
    if "status" not in table:
        return np.zeros(len(table), bool)
    statuses = parse(table, "status", lambda text: _Status(text, words.withdrawn(text)))
    given = filter(None, statuses.distinct)
    if odd := [quoted(status.text) for status in given if status.withdrawn is None]:
        cause = "rows with an unknown status count as in force; only 'withdrawn' does not"
        table.warn(cause, f"status {abridged(odd)}")
    return statuses.where(lambda status: bool(status.withdrawn))


def days(table: Table, column: str, required: Column | bool = False) -> Values[date]:
    if table.headings.get(column) == _CHINESE_FOR_DATE:
        cells = table.cells(column).encoded()
        texts = [_TAIWAN_DATE.sub(r"\1/\2/\3", text) for text in cells.texts]
        table.columns[column] = EncodedCells(texts, cells.codes)
    order = date_order(table, column, table.cells(column))
    return parse(table, column, lambda text: dates.day(text, order), required)


def row_days(
    table: Table, column: str = "date", required: Column | bool = True, has_option: bool = True
) -> Values[date]:
    """The day of each row: from its column, else from `--date`, else from the file's title."""
    day = None if column in table else table.options.day or _title_day(table)
    if column not in table and day is None and np.any(required):
        _adopt_dates(table, column, has_option)
    if column in table:
        return days(table, column, required)
    return Values([day], np.zeros(len(table), np.int32))


def _adopt_dates(table: Table, column: str, has_option: bool) -> None:
    """Take the one column of dates under an unknown heading, if it can only be the rows' own."""
    samples = {heading: cells.sample() for heading, cells in table.unused}
    dated = fitting("date", samples) if table.wide_names is None else []
    own = [heading for heading in dated if not mentions(heading, "other_dates")]
    if column != "date":
        own = []
    elif not table.first_of("close", "adjusted_close", "rate", "level", "weight"):
        own = [heading for heading in own if len(samples[heading]) == 1]
    if len(own) > 1:
        own = [heading for heading in own if mentions(heading, "closes")]
    if len(own) == 1:
        table.adopt(column, own[0])
        return
    remedies = [table.remedy(column)]
    # One day for all rows makes no sense of a history.
    history = any(len(samples[heading]) > 1 for heading in dated) and not table.first_of(
        *IDENTIFIERS
    )
    if has_option and not history and not (dated and column == "ex_date"):
        remedies.insert(0, "give the day with --date")
    raise BadInput(
        f"{table.name} has no '{column}' column and no date in its title; "
        f"{', or '.join(filter(None, remedies)) or 'add the column'}"
    )


def _title_day(table: Table) -> date | None:
    """Only a date that the title gives as the table's own: it may also say when it was made."""
    found = {
        text for line in table.title if _DATE_CUE.search(line) for text in dates.dates_in(line)
    }
    if len(found) != 1:
        return None
    text = found.pop()
    try:
        day = dates.day(text, date_order(table, None, text))
    except Unreadable as error:
        raise BadInput(f"{table.name}, title: {error}") from None
    table.note(f"dated {day} by its title")
    return day


def excuse_undated(table: Table, column: str, rows: Column) -> Column:
    """Of rows without a value, those that have no day either: blanks, subheadings and remarks."""
    if column not in table or not rows.any():
        return rows & (column not in table)
    cells = table.columns[column].encoded()
    wordy = [not text[:1].isdigit() and not dates.could_be_date(text) for text in cells.texts]
    undated: Column = rows & cells.where(wordy)
    return undated


def ordinals(days: Values[date]) -> Column:
    column: Column = np.array([day.toordinal() if day else 1 for day in days.distinct], np.int64)
    return column[days.codes]


def amounts(table: Table, column: str, required: Column | bool = False) -> Values[numbers.Number]:
    """Numbers that may have a currency sign, but no % sign."""
    mark = decimal_mark(table, column)
    return parse(table, column, lambda text: amount(text, mark), required, words.is_placeholder)


def amount(text: str, mark: str) -> numbers.Number:
    number = numbers.number(text, mark)
    if number.percent:
        raise Unreadable(f"{quoted(text)} is a percentage, which this column cannot hold")
    return number


def counts(table: Table, column: str, required: Column | bool = False) -> Values[Decimal]:
    """Numbers with no sign of any kind."""
    mark = decimal_mark(table, column)
    return parse(table, column, lambda text: trimmed(_no_money(text, amount(text, mark))), required)


def fractions(table: Table, column: str, required: Column | bool = False) -> Values[Decimal]:
    """Fractions, or percentages where the cell or the heading has a % sign."""
    mark = decimal_mark(table, column)
    in_percent = is_in_percent(table, column)

    def read(text: str) -> Decimal:
        number = numbers.number(text, mark)
        value = _no_money(text, number)
        return trimmed(numbers.shifted(value, -2) if in_percent and not number.percent else value)

    return parse(table, column, read, required)


def is_in_percent(table: Table, column: str) -> bool:
    heading = table.headings.get(column, "")
    if "%" not in heading:
        return False
    cells = [text for text in table.cells(column).encoded().texts if not words.is_missing(text)]
    stored = [Decimal(text) for text in cells if isinstance(text, StoredNumber)]
    # A spreadsheet stores 15% as 0.15. For weights, the sum tells.
    below_one = column != "weight" and stored and max(stored) < 1
    if below_one and {*cells} <= {*map(StoredNumber, cells), "0", "1"}:
        raise BadInput(
            f"{table.name}, column {quoted(heading)}: {max(stored)} may be a fraction or a "
            "percentage; take the % sign out of the heading, and write fractions"
        )
    table.note(f"{quoted(heading)} in percent")
    return True


def lot_powers(table: Table, column: str) -> Column:
    """Each row's lot as a power of ten: 3 where a price or a payment is per 1,000 shares."""

    def power(text: str) -> int:
        digits = text.removesuffix(",00").removesuffix(".0").removesuffix(".00")
        digits = digits.replace(".", "").replace(",", "").lstrip("0")
        if digits.rstrip("0") != "1" or len(digits) > 7 or text.startswith(("0.", "0,")):
            raise Unreadable(
                f"{quoted(text)} is no lot size such as 1 or 1000; if the column holds something "
                f"else, leave it out with --column {column}="
            )
        return len(digits) - 1

    powers = parse(table, column, power)
    if any(powers.distinct):
        table.note(f"divided by the lot size in {quoted(table.headings[column])}")
    by_row: Column = np.array([power or 0 for power in powers.distinct], np.int16)[powers.codes]
    return by_row


def _no_money(text: str, number: numbers.Number) -> Decimal:
    if number.sign:
        raise Unreadable(f"{quoted(text)} is money, which this column cannot hold")
    return number.value
