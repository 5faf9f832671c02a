"""How a table is shown. A column's name decides its heading, form and link, on every page."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from ledger.facts.kinds import KINDS
from ledger.facts.record import trimmed
from projections.table import Cell, as_text

Row = Mapping[str, Cell]
Link = Callable[..., str]

_HEADINGS = {
    "id": "No.",
    "sha256": "SHA-256",
    "basis_points": "Basis points",
    "largest_points": "Largest, points",
    "largest_bp": "Largest, bp",
    "latest_points": "Latest, points",
    "latest_bp": "Latest, bp",
    "price_basis": "Basis",
    "back_tested": "Back-tested",
    "time": "Time (UTC)",
    "proposed_at": "Recorded (UTC)",
    "settled_at": "Settled (UTC)",
    **dict.fromkeys(("author_is", "approver_is", "proposer_is", "settler_is"), "Name is"),
}
_PERCENT = {"weight", "turnover"}
_SIGNED = {"change", "contribution", "points", "basis_points"} | {
    f"{which}_{unit}" for which in ("largest", "latest") for unit in ("points", "bp")
}
_PROSE = {"reason", "remark", "grounds", "notes", "message", "terms", "deviations"} | {
    *("command", "files", "value", "replaced", "fact", "old", "new", "name"),
    *("source_file", "documents", "summary", "detail", "subject", "archived"),
}
_STYLES = {"sha256": "digest", "values": "folded"}
_OPENERS = ("a ", "it ", "no ", "nothing ", "restated ", "the ", "there ", "this ")
_BADGES = {
    "status",
    "author_is",
    "approver_is",
    "proposer_is",
    "settler_is",
    "price_basis",
    "change",
}
_PROPOSALS = {"id", "correction", "restated_by", "decision"}
_LEVELS = {"level", "first_published", "published", "new"}


class ShownCell(NamedTuple):
    text: str
    link: str | None = None
    padding: str = ""
    """Unseen digits that bring the decimal points of a column into line."""
    badge: bool = False


class Column(NamedTuple):
    heading: str
    style: str
    cells: list[ShownCell]


def grid(rows: Sequence[Row], names: str, link: Link, about: Row) -> list[Column]:
    """The named columns, but for empty ones. `about` holds what all the rows have in common."""
    rows = [{**about, **row} for row in rows]
    return [
        _column(name, rows, link)
        for name in names.split()
        if any(row[name] is not None and row[name] is not False for row in rows)
    ]


def time(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M:%S}"


def signed(number: Decimal) -> str:
    return ("+" if number > 0 else "") + as_text(number)


def percent(fraction: Decimal, places: int = 4) -> str:
    return f"{fraction:z.{places}%}"


def sentence(text: str) -> str:
    """An id at the start keeps its case."""
    text = text[0].upper() + text[1:] if text.startswith(_OPENERS) else text
    return text if text.endswith((".", "?)")) else f"{text}."


def _column(name: str, rows: Sequence[Row], link: Link) -> Column:
    heading = _HEADINGS.get(name) or name.replace("_", " ").capitalize()
    texts = [_text(name, row[name]) for row in rows]
    links = [_link(name, row, link) if row[name] is not None else None for row in rows]
    if any(type(row[name]) in (int, Decimal) for row in rows):
        most = max(2 if name.endswith("price") else 0, *map(_places, texts))
        cells = [_aligned(text, to, most) for text, to in zip(texts, links, strict=True)]
        return Column(heading, "figure", cells)
    style = "prose" if name in _PROSE else _STYLES.get(name, "")
    plain = ("", "close")
    cells = [
        ShownCell(text, to, badge=name in _BADGES and text not in plain)
        for text, to in zip(texts, links, strict=True)
    ]
    return Column(heading, style, cells)


def _text(name: str, cell: Cell) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no" if name == "selected" else ""
    if isinstance(cell, datetime):
        return time(cell)
    if isinstance(cell, str) and name == "detail":
        return cell.replace("`", "")
    if isinstance(cell, Decimal) and name == "price":
        return as_text(trimmed(cell))
    if isinstance(cell, Decimal) and name in _PERCENT:
        return percent(cell)
    return signed(cell) if isinstance(cell, Decimal) and name in _SIGNED else as_text(cell)


def _places(text: str) -> int:
    return len(text.partition(".")[2])


def _aligned(text: str, link: str | None, most: int) -> ShownCell:
    """Pad with zeros up to the cents, as a price is written, and with blank room beyond them."""
    if not text or _places(text) == most:
        return ShownCell(text, link)
    full = text + ("" if "." in text else ".") + "0" * (most - _places(text))
    seen = len(full) - most + max(_places(text), 2)
    return ShownCell(full[:seen], link, full[seen:])


def _link(name: str, row: Row, link: Link) -> str | None:
    index, day = row.get("index"), row.get("date")
    if name in _PROPOSALS:
        return link(f"/proposals/{row[name]}")
    if name == "commit":
        return link(f"/log/{row[name]}")
    if name == "index":
        return link(f"/indices/{index}")
    if name == "review":
        return link(f"/indices/{index}/reviews/{row['number']}")
    if name in _LEVELS and index and isinstance(day, date):
        path, position = f"/indices/{index}/levels/{day}", row.get("position")
        if all(row.get(side, True) is not None for side in ("new", "recalculated")):
            return link(path, variant=row["variant"])
        # A level that was withdrawn is explained as it stood before.
        if isinstance(position, int):
            return link(path, variant=row["variant"], known_at=position - 1)
        return None
    if name == "price" and row["price_basis"] in ("close", "carried", "carried and adjusted"):
        return link("/inputs/prices", name=row["security"], on=row["price_date"])
    if name in ("input", "fact") and row.get("kind"):
        return _input_link(row, link)
    return None


def _input_link(row: Row, link: Link) -> str | None:
    kind, name = row["kind"], row["name"]
    if kind in KINDS:
        return link(f"/inputs/{kind}", name=name, on=row["date"])
    if kind == "index":
        return link(f"/indices/{name}/levels/{row['date']}", variant=str(row["input"]).split()[0])
    if kind == "decision":
        return link(f"/proposals/{name}")
    if kind == "rulebook":
        return link(f"/indices/{name}/rulebook", version=str(row["value"]).split()[-1])
    return link(f"/indices/{name}/reviews")
