"""One long history: against the float tools, on disk, and at ten times the size."""

import json
import shutil
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from subprocess import PIPE, Popen

import floats
import pandas as pd
from market import DAYS, SECURITIES, Market, invent
from timing import (
    Process,
    Result,
    best,
    check_agreement,
    column_of,
    indexledger,
    process,
    ratio,
    scaled,
)

import projections
from ledger import Ledger

HERE = Path(__file__).parent


def against_peers(work: Path, scale: float, peers_python: Path) -> Iterator[Result]:
    securities = scaled(SECURITIES, scale)
    plain, rich = (
        invent(work / "plain", securities, DAYS),
        invent(work / "rich", securities, DAYS, rich=True),
    )
    db, rich_db = plain.ledger("BENCH"), rich.ledger("BENCH")
    levels, times = _recalculated(db).level.astype(float), defaultdict(list)
    command = [peers_python, HERE / "peers.py", plain.folder]
    with Popen(command, stdin=PIPE, stdout=PIPE, text=True) as peers:
        # In turns, so that a slow minute of the machine falls on all sides.
        for name in [*("vectorbt", "vectorbt", "py-beacon-kit") * 5, "bt"]:
            print(name, file=peers.stdin, flush=True)
            seconds, theirs = json.loads(peers.stdout.readline() or sys.exit(f"{name} failed"))
            check_agreement(name, levels, theirs)
            times[name].append(seconds)
            if name == "vectorbt":
                times["plain"].append(_recalculation_time(db, 1))
            elif name == "py-beacon-kit":
                times["rich"].append(_recalculation_time(rich_db, 1))
    seconds = min(times["plain"])
    for name, factor in (("vectorbt", 4), ("py-beacon-kit", 10), ("bt", None)):
        theirs = min(times[name])
        yield Result(
            f"recalculating from the log, in process, against {name}",
            f"{seconds:.3f} s against {theirs:.2f} s: {theirs / seconds:.1f} times faster",
            f"{factor} times faster" if factor else "",
            factor and theirs >= factor * seconds,
        )
    levels = _recalculated(rich_db)
    for variant, theirs in floats.total_return_levels(str(rich.folder)).items():
        ours = levels[levels.variant == variant].level.astype(float)
        check_agreement(f"the float script's {variant}", ours, theirs)
    measure = "the same with three variants, five currencies and dividends"
    yield ratio(measure, min(times["rich"]), min(times["py-beacon-kit"]), "plain py-beacon-kit", 1)
    yield ratio(measure, min(times["rich"]), min(times["vectorbt"]), "plain vectorbt", 1)


def whole_processes(work: Path, scale: float) -> Iterator[Result]:
    securities = scaled(SECURITIES, scale)
    market = invent(work / "processes", securities, DAYS)
    # In turns, so that a slow minute of the machine falls on both sides.
    rounds = [
        (process(sys.executable, HERE / "floats.py", market.folder), *_from_scratch(market, number))
        for number in range(9)
    ]
    script, imported, recalculated, db = map(min, zip(*rounds, strict=True))
    check_agreement(
        "the pandas script", column_of(recalculated.output, 2), column_of(script.output, 1)
    )
    measure = "`levels --recalculated` as a whole process"
    yield ratio(measure, recalculated.seconds, script.seconds, "the pandas script", 1)
    measure = f"importing {securities * DAYS:,} closes as a whole process"
    yield ratio(measure, imported.seconds, script.seconds, "the pandas script", 3)
    unpublished = shutil.copy(db, db.with_name("unpublished.ledger"))
    indexledger(db, "publish")
    size = sum(path.stat().st_size for path in db.parent.glob(f"{db.name}*")) / (securities * DAYS)
    yield Result("size on disk, published", f"{size:.1f} bytes a close", "at most 16", size <= 16)

    large = invent(work / "large", 10 * securities, DAYS)
    rounds = [_from_scratch(large, number) for number in range(2)]
    large_import, large_levels, large_db = map(min, zip(*rounds, strict=True))
    theirs = floats.levels(*floats.read(str(large.folder)))
    check_agreement("the pandas script", column_of(large_levels.output, 2), theirs)
    against = f"{securities} shares"
    yield ratio(
        "ten times the data: importing", large_import.seconds, imported.seconds, against, 12
    )
    times = _recalculation_time(large_db, 3), _recalculation_time(unpublished, 9)
    yield ratio("ten times the data: recalculating, in process", *times, against, 12)
    peak = max(large_import.peak_bytes, large_levels.peak_bytes) / 1e9
    yield Result("ten times the data: memory", f"{peak:.2f} GB", "under 2 GB", peak < 2)


def _recalculated(db: Path) -> pd.DataFrame:
    """From a ledger that was never published, and so has no snapshot in its cache."""
    with Ledger(db) as ledger:
        return projections.levels(ledger, "BENCH", reading="recalculated")


def _recalculation_time(db: Path, repeats: int) -> float:
    return best(lambda: _recalculated(db), repeats)


def _from_scratch(market: Market, number: int) -> tuple[Process, Process, Path]:
    """The import of the closes into a new ledger, its recalculation, and the ledger."""
    db = market.folder / f"{number}.ledger"
    indexledger(db, "init")
    indexledger(db, "import", "securities", market.folder / "securities.csv")
    imported = indexledger(db, "import", "prices", market.folder / "prices.csv")
    indexledger(db, "define", market.folder / "BENCH.toml")
    indexledger(db, "import", "composition", market.folder / "BENCH.csv")
    return imported, indexledger(db, "levels", "BENCH", "--recalculated", "--format", "csv"), db
