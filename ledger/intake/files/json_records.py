"""JSON and JSON Lines: a grid for each collection of records in the document."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ledger.errors import BadInput
from ledger.intake import limits
from ledger.intake.files.cells import StoredNumber, cell_text
from ledger.intake.files.grid import Block, Grid, block_of, check_shape, too_many, top_of
from ledger.intake.files.source import Source, check_size
from ledger.intake.report import quoted
from ledger.intake.values.dates import looks_like_date

_DEPTH = 4
_KEY = "index"
_SYMBOL = re.compile(r"(\d\. )?(symbol|ticker)", re.IGNORECASE)

Rows = list[list[Any]]


def json_grids(source: Source, utf8: bytes) -> list[Grid]:
    check_size(source.name, len(utf8), limits.MAX_JSON_BYTES)
    _check_values(source.name, utf8)
    document = _parse(source.name, utf8.decode())
    rates = _rate_rows(source.name, document)
    found = [("rates", rates)] if rates else list(_tables(source.name, document, "", 0))
    title = list(_title_lines(document))
    return [_grid(source, path, rows, title, len(found) == 1) for path, rows in found]


def _check_values(name: str, utf8: bytes) -> None:
    """Count the values by what stands between them, since parsed they take 30 times the memory."""
    if utf8.count(b",") + utf8.count(b"\n") < limits.MAX_SHEET_CELLS:
        return
    bare = np.frombuffer(utf8.replace(b"\\\\", b"").replace(b'\\"', b""), np.uint8)
    count, in_text = 0, False
    for start in range(0, len(bare), limits.MIB):
        chunk = bare[start : start + limits.MIB]
        inside = np.logical_xor.accumulate(chunk == ord('"')) ^ in_text
        count, in_text = count + int(((chunk == ord(",")) & ~inside).sum()), bool(inside[-1])
    if count + utf8.count(b"}\n{") + utf8.count(b"}\r\n{") >= limits.MAX_SHEET_CELLS:
        raise too_many(name, limits.MAX_SHEET_CELLS, "cells")


def _parse(name: str, text: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = dict(pairs)
        if len(record) < len(pairs):
            twice = next(key for key, value in pairs if record.pop(key, pairs) is pairs)
            raise BadInput(f"{name}: the key {quoted(twice)} stands twice in one object; keep one")
        return record

    # Numbers stay text, so that no digit passes through a binary float.
    decoder = json.JSONDecoder(
        parse_float=_number, parse_int=str, parse_constant=str, object_pairs_hook=unique
    )
    documents: list[Any] = []
    at = 0
    try:
        while True:
            while text[at : at + 1].isspace():
                at += 1
            if at == len(text):
                return documents[0] if len(documents) == 1 else documents
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
    except json.JSONDecodeError as error:
        raise BadInput(
            f"{name}, line {error.lineno}, character {error.colno}: the JSON is broken or cut "
            f"short ({error.msg}); fetch or write it again"
        ) from None
    except RecursionError:
        raise BadInput(f"{name}: the JSON nests too deeply to be a table") from None


def _number(text: str) -> str:
    return text[:-2] if text.endswith(".0") else StoredNumber(text)


def _is_flat(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _tables(name: str, node: Any, path: str, depth: int) -> Iterator[tuple[str, Rows]]:
    if _is_flat(node) or not node or depth > _DEPTH:
        return
    if rows := _list_rows(name, node) if isinstance(node, list) else _object_rows(name, node):
        yield path, rows
    if isinstance(node, list) and len(node) == 1:
        node = node[0] if isinstance(node[0], dict) else {}
    if isinstance(node, dict) and (not rows or len(rows) == 2):
        for key, value in node.items():
            if isinstance(value, list) or (isinstance(value, dict) and _is_nested(value)):
                yield from _tables(name, value, f"{path}.{key}".lstrip("."), depth + 1)


def _is_nested(node: dict[str, Any]) -> bool:
    return not all(map(_is_flat, node.values()))


def _list_rows(name: str, items: list[Any]) -> Rows | None:
    if all(isinstance(item, list) for item in items):
        return items
    if not all(isinstance(item, dict) for item in items):
        return None
    keys = list(dict.fromkeys(key for item in items for key in item))
    check_shape(name, len(items), len(keys), limits.MAX_SHEET_CELLS)
    return [keys, *([_unwrapped(item.get(key)) for key in keys] for item in items)]


def _unwrapped(value: Any) -> Any:
    """An object such as `{"v": 1.35}` stands for its only value."""
    return next(iter(value.values())) if isinstance(value, dict) and len(value) == 1 else value


def _object_rows(name: str, node: dict[str, Any]) -> Rows | None:
    """One record, columns by name, records by date, or names apart from their rows."""
    values = list(node.values())
    names = next((node[key] for key in ("columns", "column_names", "fields") if key in node), None)
    data = node.get("data", node.get("items"))
    if isinstance(names, list) and isinstance(data, list) and _all(data, list):
        names = [name.get("name") if isinstance(name, dict) else name for name in names]
        index = node.get("index")
        if isinstance(index, list) and len(index) == len(data):
            return [[_KEY, *names], *([key, *row] for key, row in zip(index, data, strict=True))]
        return [names, *data]
    if not _is_nested(node):
        return [list(node), values]
    if _all(values, list) and all(_is_flat(cell) for column in values for cell in column):
        even = len(set(map(len, values))) == 1
        return [list(node), *map(list, zip(*values, strict=True))] if even else None
    if not _all(values, dict) or any(map(_is_nested, values)):
        return None
    if all(key.isdigit() or looks_like_date(key) for key in node):
        return _list_rows(name, [{_KEY: key, **record} for key, record in node.items()])
    keys = list(dict.fromkeys(key for column in values for key in column))
    check_shape(name, len(keys), len(values), limits.MAX_SHEET_CELLS)
    return [[_KEY, *node], *([key, *(column.get(key) for column in values)] for key in keys)]


def _rate_rows(name: str, document: Any) -> Rows | None:
    """Rates by currency, or by day and currency, with their base beside them."""
    rates = document.get("rates") if isinstance(document, dict) else None
    if not isinstance(rates, dict) or not isinstance(base := document.get("base"), str):
        return None
    if (amount := str(document.get("amount", 1))) != "1":
        raise BadInput(f"{name} has rates for an amount of {quoted(amount)}; fetch them for 1")
    heading = ["base", "quote", "rate"]
    if not _all(list(rates.values()), dict):  # The day stands beside them, and is read as a title.
        return [heading, *([base, *rate] for rate in rates.items())]
    rows = ([day, base, *rate] for day, quotes in rates.items() for rate in quotes.items())
    return [["date", *heading], *rows]


def _all(items: list[Any], kind: type) -> bool:
    return all(isinstance(item, kind) for item in items)


def _title_lines(document: Any) -> Iterator[str]:
    """Single values beside the records, such as the day of a portfolio."""
    if isinstance(document, dict):
        for part in (document, document.get("header")):
            if isinstance(part, dict):
                yield from (f"{key}: {value}" for key, value in part.items() if _is_flat(value))
        for part in (part for part in document.values() if isinstance(part, dict)):
            named = (value for key, value in part.items() if _SYMBOL.fullmatch(key))
            yield from (f"symbol: {value}" for value in named if isinstance(value, str))


def _grid(source: Source, path: str, values: Rows, title: list[str], alone: bool) -> Grid:
    name = source.name if alone or not path else f"{source.name}, '{path}'"
    check_shape(name, len(values), max(map(len, values)), limits.MAX_SHEET_CELLS)
    rows = [[cell_text(cell) if _is_flat(cell) else "[...]" for cell in row] for row in values]

    def below(skipped: int) -> Block:
        return block_of(name, rows[skipped:])

    form = f"JSON under '{path}'" if path else "JSON"
    return Grid(
        name,
        form,
        top_of(name, rows),
        below,
        label=source.stem,
        sheet=path,
        first_row=0,
        decimal_point=True,
        title=title,
    )
