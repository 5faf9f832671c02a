"""Runs inputs through all the stages, from bytes to facts."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from hashlib import sha256
from os import PathLike, fspath

from ledger.errors import BadInput, suggestion
from ledger.facts.kinds import KINDS, Kind
from ledger.intake.delivery import Context, Delivery, Input, ReadOptions
from ledger.intake.files.encoding import decode
from ledger.intake.files.source import expanded, load
from ledger.intake.kinds import levels
from ledger.intake.kinds.actions import ActionReader
from ledger.intake.kinds.composition import CompositionReader
from ledger.intake.kinds.fx import FixingReader
from ledger.intake.kinds.holidays import HolidayReader
from ledger.intake.kinds.prices import PriceReader
from ledger.intake.kinds.rates import RateReader
from ledger.intake.kinds.reader import Reader
from ledger.intake.kinds.reference import ReferenceReader
from ledger.intake.kinds.securities import SecurityReader
from ledger.intake.kinds.taxes import TaxReader
from ledger.intake.kinds.wrong_kind import likelier_kind
from ledger.intake.limits import MAX_TEXT_BYTES
from ledger.intake.report import Gravity, Report, Unreadable, abridged, counted, quoted
from ledger.intake.tables.finder import TableFinder
from ledger.intake.tables.layout import LayoutFinder
from ledger.intake.tables.schema import PROVENANCE
from ledger.intake.tables.table import Table
from ledger.intake.values import words
from ledger.intake.values.dates import ORDERS
from ledger.intake.values.numbers import MARKS
from ledger.intake.values.vocabulary import folded
from ledger.intake.vendors.pitfalls import warn_of_unknown_currencies
from ledger.intake.vendors.spare_columns import warn_of_spare_columns

_READERS: dict[Kind, type[Reader]] = {
    "securities": SecurityReader,
    "prices": PriceReader,
    "fx": FixingReader,
    "actions": ActionReader,
    "taxes": TaxReader,
    "holidays": HolidayReader,
    "reference": ReferenceReader,
    "composition": CompositionReader,
    "rates": RateReader,
    "levels": levels.LevelReader,
}
_SHOWN_NOTES = 30


def read(kind: Kind, inputs: Sequence[Input], options: ReadOptions, context: Context) -> Delivery:
    """The facts in some files, or `BadInput` with all that is wrong in any of them."""
    if kind not in _READERS:
        raise BadInput(
            f"'{kind}' is no kind of fact{suggestion(kind, KINDS)}; use {abridged(KINDS)}"
        )
    options, report = _checked_options(options), Report()
    reader = _READERS[kind](options, context, report)
    finder = TableFinder(reader.schema, options, report, reader.directory.knows, context.keep)

    def add(table: Table) -> None:
        context.progress(f"checking {counted(len(table), 'row')} of {table.name}")
        reader.add(table)
        warn_of_spare_columns(table, kind)

    inputs = _with_patterns_expanded(inputs, report)
    for number, given in enumerate(inputs, 1):
        name = fspath(given) if isinstance(given, str | PathLike) else "a DataFrame"
        context.progress(f"reading {name} ({number} of {len(inputs)})")
        problems, finder.last, finder.fitted = report.count, None, False
        _read_tables(finder, given, add)
        if report.count > problems and (other := _other_kind(kind, finder)):
            report.hint = f"the headings of {name} suggest `import {other}`, not `import {kind}`"
    context.progress("looking for contradictions")
    delivery = Delivery(finder.digests)
    try:
        reader.finish(delivery)
    except MemoryError:
        raise BadInput("these files need more memory than there is; import fewer at once") from None
    report.refuse_if_faulty()
    warn_of_unknown_currencies(delivery, report)
    delivery.notes = report.notes[:_SHOWN_NOTES]
    if (rest := len(report.notes) - _SHOWN_NOTES) > 0:
        delivery.notes.append(f"... and {counted(rest, 'more note')}")
    delivery.warnings = report.warnings
    return delivery


def read_levels(given: Input, options: ReadOptions) -> list[levels.Level]:
    """Somebody else's levels, as (day, variant or None, level), in order of day."""
    report = Report()
    found: dict[tuple[date, str], levels.Level] = {}

    def add(table: Table) -> None:
        for row, level in levels.levels(table):
            first = found.setdefault((level.day, level.variant or ""), level)
            if first != level:
                cause = f"{level.day} has two levels, {first.value} and {level.value}"
                table.fault(row, "level", f"{cause}; keep those of one index, and one for each day")

    finder = TableFinder(levels.SCHEMA, _checked_options(options), report)
    for each in _with_patterns_expanded([given], report):
        _read_tables(finder, each, add)
    report.refuse_if_faulty()
    return [found[key] for key in sorted(found)]


def read_text(
    path: str | PathLike[str], keep: Callable[[bytes], object] | None = None
) -> tuple[str, str]:
    """A small text file with plain line ends, however it was saved, and the file's SHA-256."""
    source = load(path, MAX_TEXT_BYTES)
    if keep:
        keep(source.data)
    text = decode(source, has_option=False).utf8.decode()
    # Accents and spaces as cells are read, so that a word in a rule book matches the data's.
    text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
    return text.replace("\r\n", "\n").replace("\r", "\n"), sha256(source.data).hexdigest()


def _with_patterns_expanded(inputs: Sequence[Input], report: Report) -> list[Input]:
    found: list[Input] = []
    for given in inputs:
        try:
            found += expanded(given) if isinstance(given, str | PathLike) else [given]
        except BadInput as error:
            report.problem(str(error))
    return found


def _other_kind(kind: Kind, finder: TableFinder) -> str | None:
    """The kind that a refused file has the columns of, if it lacks those of the given one."""
    other = likelier_kind(kind, finder.last.top) if finder.last else None
    # Tickers and closes also pass for pairs and rates.
    if not other or not finder.last or (finder.fitted and (kind, other) != ("fx", "prices")):
        return None
    try:
        LayoutFinder(finder.last, _READERS[other].schema, {}, finder.known).layout()
    except BadInput:
        return None
    return other


def _read_tables(finder: TableFinder, given: Input, use: Callable[[Table], None]) -> None:
    """Pass each table of one input to `use`. A refusal is reported, and reading goes on."""
    finder.schema.check_overrides(finder.options.columns)
    report = finder.report
    report.next_file()
    try:
        for table in finder.tables(given):
            try:
                use(table)
            except BadInput as error:
                report.problem(str(error))
            _describe(table)
            report.next_file()
    except BadInput as error:
        report.problem(str(error))
    except MemoryError:
        name = fspath(given) if isinstance(given, str | PathLike) else "the DataFrame"
        report.problem(f"{name} needs more memory than there is; split it")


def _describe(table: Table) -> None:
    """Add the note that says how a table was read, and which of its columns were not."""
    renamed = [
        f"{column} from {quoted(heading)}"
        for column, heading in table.headings.items()
        if column in table.used and heading and folded(heading) != folded(column)
    ]
    unused = [
        *(heading for column, heading in table.headings.items() if column not in table.used),
        *(heading for heading, _ in table.unused if folded(heading) not in PROVENANCE),
    ]
    file_format, *decisions = table.notes
    how = [file_format, ", ".join(renamed), *decisions]
    if len(table) and (unused := [quoted(name) for name in dict.fromkeys(unused) if name]):
        how.append(f"did not use {abridged(unused)}")
    table.report.notes.append(f"{table.name}: {'; '.join(filter(None, how))}")
    if not len(table):
        table.warn("it has a header but no rows", gravity=Gravity.LEFT_OUT)


def _checked_options(options: ReadOptions) -> ReadOptions:
    for flag, value, choices in (
        ("--date-order", options.date_order, list(ORDERS)),
        ("--decimal", options.decimal, list(MARKS)),
    ):
        if value is not None and value not in choices:
            raise BadInput(f"{flag} takes {' or '.join(map(quoted, choices))}, not '{value}'")
    try:
        currency = words.currency(options.currency.strip()) if options.currency else None
        security = words.word(options.security.strip()) if options.security else None
    except Unreadable as error:
        raise BadInput(f"{error}; check --currency and --security") from None
    return replace(options, currency=currency, security=security)
