"""Holidays: the days on which a calendar is closed, open or open for a short session."""

from collections.abc import Iterator

from ledger.facts.calendar import Holiday
from ledger.intake.delivery import Row
from ledger.intake.kinds.reader import Reader
from ledger.intake.tables import columns
from ledger.intake.tables.schema import Schema
from ledger.intake.tables.table import Table


class HolidayReader(Reader):
    schema = Schema("holidays", ("holidays", "dated", "stated"), (("calendar",),))

    def rows(self, table: Table) -> Iterator[Row]:
        withdrawn = columns.withdrawals(table)
        calendars = columns.texts(table, "calendar", required=True)
        days = columns.row_days(table)
        is_open, short = columns.flags(table, "open"), columns.flags(table, "short")
        shut = is_open.where(lambda flag: not flag)
        table.fault(shut & short.where(bool), "short", "a day that is not open cannot be short")
        for row in table.live_rows():
            fact = Holiday(
                calendar=calendars.at(row),
                day=days.at(row),
                open=bool(is_open[row] or short[row]),
                short=bool(short[row]),
            )
            yield Row(fact, table.origin.of(row), bool(withdrawn[row]))
