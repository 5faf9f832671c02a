"""The check of a pack that another build wrote: its files are compared with its own log.

Wording moves on and tables are added, so such files cannot be made again byte for byte. They are
compared by what they state: each cell of each table, the documents, and the rows and rule books
in the report. Where the product puts a cell into words, only the figures in it must agree.
"""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from hashlib import sha256
from html import unescape
from io import StringIO
from operator import itemgetter

from projections.evidence.annexes import annexes
from projections.evidence.archive import MAX_UNPACKED_BYTES, Archive
from projections.evidence.contents import PackContents
from projections.evidence.manifest import LOG, MANIFEST
from projections.evidence.pack import document_paths
from projections.evidence.report import shown, variant_summary
from projections.table import Table

_REPORT = "report.html"
_PEOPLE = "proposer proposed_at settled_by settled_at remark"
_FORMAT_1 = {
    "levels": "date variant level divisor back_tested disrupted restated_by first_published",
    "restatements": "date variant old new points basis_points correction approver time position",
    "gaps": "date variant published recalculated points basis_points correction grounds",
    "findings": "date check security message position",
    "reviews": (
        "selection_day adjustment_day review members joiners leavers turnover notes position"
    ),
    "records": "record kind date status complaint party summary documents author time position",
    "deliveries": "commit time author command first_day last_day file sha256",
    "corrections": f"id status kind {_PEOPLE} reason",
    "changes": "correction status fact old new",
    "decisions": f"id status kind announced effective terms {_PEOPLE} reason",
    "disregarded": "commit kind security rows reason",
    "people": "author command commits first last",
}
_FORMAT_2 = _FORMAT_1 | {
    "corrections": f"{_FORMAT_1['corrections']} includes undoes_commit",
    "decisions": f"{_FORMAT_1['decisions']} includes",
    "findings": f"{_FORMAT_1['findings']} basis_points status accepted_by reason",
    "causes": "status check security findings first last date basis_points message",
    "acceptances": "date check message accepted_by time reason",
    "crosschecks": "commit time author kind first_day last_day compared discrepancies files",
    "levels": f"{_FORMAT_1['levels']} inherited published_at",
    "deliveries": f"{_FORMAT_1['deliveries']} vendor command_line",
    "people": f"{_FORMAT_1['people']} author_is",
    "records": f"{_FORMAT_1['records']} consultation concerns investigator archived",
    "keys": "name roles key fingerprint service status",
    "publications": "first_day last_day time days_after_first author author_is commit",
    "overrides": "composition members time author author_is correction commit",
    "articles": "article subject status detail",
    "annulments": "selection_day adjustment_day proposal position",
    "rulebooks": "position amendment correction text",
}
_REQUIRED = {1: _FORMAT_1, 2: _FORMAT_2}
"""The tables and columns that every pack of a format has. It may have later ones too."""
_WORDED = {
    "articles": ("subject", "detail"),
    "changes": ("fact", "old", "new"),
    "decisions": ("terms",),
    "disregarded": ("reason",),
    "reviews": ("review",),
}
_FIGURE = re.compile(r"-?\d+(?:\.\d+)?")


class StoredFiles:
    def __init__(self, archive: Archive, contents: PackContents) -> None:
        self._archive, self._contents, self._manifest = archive, contents, archive.manifest
        self._required = _REQUIRED[self._manifest.version]
        names = {name.removesuffix(".csv") for name in self._manifest.files}
        self._tables = annexes(contents, {*names, *self._required})
        if self._manifest.version == 1:
            self._tables |= _as_in_format_1(self._tables, contents)
        # Gaps are recalculated, so where the calculators differ on levels, the gaps differ too.
        # Such a pack fails for that difference, and its gaps are no sign of an edit.
        verdict = contents.verdict
        self._unconfirmed = (
            {"gaps"} if verdict.outdated and not verdict.only_reviews_outdated else set()
        )
        self.notices = [
            f"other code than this wrote the pack (indexledger {self._manifest.release!a}), so "
            f"the sentences of {_REPORT} are not compared, nor whether it leaves anything out; "
            "the rows and rule books in it and the other files are held against the log"
        ]
        self.problems = list(self._problems())

    def _problems(self) -> Iterator[str]:
        contents, listed = self._contents, self._manifest.files
        documents = {
            path: contents.documents[key] for key, path in document_paths(contents).items()
        }
        due = {LOG, _REPORT, *documents, *(f"{name}.csv" for name in self._tables)}
        if (self._manifest.root, self._manifest.time) != (contents.head.root.hex(), contents.time):
            yield f"{MANIFEST} was changed: it is not what the log gives"
        yield from (f"{name} is missing" for name in sorted(due - listed.keys()))
        for name in sorted(listed.keys() - {LOG}):
            if name not in due:
                yield f"{name!a} was added: the log gives no such file"
            elif name in documents:
                if sha256(documents[name]).hexdigest() != listed[name].sha256:
                    yield f"{name} was changed: it is not what the log gives"
            elif fault := self._report_fault() if name == _REPORT else self._table_fault(name):
                yield f"{name} was changed: {fault}"

    def _table_fault(self, file: str) -> str | None:
        name = file.removesuffix(".csv")
        table, (columns, *rows) = self._tables[name], _csv_rows(self._text(file)) or [[]]
        required = set(self._required.get(name, "").split())
        if not columns or not required <= set(columns) <= set(table.columns):
            return "its columns are not those of its format"
        if name in self._unconfirmed:
            return None
        table.only(columns).write_csv(written := StringIO())
        due = _csv_rows(written.getvalue())[1:]
        if len(rows) != len(due):
            return f"it has {len(rows):,} rows, and the log gives {len(due):,}"
        for number, (found, given) in enumerate(zip(rows, due, strict=True), 1):
            if len(found) != len(given) or (
                _stated(name, columns, found) != _stated(name, columns, given)
            ):
                return f"row {number} is not what the log gives"
        if rows != due:
            self.notices.append(
                f"{file} is worded otherwise than the log gives it today; under "
                f"{', '.join(_WORDED[name])}, only the figures agree"
            )
        return None

    def _report_fault(self) -> str | None:
        page = self._text(_REPORT)
        if self._manifest.root not in page:
            return "it does not name the root of the log"
        rulebooks = annexes(self._contents, {"rulebooks"})["rulebooks"].records()
        texts = {str(rulebook["text"]).strip() for rulebook in rulebooks}
        if not texts.issuperset(map(unescape, _elements("pre", page))):
            return "it shows a rule book that is not on record"
        tables = self._tables | {"variants": variant_summary(self._tables["levels"])}
        for element in _elements("table", page):
            columns = [title.replace(" ", "_") for title in _elements("th", element)]
            if any(set(columns) <= set(tables[name].columns) for name in self._unconfirmed):
                continue
            lines = (_elements("td", line) for line in _elements("tr", element))
            rows = [list(map(unescape, cells)) for cells in lines if cells]
            if not any(_has_rows(name, table, columns, rows) for name, table in tables.items()):
                return f"its table of {', '.join(columns)!a} has a row that the log does not give"
        return None

    def _text(self, name: str) -> str:
        with self._archive.open(name) as file:
            return file.read().decode(errors="replace")


def _as_in_format_1(tables: Mapping[str, Table], contents: PackContents) -> dict[str, Table]:
    """Format 1 lists no withdrawn level or dropped variant, and has reviews in recorded order."""
    levels, restatements, reviews = tables["levels"], tables["restatements"], tables["reviews"]
    variants = contents.rules.first.variants
    official = levels.where("level", lambda level: level is not None)
    return {
        "reviews": replace(
            reviews, rows=sorted(reviews.rows, key=itemgetter(reviews.columns.index("position")))
        ),
        "levels": official.where("variant", lambda variant: variant in variants),
        "restatements": restatements.where("variant", lambda variant: variant in variants),
    }


def _has_rows(name: str, table: Table, columns: Sequence[str], rows: list[list[str]]) -> bool:
    if not set(columns) <= set(table.columns) or any(len(row) != len(columns) for row in rows):
        return False
    given = {_stated(name, columns, list(map(shown, row))) for row in table.only(columns).rows}
    return all(_stated(name, columns, row) in given for row in rows)


def _stated(table: str, columns: Sequence[str], row: Sequence[str]) -> tuple[str, ...]:
    worded = _WORDED.get(table, ())
    return tuple(
        " ".join(_FIGURE.findall(cell)) if column in worded else cell
        for column, cell in zip(columns, row, strict=True)
    )


def _csv_rows(text: str) -> list[list[str]]:
    limit = csv.field_size_limit(MAX_UNPACKED_BYTES - 1)  # A cell can hold a whole composition.
    try:
        return list(csv.reader(StringIO(text, newline=None)))
    except csv.Error:
        return []
    finally:
        csv.field_size_limit(limit)


def _elements(tag: str, html: str) -> list[str]:
    """The content of each such element. The report escapes all text, and nests none of these."""
    parts = re.split(rf"<{tag}(?: [^<>]*)?>", html)[1:]
    return [part.partition(f"</{tag}>")[0] for part in parts]
