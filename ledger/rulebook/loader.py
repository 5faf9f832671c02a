"""Rule book text into a rule book."""

import tomllib
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ledger.errors import BadInput, suggestion
from ledger.rulebook.keys import expected, holds_named_tables, keys_of
from ledger.rulebook.schema.book import RuleBook

_SPELLINGS = {
    "id": "up to 64 letters, digits, dots, dashes and underscores",
    "currency": 'a code of three capitals, such as "EUR"',
    "day": 'a day such as "last business day", "6th business day", "second Friday", "15th day" '
    'or "adjustment day"',
}
_PERIOD = 'a period such as "2 trading days" or "30 days"'
_CAUSES = {
    "missing": "this key is needed",
    "model_type": "must be a table",
    "dict_type": "must be a table",
    "tuple_type": "must be a list",
    "too_short": "must not be empty",
}


def parse(text: str, settings: Mapping[str, str] | None = None) -> RuleBook:
    """Read a rule book, with `settings` (dotted keys and TOML values) laid over its text.

    This also runs on replay, so it checks only the shape. What a new rule book must pass besides
    is in `faults`.
    """
    return _parsed(text, tuple((settings or {}).items()))


@lru_cache(maxsize=64)
def _parsed(text: str, settings: tuple[tuple[str, str], ...]) -> RuleBook:
    """A command reads the same rule book at several positions."""
    try:
        tables = tomllib.loads(text.removeprefix("\ufeff"), parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise BadInput(f"the rule book is not valid TOML: {error}") from None
    for key, value in settings:
        _set(tables, key, value)
    try:
        return RuleBook.model_validate(tables)
    except ValidationError as error:
        # A value that fits no choice of a union fails once for each; the first says enough.
        problems = {_key(problem): _cause(problem) for problem in reversed(error.errors())}
        lines = [f"{key}: {cause}" for key, cause in reversed(problems.items())]
        raise BadInput.listing(lines) from None


def _set(tables: dict[str, Any], key: str, value: str) -> None:
    *path, last = key.split(".")
    for depth, name in enumerate(path):
        walked = path[: depth + 1]
        here, kind = ".".join(walked), expected(walked)
        if kind is None:
            raise BadInput(f"{key}: {here} is an {_unknown(walked)}")
        if name not in tables and holds_named_tables(expected(path[:depth])):
            raise BadInput(f"{key}: the rule book has no {here}{suggestion(name, tables, 0)}")
        if expected([*walked, last]) is None and not keys_of(kind):
            raise BadInput(f"{key}: {here} is a value, not a table; set it as a whole")
        tables = tables.setdefault(name, {})
        if not isinstance(tables, dict):
            raise BadInput(f"{here}: must be a table")
    tables[last] = _value(value, is_text=expected([*path, last]) is str)


def _value(text: str, is_text: bool) -> object:
    """A TOML value. Text needs no quotes."""
    try:
        value = tomllib.loads(f"value = {text}", parse_float=Decimal)["value"]
    except tomllib.TOMLDecodeError:
        return text
    return text if is_text and not isinstance(value, str) else value


def _key(error: ErrorDetails) -> str:
    """The dotted key of an error, without the names that pydantic gives to a union's choices."""
    path = list(error["loc"])
    while error["type"] != "extra_forbidden" and len(path) > 1 and expected(path) is None:
        path.pop()
    return ".".join(map(str, path))


def _cause(error: ErrorDetails) -> str:
    kind, given = error["type"], error["input"]
    if kind == "extra_forbidden":
        return _unknown([str(name) for name in error["loc"]])
    if kind in _CAUSES:
        return _CAUSES[kind]
    shown = f'"{given}"' if isinstance(given, str) else given
    if kind == "string_pattern_mismatch":
        return f"must be {_SPELLINGS.get(str(error['loc'][-1]), _PERIOD)}, not {shown}"
    if kind.startswith("decimal_"):
        return f'must be a number, or a percentage such as "8%", not {shown}'
    return f"{error['msg'].replace('Input should', 'must')}, not {shown}"


def _unknown(path: list[str]) -> str:
    return f"unknown key{suggestion(path[-1], keys_of(expected(path[:-1])), 0)}"
