"""Which of a grid's columns holds what: long, or with a column for each name."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ledger.errors import BadInput
from ledger.intake.files.grid import Grid
from ledger.intake.report import quoted, some
from ledger.intake.tables.header import Header, HeaderSearch
from ledger.intake.tables.schema import DATES, PROVENANCE, Schema
from ledger.intake.values.dates import could_be_date, looks_like_date
from ledger.intake.values.numbers import is_number
from ledger.intake.values.vocabulary import folded, words
from ledger.intake.values.words import is_missing

ROW_LABELS = ("", "index", "unnamed0")
"""Folded headings that programs give to a table's row labels."""

_SAMPLE_ROWS = 8
_TICKER_LENGTH = 5


def _is_data(heading: str) -> bool:
    return looks_like_date(heading) or (is_number(heading) and not heading.isalnum())


class NoSuchTable(BadInput):
    """The grid lacks the columns of this kind. Another sheet may have them."""


@dataclass
class Layout:
    header: Header
    single: dict[str, int] = field(default_factory=dict)
    """Our columns that the file has once, with their positions."""
    spread: dict[str, dict[str, int]] = field(default_factory=lambda: defaultdict(dict))
    """Our columns that the file has once for each name."""

    def first_of(self, columns: Sequence[str]) -> int | None:
        return next((self.single[column] for column in columns if column in self.single), None)

    def unused(self) -> list[int]:
        used = {*self.single.values(), *(n for by in self.spread.values() for n in by.values())}
        return [n for n, heading in enumerate(self.header.headings) if heading and n not in used]


class Surveyor:
    """Works out one grid's layout from its first rows."""

    def __init__(
        self, grid: Grid, schema: Schema, chosen: Mapping[str, str], known: Callable[[str], bool]
    ) -> None:
        header = HeaderSearch(grid, schema, chosen).header()
        if header is None:
            raise NoSuchTable(f"{grid.name} holds no table; check the export that made it")
        if any(map(_is_data, header.headings[:3])):
            raise NoSuchTable(
                f"{grid.name}: found no header above the data; add a row that names the columns, "
                "with the dates running down one of them"
            )
        self._grid, self._schema, self._header = grid, schema, header
        self._chosen, self._known = chosen, known
        self._meanings = [schema.meaning(heading, chosen) for heading in header.headings]
        self._where = grid.name + (f", row {header.first + 1}" if grid.first_row else "")

    def layout(self) -> Layout:
        layout = Layout(self._header)
        dated = self._date_column()
        wide = [] if dated is None else self._wide_columns(dated)
        for at in wide:
            self._put(layout.spread[self._schema.wide or ""], self._header.headings[at], at)
        for at in sorted(set(range(len(self._meanings))) - set(wide), key=self._rank):
            if meaning := self._meanings[at]:
                self._place(layout, meaning.column, at)
        if dated is not None and not {*layout.single, *layout.spread} & set(DATES):
            layout.single["date"] = dated
        self._check_one_calendar(layout)
        self._check(layout)
        return layout

    def _rank(self, at: int) -> int:
        meaning = self._meanings[at]
        return meaning.rank if meaning else 0

    def _place(self, layout: Layout, column: str, at: int) -> None:
        name = self._header.names[at]
        if name and column not in (*self._schema.series, "date"):
            return
        places, key = (layout.spread[column], name) if name else (layout.single, column)
        if key not in places or (
            self._rank(places[key]) == self._rank(at) and column != "other_price"
        ):
            self._put(places, key, at)

    def _put(self, places: dict[str, int], key: str, at: int) -> None:
        if key in places:
            raise BadInput(
                f"{self._where}: columns {places[key] + 1} and {at + 1} are both headed "
                f"{quoted(self._header.headings[at])}; remove or rename one"
            )
        places[key] = at

    def _sample(self, at: int) -> list[str]:
        rows = self._grid.top[self._header.end :]
        cells = (row[at] for row in rows if at < len(row))
        return [cell for cell in cells if cell and not is_missing(cell)][:_SAMPLE_ROWS]

    def _date_column(self) -> int | None:
        """The one so headed, or else the row labels if they are dates."""
        if "dated" not in self._schema.groups:
            return None
        headed = [at for at, found in enumerate(self._meanings) if found and found.column in DATES]
        if headed:
            return min(headed, key=self._rank)
        for at, heading in enumerate(self._header.headings):
            first = self._sample(at)[:1]
            if folded(heading) in ROW_LABELS and any(map(could_be_date, first)):
                return at
        # A column per security leaves its corner cell to a caption, such as "Ticker".
        others = filter(None, self._meanings[1:])
        corner = self._schema.wide and any(map(looks_like_date, self._sample(0)[:1]))
        if corner and sum(1 for _ in others) < len(self._meanings) / 4:
            self._meanings[0] = None
            return 0
        return None

    def _wide_columns(self, dated: int) -> list[int]:
        schema, headings = self._schema, self._header.headings
        if not schema.wide or any(self._header.names):
            return []
        others = [
            at
            for at, heading in enumerate(headings)
            if at != dated
            and folded(heading) not in (*ROW_LABELS, *PROVENANCE)
            and not ((meaning := self._meanings[at]) and meaning.column == "status")
        ]
        fields = {at: found for at in others if (found := self._meanings[at])}
        if schema.is_name:
            long = any(found.column == schema.wide for found in fields.values())
            named = [at for at in others if at not in fields and schema.is_name(headings[at])]
            return [] if long else named
        # LOW, OPEN and DAY are tickers too.
        fields = {at: found for at, found in fields.items() if not self._known(headings[at])}
        if any(found.column in schema.needs[0] for found in fields.values()):
            return []
        short = all(headings[at].isupper() and len(headings[at]) <= _TICKER_LENGTH for at in fields)
        numeric = all(any(map(is_number, self._sample(at) or ["0"])) for at in others)
        plausible = numeric or any(self._known(headings[at]) for at in others)
        return others if short and plausible and len(fields) <= len(others) / 2 else []

    def _check_one_calendar(self, layout: Layout) -> None:
        """Figures that follow dates of their own must not be given those of the first column."""
        dated, header = layout.single.get("date"), self._header
        long = layout.single.keys() & {self._schema.wide, *self._schema.series}
        if dated is None or not self._schema.wide or long:
            return
        for at in range(dated + 2, len(header.headings) - 1):
            is_field = header.names[at] and header.headings[at]
            if is_field or not any(map(looks_like_date, self._sample(at)[:1])):
                continue
            if all(any(map(is_number, self._sample(after + 1))) for after in (dated, at)):
                raise NoSuchTable(
                    f"{self._where}: column {at + 1} has dates too, as if blocks stood side by "
                    "side; head each block's dates 'Date', and its values with their name"
                )

    def _check(self, layout: Layout) -> None:
        found = {*layout.single, *layout.spread}
        headings = [quoted(heading) for heading in dict.fromkeys(self._header.headings) if heading]
        among = f"among {some(headings, 15)}"
        for ours, theirs in self._chosen.items():
            if theirs and ours not in found:
                raise NoSuchTable(
                    f"{self._where}: --column names {quoted(theirs)}, which is not {among}"
                )
        if "status" in layout.single and not self._withdraws(layout.single["status"]):
            found.remove("status")  # It stands in for the values only where rows need none.
        for choices in self._schema.needs:
            if not found & set(choices):
                raise NoSuchTable(
                    f"{self._where}: {self._schema.kind} need a '{choices[0]}' column, and there "
                    f"is none {among}; add a header, or name it with --column {choices[0]}=HEADING"
                )

    def _withdraws(self, status: int) -> bool:
        return {folded(cell) for cell in self._sample(status)} <= words("withdrawn")
