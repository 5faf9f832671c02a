"""Collects the problems, warnings and notes of one delivery.

Reading goes on after a problem, so that the user learns of all of them at once. A problem refuses
the whole delivery in the end. A warning asks for a check, and a note says how a file was read.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from ledger.errors import SHOWN_PROBLEMS, BadInput

_QUOTED_LENGTH = 60

KEEP_ONE = "keep one"
AFTER_ALL_ROWS = 2**31
"""The row of a problem that is to be listed last."""


class Unreadable(Exception):
    """Why a cell cannot be taken. Whoever catches it adds the file, row and column."""


class _Problem(NamedTuple):
    file: int
    row: int
    message: str


class Gravity(IntEnum):
    """What a warning can mean, the worst first."""

    WRONG = 0
    """The file itself shows that a value is wrong, or that an action is lacking."""
    DOUBTFUL = 1
    LEFT_OUT = 2
    SLIGHT = 3


@dataclass
class _Instances:
    """What one cause comes to in one file."""

    count: int = 0
    details: dict[str, None] = field(default_factory=dict)


class _Cause(NamedTuple):
    gravity: Gravity
    text: str
    noun: str

    def line(self, files: dict[str, _Instances]) -> str:
        total = sum(found.count for found in files.values())
        text = self.text.replace("{}", counted(total, self.noun), 1) if self.noun else self.text
        if len(files) == 1:
            [(file, found)] = files.items()
            return _with_details(f"{file}: {text}" if file else text, ", ".join(found.details))
        each = (_with_details(file, self._share(found)) for file, found in files.items())
        return f"in {counted(len(files), 'file')}: {text}: {', '.join(each)}"

    def _share(self, found: _Instances) -> str:
        count = counted(found.count, self.noun) if self.noun else ""
        return ": ".join(filter(None, [count, ", ".join(found.details)]))


def _with_details(text: str, details: str) -> str:
    return f"{text} ({details})" if details else text


@dataclass
class Report:
    notes: list[str] = field(default_factory=list)
    hint: str = ""
    """What may lie behind all the problems."""
    remedy_for_repeats: str = KEEP_ONE
    """What to do about two values for one fact."""
    count: int = 0
    _warnings: dict[_Cause, dict[str, _Instances]] = field(default_factory=dict)
    _shown: list[_Problem] = field(default_factory=list)
    _file: int = 0

    def next_file(self) -> None:
        self._file += 1

    def warn(
        self,
        file: str,
        cause: str,
        detail: str = "",
        gravity: Gravity = Gravity.DOUBTFUL,
        count: int = 0,
        noun: str = "",
    ) -> None:
        """Equal causes share a line, so whatever differs from file to file is a `detail`.

        With a `noun`, `{}` in the cause stands for the sum of the counts.
        """
        files = self._warnings.setdefault(_Cause(gravity, cause, noun), {})
        found = files.setdefault(file, _Instances())
        found.count += count
        if detail:
            found.details[detail] = None

    @property
    def warnings(self) -> list[str]:
        """A line for each cause, the gravest first."""
        causes = sorted(self._warnings, key=lambda cause: cause.gravity)
        return [cause.line(self._warnings[cause]) for cause in causes]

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
