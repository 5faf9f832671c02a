"""Facts as rows of text: how they are written to a file, and read back from a ledger."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

from scripts.simulation.terminal import Query, Row, Terminal

_TERMS = (
    "ex_date security type amount currency new old price other tax_rate untaxed_fraction special "
    "confirmed_on confirmed_amount free_float ex_price"
)

# For each kind, the columns that identify a fact and those that it states. A kind needs only
# earlier ones.
_LAYOUTS = {
    "securities": ("security from", "currency country exchange"),
    "holidays": ("calendar date", "open short"),
    "taxes": ("from country", "rate"),
    "fx": ("date base quote source", "rate"),
    "prices": ("date security", "close volume"),
    "actions": ("id", _TERMS),
    "reference": ("date security field", "value"),
    "composition": ("date", "security weight shares"),
}
KINDS = tuple(_LAYOUTS)
_KEYS = {kind: key.split() for kind, (key, _) in _LAYOUTS.items()}
_COLUMNS = {kind: " ".join(layout).split() for kind, layout in _LAYOUTS.items()}
_TRAILING_ZEROS = re.compile(r"(?<=\d)\.0*$|(\.\d*[1-9])0+$")


class Topic(NamedTuple):
    """What one file can hold: facts of a kind, and for compositions those of one index."""

    kind: str
    of_index: str | None = None

    @property
    def options(self) -> list[str]:
        return ["--index", self.of_index] if self.of_index else []


class Key(NamedTuple):
    """What identifies a fact. A later fact under the same key replaces it."""

    topic: Topic
    cells: tuple[str, ...]


class Fact(NamedTuple):
    topic: Topic
    rows: tuple[tuple[str, ...], ...]
    """One row, or for a composition a row for each member."""
    withdrawn: bool = False

    @property
    def key(self) -> Key:
        return Key(self.topic, self.rows[0][: len(_KEYS[self.topic.kind])])

    @property
    def records(self) -> list[Row]:
        return [dict(zip(_COLUMNS[self.topic.kind], row, strict=True)) for row in self.rows]

    @property
    def cells(self) -> Row:
        return self.records[0]

    @property
    def day(self) -> date:
        cells = self.cells
        text = cells.get("date") or cells.get("ex_date") or cells.get("from")
        return date.fromisoformat(text) if text else date.min

    def but(self, **cells: object) -> "Fact":
        """The same fact with other values in these cells."""
        return fact_of(self.topic, [record | cells for record in self.records])

    def withdrawal(self) -> "Fact":
        return self._replace(withdrawn=True)


def fact(kind: str, **cells: object) -> Fact:
    """`since` stands for the column `from`."""
    return fact_of(Topic(kind), [cells | {"from": cells.get("since")}])


def fact_of(topic: Topic, records: Iterable[dict[str, object] | Row]) -> Fact:
    columns = _COLUMNS[topic.kind]
    rows = (tuple(_cell(record.get(column)) for column in columns) for record in records)
    return Fact(topic, tuple(sorted(rows)))


def by_topic(facts: Iterable[Fact]) -> dict[Topic, list[Fact]]:
    ordered = sorted(facts, key=lambda fact: (KINDS.index(fact.topic.kind), fact.topic))
    return {topic: list(group) for topic, group in groupby(ordered, lambda fact: fact.topic)}


def write(terminal: Terminal, facts: Sequence[Fact], by_key: bool = False) -> list[str]:
    """Write a file, and give the words that `import` and `correct` take for it."""
    topic = facts[0].topic
    columns = _COLUMNS[topic.kind]
    lines = [",".join([*columns, "status"])]
    for fact in facts:
        rows = fact.rows
        if fact.withdrawn and by_key and topic.kind != "composition":
            rows = (fact.key.cells + ("",) * (len(columns) - len(fact.key.cells)),)
        lines += [",".join([*row, "withdrawn" if fact.withdrawn else ""]) for row in rows]
    file = terminal.workspace.file(f"{topic.kind}.csv", "\n".join(lines) + "\n")
    return [topic.kind, file, *topic.options]


def on_record(terminal: Terminal, topic: Topic) -> dict[Key, Fact]:
    rows = terminal.rows(Query("show", topic.kind, index=topic.of_index))
    if topic.kind == "reference":
        rows = [
            row | {"field": field, "value": value}
            for row in rows
            for field, value in row.items()
            if value and field not in ("date", "security", "position", "source_file")
        ]
    groups = groupby(rows, lambda row: [row[column] for column in _KEYS[topic.kind]])
    return {fact.key: fact for fact in (fact_of(topic, group) for _, group in groups)}


def _cell(value: object) -> str:
    """One spelling for each value, so that facts compare as text."""
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value).lower()
    text = f"{value:.4f}" if isinstance(value, float) else str(value)
    return _TRAILING_ZEROS.sub(r"\1", text) if "." in text else text
