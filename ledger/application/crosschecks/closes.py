"""Two sources' closes, held against each other by whole columns."""

from dataclasses import replace
from datetime import date

import numpy as np

from ledger.aggregates.crosscheck import Discrepancy
from ledger.application.crosschecks.outcome import LOOK_AHEAD, Crosscheck
from ledger.application.imports.close_columns import on_record
from ledger.application.imports.comparison import check_size
from ledger.facts.close import CloseTable
from ledger.facts.record import plain
from ledger.market.feed import DAY
from ledger.market.market import Market
from ledger.market.securities.master import SecurityMaster

_NOISE = 3e-7
"""Many vendors keep a close in single precision."""


def under_their_own_ids(table: CloseTable, master: SecurityMaster) -> CloseTable:
    """Vendors file a company's whole history under its latest id, and the record does not."""
    start, _ = table.days
    market, names, codes = master.market, list(table.names), table.security.copy()
    arrivals = market.action_book(start, date.max - DAY).into
    for code, name in enumerate(table.names):
        own = table.security == code
        if name not in arrivals or not own.any():
            continue
        company = master.company(name, date.fromordinal(table.day[own].max()))
        for rename in company.renames:
            if rename.security not in names:
                names.append(rename.security)
            codes[own & (table.day < rename.ex_date.toordinal())] = names.index(rename.security)
    return replace(table, names=names, security=codes)


def compare(result: Crosscheck, market: Market, theirs: CloseTable) -> None:
    start, end = theirs.days
    recorded = market.feed.closes(start - LOOK_AHEAD, end + LOOK_AHEAD)
    codes = {name: number for number, name in enumerate(theirs.names)}
    shared, ours = on_record(theirs.cells(codes), recorded.cells(codes), recorded)
    both = theirs.take(shared)
    differing = np.abs(both.values / ours.values - 1) > float(result.tolerance) + _NOISE
    check_size(int(differing.sum()))
    for our, their in zip(ours.take(differing).facts(), both.take(differing).facts(), strict=True):
        values = plain(our.close), plain(their.close)
        message = f"theirs differs by {their.close / our.close - 1:+.2%}"
        result.discrepancies.append(Discrepancy(our.day, our.security, "close", *values, message))

    # A source that begins before a security's record, or ends after all of it, shows no gap.
    first = np.full(len(codes) + 1, date.max.toordinal())
    their_code = np.array([codes.get(name, -1) for name in recorded.names], dtype=np.int64)
    np.minimum.at(first, their_code[recorded.security], recorded.day)
    within = (first[theirs.security] <= theirs.day) & (theirs.day <= recorded.day.max(initial=0))
    for close in theirs.take(~shared & within).facts():
        found = "missing-close", None, plain(close.close), "no close is on record"
        result.discrepancies.append(Discrepancy(close.day, close.security, *found))
    result.compared += int(within.sum())
    if beyond := int((~within).sum()):
        result.notes.append(f"{beyond:,} closes lie before or after those on record")
