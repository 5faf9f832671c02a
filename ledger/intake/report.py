"""Collects the problems, warnings and notes of one delivery.

Reading goes on after a problem, so that the user learns of all of them at once. A problem refuses
the whole delivery in the end. A warning asks for a check, and a note says how a file was read.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ledger.errors import SHOWN_PROBLEMS, BadInput

_QUOTED_LENGTH = 60

AFTER_ALL_ROWS = 2**31
"""The row of a problem that is to be listed last."""


class Unreadable(Exception):
    """Why a cell cannot be taken. Whoever catches it adds the file, row and column."""


class _Problem(NamedTuple):
    file: int
    row: int
    message: str


@dataclass
class Report:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    hint: str = ""
    """What may lie behind all the problems."""
    count: int = 0
    _shown: list[_Problem] = field(default_factory=list)
    _file: int = 0

    def next_file(self) -> None:
        self._file += 1

    def problem(self, message: str, row: int = 0) -> None:
        """Columns are checked one after another, but problems are listed by file and row."""
        self.count += 1
        self._shown.append(_Problem(self._file, row, message))
        self._shown.sort(key=lambda problem: (problem.file, problem.row))
        del self._shown[SHOWN_PROBLEMS:]

    def more_problems(self, count: int) -> None:
        """Count problems that come too late to be listed."""
        self.count += max(count, 0)

    def refuse_if_faulty(self) -> None:
        if self.count:
            listing = BadInput.listing([problem.message for problem in self._shown], self.count)
            raise BadInput(f"{listing}\n{self.hint}") if self.hint else listing


def quoted(text: str) -> str:
    """A cell for a message: short, and with no control character to upset a terminal."""
    short = text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "..."
    return "'" + "".join(char if char.isprintable() else repr(char)[1:-1] for char in short) + "'"


def abridged(items: Sequence[object], shown: int = 8) -> str:
    """The first few items, and how many more there are."""
    listed = ", ".join(str(item) for item in items[:shown])
    return listed if len(items) <= shown else f"{listed} and {len(items) - shown:,} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
