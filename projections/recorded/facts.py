"""Recorded facts, in the columns that `import` takes."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

import numpy as np

from ledger.errors import BadInput, NotFound, suggestion
from ledger.facts.action import Action
from ledger.facts.change import AnyFact
from ledger.facts.close import NO_VOLUME, to_decimal
from ledger.facts.composition import Composition
from ledger.facts.kinds import KINDS, Kind
from ledger.facts.reference import ReferenceValue
from ledger.replay.record.closes import traced_closes
from ledger.replay.record.facts import FactVersion, latest
from ledger.replay.replay import Replay
from ledger.store.view import View
from projections import arguments
from projections.table import Cell, Table

_ACTION_TERMS = [name for name in Action.model_fields if name not in ("kind", "id")]
_COLUMNS: dict[Kind, Sequence[str]] = {
    "securities": ("security", "currency", "name", "country", "exchange", "isin", "ticker", "from"),
    "fx": ("date", "base", "quote", "rate", "source"),
    "actions": (*_ACTION_TERMS[:9], "id", *_ACTION_TERMS[9:]),
    "taxes": ("from", "country", "rate", "type"),
    "holidays": ("calendar", "date", "open", "short"),
    "composition": ("date", "security", "weight", "shares", "free_float", "cap_factor"),
    "rates": ("date", "name", "rate"),
    "levels": ("date", "variant", "level"),
}
_FIELDS = {"date": "day", "from": "since"}


def show(
    view: View,
    kind: Kind,
    security: str | None = None,
    start: date | None = None,
    end: date | None = None,
    index: str | None = None,
) -> Table:
    """Each row ends with the position of its event, and the files of that event's commit."""
    if kind not in KINDS:
        raise BadInput(f"'{kind}' is no kind of fact{suggestion(kind, KINDS)}: {', '.join(KINDS)}")
    replay, (start, end) = Replay(view), arguments.days(start, end)
    if security and kind in ("fx", "taxes", "holidays", "rates", "levels"):
        raise BadInput(f"{kind} belong to no security; leave out --security")
    if security and security not in (listed := replay.market.securities):
        raise NotFound(f"unknown security '{security}'{suggestion(security, listed)}")
    if kind == "prices":
        columns, rows = _closes(view, security, start, end)
    else:
        index = replay.owner_of(kind, index)
        # A listing is about no day, so no range leaves it out.
        span = (date.min, end) if kind == "securities" else (start, end)
        versions = [
            version
            for version in latest(view, kind, *span, index)
            if version.fact and security in (None, *(version.fact.about or [security]))
        ]
        columns, rows = _reference(versions) if kind == "reference" else _plain(kind, versions)
        if kind == "composition" and security:
            rows = [row for row in rows if row[columns.index("security")] == security]

    @cache
    def files(position: int) -> str:
        [header] = view.at(position).headers(after=position - 1)
        return source_files(view, header.commit, header.position)

    traced = [[*cells, position, files(position) or None] for *cells, position in rows]
    return Table((*columns, "position", "source_file"), traced, view.position)


def source_files(view: View, commit: int, position: int) -> str:
    """The files of a commit. An approval has none, so it gives those of its proposal."""
    origin = view.commit(commit)
    if not origin.sources and origin.command.startswith("approve "):
        stream = f"correction:{origin.command.split()[1]}"
        for header in view.at(position).headers(stream=stream, limit=1):
            origin = view.commit(header.commit)
    return ", ".join(source.name for source in origin.sources)


Rows = tuple[Sequence[str], list[list[Cell]]]


def _closes(view: View, security: str | None, start: date, end: date) -> Rows:
    table, positions = traced_closes(view, start, end)
    rows = np.flatnonzero(table.of_securities({security}) if security else table.digits)
    ranks = np.argsort(np.argsort(np.array(table.names, dtype=object)))
    rows = rows[np.lexsort((ranks[table.security[rows]], table.day[rows]))]
    table = table.take(rows)
    columns = (table.day, table.security, table.digits, table.places, table.volume, positions[rows])
    return ("date", "security", "close", "volume"), [
        [
            date.fromordinal(day),
            table.names[code],
            to_decimal(digits, places),
            None if volume == NO_VOLUME else volume,
            position,
        ]
        for day, code, digits, places, volume, position in zip(
            *(column.tolist() for column in columns), strict=True
        )
    ]


def _plain(kind: Kind, versions: Sequence[FactVersion]) -> Rows:
    return _COLUMNS[kind], [
        [*row, version.header.position]
        for version in sorted(versions, key=_order)
        if version.fact
        for row in _rows(version.fact)
    ]


def _order(version: FactVersion) -> Any:
    fact = version.fact
    assert fact is not None
    return (fact.order, fact.id) if fact.kind == "actions" else fact.key


def _rows(fact: AnyFact) -> Iterator[list[Cell]]:
    if not isinstance(fact, Composition):
        yield [getattr(fact, _FIELDS.get(name, name)) for name in _COLUMNS[fact.kind]]
        return
    columns = fact.weights, fact.shares, fact.free_floats, fact.cap_factors
    for row, security in enumerate(fact.securities):
        yield [fact.day, security, *(column[row] if column else None for column in columns)]


def _reference(versions: Sequence[FactVersion]) -> Rows:
    """A row for each day, security and event, and a column for each field."""
    cells: dict[tuple[date, str, int], dict[str, str]] = {}
    for fact, header, _ in versions:
        assert isinstance(fact, ReferenceValue)
        cells.setdefault((fact.day, fact.security, header.position), {})[fact.field] = fact.value
    fields = sorted({field for values in cells.values() for field in values})
    return ("date", "security", *fields), [
        [day, security, *(_typed(values.get(field)) for field in fields), position]
        for (day, security, position), values in sorted(cells.items())
    ]


def _typed(value: str | None) -> Cell:
    """A negative number must not be guarded like text that starts with a minus."""
    return Decimal(value) if value and re.fullmatch(r"-[0-9]+(\.[0-9]+)?", value) else value
