"""Says which security each row is about, listing or skipping those that the ledger lacks."""

from collections import Counter
from datetime import date

import numpy as np

from ledger.errors import SHOWN_PROBLEMS
from ledger.facts.close import Column
from ledger.intake.delivery import ReadOptions
from ledger.intake.files.cells import EncodedCells
from ledger.intake.identifiers.directory import SecurityDirectory
from ledger.intake.identifiers.names import explain_repeats, names_of, naming_column
from ledger.intake.report import Unreadable, counted, quoted
from ledger.intake.tables.columns import Values
from ledger.intake.tables.price_bars import is_like_a_code
from ledger.intake.tables.table import Table

_MONEY = ("close", "adjusted_close", "amount", "dividend", "price")
_FROM_HEADINGS = (
    "listed headings as new securities; if they are the figures of one, name it with --security "
    "and its close with --column close=HEADING"
)


class SecurityMatcher:
    def __init__(self, directory: SecurityDirectory, options: ReadOptions) -> None:
        self._directory, self._options = directory, options
        self.unknown: Counter[str] = Counter()

    def naming_column(self, table: Table) -> str | None:
        table.named_by = table.named_by or naming_column(table, self._directory)
        return table.named_by

    def identify(
        self,
        table: Table,
        days: Values[date],
        required: Column | bool = True,
        currencies: Values[str] | None = None,
        whole: bool = False,
    ) -> EncodedCells:
        """Each live row's security.

        `--security` picks one of a file's unknown securities and skips the others, unless the
        file makes sense only as a `whole`.
        """
        column = self.naming_column(table)
        names = names_of(table, column, self._directory, required)
        ids, unknown = self._looked_up(table, column or "security", names, days)
        picked = not whole and self._options.security in names.distinct
        skipped, refused = np.zeros((2, len(names.distinct)), bool)
        remedy, refusals = "", 0
        for code, row, count in _first_rows(names.codes, unknown):
            name = names.at(row)
            if name in self._directory.listed:  # Another spelling of its accents has listed it.
                continue
            if self.list_new(name, (currencies and currencies[row]) or self._options.currency):
                if table.wide_names is not None and not is_like_a_code(name):
                    table.warn(_FROM_HEADINGS, quoted(name))
                continue
            if self._options.skip_unknown or (picked and name != self._options.security):
                self.unknown[name] += count
                skipped[code] = True
            else:
                remedy = remedy or self._remedy(table, ids, unknown)
                self._refuse(table, row, column, name, count, remedy, refusals < SHOWN_PROBLEMS)
                refused[code], refusals = True, refusals + 1
        if skipped.any() and not self._options.skip_unknown:
            table.note(f"took {self._options.security}, but no other unknown security")
        if skipped.any() or refused.any():
            table.ignored |= unknown & skipped[names.codes]
            table.bad |= unknown & refused[names.codes]
        explain_repeats(table, days, ids)
        return ids

    def _remedy(self, table: Table, ids: EncodedCells, unknown: Column) -> str:
        """`--currency` also speaks for the known securities, and `--security` limits it to one."""
        options, directory = self._options, self._directory
        theirs: set[str] = set()
        if table.first_of(*_MONEY) and "currency" not in table:
            known = ids.take(np.flatnonzero(~unknown & table.live)).encoded().texts
            theirs = {directory.currency(name, date.max) for name in known if directory.has(name)}
        if len(theirs) > 1:
            return "import it as a security, or pass --skip-unknown"
        steps = [] if options.currency else [" ".join(["list it with --currency", *theirs])]
        if options.security and ids.texts != [options.security]:
            steps.append("leave out --security")
        return f"import it as a security, {' and '.join(steps)}, or pass --skip-unknown"

    def list_new(self, name: str, currency: str | None) -> bool:
        """List a new security, if the options allow it."""
        options = self._options
        allowed = name == options.security if options.security else bool(options.currency)
        # A name that differs from a known one only in case is a slip, not a new security.
        if not allowed or not currency or self._directory.spelling(name):
            return False
        self._directory.list_new(name, currency)
        return True

    def _refuse(
        self,
        table: Table,
        row: int,
        column: str | None,
        name: str,
        count: int,
        remedy: str,
        shown: bool,
    ) -> None:
        if not shown:
            table.report.more_problems(1)
            return
        other = self._directory.spelling(name)
        rows = f" in {counted(count, 'row')}" if count > 1 else ""
        cause = f"unknown security {quoted(name)}{rows}{self._directory.hint(name)}"
        if other == name:
            cause = f"no security has the ticker or ISIN {quoted(name)} on that day; use its id"
        elif not other:
            cause += f"; {remedy}"
        if column:
            table.fault(row, column, cause)
        else:
            table.report.problem(f"{table.name}: {cause}")

    def _looked_up(
        self, table: Table, column: str, names: Values[str], days: Values[date]
    ) -> tuple[EncodedCells, Column]:
        """Each row's id, and a mask of the live rows whose name is unknown and is left as it is."""
        as_ticker = column == "ticker"
        ids = [name or "" for name in names.distinct]
        unknown = [bool(name) for name in ids]
        codes = names.codes.copy()
        for code, name in enumerate(names.distinct):
            if name is None or not self._directory.knows(name):
                continue
            if security := self._directory.permanent_holder(name, as_ticker):
                ids[code], unknown[code] = security, False
                continue
            for row in np.flatnonzero((names.codes == code) & table.live).tolist():
                try:
                    security = self._directory.find(name, days[row] or date.min, as_ticker)
                except Unreadable as error:
                    table.fault(row, column, str(error))
                    table.bad |= names.codes == code
                    break
                if security:
                    codes[row] = len(ids)
                    ids.append(security)
                    unknown.append(False)
        lacking = np.array(unknown, bool)[codes] & table.live
        merged = EncodedCells.of(ids)
        return EncodedCells(merged.texts, merged.codes[codes]), lacking


def _first_rows(codes: Column, wanted: Column) -> list[list[int]]:
    """Each code among the wanted rows, with its first row and its count of rows."""
    rows = np.flatnonzero(wanted)
    found, first, counts = np.unique(codes[rows], return_index=True, return_counts=True)
    by_row = np.argsort(first)
    listed: list[list[int]] = np.column_stack([found, rows[first], counts])[by_row].tolist()
    return listed
