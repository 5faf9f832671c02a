"""Interest rates: a row for each, or a column for each series as FRED and the ECB give them."""

import re
from collections.abc import Iterator
from decimal import Decimal

from ledger.facts.interest import InterestRate
from ledger.facts.record import trimmed
from ledger.intake.delivery import Row
from ledger.intake.kinds.reader import Reader
from ledger.intake.report import Unreadable, quoted
from ledger.intake.tables import columns
from ledger.intake.tables.conventions import decimal_mark
from ledger.intake.tables.schema import Schema
from ledger.intake.tables.table import Table
from ledger.intake.values import numbers, words
from ledger.intake.values.vocabulary import folded

_ECB_KEY = re.compile(r"\(([A-Z0-9_]+(?:\.[A-Z0-9_]+){2,})\)$")
"""The ECB's portal heads a series with its title, and its key in brackets."""
_SERIES = re.compile(r"([A-Za-z€][\w.-]+)(?: ?\(?%\)?)?")
_HIGH = Decimal("0.25")


def _series(heading: str) -> str | None:
    found = _ECB_KEY.search(heading) or _SERIES.fullmatch(heading)
    return found[1] if found else None


class RateReader(Reader):
    schema = Schema(
        "rates",
        ("rates", "dated", "stated"),
        needs=(("rate", "status"),),
        series=("rate",),
        wide_values="rate",
        wide_names="name",
        is_name=lambda heading: _series(heading) is not None,
    )

    def rows(self, table: Table) -> Iterator[Row]:
        withdrawn = columns.withdrawals(table)
        table.require("rate", ~withdrawn)
        table.require("name")
        wide = table.wide_names is not None
        headings = columns.texts(table, "name", required=True)
        days, mark = columns.row_days(table), decimal_mark(table, "rate")
        figures = columns.parse(
            table,
            "rate",
            lambda text: _figure(text, mark),
            ~withdrawn if table.is_ours and not wide else False,
            words.is_placeholder,
        )
        table.ignored |= ~figures.where() & ~withdrawn & ~table.bad
        in_percent = _is_in_percent(table)
        bare = [abs(found.value) for found in figures.distinct if found and not found.percent]
        if wide and table.headings.get("date") == "DATE" and bare and max(bare) < _HIGH:
            table.warn(
                "took the file for FRED's, in percent, though its figures could be fractions"
            )
        for row in table.live_rows():
            heading, figure = headings.at(row), figures[row]
            name = (_series(heading) if wide else None) or heading
            rate = figure.value if figure else Decimal(0)
            if figure and not figure.percent:
                if in_percent or (wide and ("%" in heading or _ECB_KEY.search(heading))):
                    table.note("rates in percent")
                    rate = numbers.shifted(rate, -2)
                elif not _is_fraction(table, row, rate):
                    continue
            fact = InterestRate(day=days.at(row), name=name, rate=trimmed(rate))
            yield Row(fact, table.origin.of(row), bool(withdrawn[row]))


def _figure(text: str, mark: str) -> numbers.Number:
    number = numbers.number(text, mark)
    if number.sign:
        raise Unreadable(f"{quoted(text)} is money, and no rate")
    return number


def _is_in_percent(table: Table) -> bool:
    """Neither FRED nor the ECB writes a % sign, so their files are known by their headings."""
    if table.wide_names is not None:
        dates = table.headings.get("date", "")
        return dates == "DATE" or folded(dates) == "observationdate"
    heading = table.headings.get("rate", "")
    return folded(heading) == "obsvalue" or columns.is_in_percent(table, "rate")


def _is_fraction(table: Table, row: int, rate: Decimal) -> bool:
    if table.wide_names is not None:
        table.fault(
            row, "rate", f"{rate} may be in percent or not; add a % sign to it or its heading"
        )
    elif abs(rate) >= 1:
        table.fault(row, "rate", f"{rate} would be {rate:.0%} a year; write {rate}% or a fraction")
    elif abs(rate) > _HIGH:
        table.warn("took rates without a % sign for fractions, so that 0.3 is 30%")
    return not table.bad[row]
