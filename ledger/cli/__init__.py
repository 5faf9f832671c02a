"""The command line. A command parses its arguments, calls a use case or a projection, and prints.

The commands are in `commands`. They share the program and its ledger (`app`), their `options`, and
their ways of printing (`output` and `proposals`).

Start-up is most of a short command's time. So a command imports what it needs inside its function,
and a query loads neither the use cases, nor pandas, nor exchange_calendars.
"""

from collections.abc import Sequence
from functools import cache

from typer.main import get_command

from ledger.cli import commands  # noqa: F401  (it registers the commands)
from ledger.cli.app import app
from ledger.cli.output import tell
from ledger.errors import LedgerError

_INTERRUPTED = 130

# Building the commands takes longer than most of them run, so a process does it once.
_program = cache(get_command)


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit code."""
    try:
        _program(app)(list(arguments), prog_name="indexledger")
    except SystemExit as end:
        if end.code == _INTERRUPTED:
            tell("interrupted; a commit is whole or absent, so run the command again to finish")
        return int(end.code or 0)
    except LedgerError as refusal:
        tell(f"error: {refusal}")
    except OSError as error:
        tell(f"error: {error.filename or 'output'}: {error.strerror or error}")
    return 1
