"""Securities: a row lists one, or changes its details from a day on."""

from collections.abc import Callable, Iterator
from datetime import date

from ledger.facts.security import Security
from ledger.intake.delivery import Row
from ledger.intake.kinds.reader import Reader
from ledger.intake.report import Unreadable
from ledger.intake.tables import columns
from ledger.intake.tables.schema import IDENTIFIERS, Schema
from ledger.intake.tables.table import Table
from ledger.intake.values import words


class SecurityReader(Reader):
    schema = Schema("securities", ("securities", "named", "priced", "stated"), (IDENTIFIERS[:4],))

    def rows(self, table: Table) -> Iterator[Row]:
        withdrawn = columns.withdrawals(table)
        ids = columns.texts(table, table.first_of(*IDENTIFIERS) or "security", required=True)
        since = columns.days(table, "from")
        details = {
            "currency": columns.texts(table, "currency", words.currency),
            "name": columns.texts(table, "name"),
            "country": _optional(table, "country", words.country),
            "exchange": _optional(table, "exchange", words.exchange),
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
                known = self.context.securities
                first = known.versions(security)[0].currency if security in known else None
                given["currency"] = self.options.currency or first
                if not given["currency"]:
                    table.fault(
                        row, "currency", f"{security} needs one; add it, or pass --currency"
                    )
                    continue
            listings.add(security)
            fact = Security.model_validate({"security": security, "since": since[row], **given})
            yield Row(fact, table.origin.of(row), bool(withdrawn[row]))


def _optional(table: Table, column: str, form: Callable[[str], str]) -> columns.Values[str]:
    """A vendor's list may have names where the ledger needs codes."""

    def read(text: str) -> str:
        try:
            return form(text)
        except Unreadable as error:
            raise Unreadable(
                f"{error}; write that, or leave it out with --column {column}="
            ) from None

    return columns.texts(table, column, read)
