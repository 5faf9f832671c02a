"""Headers of blocks that stand side by side, each with a security and dates of its own.

A                  B
Date,  Close,      Date,  Close
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

from ledger.intake.tables.schema import IDENTIFIERS
from ledger.intake.values.vocabulary import folded

ColumnOf = Callable[[str], str]
"""From a heading to our column, or to "" if it names none."""


def blocks_in(fields: Sequence[str], column_of: ColumnOf) -> list[list[int]]:
    """The headed columns of each block, if a row begins with a date heading and repeats it."""
    headed = [at for at, heading in enumerate(fields) if heading]
    if not headed or column_of(first := fields[headed[0]]) != "date":
        return []
    starts = [index for index, at in enumerate(headed) if folded(fields[at]) == folded(first)]
    blocks = [headed[start:end] for start, end in pairwise([*starts, len(headed)])]
    return blocks if len(blocks) > 1 and min(map(len, blocks)) > 1 else []


def names_beside(fields: Sequence[str], blocks: list[list[int]], column_of: ColumnOf) -> list[str]:
    """The names in `Date, A, Date, B`."""
    bare = all(len(block) == 2 and not column_of(fields[block[1]]) for block in blocks)
    return [fields[block[1]] for block in blocks] if bare else []


def names_above(row: Sequence[str], blocks: list[list[int]], column_of: ColumnOf) -> list[str]:
    """The names in a row that has a different one over each block, and nothing between them."""
    cells = {at: text for at, text in enumerate(row) if text and column_of(text) not in IDENTIFIERS}
    found = [{cells.pop(at) for at in block if at in cells} for block in blocks]
    if cells or any(len(texts) != 1 for texts in found):
        return []
    names = [texts.pop() for texts in found]
    return names if len(set(names)) == len(names) else []
