"""Timing calls and whole processes, and the lines of the report.

Times are CPU time, user and system, since other work on the machine changes that far less.
"""

import gc
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryFile
from time import process_time
from typing import NamedTuple

import numpy as np

from ledger import Ledger

PROGRAM = Path(sys.executable).with_name("indexledger")
AGREEMENT = 1e-8
"""How far a float tool's level may lie from ours, as a part of it."""


class Result(NamedTuple):
    measure: str
    figure: str
    target: str = ""
    met: bool | None = None


class Process(NamedTuple):
    seconds: float
    peak_bytes: int
    output: str


def scaled(size: int, scale: float) -> int:
    return max(round(size * scale), 2)


def timed(call: Callable[[], object]) -> float:
    gc.collect()
    start = process_time()
    call()
    return process_time() - start


def best(call: Callable[[], object], repeats: int = 7) -> float:
    """The shortest time: whatever else the machine does can only add to it."""
    return min(timed(call) for _ in range(repeats))


def best_in_turns(*tasks: Callable[[], float], repeats: int = 3) -> list[float]:
    """Each task gives its own time. They take turns, so that noise falls on all alike."""
    rounds = [[task() for task in tasks] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def fresh_copy(db: Path) -> Path:
    """Of a closed ledger, for a task that writes. It takes the place of the last copy."""
    return shutil.copy(db, db.with_suffix(".copy"))


def in_process(db: Path, use: Callable[[Ledger], object]) -> float:
    with Ledger(db, by="operations") as ledger:
        return timed(lambda: use(ledger))


def process(*command: object) -> Process:
    arguments = [str(part) for part in command]
    with (
        TemporaryFile("w+") as errors,
        subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=errors, text=True) as child,
    ):
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            errors.seek(0)
            sys.exit(f"{' '.join(arguments)} failed:\n{errors.read()}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Process(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit, output)


def indexledger(db: Path, *arguments: object, by: str = "operations") -> Process:
    return process(PROGRAM, "--db", db, "--by", by, *arguments)


def column_of(output: str, column: int) -> list[float]:
    return [float(line.split(",")[column]) for line in output.splitlines()[1:]]


def check_agreement(name: str, ours: Sequence[float], theirs: Sequence[float]) -> None:
    if len(ours) != len(theirs) or not np.allclose(ours, theirs, rtol=AGREEMENT, atol=0):
        sys.exit(f"the levels of {name} are not ours, so no time is reported")


def ratio(measure: str, ours: float, other: float, against: str, limit: float | None) -> Result:
    figure = f"{ours:.3g} s against {other:.3g} s: {ours / other:.2f} times"
    if limit is None:
        return Result(f"{measure}, against {against}", figure)
    return Result(measure, figure, f"at most {limit:g} times {against}", ours <= limit * other)
