"""How commands print.

Results go to standard output, through `say`, `write` and `answer`. Notices and progress go to
standard error, through `tell` and `Progress`, so that a result can be piped on as it is.
"""

import sys
from collections.abc import Sequence
from threading import Event, Thread
from time import monotonic
from typing import TYPE_CHECKING, Self

import typer

if TYPE_CHECKING:
    from projections.table import Table

_SHOWN_LINES = 20
_QUIET_SECONDS = 1.0
_REFRESH_SECONDS = 0.2


def tell(*lines: str) -> None:
    Progress.pause()
    sys.stdout.flush()
    for line in lines:
        print(line, file=sys.stderr)


def say(*lines: str) -> None:
    Progress.pause()
    for line in lines:
        print(line)


def first_few(lines: Sequence[str], prefix: str = "") -> list[str]:
    shown = [prefix + line for line in lines[:_SHOWN_LINES]]
    if len(lines) > _SHOWN_LINES:
        shown.append(f"{prefix}... and {len(lines) - _SHOWN_LINES:,} more")
    return shown


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def write(table: "Table", style: str = "table") -> None:
    Progress.pause()
    {"table": table.write_text, "csv": table.write_csv, "json": table.write_json}[style](sys.stdout)


def answer(table: "Table", style: str) -> None:
    """Print a query's result, and the position that it was read at."""
    write(table, style)
    tell(*table.notes, f"read at position {table.position}")


def write_sections(sections: dict[str, "Table"]) -> None:
    for name, table in sections.items():
        say("", name.capitalize() + ("" if table.rows else ": none"))
        if table.rows:
            write(table)


def verdict(
    passed: str, problems: Sequence[str], style: str, superseded: Sequence[str] = ()
) -> None:
    """The outcome of a verification. Any problem is a failed check."""
    outcome = f"verification failed: {count(len(problems), 'problem')}" if problems else passed
    if style == "table":
        say(*first_few(superseded, "superseded by a restatement: "), *first_few(problems), outcome)
    else:
        from projections.table import Table

        rows = [("superseded", message) for message in superseded]
        rows += [("problem", message) for message in problems]
        rows.append(("failed" if problems else "passed", outcome))
        write(Table(("result", "message"), rows, 0), style)
    if problems:
        raise typer.Exit(1)


class Progress:
    """Silent while a command is quick; then a spinner on a terminal, or a line now and then."""

    _spinner: "_Spinner | None" = None

    def __init__(self, logged: bool) -> None:
        """Unless it is `logged`, it shows nothing where standard error is no terminal."""
        self._logged, self._shown = logged, monotonic()

    def __enter__(self) -> Self:
        return self

    def __call__(self, step: str) -> None:
        if Progress._spinner:
            Progress._spinner.step = step
        elif sys.stderr.isatty():
            Progress._spinner = _Spinner(step)
            Progress._spinner.start()
        elif self._logged and monotonic() - self._shown >= _QUIET_SECONDS:
            print(f"{step} ...", file=sys.stderr)
            self._shown = monotonic()

    def __exit__(self, *_: object) -> None:
        self.pause()

    @classmethod
    def pause(cls) -> None:
        if cls._spinner:
            cls._spinner.done.set()
            cls._spinner.join()
            cls._spinner = None


class _Spinner(Thread):
    """A thread, so that it also appears in the middle of one long step."""

    def __init__(self, step: str) -> None:
        super().__init__(daemon=True)
        self.step, self.done = step, Event()

    def run(self) -> None:
        if self.done.wait(_QUIET_SECONDS):
            return
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status(Text(self.step)) as status:
            while not self.done.wait(_REFRESH_SECONDS):
                status.update(Text(self.step))
