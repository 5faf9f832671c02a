"""Closes, read as columns whatever the size of the file."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from ledger.errors import BadInput
from ledger.facts.close import NO_VOLUME, CloseTable, Column
from ledger.facts.fixing import MINOR_UNITS
from ledger.intake.closes.currency import to_own_currency
from ledger.intake.closes.decimal_column import DecimalColumn
from ledger.intake.closes.jumps import warn_of_hundredfold_days
from ledger.intake.closes.merging import TableCloses, merge
from ledger.intake.delivery import Context, Delivery, ReadOptions, Row
from ledger.intake.files.cells import EncodedCells
from ledger.intake.kinds.reader import Reader, contradiction
from ledger.intake.kinds.wrong_kind import are_currencies
from ledger.intake.report import Gravity, Report, abridged, counted, quoted
from ledger.intake.tables import columns
from ledger.intake.tables.schema import Schema, power_of
from ledger.intake.tables.table import Table
from ledger.intake.values import vocabulary, words
from ledger.intake.vendors import pitfalls, self_checks

_LARGEST_VOLUME = 2**63 - 1
_SMALLEST_SPLIT = 0.01


class PriceReader(Reader):
    schema = Schema(
        "prices",
        ("prices", "dated", "named", "priced", "beside", "stated"),
        needs=(("close", "adjusted_close", "status"),),
        series=("close", "adjusted_close", "volume", "split", "dividend"),
        wide_values="close",
    )

    def __init__(self, options: ReadOptions, context: Context, report: Report) -> None:
        super().__init__(options, context, report)
        self._parts: list[TableCloses] = []
        self._adjusted: list[TableCloses] = []

    def rows(self, table: Table) -> Iterator[Row]:
        """Only the withdrawals; the closes are kept as columns."""
        self._refuse_currencies(table)
        _adopt_adjusted_close(table)
        column = table.first_of("close", "adjusted_close") or "close"
        pitfalls.warn_of_adjustment(table)
        if "series" in table:
            _keep_equity_series(table)
        withdrawn = columns.withdrawals(table)
        table.require(column, ~withdrawn)
        closes = DecimalColumn(table, column)
        volumes = DecimalColumn(table, "volume") if "volume" in table else None
        missing = _without_close(table, closes, volumes) & ~withdrawn
        excused = columns.excuse_undated(table, "date", missing) & ~table.ignored
        table.ignored |= excused
        days = columns.row_days(table)
        table.ignored &= ~excused
        if table.first_of("other_price", "period"):
            pitfalls.warn_of_periods(table, days)
        _leave_out_missing(table, column, missing)
        if table.wide_names is None:
            _adopt_currency(table)
        currencies = columns.texts(table, "currency", words.currency)
        pitfalls.check_fund_prices(table, currencies)
        securities = self.matcher.identify(table, days, currencies=currencies)
        pitfalls.hint_at_intraday(table, days, securities)
        ordinals = columns.ordinals(days)

        def per_share(table: Table, column: str, closes: DecimalColumn) -> None:
            closes.read()
            table.fault(
                (closes.digits <= 0) & ~withdrawn,
                column,
                lambda row: f"a close must be above zero, not {quoted(table.cells(column)[row])}",
            )
            if cleaned := closes.drop_float_noise():
                table.note(f"took the binary noise off {counted(cleaned, 'close')}")
            if "quote_factor" in table:
                closes.shift(-columns.lot_powers(table, "quote_factor"))
            to_own_currency(table, column, closes, securities, ordinals, currencies, self.directory)

        per_share(table, column, closes)
        shares = np.full(len(table), NO_VOLUME)
        if volumes:
            shares = _shares_traded(table, volumes, closes, self._in_hundredths(securities))
        found = _close_table(securities, ordinals, closes, shares)
        self._parts.append(TableCloses.of(found, table.origin, table.live & ~withdrawn))
        if self.context.adjusted and column == "close" and "adjusted_close" in table:
            aside = table.aside()
            adjusted = DecimalColumn(aside, "adjusted_close", closes.mark)
            aside.ignored |= ~adjusted.present | withdrawn
            per_share(aside, "adjusted_close", adjusted)
            beside = _close_table(securities, ordinals, adjusted, np.full(len(table), NO_VOLUME))
            self._adjusted.append(TableCloses.of(beside, table.origin, aside.live))
            table.used.add("adjusted_close")
        rows = np.flatnonzero(table.live & withdrawn)
        for row, close in zip(rows.tolist(), found.take(rows).facts(), strict=True):
            yield Row(close, table.origin.of(row), withdrawn=True)

    def _in_hundredths(self, securities: EncodedCells) -> bool:
        names = filter(self.directory.has, securities.texts)
        return any(self.directory.currency(name, date.max) in MINOR_UNITS for name in names)

    def _refuse_currencies(self, table: Table) -> None:
        names = table.wide_names.texts if table.wide_names else []
        if are_currencies(names) and not any(map(self.directory.knows, names)):
            raise BadInput(
                f"{table.name} has a column for each of {abridged(names, 3)}; import it as fx, or "
                "import these as securities first if that is what they are"
            )

    def finish(self, delivery: Delivery) -> None:
        super().finish(delivery)
        delivery.closes = closes = merge(self._parts, self.report)
        self._parts.clear()
        if self._adjusted:
            delivery.adjusted = merge(self._adjusted, Report())
        self._check_withdrawals(delivery.rows, closes)
        warn_of_hundredfold_days(closes, self.report)

    def _check_withdrawals(self, rows: list[Row], closes: CloseTable) -> None:
        withdrawn = {row.fact.key: row for row in rows}
        days = [row.fact.days[0].toordinal() for row in rows]
        for close in closes.take(np.isin(closes.day, days)).facts() if rows else ():
            if row := withdrawn.get(close.key):
                self.report.problem(contradiction(row, Row(close, "another row"), self.report))


def _keep_equity_series(table: Table) -> None:
    """Block deals, bonds and warrants may stand under the ticker of the stock."""
    cells = table.cells("series").encoded()
    if {"EQ", "TQBR"} & set(cells.texts):
        shares = vocabulary.words("share_series")
        others = cells.where([vocabulary.folded(text) not in shares for text in cells.texts])
        table.leave_out(others, "of block deals, bonds and other series")


def _adopt_adjusted_close(table: Table) -> None:
    """Beside a close that is said to be as traded, a plain one is adjusted."""
    plain = next((pair for pair in table.unused if vocabulary.folded(pair[0]) == "close"), None)
    if not plain or "close" in table.options.columns or table.wide_names is not None:
        return
    rows = self_checks.sampled_rows(table)
    traded, adjusted = (
        self_checks.figures(table, cells, rows) for cells in (table.columns["close"], plain[1])
    )
    plain_volume = vocabulary.folded(table.headings.get("volume", "")) == "volume"
    if plain_volume and (np.abs(adjusted / traded - 1) > _SMALLEST_SPLIT).any():
        table.warn(
            "'close' is adjusted for splits, and the volumes may be too; --column volume= leaves "
            "them out",
            f"took {quoted(table.headings['close'])}",
        )
    table.explained.add(plain[0])
    if "adjusted_close" not in table:
        table.adopt("adjusted_close", plain[0])


def _adopt_currency(table: Table) -> None:
    """A column of units that says "pence" or "GBX" is one of currencies."""
    for heading, cells in table.unused if "currency" not in table else ():
        sample = set(cells.sample()) if vocabulary.mentions(heading, "units") else None
        if sample and sample <= {"pence", "GBp", "ZAc", *MINOR_UNITS, *MINOR_UNITS.values()}:
            table.adopt("currency", heading)
            return


def _without_close(table: Table, closes: DecimalColumn, volumes: DecimalColumn | None) -> Column:
    """Vendors write 0 for a share that did not trade, or a negative number such as a mid quote."""
    untraded = volumes.zero() | volumes.negative() if volumes else np.zeros(len(table), bool)
    vendors = not table.is_ours and table.wide_names is None
    mid_quotes = vocabulary.folded(table.headings.get("close", "")) in ("prc", "dlyprc")
    placeholders = closes.zero() & (untraded | vendors | (table.wide_names is not None))
    missing: Column = ~closes.present | placeholders | (closes.negative() & (untraded | mid_quotes))
    return missing


def _leave_out_missing(table: Table, column: str, missing: Column) -> None:
    if len(table) and missing.all():
        heading = quoted(table.headings[column] or column)
        raise BadInput(f"{table.name}, column {heading}: no row has a close; check the export")
    if table.wide_names is None:
        table.leave_out(missing, "with no close", warn=True)
    elif missing.any():
        cells = table.cells(column).take(rows := np.flatnonzero(missing)).encoded()
        zeros = np.zeros(len(table), bool)
        zeros[rows] = cells.where([not words.is_placeholder(text) for text in cells.texts])
        table.leave_out(zeros, "with a close of zero", warn=True)
        table.ignored |= missing
        table.note(f"{counted(int(missing.sum()), 'cell')} with no close")


def _shares_traded(
    table: Table, volumes: DecimalColumn, closes: DecimalColumn, in_hundredths: bool
) -> Column:
    volumes.read()
    volumes.shift(np.full(len(table), power_of(table.headings["volume"]), np.int16))
    rows = self_checks.sampled_rows(table)
    traded = volumes.floats(rows) * closes.floats(rows)
    lots = self_checks.volume_power(table, rows, traded, in_hundredths)
    volumes.shift(np.full(len(table), lots, np.int16))
    for rows in volumes.signs().values():
        table.fault(rows, "volume", "is money, not shares; leave it out with --column volume=")
    table.fault(volumes.digits < 0, "volume", "a volume cannot be negative")
    whole = volumes.digits
    if (rows := np.flatnonzero(volumes.places > 0)).size:
        unit = 10 ** volumes.places[rows].astype(object)
        whole[rows] = (whole[rows].astype(object) + unit // 2) // unit
        cause = "rounded {} to whole shares; a fraction may mean lots, money or an adjustment"
        table.report.warn(table.name, cause, "", Gravity.SLIGHT, len(rows), "volume")
    too_large = np.asarray(np.abs(whole) > _LARGEST_VOLUME, bool)
    table.fault(too_large, "volume", "is more shares than can have been traded")
    whole[too_large | ~volumes.present] = NO_VOLUME
    return whole.astype(np.int64, copy=False)


def _close_table(
    securities: EncodedCells, days: Column, closes: DecimalColumn, volumes: Column
) -> CloseTable:
    places = closes.places.astype(np.uint8)
    return CloseTable(securities.texts, securities.codes, days, closes.digits, places, volumes)
