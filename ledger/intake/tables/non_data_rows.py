"""Rows that are no data: empty ones, repeated headers, totals and footers."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ledger.facts.close import Column
from ledger.intake.files.cells import Cells, EncodedCells
from ledger.intake.values.dates import could_be_date, looks_like_date
from ledger.intake.values.numbers import is_number
from ledger.intake.values.vocabulary import folded, words
from ledger.intake.values.words import is_missing

_LONGEST_FOOTER = 100
_MOST_UNLABELLED = 1
_SENTENCE_WORDS = 4
_REMARK = re.compile(r"[©#*`]|[^\W\d][\w ]*:( |$)")
_LABELLED = re.compile(r"[^\W\d][\w %]*: ?[-\d]")
"""A statistic such as `Highest: 12.5`."""


def empty_rows(columns: Sequence[Cells]) -> Column:
    empty = columns[0].blank()
    for cells in columns[1:]:
        if not empty.any():
            break
        empty &= cells.blank()
    return empty


def repeated_headers(columns: Sequence[Cells], headings: Sequence[str]) -> Column:
    """Files that were joined end to end have a header each."""
    rows = np.zeros(0, np.int64)
    first = next((at for at, heading in enumerate(headings) if heading), 0)
    if isinstance(cells := columns[first], EncodedCells) and headings[first] in cells.texts:
        rows = np.flatnonzero(cells.codes == cells.texts.index(headings[first]))
        for other, heading in zip(columns, headings, strict=False):
            same = other.take(rows).encoded()
            rows = rows[same.where([text == heading for text in same.texts])]
    return rows


class Footer:
    """Tells the rows below a table from its last rows. An unclear row stays, to be refused."""

    def __init__(
        self,
        columns: Sequence[Cells],
        dated: int | None,
        named: int | None,
        known: Callable[[str], bool],
    ) -> None:
        self._columns, self._dated, self._named, self._known = columns, dated, named, known

    def rows(self, filled: Column) -> list[int]:
        passed: list[int] = []
        sure = unlabelled = 0
        for row in filled[::-1][:_LONGEST_FOOTER].tolist():
            cells = self.cells(row)
            passed.append(row)
            unlabelled += self.is_unlabelled(cells)
            if unlabelled > min(_MOST_UNLABELLED, len(filled) - 1):
                return []
            if self._is_remark(cells) or self._is_total(cells) or self.is_unlabelled(cells):
                sure = len(passed)
            elif len(cells) > 1 or any(map(could_be_date, cells.values())):
                break
        return passed[:sure][::-1]

    def cells(self, row: int) -> dict[int, str]:
        return {at: text for at, column in enumerate(self._columns) if (text := column[row])}

    def is_unlabelled(self, cells: dict[int, str]) -> bool:
        """Bare numbers that belong to no day and no security."""
        anchors = {self._dated, self._named} - {None}
        return bool(anchors) and not anchors & cells.keys() and all(map(_is_figure, cells.values()))

    def _is_remark(self, cells: dict[int, str]) -> bool:
        at, text = next(iter(cells.items()))
        if could_be_date(text) or self._known(text) or is_missing(text):
            return False
        if len(cells) > 1 and all(map(_LABELLED.match, cells.values())):
            return True
        sentence = len(text.split()) >= _SENTENCE_WORDS
        if len(cells) == 1:
            misplaced = at == self._dated and not text[0].isdigit()
            return sentence or misplaced or bool(_REMARK.match(text))
        if (
            at == self._dated
            and self._named is None
            and not re.search(r"\d", "".join(cells.values()))
        ):
            return not any(map(is_missing, cells.values()))
        remark = bool(_REMARK.match(text)) and not text.startswith("#")
        return (remark and at in (self._dated, self._named)) or (sentence and at == self._dated)

    def _is_total(self, cells: dict[int, str]) -> bool:
        texts = [(at, text) for at, text in cells.items() if not looks_like_date(text)]
        if not texts:
            return False
        (at, label), *rest = texts
        if folded(label) not in words("totals") or self._known(label):
            return False
        if at == self._dated:
            return True
        return all(_is_figure(text) and other != self._named for other, text in rest)


def _is_figure(text: str) -> bool:
    return is_missing(text) or is_number(text)
