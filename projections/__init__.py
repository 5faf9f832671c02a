"""The read side of indexledger: queries over the log, as known at any position.

    with Ledger("book.ledger") as ledger:
        projections.levels(ledger, "AB")  # as known now
        projections.levels(ledger, "AB", known_at=12)  # as known at position 12

Inside the package, a query is a function that takes a `View` and returns a `Table`. The command
line prints that table, the console shows it, and `frames` turns it into the DataFrame that the
functions below return. Nothing here appends to the log.
"""

# A package's first import binds its name here, so these two come before the functions of that name.
import projections.daily
import projections.intraday  # noqa: F401
from projections.frames import (
    audit,
    changes,
    composition,
    corrections,
    daily,
    decisions,
    diff,
    document,
    explain,
    findings,
    gaps,
    history,
    impact,
    indices,
    intraday,
    levels,
    log,
    notice,
    people,
    reconcile,
    records,
    restatements,
    review,
    reviews,
    schedule,
    show,
    signature,
    source,
    statement,
    verify_pack,
)

__all__ = [
    "audit",
    "changes",
    "composition",
    "corrections",
    "daily",
    "decisions",
    "diff",
    "document",
    "explain",
    "findings",
    "gaps",
    "history",
    "impact",
    "indices",
    "intraday",
    "levels",
    "log",
    "notice",
    "people",
    "reconcile",
    "records",
    "restatements",
    "review",
    "reviews",
    "schedule",
    "show",
    "signature",
    "source",
    "statement",
    "verify_pack",
]
