"""Works out which of a grid's columns holds what.

A long file has a row for each day and security. A wide file has a column for each security, or for
each currency or variant:

    date,       security, close         date,       A,    B
    2024-01-02, A,        10.5          2024-01-02, 10.5, 20.1
    2024-01-02, B,        20.1

A `Layout` describes either, and `assembly` then turns both into a long table.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from ledger.errors import BadInput
from ledger.intake.files.grid import Grid
from ledger.intake.report import abridged, quoted
from ledger.intake.tables.header import Header, HeaderFinder
from ledger.intake.tables.price_bars import bars_in
from ledger.intake.tables.remedies import column_remedy, could_be_name
from ledger.intake.tables.schema import DATES, IDENTIFIERS, PROVENANCE, Schema
from ledger.intake.values.dates import could_be_date, looks_like_date
from ledger.intake.values.numbers import is_number
from ledger.intake.values.vocabulary import HeadingMatch, folded, words
from ledger.intake.values.words import is_placeholder

ROW_LABELS = ("", "index", "unnamed0")
"""Folded headings that programs give to a table's row labels."""

_SAMPLE_ROWS = 8
_TICKER_LENGTH = 5
_AUXILIARY = (
    *("other_price", "listing_code", "period", "units", "payout_type", "purpose"),
    *("float_factor", "weight_factor"),
)
"""Columns whose heading may stand twice. The second is left to the check of spare columns."""


def _is_data(heading: str) -> bool:
    return looks_like_date(heading) or (is_number(heading) and not heading.isalnum())


class NoSuchTable(BadInput):
    """The grid lacks the columns of this kind. Another sheet may have them."""


@dataclass
class Layout:
    header: Header
    single: dict[str, int] = field(default_factory=dict)
    """Our columns that the file has once, with their positions."""
    per_name: dict[str, dict[str, int]] = field(default_factory=lambda: defaultdict(dict))
    """Our columns that the file has once for each name."""
    guessed_close: bool = False
    """Only its values say which column is the close."""

    def first_of(self, columns: Sequence[str]) -> int | None:
        return next((self.single[column] for column in columns if column in self.single), None)

    def unused(self) -> list[int]:
        per_name = (at for by_name in self.per_name.values() for at in by_name.values())
        used = {*self.single.values(), *per_name}
        return [at for at, heading in enumerate(self.header.headings) if heading and at not in used]


class LayoutFinder:
    """Works out one grid's layout from its first rows."""

    def __init__(
        self, grid: Grid, schema: Schema, overrides: Mapping[str, str], known: Callable[[str], bool]
    ) -> None:
        header = HeaderFinder(grid, schema, overrides, known).header()
        if header is None:
            raise NoSuchTable(f"{grid.name} holds no table; check the export that made it")
        is_name = schema.is_name or known
        if any(_is_data(heading) and not is_name(heading) for heading in header.headings[:3]):
            raise NoSuchTable(
                f"{grid.name}: found no header above the data; add a row that names the columns, "
                "with the dates running down one of them"
            )
        self._grid, self._schema, self._header = grid, schema, header
        self._overrides, self._known = overrides, known
        self._matches = [schema.match(heading, overrides) for heading in header.headings]
        self._where = grid.name + (
            f", row {header.first + grid.first_row}" if grid.first_row else ""
        )

    def layout(self) -> Layout:
        layout = Layout(self._header)
        self._drop_false_matches()
        dated = self._date_column()
        wide = [] if dated is None else self._wide_columns(dated)
        if dated is not None and (close := self._close_among(wide, dated)) is not None:
            wide, layout.single["close"], layout.guessed_close = [], close, True
        for at in wide:
            by_name = layout.per_name[self._schema.wide_values or ""]
            self._put(by_name, self._header.headings[at], at)
        for at in sorted(set(range(len(self._matches))) - set(wide), key=self._rank):
            if match := self._matches[at]:
                self._place(layout, match.column, at)
        if dated is not None and not {*layout.single, *layout.per_name} & set(DATES):
            layout.single["date"] = dated
        self._check_one_date_column(layout)
        self._check_required(layout)
        return layout

    def _drop_false_matches(self) -> None:
        """`Ex` may head an exchange's code beside the real dates, and a column may be empty."""
        found = {at: match for at, match in enumerate(self._matches) if match and match.rank >= 0}
        dated = [at for at, match in found.items() if match.column in DATES]
        false = [
            at for at in dated if not any(map(could_be_date, self._sample(at) or ["20000101"]))
        ]
        for at in false if len(false) < len(dated) and not any(self._header.names) else ():
            if not any(char.isdigit() for cell in self._sample(at) for char in cell):
                self._matches[at] = None
        needed = any("listing_code" in choices for choices in self._schema.needs)
        codes = [at for at, match in found.items() if match.column == "listing_code"]
        only = needed and sum(match.column in IDENTIFIERS for match in found.values()) == 1
        for at in () if only else codes:
            if not any(map(could_be_name, self._sample(at))):
                self._matches[at] = None
        closes = [at for at, match in found.items() if match.column == "close"]
        if any(folded(self._header.headings[at]) == "close" and self._sample(at) for at in closes):
            for at in closes:
                if not self._sample(at) and not self._header.names[at]:
                    self._matches[at] = None

    def _close_among(self, wide: list[int], dated: int) -> int | None:
        """The close, if what look like securities are really the prices of one."""
        headings = {at: self._header.headings[at] for at in wide}
        if self._schema.wide_values != "close" or any(map(self._known, headings.values())):
            return None
        bars = bars_in(self._grid.top[self._header.end :], dated, headings)
        if bars and bars.close is None:
            remedy = column_remedy(
                ["close"], {headings[at]: self._sample(at) for at in bars.between}
            )
            raise BadInput(
                f"{self._where}: by their values, the columns are the open, high, low and close "
                f"of one security, but not which is the close; {remedy}"
            )
        return bars.close if bars else None

    def _rank(self, at: int) -> int:
        match = self._matches[at]
        return match.rank if match else 0

    def _place(self, layout: Layout, column: str, at: int) -> None:
        name = self._header.names[at]
        if name and column not in (*self._schema.series, "date"):
            return
        places, key = (layout.per_name[column], name) if name else (layout.single, column)
        if key not in places or (
            self._rank(places[key]) == self._rank(at) and column not in _AUXILIARY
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
        return [*islice((cell for cell in cells if not is_placeholder(cell)), _SAMPLE_ROWS)]

    def _date_column(self) -> int | None:
        """The one so headed, or else the row labels if they are dates."""
        if "dated" not in self._schema.groups:
            return None
        headed = [at for at, found in enumerate(self._matches) if found and found.column in DATES]
        if headed:
            return min(headed, key=self._rank)
        for at, heading in enumerate(self._header.headings):
            first = self._sample(at)[:1]
            if folded(heading) in ROW_LABELS and any(map(could_be_date, first)):
                return at
        # A column per security leaves its corner cell to a caption, such as "Ticker".
        others = filter(None, self._matches[1:])
        corner = self._schema.wide_values and any(map(looks_like_date, self._sample(0)[:1]))
        if corner and sum(1 for _ in others) < len(self._matches) / 4:
            self._matches[0] = None
            return 0
        return None

    def _wide_columns(self, dated: int) -> list[int]:
        """The columns that are headed by a bare name, such as a ticker. A long file has none."""
        schema, headings = self._schema, self._header.headings
        if not schema.wide_values or any(self._header.names):
            return []
        others = [
            at
            for at, heading in enumerate(headings)
            if at != dated
            and folded(heading) not in (*ROW_LABELS, *PROVENANCE)
            and not ((match := self._matches[at]) and match.column == "status")
        ]
        fields = {at: found for at in others if (found := self._matches[at])}
        if schema.is_name:
            long = any(found.column == schema.wide_values for found in fields.values())
            named = [at for at in others if at not in fields and schema.is_name(headings[at])]
            return [] if long else named
        return others if self._are_tickers(others, fields) else []

    def _are_tickers(self, others: list[int], fields: dict[int, HeadingMatch]) -> bool:
        """Whether these columns are securities, although `fields` also match headings of ours."""
        schema, headings = self._schema, self._header.headings
        # LOW, OPEN and DAY are tickers too.
        fields = {at: found for at, found in fields.items() if not self._known(headings[at])}
        if any(found.column in schema.needs[0] for found in fields.values()):
            return False
        short = all(headings[at].isupper() and len(headings[at]) <= _TICKER_LENGTH for at in fields)
        numeric = all(any(map(is_number, self._sample(at) or ["0"])) for at in others)
        plausible = numeric or any(self._known(headings[at]) for at in others)
        return short and plausible and len(fields) <= len(others) / 2

    def _check_one_date_column(self, layout: Layout) -> None:
        """Figures that follow dates of their own must not be given those of the first column."""
        dated, header = layout.single.get("date"), self._header
        long = layout.single.keys() & {self._schema.wide_values, *self._schema.series}
        if dated is None or not self._schema.wide_values or long:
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

    def _check_required(self, layout: Layout) -> None:
        found = {*layout.single, *layout.per_name}
        headings = [quoted(heading) for heading in dict.fromkeys(self._header.headings) if heading]
        among = f"among {abridged(headings, 15)}"
        for ours, theirs in self._overrides.items():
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
                    f"is none {among}; {self._remedy(layout, choices[0]) or 'add it'}"
                )

    def _remedy(self, layout: Layout, column: str) -> str:
        keys = {layout.first_of(DATES), layout.first_of(IDENTIFIERS)}
        keys |= {layout.single.get(other) for other in ("volume", "currency", "units")}
        samples = {
            heading: self._sample(at)
            for at, heading in enumerate(self._header.headings)
            if at not in keys
        }
        return column_remedy([column, *self._schema.stand_ins], samples)

    def _withdraws(self, status: int) -> bool:
        return {folded(cell) for cell in self._sample(status)} <= words("withdrawn")
