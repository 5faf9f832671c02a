"""`verify`: against publishing, and from yesterday on against the hashes alone."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from market import DAYS, SECURITIES, invent, published
from timing import Result, best_in_turns, fresh_copy, in_process, ratio, scaled

from ledger import Ledger
from ledger.store.proof import integrity


def verifying(work: Path, scale: float) -> Iterator[Result]:
    for name, rich in (("the base workload", False), ("three variants and dividends", True)):
        unpublished = invent(work / name, scaled(SECURITIES, scale), DAYS, rich=rich).ledger(
            "BENCH"
        )
        db = published(fresh_copy(unpublished).rename(work / name / "published.ledger"))
        times = best_in_turns(
            partial(in_process, db, _verify), partial(_publishing, unpublished), repeats=2
        )
        yield ratio(f"`verify` of {name}", *times, "publishing from the start", 1.5)

    market = invent(work / "long", scaled(SECURITIES, scale), 20 * 252, spare=1)
    db = published(market.ledger("BENCH"))
    with Ledger(db, by="operations") as ledger:
        yesterday = ledger.head()
        ledger.import_facts("prices", market.write_closes(market.closes.index[-1:], "today.csv"))
        ledger.publish()
    times = best_in_turns(
        partial(in_process, db, partial(_verify, since=yesterday)),
        partial(in_process, db, lambda ledger: integrity.check(ledger.at())),
    )
    measure = "`verify --since` yesterday, with 20 years of history"
    yield ratio(measure, *times, "checking the hashes alone", 2)


def _publishing(unpublished: Path) -> float:
    return in_process(fresh_copy(unpublished), Ledger.publish)


def _verify(ledger: Ledger, since: int = 0) -> None:
    verification = ledger.verify(since=since)
    assert verification.passed, verification.problems
    assert verification.levels
