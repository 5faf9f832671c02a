"""A stream of quotes, read a line at a time."""

import csv
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from decimal import Decimal
from typing import BinaryIO, NamedTuple

from ledger.errors import BadInput

_LONGEST_LINE = 4096
_NUMBER = re.compile(r"[0-9]{1,15}(\.[0-9]{1,24})?([eE]-[01]?[0-9])?")
"""Programs write a small rate as 6.2e-05."""
_TIME = re.compile(r"(19|2[01])[0-9]{2}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:.*")
_ALIASES = {
    **dict.fromkeys(("timestamp", "datetime"), "time"),
    **dict.fromkeys(("trade", "last"), "price"),
}


class Skipped(Exception):
    """A line that does not count."""

    def __init__(self, kind: str, cause: str) -> None:
        super().__init__(cause)
        self.kind = kind


class Tick(NamedTuple):
    time: datetime
    security: str
    """Or a currency pair, as in EUR/USD."""
    price: Decimal | None
    bid: Decimal | None
    ask: Decimal | None


class Quotes:
    def __init__(self, file: BinaryIO) -> None:
        self._lines = enumerate(_lines(file), 1)
        header = next((line for _, line in self._lines if line.strip()), "").lstrip("\ufeff")
        self._delimiter = max(",;\t", key=header.count)
        names = (name.strip(' "\r\n').lower() for name in header.split(self._delimiter))
        self._columns = [_ALIASES.get(name, name) for name in names]
        self.has_trades = "price" in self._columns
        self.has_mids = {"bid", "ask"} <= {*self._columns}
        if not ({"time", "security"} <= {*self._columns} and (self.has_trades or self.has_mids)):
            raise BadInput(
                "the quotes must start with a header that names time, security, and price or "
                "bid and ask"
            )

    def __iter__(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, with their numbers."""
        return ((number, line) for number, line in self._lines if line.strip())

    def parse(self, line: str) -> Tick:
        try:
            [cells] = csv.reader([line], delimiter=self._delimiter, strict=True)
        except csv.Error:
            cells = []
        if len(cells) != len(self._columns):
            raise Skipped("bad", f"it does not have the header's {len(self._columns)} cells")
        row = dict(zip(self._columns, map(str.strip, cells), strict=True))
        price, bid, ask = (_number(name, row.get(name)) for name in ("price", "bid", "ask"))
        if not (row["security"] and (price or bid or ask)):
            raise Skipped("bad", "it needs a security, and a price, a bid or an ask")
        if bid and ask and bid > ask:
            raise Skipped("bad", f"the bid {bid} is above the ask {ask}")
        return Tick(_time(row["time"]), row["security"], price, bid, ask)


def _lines(file: BinaryIO) -> Iterator[str]:
    """A line that is too long is not kept, and comes as one that cannot be parsed."""
    while line := file.readline(_LONGEST_LINE):
        rest = line
        while len(rest) == _LONGEST_LINE and not rest.endswith(b"\n"):
            line, rest = b"?", file.readline(_LONGEST_LINE)
        yield line.decode(errors="replace")


def _number(column: str, text: str | None) -> Decimal | None:
    if not text:
        return None
    if not _NUMBER.fullmatch(text) or not Decimal(text):
        raise Skipped("bad", f"the {column} {text[:40]!r} is no number above 0")
    return Decimal(text)


def _time(text: str) -> datetime:
    try:
        time = datetime.fromisoformat(text if _TIME.fullmatch(text) else "")
    except ValueError:
        raise Skipped("bad", f"the time {text[:40]!r} is not like 2024-03-01T14:30:00Z") from None
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
