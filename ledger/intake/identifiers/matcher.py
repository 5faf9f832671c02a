"""Says which security each row is about, listing or skipping those that the ledger lacks."""

from collections import Counter
from datetime import date

import numpy as np

from ledger.errors import SHOWN_PROBLEMS
from ledger.facts.close import Column
from ledger.intake.delivery import ReadOptions
from ledger.intake.files.cells import EncodedCells
from ledger.intake.identifiers.directory import SecurityDirectory
from ledger.intake.identifiers.names import names_of, naming_column
from ledger.intake.report import Unreadable, counted, quoted
from ledger.intake.tables.columns import Values
from ledger.intake.tables.table import Table


class SecurityMatcher:
    def __init__(self, directory: SecurityDirectory, options: ReadOptions) -> None:
        self._directory, self._options = directory, options
        self.unknown: Counter[str] = Counter()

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
        column = naming_column(table, self._directory)
        names = names_of(table, column, self._directory, required)
        ids, unknown = self._looked_up(table, column or "security", names, days)
        picked = not whole and self._options.security in names.distinct
        skipped, refused = np.zeros((2, len(names.distinct)), bool)
        for code, row, count in _first_rows(names.codes, unknown):
            name = names.at(row)
            if self.list_new(name, (currencies and currencies[row]) or self._options.currency):
                continue
            if self._options.skip_unknown or (picked and name != self._options.security):
                self.unknown[name] += count
                skipped[code] = True
            else:
                self._refuse(table, row, column, name, count, refused.sum() < SHOWN_PROBLEMS)
                refused[code] = True
        if skipped.any() and not self._options.skip_unknown:
            table.note(f"took {self._options.security}, but no other unknown security")
        if skipped.any() or refused.any():
            table.ignored |= unknown & skipped[names.codes]
            table.bad |= unknown & refused[names.codes]
        return ids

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
        self, table: Table, row: int, column: str | None, name: str, count: int, shown: bool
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
            cause += "; import it as a security, list it with --currency, or pass --skip-unknown"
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
