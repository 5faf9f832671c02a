"""The daily run and a correction: with a long history, and with many indices."""

import io
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from unittest import mock

import pandas as pd
from market import SECURITIES, Market, invent, published
from timing import Result, check_agreement, in_process, indexledger, ratio, scaled

from ledger import Ledger
from ledger.replay.run import Run

RUNS = 7
Task = Callable[[Market, Path, int], float]


def long_history(work: Path, scale: float) -> Iterator[Result]:
    markets = [
        invent(work / f"{years}y", scaled(SECURITIES, scale), 252 * years, spare=2 * RUNS)
        for years in (20, 1)
    ]
    books = [(market, published(market.ledger("BENCH"))) for market in markets]
    for measure, task in (
        ("the daily run in process, with 20 years of history", _daily_run_in_process),
        ("the daily run, with 20 years of history", _daily_run),
        ("correcting and approving a close of last week, with 20 years", _correction),
    ):
        limit = None if task is _daily_run_in_process else 1.3
        yield ratio(measure, *_in_turn(task, books), "one year", limit)


def many_indices(work: Path, scale: float) -> Iterator[Result]:
    market = invent(work / "many", 1000, 63, spare=2 * RUNS)
    names = market.write_indices(scaled(1000, scale))
    many, single = market.ledger(*names), market.ledger(names[0], name="one.ledger")
    books = [(market, published(db)) for db in (many, single)]
    inside, times = _in_turn(_daily_run_in_process, books), _in_turn(_daily_run, books)
    levels = (
        indexledger(db, "levels", names[0], "--format", "csv").output for db in (many, single)
    )
    check_agreement(
        "an index among many", *(pd.read_csv(io.StringIO(text)).level for text in levels)
    )
    measure = f"the daily run of {len(names):,} indices of 100 members"
    yield ratio(measure, *times, "one index", 20)
    yield ratio(f"{measure} in process", *inside, "one index", None)
    day, unheld = market.closes.index[-3], market.closes.columns[-1]
    wrong = pd.DataFrame({"date": [day], "security": [unheld], "close": [1]})
    with (
        Ledger(many) as ledger,
        mock.patch.object(Run, "__init__", autospec=True, side_effect=Run.__init__) as runs,
    ):
        ledger.correct("prices", wrong, reason="benchmark", dry_run=True)
    measure = "of those, recalculated for a close that none of them held"
    yield Result(measure, str(runs.call_count), "none", not runs.call_count)


def _in_turn(task: Task, books: list[tuple[Market, Path]]) -> list[float]:
    """Medians over several days. The ledgers take turns, so that noise falls on both alike."""
    times = [[task(market, db, run) for market, db in books] for run in range(RUNS)]
    return [median(column) for column in zip(*times, strict=True)]


def _daily_run_in_process(market: Market, db: Path, run: int) -> float:
    """Of the days before those of `_daily_run`."""
    path = market.write_closes(market.closes.index[[run - 2 * RUNS]], "today.csv")
    return in_process(db, lambda ledger: (ledger.import_facts("prices", path), ledger.publish()))


def _daily_run(market: Market, db: Path, run: int) -> float:
    path = market.write_closes(market.closes.index[[run - RUNS]], "today.csv")
    return indexledger(db, "import", "prices", path).seconds + indexledger(db, "publish").seconds


def _correction(market: Market, db: Path, run: int) -> float:
    day, security = market.closes.index[-6], market.closes.columns[run]
    path = market.folder / "correction.csv"
    close = market.closes.loc[day, security] + 1
    path.write_text(f"date,security,close\n{day.date()},{security},{close:.2f}\n")
    proposed = indexledger(db, "correct", "prices", path, "--reason", "benchmark")
    approved = indexledger(db, "approve", run + 1, by="oversight")
    assert "1 day restated" in approved.output, approved.output
    return proposed.seconds + approved.seconds
