"""Two sources' closes, held against each other by whole columns."""

import numpy as np

from ledger.aggregates.crosscheck import Discrepancy
from ledger.application.crosschecks.outcome import LOOK_AHEAD, Crosscheck
from ledger.application.imports.close_columns import on_record
from ledger.application.imports.comparison import check_size
from ledger.facts.close import CloseTable
from ledger.facts.record import plain
from ledger.market.market import Market

_NOISE = 3e-7
"""Many vendors keep a close in single precision."""


def compare(result: Crosscheck, market: Market, theirs: CloseTable) -> None:
    start, end = theirs.days
    recorded = market.feed.closes(start, end + LOOK_AHEAD)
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

    # A source that begins before a security's record, or ends after all of it, shows no gap.
    first = np.full(len(codes), end.toordinal())
    np.minimum.at(first, both.security, both.day)
    within = (first[theirs.security] <= theirs.day) & (theirs.day <= recorded.day.max(initial=0))
    within &= theirs.of_securities(market.securities)
    for close in theirs.take(~shared & within).facts():
        found = "missing-close", None, plain(close.close), "no close is on record"
        result.discrepancies.append(Discrepancy(close.day, close.security, *found))
    if beyond := int((~shared & ~within).sum()):
        result.notes.append(f"{beyond:,} closes lie before or after those on record")
