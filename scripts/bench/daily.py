"""The daily run and a correction: with a long history, and with many indices."""

import io
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from unittest import mock

import numpy as np
import pandas as pd
from market import Market, invent
from timing import Result, check_agreement, indexledger, ratio

from ledger import Ledger
from ledger.replay.run import Run

RUNS = 7
Task = Callable[[Market, Path, int], float]


def long_history(work: Path) -> Iterator[Result]:
    markets = [invent(work / f"{years}y", 500, 252 * years, spare=RUNS) for years in (20, 1)]
    books = [(market, _published(market.ledger("BENCH"))) for market in markets]
    for measure, task in (
        ("the daily run, with 20 years of history", _daily_run),
        ("correcting and approving a close of last week, with 20 years", _correction),
    ):
        yield ratio(measure, *_in_turn(task, books), "one year", 1.3)


def many_indices(work: Path) -> Iterator[Result]:
    market, random = invent(work / "many", 1000, 63, spare=RUNS), np.random.default_rng(1000)
    names = [f"I{number:04}" for number in range(1000)]
    for name in names:
        members = np.sort(random.choice(market.closes.columns[:-1], 100, replace=False))
        market.write_index(name, pd.Index(members, name="security"), random)
    many, single = market.ledger(*names), market.ledger(names[0], name="one.ledger")
    books = [(market, _published(db)) for db in (many, single)]
    times = _in_turn(_daily_run, books)
    levels = (
        indexledger(db, "levels", names[0], "--format", "csv").output for db in (many, single)
    )
    check_agreement(
        "an index among many", *(pd.read_csv(io.StringIO(text)).level for text in levels)
    )
    yield ratio("the daily run of 1,000 indices of 100 members", *times, "one index", 20)
    day, unheld = market.closes.index[-3], market.closes.columns[-1]
    wrong = pd.DataFrame({"date": [day], "security": [unheld], "close": [1]})
    with (
        Ledger(many) as ledger,
        mock.patch.object(Run, "__init__", autospec=True, side_effect=Run.__init__) as runs,
    ):
        ledger.correct("prices", wrong, reason="benchmark", dry_run=True)
    measure = "of those, recalculated for a close that none of them held"
    yield Result(measure, str(runs.call_count), "none", not runs.call_count)


def _published(db: Path) -> Path:
    with Ledger(db, by="operations") as ledger:
        ledger.publish()
    return db


def _in_turn(task: Task, books: list[tuple[Market, Path]]) -> list[float]:
    """Medians over several days. The ledgers take turns, so that noise falls on both alike."""
    times = [[task(market, db, run) for market, db in books] for run in range(RUNS)]
    return [median(column) for column in zip(*times, strict=True)]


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
