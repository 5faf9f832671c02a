"""One review, of many candidates and of a tenth as many."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from market import invent
from timing import Result, best_in_turns, fresh_copy, in_process, ratio, scaled

from ledger import Ledger

SCREENS = """
[fields]
age = { measure = "age" }
volatility = { measure = "volatility", months = 12 }

[screens.history]
field = "age"
at_least = 6

[screens.calm]
field = "volatility"
at_most = 0.25

[screens.paying]
field = "dividend_yield"
at_least = 0.01
"""


def many_candidates(work: Path, scale: float) -> Iterator[Result]:
    few = scaled(1000, scale)
    ledgers = [_before_its_review(work / str(size), size, few // 10) for size in (10 * few, few)]
    times = best_in_turns(*(partial(_reviewing, db, few // 10) for db in ledgers), repeats=2)
    measure = f"a review of {10 * few:,} candidates with derived measures"
    yield ratio(measure, *times, f"one of {few:,}", 12)


def _before_its_review(folder: Path, candidates: int, members: int) -> Path:
    """The index starts on the last day, so that publishing it is little else than its review."""
    market = invent(folder, candidates, 270, rich=True)
    market.write_selecting_index("LARGE", members, start=-1, rules=SCREENS)
    return market.ledger("LARGE")


def _reviewing(db: Path, members: int) -> float:
    def publish(ledger: Ledger) -> None:
        [publication] = ledger.publish().indices
        assert sum(candidate.selected for candidate in publication.reviews[0].candidates) == members

    return in_process(fresh_copy(db), publish)
