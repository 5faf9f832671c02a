"""A column of cells, held so that each distinct text is parsed only once.

A price file repeats a few thousand dates and tickers over millions of rows. `EncodedCells` keeps
each distinct text once, and an integer code for each cell:

    A, B, A, A  ->  texts ["A", "B"] and codes [0, 1, 0, 0]

A large file's closes are nearly all different, so they stay in pyarrow as `ArrowCells`.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from itertools import count
from typing import Self

import numpy as np

from ledger.facts.close import Column

_SAMPLE_ROWS = 200


class StoredNumber(str):
    """A number that its file stored as a number: its point is a decimal point in any country."""

    __slots__ = ()
    __hash__ = str.__hash__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, StoredNumber) and str.__eq__(self, other)


def cell_text(value: object) -> str:
    """A typed value of a workbook, JSON or DataFrame as the text that means the same."""
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, float | np.floating | Decimal):
        text = str(value).removesuffix(".0")
        return "" if text.lower() == "nan" else StoredNumber(text) if "." in text else text
    if isinstance(value, datetime) and value.time() != time.min:
        return value.isoformat()
    if isinstance(value, date):
        return value.isoformat()[:10]
    return str(value)


def trim(text: str) -> str:
    return text if isinstance(text, StoredNumber) else text.strip().strip("\ufeff\u200b")


class Cells(ABC):
    """Cells without the spaces around them."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def __getitem__(self, row: int) -> str: ...

    @abstractmethod
    def take(self, rows: Column) -> "Cells":
        """The cells at these positions."""

    @abstractmethod
    def encoded(self) -> "EncodedCells":
        """The same cells, with no text that none of them holds."""

    @abstractmethod
    def blank(self) -> Column:
        """Which cells are empty."""

    def sample(self) -> list[str]:
        """Some distinct texts from all over the column, to tell what it holds."""
        rows = np.arange(0, len(self), len(self) // _SAMPLE_ROWS + 1)
        texts = dict.fromkeys(self[row] for row in rows.tolist())
        return [text for text in texts if text]

    def number_samples(self) -> Sequence[str]:
        """Enough of the texts to tell how the column writes its numbers."""
        return self.encoded().texts

    def plain_numbers(self, mark: str) -> tuple[Column, Column, Column]:
        """The digits and places of the numbers that can be read in bulk, and a mask of their cells.

        The other cells are left to the parser.
        """
        size = len(self)
        return np.zeros(size, np.int64), np.zeros(size, np.int16), np.zeros(size, bool)

    def followed_by(self, others: Sequence["Cells"]) -> "Cells":
        parts = [part.encoded() for part in (self, *others)]
        encoder = Encoder()
        return encoder.cells([encoder.encode(part.texts)[part.codes] for part in parts])


@dataclass(frozen=True)
class EncodedCells(Cells):
    """Dictionary-encoded cells."""

    texts: Sequence[str]
    codes: Column
    """For each cell, a position in `texts`."""

    @classmethod
    def of(cls, texts: Iterable[str]) -> "EncodedCells":
        encoder = Encoder()
        return encoder.cells([encoder.encode(texts)])

    @classmethod
    def filled(cls, text: str, size: int) -> Self:
        return cls([text], np.zeros(size, np.int32))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def take(self, rows: Column) -> "EncodedCells":
        return EncodedCells(self.texts, self.codes[rows])

    def encoded(self) -> "EncodedCells":
        used = np.zeros(len(self.texts), bool)
        used[self.codes] = True
        if used.all():
            return self
        texts = [text for text, keep in zip(self.texts, used.tolist(), strict=True) if keep]
        return EncodedCells(texts, (np.cumsum(used, dtype=np.int32) - 1)[self.codes])

    def blank(self) -> Column:
        return self.where([not text for text in self.texts])

    def where(self, flags: Sequence[bool]) -> Column:
        """A flag for each text, spread over the cells."""
        by_cell: Column = np.array(flags, bool)[self.codes]
        return by_cell


class Encoder:
    """Numbers texts in the order in which it first meets them."""

    def __init__(self) -> None:
        self._codes: dict[str, int] = defaultdict(count().__next__)

    def encode(self, texts: Iterable[str]) -> Column:
        return np.fromiter(map(self._codes.__getitem__, texts), np.int32)

    def cells(self, batches: Sequence[Column]) -> EncodedCells:
        return trimmed_cells(list(self._codes), np.concatenate(batches))


def trimmed_cells(texts: list[str], codes: Column) -> EncodedCells:
    clean = [trim(text) for text in texts]
    if clean == texts:
        return EncodedCells(texts, codes)
    merged = EncodedCells.of(clean)
    return EncodedCells(merged.texts, merged.codes[codes])
