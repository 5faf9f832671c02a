"""Dotted keys, and what the schema expects under them."""

from collections.abc import Sequence
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from ledger.rulebook.schema.book import RuleBook
from ledger.rulebook.schema.table import Table


def expected(path: Sequence[str | int]) -> Any:
    """The type under a key: a table, a dict of named tables or a value; None if it is unknown."""
    kind: Any = RuleBook
    for name in path:
        if get_origin(kind) is dict:
            kind = _bare(get_args(kind)[1])
        elif name in keys_of(kind):
            kind = _bare(kind.model_fields[name].annotation)
        else:
            return None
    return kind


def keys_of(kind: Any) -> list[str]:
    """The keys of a table; none for any other type."""
    is_table = isinstance(kind, type) and issubclass(kind, Table)
    return list(kind.model_fields) if is_table else []


def holds_named_tables(kind: Any) -> bool:
    """Whether a table holds further tables under names that the author chose, as `screens` does."""
    return (
        get_origin(kind) is dict and get_args(kind)[0] is str and bool(keys_of(get_args(kind)[1]))
    )


def _bare(kind: Any) -> Any:
    """A type without its constraints, and without the None that makes its key optional."""
    if get_origin(kind) is Annotated:
        return _bare(get_args(kind)[0])
    if get_origin(kind) in (Union, UnionType):
        choices = [choice for choice in get_args(kind) if choice is not type(None)]
        return _bare(choices[0]) if len(choices) == 1 else kind
    return kind
