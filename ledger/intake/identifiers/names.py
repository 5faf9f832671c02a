"""Where a table's securities are named: in a column, by `--security`, or in the file's own name."""

import re

import numpy as np

from ledger.errors import BadInput
from ledger.facts.close import Column
from ledger.intake.identifiers.directory import SecurityDirectory
from ledger.intake.report import abridged, quoted
from ledger.intake.tables import columns
from ledger.intake.tables.columns import Values
from ledger.intake.tables.schema import IDENTIFIERS
from ledger.intake.tables.table import Table
from ledger.intake.values.vocabulary import folded, words

_TICKER = re.compile(r"(?=.*[A-Z])[A-Z0-9^][A-Z0-9.=\-]{0,14}")
_DOWNLOAD_NUMBER = re.compile(r" ?\(\d+\)$|[ _-](\d{4}-\d\d-\d\d|\d{8,})")


def naming_column(table: Table, directory: SecurityDirectory) -> str | None:
    """The most trusted one, unless `security` holds company names beside their tickers."""
    if "security" in table and "ticker" in table and "security" not in table.options.columns:
        names = table.columns["security"].encoded().texts
        spaced = sum(" " in name or not name for name in names)
        if spaced > len(names) / 2 and not any(map(directory.knows, names)):
            return "ticker"
    return table.first_of(*IDENTIFIERS)


def names_of(
    table: Table, column: str | None, directory: SecurityDirectory, required: Column | bool
) -> Values[str]:
    if column is not None:
        return _relabelled(table, columns.texts(table, column, required=required), directory)
    name = table.options.security
    if name is None and len(table) and np.any(required):
        name = _in_file_name(table, directory)
    return Values([name], np.zeros(len(table), np.int32))


def _relabelled(table: Table, names: Values[str], directory: SecurityDirectory) -> Values[str]:
    """Let `--security` stand for the file's name for it, unless that is plainly another one."""
    wanted = table.options.security
    theirs = [name for name in names.distinct if name]
    if not wanted or not theirs or wanted in theirs:
        return names
    if any(wanted in directory.holders(name) for name in theirs):
        return names
    similar = [name for name in theirs if wanted.upper() in _short_forms(name.upper())]
    if not similar and len(theirs) == 1 and not directory.knows(wanted):
        similar = theirs
    if len(similar) != 1 or directory.knows(similar[0]):
        closes = ", or name its values with --column close=HEADING" if table.wide_names else ""
        raise BadInput(
            f"{table.name} names {abridged([*map(quoted, theirs)])}, not {quoted(wanted)}; "
            f"check that this is the right file, and leave out --security{closes}"
        )
    table.warn(f"took {quoted(similar[0])} for {wanted}, as --security says")
    return Values([wanted if name == similar[0] else name for name in names.distinct], names.codes)


def _short_forms(name: str) -> tuple[str, str]:
    """As it is, and without the market in `ABC.SA` or `ABC FP Equity`."""
    return name, re.split("[. ]", name)[0]


def _in_file_name(table: Table, directory: SecurityDirectory) -> str:
    """The whole name counts, less words such as "historical": BRK-B.csv is not about B."""
    parts = re.split("([ _-]+)", _DOWNLOAD_NUMBER.sub("", table.label))
    while parts and folded(parts[-1]) in words("file_name"):
        del parts[-2:]
    while parts and folded(parts[0]) in words("file_name"):
        del parts[:2]
    bare = "".join(parts)
    name = table.label if directory.knows(table.label) else directory.spelling(bare)
    if not name and not _TICKER.fullmatch(bare):
        raise BadInput(
            f"{table.name} has no 'security' column and is not named after one; say which "
            "with --security, or name the column with --column security=HEADING"
        )
    table.note(f"security {name or bare} from its name")
    return name or bare
