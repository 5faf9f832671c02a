"""Fixings: a row for each, a column for each currency or pair, or a file for each pair."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal

import numpy as np

from ledger.errors import BadInput
from ledger.facts.close import Column
from ledger.facts.fixing import Fixing
from ledger.facts.record import trimmed
from ledger.intake.delivery import Row
from ledger.intake.kinds.reader import Reader
from ledger.intake.report import Gravity, Unreadable, abridged, quoted
from ledger.intake.tables import columns
from ledger.intake.tables.columns import Values
from ledger.intake.tables.schema import Schema, power_of
from ledger.intake.tables.table import Table
from ledger.intake.values import words
from ledger.intake.values.numbers import Number, is_number, shifted
from ledger.intake.values.pairs import Quotation, pair_in, pair_in_name, quotation_in
from ledger.intake.values.vocabulary import folded, is_heading
from ledger.intake.vendors import pitfalls, quotations
from ledger.intake.vendors.self_checks import figures, sampled_rows

_MAJORS = {"USD", "EUR", "GBP", "JPY", "CHF", "BRL"}
_EURO_REFERENCE_RATES = ["USD", "JPY"]
"""How the list of the euro's reference rates begins. It does not name its base."""
_MANY_CURRENCIES = 15
_PER_HUNDRED = re.compile(r"\bper (100+)\b( units? of (?:the )?foreign| foreign)?", re.IGNORECASE)

Quotations = list[Quotation | None]
"""For each row. That of a live row has both its currencies."""


def _names_currencies(heading: str) -> int:
    """How many it names. Any three letters may be one."""
    if is_heading(heading):
        return 0
    found = quotation_in(heading)
    return 1 + bool(found.quote) if found else int(bool(re.fullmatch("[A-Za-z]{3}", heading)))


class FixingReader(Reader):
    schema = Schema(
        "fx",
        ("dated", "fx", "stated"),
        needs=(("rate", "status"),),
        series=("rate",),
        wide_values="rate",
        wide_names="pair",
        is_name=_names_currencies,
    )

    def rows(self, table: Table) -> Iterator[Row]:
        withdrawn = columns.withdrawals(table)
        table.require("rate", ~withdrawn)
        if "bulletin" in table:
            kinds = columns.texts(table, "bulletin")
            early = kinds.where(lambda kind: not folded(kind).startswith("fechamento"))
            table.leave_out(early, "of bulletins before the close")
        self._leave_out_other_series(table)
        rates = _rates(table, withdrawn)
        days = columns.row_days(table)
        if "other_price" in table:
            pitfalls.warn_of_periods(table, days)
        powers = _unit_powers(table)
        pairs = self._pairs(table, rates, in_lots=bool(powers.any()))
        sources, every_day, every_rate = (
            list(columns.texts(table, "source")),
            list(days),
            list(rates),
        )
        checked = set()
        for row in table.live_rows():
            pair, day, number = pairs[row], every_day[row], every_rate[row]
            assert pair and pair.quote and day, "a row without them was refused"  # noqa: PT018
            base, quote, power = pair.currency, pair.quote, pair.power or int(powers[row])
            value = number.value if number else Decimal(0)
            rate = trimmed(shifted(value, -power) if power else value)
            if base != quote:
                if number and pair not in checked:
                    checked.add(pair)
                    _warn_if_far_off(table, base, quote, rate)
                fact = Fixing(day=day, base=base, quote=quote, rate=rate, source=sources[row])
                yield Row(fact, table.origin.of(row), bool(withdrawn[row]))
            elif rate != 1:
                table.fault(row, "rate", f"one {base} cannot buy {rate} {base}; check the pair")

    def _leave_out_other_series(self, table: Table) -> None:
        """Beside real currencies, three other letters are more likely an index or an average."""
        names = table.wide_names.texts if table.wide_names else []
        odd = [name for name in names if not quotation_in(name)]
        if table.wide_names is None or len(odd) in (0, len(names)):
            return
        listed = self.context.securities
        in_use = {version.currency for name in listed for version in listed.versions(name)}
        if odd := [name for name in odd if name.upper() not in in_use]:
            table.ignored |= table.wide_names.where([name in odd for name in names])
            cause = "left out columns that are headed by no currency of ISO 4217"
            table.warn(cause, ", ".join(odd), Gravity.LEFT_OUT)

    def _pairs(self, table: Table, rates: Values[Number], in_lots: bool) -> Quotations:
        column = table.first_of("quote", "currency", "pair")
        named_pairs = "pair" in table and all(map(pair_in, table.columns["pair"].sample() or [""]))
        if table.wide_names is not None or (named_pairs and "base" not in table):
            column = "pair"
        column = self._currency_column(table, column)
        if column is None:
            base, quote = self._only_pair(table)
            table.note(f"one {base} buys the rate in {quote}")
            return [Quotation(base, quote)] * len(table)
        reader = _read_pair if column == "pair" and not table.wide_names else _read_currency
        named = columns.parse(table, column, reader, True, words.is_missing_word)
        if all(found.quote for found in named.distinct if found):
            return list(named)
        if "base" not in table:
            return self._against_home(table, named, rates, in_lots)
        bases = columns.texts(table, "base", words.currency, required=True)
        table.fault(named.where(lambda found: bool(found.power)), column, "give the units apart")
        return [
            found if not found or not base or found.quote else Quotation(base, found.currency)
            for base, found in zip(bases, named, strict=True)
        ]

    def _currency_column(self, table: Table, column: str | None) -> str | None:
        """Codes under any heading beat names under ours, and say more than a file's name."""
        if table.wide_names or (
            column
            and (table.options.columns.get(column) or _has_codes(table.columns[column].sample()))
        ):
            return column
        for heading, cells in table.unused:
            sample = cells.sample()
            named = table.options.security or pair_in_name(table.label) or "bulletin" in table
            if _has_codes(sample) and (column or len(sample) > 1 or not named):
                table.set_aside(column or "")
                table.adopt("currency", heading)
                return "currency"
        return column

    def _against_home(
        self, table: Table, named: Values[Quotation], rates: Values[Number], in_lots: bool
    ) -> Quotations:
        """Rates of many currencies, each against one that the file does not name."""
        home = "EUR" if _is_euro_reference(table) else self.options.currency
        if home is None:
            raise BadInput(
                f"{table.name} does not say which currency buys these rates; add a 'base' column, "
                "or name the base with --currency"
            )
        lots = (found.power is not None for found in named.distinct if found and not found.quote)
        titled = _title_power(table)
        powers: Mapping[str, int]
        if _is_euro_reference(table):
            direct, powers = False, {}
            table.note("one EUR buys each rate")
        elif in_lots or titled or any(lots):
            direct, powers = True, {}
            table.note(f"each rate is the price in {home} of the units given")
        else:
            direct, powers = _inferred(table, home, named, rates)

        def completed(found: Quotation) -> Quotation:
            if found.quote or not direct:
                return found if found.quote else Quotation(home, found.currency)
            power = found.power if found.power is not None else powers.get(found.currency, titled)
            return Quotation(found.currency, home, power)

        return list(Values([found and completed(found) for found in named.distinct], named.codes))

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
        found = pair_in_name(table.label)
        if found and _MAJORS & set(found) and "base" not in table:
            return found
        raise BadInput(
            f"{table.name} does not name its currencies; add 'base' and 'quote' columns, or give "
            "the pair with --security, such as EUR/USD where one EUR buys the rate in USD"
        )


def _rates(table: Table, withdrawn: Column) -> Values[Number]:
    """Rows with no rate are left out, and so are a vendor's zeros for a holiday."""
    rates = columns.amounts(table, "rate")
    if table.wide_names is not None or not table.is_ours:
        zero = rates.where(lambda rate: rate.value == 0)
        table.leave_out(zero & ~withdrawn, "with a rate of zero", warn=True)
    if table.wide_names is None:
        table.leave_out(~rates.where() & table.live & ~withdrawn, "with no rate", warn=True)
    table.ignored |= ~rates.where() & table.live & ~withdrawn
    table.fault(
        rates.where(lambda rate: rate.value <= 0) & ~withdrawn,
        "rate",
        lambda row: f"a rate must be above zero, not {rates.at(row).value}",
    )
    return rates


def _unit_powers(table: Table) -> Column:
    """For each row, 2 where the rate is for 100 of the base."""
    powers = np.full(len(table), -power_of(table.headings.get("rate", "")), np.int16)
    if "unit_mult" in table:
        given = columns.parse(table, "unit_mult", _read_power)
        powers += np.array([power or 0 for power in given.distinct], np.int16)[given.codes]
        if any(given.distinct):
            table.explained.update(name for name, _ in table.unused if "multiplier" in name.lower())
            table.note(f"divided by the power of ten in {quoted(table.headings['unit_mult'])}")
    elif "units" in table and all(map(is_number, sample := table.columns["units"].sample())):
        # "Amount" may also be a sum that was changed at this rate.
        vague = folded(table.headings["units"]) in ("amount", "quantity")
        lots = all(re.fullmatch(r"1[0.,]*", text) for text in sample)
        if lots and not (vague and _are_plausible(table)):
            powers += columns.lot_powers(table, "units")
        elif set(sample) != {"1"}:
            table.warn("did not read a column of amounts", quoted(table.headings["units"]))
    return powers


def _are_plausible(table: Table) -> bool:
    """Whether the rows that name both their currencies have rates for one unit, by their size."""
    if "base" not in table or "quote" not in table:
        return False
    rows = sampled_rows(table)
    rates = figures(table, table.columns["rate"], rows).tolist()
    pairs = [(table.columns["base"][row], table.columns["quote"][row]) for row in rows.tolist()]
    return all(
        quotations.knows(*pair) and not quotations.is_far_off(*pair, rate)
        for pair, rate in zip(pairs, rates, strict=True)
    )


def _read_power(text: str) -> int:
    if not re.fullmatch("[0-6]", text):
        raise Unreadable(f"{quoted(text)} is no power of ten from 0 to 6")
    return int(text)


def _title_power(table: Table) -> int:
    """Only a title that speaks of all the currencies counts."""
    for line in table.title:
        if (found := _PER_HUNDRED.search(line)) and found[2]:
            return len(found[1]) - 1
        if found:
            table.warn("its title says that some rates are not for one unit", quoted(line))
    return 0


def _inferred(
    table: Table, home: str, named: Values[Quotation], rates: Values[Number]
) -> quotations.Convention:
    codes, first = np.unique(named.codes[rows := table.live_rows()], return_index=True)
    samples = {
        found.currency: float(rate.value)
        for code, at in zip(codes.tolist(), first.tolist(), strict=True)
        if (found := named.distinct[code]) and (rate := rates[rows[at]]) and rate.value > 0
    }
    convention = quotations.convention(home, samples)
    if convention.direct:
        lots = [f"{code} per {10**power:,}" for code, power in convention.powers.items()]
        cause = f"by their size, took the rates for prices in {home} of each currency"
        table.warn(f"{cause}; if not, give 'base' and 'quote'", abridged(lots))
    else:
        table.warn(f"took each rate for what one {home} buys; if not, give 'base' and 'quote'")
    return convention


def _warn_if_far_off(table: Table, base: str, quote: str, rate: Decimal) -> None:
    if quotations.is_far_off(base, quote, float(rate)):
        cause = "a rate is far from any that its pair has had, so may be upside down or per 100"
        table.warn(cause, f"one {base} buys {rate:f} {quote}", Gravity.WRONG)


def _has_codes(sample: list[str]) -> bool:
    coded = [text for text in sample if re.search("[A-Z]{3}", text) and quotation_in(text)]
    return len(coded) > len(sample) / 2


def _read_pair(text: str) -> Quotation:
    if (found := quotation_in(text) or quotation_in(text.upper())) and found.quote:
        return found
    raise Unreadable(f"{quoted(text)} is not a currency pair such as EUR/USD")


def _read_currency(text: str) -> Quotation:
    """A code stays as it is written, even if ISO has another, so that it meets the securities'."""
    found = None if text == "RMB" else quotation_in(text)
    return found or Quotation(words.currency(words.word(text)))


def _is_euro_reference(table: Table) -> bool:
    names = [name.upper() for name in table.wide_names.texts] if table.wide_names else []
    listed = names[:2] == _EURO_REFERENCE_RATES and len(names) >= _MANY_CURRENCIES
    return "EUR" not in names and (listed or "eurofxref" in table.name.lower())
