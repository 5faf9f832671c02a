"""Two sources' closes, held against each other by whole columns."""

import numpy as np

from ledger.aggregates.crosscheck import Discrepancy
from ledger.application.crosschecks.outcome import Crosscheck
from ledger.application.imports.close_columns import on_record
from ledger.application.imports.comparison import check_size
from ledger.facts.close import CloseTable
from ledger.facts.record import plain

_NOISE = 3e-7
"""Many vendors keep a close in single precision."""


def compare(result: Crosscheck, theirs: CloseTable, recorded: CloseTable) -> None:
    codes = {name: number for number, name in enumerate(theirs.names)}
    shared, ours = on_record(theirs.cells(codes), recorded.cells(codes), recorded)
    both = theirs.take(shared)
    result.compared += len(both)
    differing = np.abs(both.values / ours.values - 1) > float(result.tolerance) + _NOISE
    check_size(int(differing.sum()))
    for our, their in zip(ours.take(differing).facts(), both.take(differing).facts(), strict=True):
        values = plain(our.close), plain(their.close)
        message = f"theirs differs by {their.close / our.close - 1:+.2%}"
        result.discrepancies.append(Discrepancy(our.day, our.security, "close", *values, message))

    # A source that begins earlier or ends later than the record shows no gap in it.
    first, last = np.full(len(codes), np.iinfo(np.int64).max), np.zeros(len(codes), dtype=np.int64)
    np.minimum.at(first, both.security, both.day)
    np.maximum.at(last, both.security, both.day)
    within = (first[theirs.security] < theirs.day) & (theirs.day < last[theirs.security])
    for close in theirs.take(~shared & within).facts():
        found = "missing-close", None, plain(close.close), "no close is on record"
        result.discrepancies.append(Discrepancy(close.day, close.security, *found))
    if beyond := int((~shared & ~within).sum()):
        result.notes.append(f"{beyond:,} closes lie before or after those on record")
