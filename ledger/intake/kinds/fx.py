"""Fixings: a row for each, a column for each currency or pair, or a file for each pair."""

import re
from collections.abc import Iterator
from decimal import Decimal

from ledger.errors import BadInput
from ledger.facts.fixing import Fixing
from ledger.facts.record import trimmed
from ledger.intake.delivery import Row
from ledger.intake.kinds.reader import Reader
from ledger.intake.report import Unreadable, quoted
from ledger.intake.tables import columns
from ledger.intake.tables.schema import Schema
from ledger.intake.tables.table import Table
from ledger.intake.values import words
from ledger.intake.values.pairs import leading_pair, pair_in
from ledger.intake.values.vocabulary import folded, is_heading
from ledger.intake.vendors import pitfalls

_MAJORS = {"USD", "EUR", "GBP", "JPY", "CHF", "BRL"}
_EURO_REFERENCE_RATES = ["USD", "JPY"]
"""How the list of the euro's reference rates begins. It does not name its base."""
_MANY_CURRENCIES = 15

Pairs = list[tuple[str | None, str | None]]


def _is_currency_or_pair(heading: str) -> bool:
    has_the_form = pair_in(heading) or re.fullmatch("[A-Za-z]{3}", heading)
    return bool(has_the_form) and not is_heading(heading)


class FixingReader(Reader):
    schema = Schema(
        "fx",
        ("dated", "fx", "stated"),
        needs=(("rate", "status"),),
        series=("rate",),
        wide_values="rate",
        wide_names="pair",
        is_name=_is_currency_or_pair,
    )

    def rows(self, table: Table) -> Iterator[Row]:
        withdrawn = columns.withdrawals(table)
        table.require("rate", ~withdrawn)
        if "bulletin" in table:
            kinds = columns.texts(table, "bulletin")
            early = kinds.where(lambda kind: not folded(kind).startswith("fechamento"))
            table.leave_out(early, "of bulletins before the close")
        days = columns.row_days(table)
        if "other_price" in table:
            pitfalls.warn_of_periods(table, days)
        rates = columns.amounts(table, "rate")
        if table.wide_names is None:
            table.leave_out(~rates.where() & table.live & ~withdrawn, "with no rate", warn=True)
        table.ignored |= ~rates.where() & ~withdrawn
        table.fault(
            rates.where(lambda rate: rate.value <= 0) & ~withdrawn,
            "rate",
            lambda row: f"a rate must be above zero, not {rates.at(row).value}",
        )
        pairs, sources = self._pairs(table), list(columns.texts(table, "source"))
        every_day, every_rate = list(days), list(rates)
        for row in table.live_rows():
            (base, quote), day, number = pairs[row], every_day[row], every_rate[row]
            assert base and quote and day, "a row without them was refused"  # noqa: PT018
            rate = trimmed(number.value) if number else Decimal(0)
            if base != quote:
                fact = Fixing(day=day, base=base, quote=quote, rate=rate, source=sources[row])
                yield Row(fact, table.origin.of(row), bool(withdrawn[row]))
            elif rate != 1:
                table.fault(row, "rate", f"one {base} cannot buy {rate} {base}; check the pair")

    def _pairs(self, table: Table) -> Pairs:
        if table.wide_names is not None and not all(map(pair_in, table.wide_names.texts)):
            return self._against_base(table, "pair")
        if quoted_in := table.first_of("quote", "currency"):
            return self._against_base(table, quoted_in)
        if "pair" in table:
            pairs = columns.parse(table, "pair", _read_pair, required=True)
            return [pair or (None, None) for pair in pairs]
        base, quote = self._only_pair(table)
        table.note(f"one {base} buys the rate in {quote}")
        return [(base, quote)] * len(table)

    def _against_base(self, table: Table, column: str) -> Pairs:
        quotes = columns.texts(table, column, words.currency, required=True)
        if "base" in table:
            bases = columns.texts(table, "base", words.currency, required=True)
            return list(zip(bases, quotes, strict=True))
        base = "EUR" if _is_euro_reference(table) else self.options.currency
        if base is None:
            raise BadInput(
                f"{table.name} does not say which currency buys these rates; add a 'base' column, "
                "or name the base with --currency"
            )
        if _is_euro_reference(table):
            table.note("one EUR buys each rate")
        else:
            table.warn(f"took each rate for what one {base} buys; if not, give 'base' and 'quote'")
        return [(base, quote) for quote in quotes]

    def _only_pair(self, table: Table) -> tuple[str, str]:
        """The pair of a file whose rows name none: from `--security`, its name or its headings."""
        given = pair_in((self.options.security or "").upper())
        if folded(table.headings.get("rate", "")) == "cotacaovenda":
            named = (*(given or ()), self.options.currency, None if "parity" in table else "USD")
            if base := next((code for code in named if code not in (None, "BRL")), None):
                return base, "BRL"
            raise BadInput(f"{table.name} has rates in BRL; name their base with --currency")
        if given:
            return given
        found = leading_pair(table.label)
        if found and _MAJORS & set(found) and "base" not in table:
            return found
        raise BadInput(
            f"{table.name} does not name its currencies; add 'base' and 'quote' columns, or give "
            "the pair with --security, such as EUR/USD where one EUR buys the rate in USD"
        )


def _read_pair(text: str) -> tuple[str, str]:
    if pair := pair_in(text) or pair_in(text.upper()):
        return pair
    raise Unreadable(f"{quoted(text)} is not a currency pair such as EUR/USD")


def _is_euro_reference(table: Table) -> bool:
    names = [name.upper() for name in table.wide_names.texts] if table.wide_names else []
    listed = names[:2] == _EURO_REFERENCE_RATES and len(names) >= _MANY_CURRENCIES
    return "EUR" not in names and (listed or "eurofxref" in table.name.lower())
