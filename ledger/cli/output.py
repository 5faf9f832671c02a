"""How commands print.

Results go to standard output, through `say`, `write` and `answer`. Notices and progress go to
standard error, through `tell` and `Progress`, so that a result can be piped on as it is.
"""

import sys
from collections.abc import Sequence
from time import monotonic
from typing import TYPE_CHECKING, Self

import typer

if TYPE_CHECKING:
    from rich.status import Status

    from projections.table import Table

_SHOWN_LINES = 20
_QUIET_SECONDS = 1.0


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

    _status: "Status | None" = None

    def __enter__(self) -> Self:
        self._shown = monotonic()
        return self

    def __call__(self, step: str) -> None:
        if Progress._status:
            Progress._status.update(step)
        elif monotonic() - self._shown < _QUIET_SECONDS:
            return
        elif sys.stderr.isatty():
            from rich.console import Console

            Progress._status = Console(stderr=True, markup=False).status(step)
            Progress._status.start()
        else:
            print(f"{step} ...", file=sys.stderr)
            self._shown = monotonic()

    def __exit__(self, *_: object) -> None:
        self.pause()

    @classmethod
    def pause(cls) -> None:
        if cls._status:
            cls._status.stop()
            cls._status = None
