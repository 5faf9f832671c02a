"""The commands, by topic. Importing this package adds them all to the program.

A command's docstring is its help text. A new command also needs a place in the sections of the
help, which are listed in `ledger.cli.app`.
"""

from ledger.cli.commands import (  # noqa: F401
    checks,
    corrections,
    daily_and_intraday,
    decisions,
    evidence,
    governance_records,
    levels,
    log,
    people,
    restatements,
    reviews,
    running,
    serve,
)
