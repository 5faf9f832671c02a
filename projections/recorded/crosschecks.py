"""The crosschecks on record: evidence that an index's inputs were held against a second source."""

from collections import Counter
from collections.abc import Callable
from datetime import date

from ledger.aggregates.crosscheck import CrosscheckRecorded
from ledger.replay.replay import Replay
from ledger.store.entry import Commit
from ledger.store.view import View
from projections.table import Cell, Table

_COLUMNS = (
    *("commit", "time", "author", "kind", "first_day", "last_day", "compared", "tolerance"),
    *("discrepancies", "files", "vendor"),
)


def crosschecks(
    view: View,
    index: str,
    start: date = date.min,
    end: date = date.max,
    commit_of: Callable[[int], Commit] | None = None,
) -> Table:
    """Those of fixings, and those that covered a security that the index has held."""
    held, rows = set(Replay(view).index(index).held), list[list[Cell]]()
    for header, event in view.events(CrosscheckRecorded, start=start, end=end):
        if event.kind == "fx" or not held.isdisjoint(event.securities):
            commit = (commit_of or view.commit)(header.commit)
            counts = Counter(found.check for found in event.discrepancies)
            found = ", ".join(f"{count:,} {check}" for check, count in counts.items()) or "none"
            files = ", ".join(source.name for source in commit.sources)
            what = event.kind, *event.days, event.compared, event.tolerance, found, files
            rows.append([commit.number, commit.time, commit.author, *what, commit.option("vendor")])
    return Table(_COLUMNS, rows, view.position)
