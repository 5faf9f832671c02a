"""Kinds in which a row is simply a fact: securities, tax rates and holidays."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ledger.facts.calendar import Holiday
from ledger.facts.security import Security
from ledger.facts.tax import TaxRate
from ledger.intake.delivery import Row
from ledger.intake.kinds.reader import Reader
from ledger.intake.kinds.terms import action_type
from ledger.intake.tables import columns
from ledger.intake.tables.schema import IDENTIFIERS, Schema
from ledger.intake.tables.table import Table
from ledger.intake.values import words


class SecurityReader(Reader):
    schema = Schema("securities", ("securities", "named", "priced", "stated"), (IDENTIFIERS[:3],))

    def rows(self, table: Table) -> Iterator[Row]:
        withdrawn = columns.withdrawals(table)
        ids = columns.texts(table, table.first_of(*IDENTIFIERS) or "security", required=True)
        since = columns.days(table, "from")
        details = {
            "currency": columns.texts(table, "currency", words.currency),
            "name": columns.texts(table, "name"),
            "country": columns.texts(table, "country", words.country),
            "exchange": columns.texts(table, "exchange", words.exchange),
            "isin": columns.texts(table, "isin", words.isin),
            "ticker": columns.texts(table, "ticker"),
        }
        rows = table.live_rows()
        faulty = {ids[row] for row in table.bad_rows()}
        listings = {ids[row] for row in rows if details["currency"][row] and not since[row]}
        # A change needs no currency, but a security's first row does.
        for row in sorted(rows, key=lambda row: since[row] or date.min):
            security = ids.at(row)
            given = {name: values[row] for name, values in details.items()}
            listed = security in listings or security in faulty or self.directory.has(security)
            if not given["currency"] and not withdrawn[row] and not (since[row] and listed):
                given["currency"] = self.options.currency
                if not given["currency"]:
                    table.fault(
                        row, "currency", f"{security} needs one; add it, or pass --currency"
                    )
                    continue
            listings.add(security)
            fact = Security.model_validate({"security": security, "since": since[row], **given})
            yield Row(fact, table.origin.of(row), bool(withdrawn[row]))


class TaxReader(Reader):
    schema = Schema("taxes", ("taxes", "stated"), (("country",),))

    def rows(self, table: Table) -> Iterator[Row]:
        withdrawn = columns.withdrawals(table)
        table.require("rate", ~withdrawn)
        since = columns.row_days(table, "from")
        countries = columns.texts(table, "country", words.country, required=True)
        types = columns.texts(table, "type", action_type)
        rates = columns.fractions(table, "rate", ~withdrawn)
        table.fault(
            rates.where(lambda rate: not 0 <= rate <= 1) & ~withdrawn,
            "rate",
            lambda row: f"{rates[row]} is not between 0 and 1; write 0.15 or 15%",
        )
        for row in table.live_rows():
            rate = rates[row] or Decimal(0)
            fact = TaxRate(
                since=since.at(row), country=countries.at(row), rate=rate, type=types[row]
            )
            yield Row(fact, table.origin.of(row), bool(withdrawn[row]))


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
