"""Drive whole ledgers from seeds, and check the invariants. Exit 1 means that a seed failed."""

import argparse
import gc
import secrets
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from multiprocessing import Pool
from pathlib import Path

from scripts.simulation.desk.desk import OPTIONAL
from scripts.simulation.seed import Outcome, Seed, simulate, simulate_calm


def main(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)
    first = secrets.randbelow(10**9) if options.first is None else options.first
    seeds = [Seed(number, options.without) for number in range(first, first + options.seeds)]
    print(f"seeds {first} to {seeds[-1].number}", flush=True)
    task = partial(simulate, out=options.out, shrink=options.shrink)
    if options.calm:
        task = partial(simulate_calm, out=options.out)
    used, failed, passed, started = Counter[str](), list[int](), 0, time.monotonic()
    for outcome in _outcomes(task, seeds, options.processes):
        used += outcome.used
        if outcome.report is None:
            passed += 1
            continue
        failed.append(outcome.seed)
        print(outcome.report, flush=True)
        if options.stop:
            break
    for feature, count in sorted(used.items()):
        print(f"{count:8,}  {feature}")
    verdict = f"{passed:,} passed, {len(failed):,} failed in {time.monotonic() - started:.0f} s"
    print(verdict, *sorted(failed))
    return 1 if failed else 0


def _outcomes(
    task: Callable[[Seed], Outcome], seeds: list[Seed], processes: int
) -> Iterator[Outcome]:
    if processes == 1:
        yield from map(task, seeds)
    else:
        with Pool(processes) as pool:
            yield from pool.imap_unordered(task, seeds)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="scripts/simulate", description=__doc__)
    add = parser.add_argument
    add("--seeds", type=_positive, default=10, help="how many (10)")
    add("--first", type=int, help="the first seed (a fresh one)")
    add("--processes", type=_positive, default=1, help="how many seeds run at once (1)")
    add("--calm", action="store_true", help="run calm markets, in which no holder gains or loses")
    add("--stop", action="store_true", help="stop at the first failure")
    add("--shrink", action="store_true", help="leave out the steps that a failure does not need")
    add("--without", nargs="+", choices=OPTIONAL, default=(), help="features to leave out")
    failures = Path(tempfile.gettempdir(), "indexledger-failures")
    add("--out", type=Path, default=failures, help=f"where failures are kept ({failures})")
    return parser


def _positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("give a number above 0")
    return int(text)


if __name__ == "__main__":
    gc.set_threshold(200_000, 50)  # as the `indexledger` process does
    sys.exit(main(sys.argv[1:]))
