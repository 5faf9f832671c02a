"""Where a table's securities are named: in a column, by `--security`, by its file or its title."""

import re
from datetime import date

import numpy as np

from ledger.errors import BadInput
from ledger.facts.close import Column
from ledger.intake.files.cells import Cells, EncodedCells
from ledger.intake.identifiers.directory import SecurityDirectory
from ledger.intake.report import Gravity, abridged, quoted
from ledger.intake.tables import columns
from ledger.intake.tables.columns import Values
from ledger.intake.tables.remedies import column_option, fitting
from ledger.intake.tables.schema import IDENTIFIERS
from ledger.intake.tables.table import Table
from ledger.intake.values.vocabulary import folded, mentions, words

_TICKER = re.compile(r"(?=.*[A-Z])[A-Z0-9^][A-Z0-9.=\-]{0,14}")
_LABELLED = re.compile(r"(?:security|symbol|ticker)(?: ?:)? (\S.{0,29})", re.IGNORECASE)
_DOWNLOAD_NUMBER = re.compile(r" ?\(\d+\)$|[ _-](\d{4}-\d\d-\d\d|\d{8,})")


def naming_column(table: Table, directory: SecurityDirectory) -> str | None:
    """The most trusted one, unless its values show another to be better."""
    chosen = [column for column in IDENTIFIERS if table.options.columns.get(column)]
    column = table.first_of(*chosen, *IDENTIFIERS)
    if chosen or table.wide_names is not None:
        return column
    if column == "security" and "ticker" in table:
        names = table.columns["security"].encoded().texts
        spaced = sum(" " in name or not name for name in names)
        if spaced > len(names) / 2 and not any(map(directory.knows, names)):
            return "ticker"
    if column in IDENTIFIERS[:3]:
        return column
    if column == "listing_code" and not _knows_any(table.columns[column], directory):
        if "identifier" in table and _knows_any(table.columns["identifier"], directory):
            return "identifier"
        one = len(table.columns[column].encoded().texts) == 1
        if one and (table.options.security or _in_file_name(table, directory, known_only=True)):
            if (given := table.options.security) not in (None, theirs := table.columns[column][0]):
                table.warn(f"took {quoted(theirs)} for {given}, as --security says")
            table.set_aside(column)
            return table.first_of("identifier")
    if column and _knows_any(table.columns[column], directory):
        return column
    if column is None and (table.options.security or _in_file_name(table, directory)):
        return None
    for heading, cells in table.unused:
        sample = cells.sample()
        if sum(map(directory.knows, sample)) > len(sample) / 2 and not mentions(
            heading, "other_codes"
        ):
            table.adopt("listing_code", heading)
            return "listing_code"
    return column


def _knows_any(cells: Cells, directory: SecurityDirectory) -> bool:
    return any(map(directory.knows, cells.encoded().texts))


def names_of(
    table: Table, column: str | None, directory: SecurityDirectory, required: Column | bool
) -> Values[str]:
    if column is not None:
        return _relabelled(table, columns.texts(table, column, required=required), directory)
    name = table.options.security
    if len(table) and np.any(required):
        name = _only_name(table, directory)
        _warn_of_other_names(table, name, directory)
    return Values([name], np.zeros(len(table), np.int32))


def _only_name(table: Table, directory: SecurityDirectory) -> str:
    given, titled = table.options.security, _in_title(table, directory)
    if table.part and titled:
        table.note(f"security {titled} from its title")
        return titled
    name = given or _in_file_name(table, directory) or titled
    if not name:
        remedy = table.remedy("security")
        raise BadInput(
            f"{table.name} has no 'security' column and is not named after one; say which "
            f"with --security{remedy and ', or '}{remedy}"
        )
    if not given:
        table.note(f"security {name} from its {'title' if name == titled else 'name'}")
    if table.part and table.title and not table.part.endswith("table 1"):
        cause = "took a further table for the same security, whatever its title"
        table.warn(cause, f"{quoted(table.title[-1])} for {name}")
    return name


def _in_title(table: Table, directory: SecurityDirectory) -> str | None:
    labelled = {found[1] for line in table.title if (found := _LABELLED.fullmatch(line))}
    if len(labelled) == 1:
        return labelled.pop()
    # Only among several tables is a bare word likely to be a ticker.
    bare = (line for line in table.title if table.part and _TICKER.fullmatch(line))
    return next(filter(directory.knows, table.title), None) or next(bare, None)


def _warn_of_other_names(table: Table, name: str, directory: SecurityDirectory) -> None:
    for heading, cells in table.unused:
        sample = cells.sample()
        if len(sample) > 1 and (name in sample or all(map(directory.knows, sample))):
            table.warn(
                "took every row for one security, but a column seems to name several",
                f"if so, use {column_option('security', heading)}",
                Gravity.WRONG,
            )


def explain_repeats(table: Table, days: Values[date], securities: EncodedCells) -> None:
    """Where rows repeat a day and security but differ in a column of names, none may be deleted."""
    samples = {heading: cells.sample() for heading, cells in table.spare()}
    naming = fitting("security", {key: sample for key, sample in samples.items() if sample[1:]})
    spare = [pair for pair in table.spare() if pair[0] in naming and table.wide_names is None]
    if not spare:
        return
    keys = (columns.ordinals(days) * len(securities.texts) + securities.codes)[table.live]
    if _are_distinct(keys):
        return
    for heading, cells in sorted(spare, key=lambda pair: samples[pair[0]][0].isdigit()):
        other = cells.encoded()
        if not _are_distinct(keys * len(other.texts) + other.codes[table.live]):
            continue
        remedy = (
            f"the rows differ in {quoted(heading)} ({abridged([*map(quoted, other.texts)], 3)})"
        )
        alone = columns.ordinals(days) * len(other.texts) + other.codes
        if _are_distinct(alone[table.live]) and not other.blank()[table.live].any():
            remedy += f"; if that names the securities, use {column_option('security', heading)}"
            remedy += ", and leave out --security" if table.options.security else ""
        else:
            remedy += "; import the rows for one of these"
        table.report.remedy_for_repeats = remedy
        return


def _are_distinct(keys: Column) -> bool:
    ordered = np.sort(keys)
    return bool((ordered[1:] > ordered[:-1]).all())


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
        headings = abridged([*map(quoted, theirs)])
        wide = table.wide_names and not any(table.headings.get(name) for name in table.per_name)
        closes = f", or choose among {headings} with --column close=HEADING" if wide else ""
        raise BadInput(
            f"{table.name} names {headings}, not {quoted(wanted)}; "
            f"check that this is the right file, and leave out --security{closes}"
        )
    table.warn(f"took {quoted(similar[0])} for {wanted}, as --security says")
    return Values([wanted if name == similar[0] else name for name in names.distinct], names.codes)


def _short_forms(name: str) -> tuple[str, str]:
    """As it is, and without the market in `ABC.SA` or `ABC FP Equity`."""
    return name, re.split("[. ]", name)[0]


def _in_file_name(
    table: Table, directory: SecurityDirectory, known_only: bool = False
) -> str | None:
    """The whole name counts, less words such as "historical": BRK-B.csv is not about B."""
    parts = re.split("([ _-]+)", _DOWNLOAD_NUMBER.sub("", table.label))
    while parts and folded(parts[-1]) in words("file_name"):
        del parts[-2:]
    while parts and folded(parts[0]) in words("file_name"):
        del parts[:2]
    bare = "".join(parts)
    name = table.label if directory.knows(table.label) else directory.spelling(bare)
    return name or (bare if _TICKER.fullmatch(bare) and not known_only else None)
