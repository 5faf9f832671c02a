"""Signs that a vendor's figures are not what the ledger needs.

The ledger needs daily closes as they were traded, and dividends as they were paid. Adjusted, weekly
or converted figures look just as valid, and would give a wrong level without any error.
"""

import re
from calendar import MONDAY, SUNDAY
from datetime import date

import numpy as np

from ledger.errors import BadInput
from ledger.facts.fixing import MINOR_UNITS
from ledger.intake.delivery import Delivery
from ledger.intake.files.cells import EncodedCells
from ledger.intake.identifiers.directory import SecurityDirectory
from ledger.intake.report import Report, abridged, quoted
from ledger.intake.tables.columns import Values
from ledger.intake.tables.remedies import column_option
from ledger.intake.tables.table import Table
from ledger.intake.values.vocabulary import folded, words
from ledger.intake.values.words import is_currency
from ledger.intake.vendors.payouts import SPLIT_ADJUSTED, ratios

_ADJUSTED = re.compile(r"(?<!not )\badjusted for\b|^adjusted: true$", re.IGNORECASE)
_ENOUGH_PERIODS = 5
_LONG_PERIODS = {"w", "m", "q", "y", "1wk", "1mo", "weekly", "monthly"}


def warn_of_adjustment(table: Table) -> None:
    if table.first_of("close", "adjusted_close") == "adjusted_close":
        table.warn(
            f"it has only adjusted closes ({quoted(table.headings['adjusted_close'])}); the ledger "
            "needs them as traded, or it will count each dividend and split twice"
        )
    elif "adjusted_close" not in table and any(map(_ADJUSTED.search, table.title)):
        table.warn("its title says that the prices are adjusted; the ledger needs them as traded")
    elif folded(table.headings.get("split", "")) != SPLIT_ADJUSTED:
        return
    elif "adjusted_close" not in table or table.columns["adjusted_close"].blank().all():
        table.warn(
            "with 'Stock Splits' but no 'Adj Close' beside it, 'Close' is usually adjusted for "
            "dividends; the ledger needs closes as traded (download with auto_adjust=False)"
        )
    elif ratios(table, "split").where(lambda ratio: ratio.new != 0).any():
        table.warn(
            "such files adjust 'Close' on the days before a split, and this one has a split; "
            "the ledger needs closes as traded"
        )


def warn_of_periods(table: Table, days: Values[date]) -> None:
    """Vendors date a week's or a month's row by its first day, and often add one for today."""
    if "period" in table and (
        periods := _LONG_PERIODS & {*map(folded, table.cells("period").sample())}
    ):
        cause = "its rows sum up weeks or months; the ledger needs daily data"
        table.warn(cause, f"{quoted(table.headings['period'])} is {quoted(min(periods))}")
    dated = sorted(set(filter(None, days.distinct)))[:-1]
    if len(dated) < _ENOUGH_PERIODS:
        return
    weekly = {day.weekday() for day in dated} in ({MONDAY}, {SUNDAY})
    if weekly or all(day.day == 1 for day in dated):
        period = "week" if weekly else "month"
        table.warn(
            f"its rows are dated by the first day of a {period}, and vendors put the whole "
            f"{period}'s figures there, with its last close; the ledger needs daily data"
        )


def hint_at_intraday(table: Table, days: Values[date], securities: EncodedCells) -> None:
    """Several times of one day contradict each other as closes, and the refusal should say why."""
    if len(set(days.distinct)) == len(days.distinct) or not len(table):
        return
    own = np.flatnonzero((securities.codes == securities.codes[0]) & days.where())
    stamps = np.unique(days.codes[own]).tolist()
    if len({days.distinct[stamp] for stamp in stamps}) < len(stamps):
        table.report.hint = (
            f"{table.name} has prices at several times of a day; the ledger needs daily closes"
        )


def warn_of_lone_dividends(table: Table) -> None:
    if folded(table.headings.get("dividend", "")) == "dividends" and "split" not in table:
        table.warn(
            "a column of 'Dividends' is often adjusted for later splits, and this file shows no "
            "splits; the ledger needs dividends as paid"
        )


def check_fund_currencies(
    table: Table,
    days: Values[date],
    securities: EncodedCells,
    currencies: Values[str],
    directory: SecurityDirectory,
) -> None:
    """Markets give one ticker to different companies, and a holding may be the other one."""
    if folded(table.headings.get("currency", "")) not in words("market_currency"):
        return
    mismatches = [
        f"{securities[row]} in {theirs}, not {ours}"
        for row in table.live_rows()
        if (theirs := currencies[row])
        and directory.has(securities[row])
        and (ours := directory.currency(securities[row], days.at(row)))
        and MINOR_UNITS.get(theirs, theirs) != MINOR_UNITS.get(ours, ours)
    ]
    if mismatches:
        table.warn(
            "some holdings trade in another currency than the ledger has on record; check that "
            "they are the same securities",
            abridged(mismatches),
        )


def warn_of_unknown_currencies(delivery: Delivery, report: Report) -> None:
    facts = [*(row.fact for row in delivery.rows if not row.withdrawn), *delivery.listed]
    codes = {vars(fact).get(name) for fact in facts for name in ("currency", "base", "quote")}
    if odd := sorted(code for code in codes if code and not is_currency(code)):
        cause = "no currency of ISO 4217 has the code"
        report.warn("", f"{cause} {', '.join(odd)}; check the spelling")


def check_fund_prices(table: Table, currencies: Values[str]) -> None:
    """A fund values all its holdings in its own currency, whatever their market's."""
    heading = table.headings.get("currency", "")
    if folded(heading) not in words("market_currency") or "currency" in table.options.columns:
        return
    cause = f"beside {quoted(heading)}, a fund gives prices in its own currency"
    if len(set(filter(None, currencies.distinct))) > 1:
        raise BadInput(
            f"{table.name}: {cause}, not as traded; import the file as a composition, or if these "
            f"prices are as traded, say so with {column_option('currency', heading)}"
        )
    table.warn(f"{cause}; check that the two are the same")
