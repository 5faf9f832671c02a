"""The SQL for each shape of query, built once and led by the index that keeps it short."""

from functools import lru_cache
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, Select, bindparam, func, select

from ledger.store.proof.canonical import day_text
from ledger.store.sources.source import Query
from ledger.store.sql.schema import EVENTS

Wanted = Literal["headers", "bodies", "count", "streams"]

HEADER_COLUMNS = tuple(EVENTS.c)[:8]


class _Shape(NamedTuple):
    wanted: Wanted
    topics: int
    given: frozenset[str]
    newest_first: bool


def statement_for(query: Query, wanted: Wanted) -> tuple[Select[Any], dict[str, Any]]:
    """A statement and its values. Rows come in order only under a limit: sorting bodies is slow."""
    optional = {
        "stream": query.stream,
        "start": day_text(query.start),
        "end": day_text(query.end),
        "after": min(query.after, query.through) if query.after > 0 else None,
        "after_version": query.after_version,
        "limit": query.limit and min(query.limit, query.through),
    }
    values: dict[str, Any] = {name: value for name, value in optional.items() if value is not None}
    shape = _Shape(wanted, len(query.topics), frozenset(values), query.newest_first)
    values.update({f"topic{index}": topic for index, topic in enumerate(query.topics)})
    values["through"] = query.through
    return _statement(shape), values


@lru_cache(maxsize=512)
def _statement(shape: _Shape) -> Select[Any]:
    given, column = shape.given, EVENTS.c
    # A planner cannot know that a day or a version is recent, and would follow the positions.
    by_day = "start" in given and "after" not in given and shape.topics > 0
    position = (
        _unindexed(column.position) if by_day or "after_version" in given else column.position
    )
    last_day = column.last_day if by_day else _unindexed(column.last_day)
    conditions = {
        "stream": column.stream == bindparam("stream"),
        "start": last_day >= bindparam("start"),
        "end": column.first_day <= bindparam("end"),
        "after": position > bindparam("after"),
        "after_version": column.version > bindparam("after_version"),
    }
    statement = _selection(shape.wanted).where(
        position <= bindparam("through"),
        *(condition for name, condition in conditions.items() if name in given),
    )
    if shape.topics:
        topics = [
            bindparam(f"topic{index}", type_=column.topic.type) for index in range(shape.topics)
        ]
        statement = statement.where(column.topic.in_(topics))
    if "limit" in given:
        order = position.desc() if shape.newest_first else position
        statement = statement.order_by(order).limit(bindparam("limit", type_=column.position.type))
    return statement


def _selection(wanted: Wanted) -> Select[Any]:
    match wanted:
        case "headers":
            return select(*HEADER_COLUMNS)
        case "bodies":
            return select(*HEADER_COLUMNS, EVENTS.c.body)
        case "count":
            return select(func.count()).select_from(EVENTS)
        case "streams":
            stream = _unindexed(EVENTS.c.stream)
            return select(stream).group_by(stream).order_by(func.min(EVENTS.c.position))


def _unindexed(column: ColumnElement[Any]) -> ColumnElement[Any]:
    """The same value, in a form for which neither database uses an index."""
    return func.coalesce(column, column)
