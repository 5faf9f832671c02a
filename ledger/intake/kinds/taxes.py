"""Withholding tax rates, by country and from a day on."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.facts.tax import TaxRate
from ledger.intake.delivery import Row
from ledger.intake.kinds.reader import Reader
from ledger.intake.tables import columns
from ledger.intake.tables.schema import Schema
from ledger.intake.tables.table import Table
from ledger.intake.values import words
from ledger.intake.values.action_terms import action_type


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
