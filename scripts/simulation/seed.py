"""One seed from the first command to the last, and the report of its failure.

Each step draws from its own stream of random numbers. So steps can be left out while the others
stay much as they were, which is how a failure is made short.
"""

import shutil
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from scripts.simulation.calm import scenario
from scripts.simulation.checks import ending, invariants
from scripts.simulation.desk.desk import Desk
from scripts.simulation.invented.market import DAY
from scripts.simulation.invented.world import World
from scripts.simulation.steps import daily, family, people
from scripts.simulation.steps.weights import WEIGHTS, Step
from scripts.simulation.terminal import Failure, Terminal, Workspace

_MOST_DELIVERIES = 3
_MOST_STEPS = 3
_MEMORY = Path("/dev/shm")


@dataclass(frozen=True)
class Seed:
    number: int
    without: Collection[str] = ()
    skipped: frozenset[int] = frozenset()


@dataclass
class Outcome:
    seed: int
    used: Counter[str]
    report: str | None = None
    """What failed and how to repeat it; None if the seed passed."""


def simulate(seed: Seed, out: Path, shrink: bool = False) -> Outcome:
    """A failure leaves its files and `repeat.sh` in a folder of `out`."""
    used = Counter[str]()
    with scratch() as folder:
        failure, script = _attempt(seed, Path(folder), used)
        if failure is None:
            return Outcome(seed.number, used)
        if shrink:
            return replace(simulate(_shrunk(seed, failure.invariant), out), used=used)
        kept = _keep(Path(folder), out / str(seed.number), [*script, *failure.shown_by])
    return Outcome(seed.number, used, _report(seed, failure, kept))


def simulate_calm(seed: Seed, out: Path) -> Outcome:
    with scratch() as folder:
        try:
            scenario.run(seed.number, Path(folder))
        except AssertionError as failure:
            commands = Path(folder, "repeat.sh").read_text().splitlines()
            kept = _keep(Path(folder), out / f"calm-{seed.number}", commands)
            return Outcome(seed.number, Counter(), _report(seed, failure, kept))
    return Outcome(seed.number, Counter())


def scratch() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="simulate-", dir=_MEMORY if _MEMORY.is_dir() else None)


def _attempt(seed: Seed, folder: Path, used: Counter[str]) -> tuple[Failure | None, list[str]]:
    with Workspace(folder) as workspace:
        try:
            _run(seed, workspace, used)
        except Failure as failure:
            return failure, workspace.script
        except Exception as error:
            error.add_note(f"This is a fault of the simulator, in seed {seed.number}.")
            raise
    return None, workspace.script


def _run(seed: Seed, workspace: Workspace, used: Counter[str]) -> None:
    random = Random(seed.number)
    world = World(random, may_back_test="redo-reviews" not in seed.without)
    terminal = Terminal(workspace, "index", "init")
    desk = Desk(world, terminal, random, used, seed.without, today=world.start + 7 * DAY)
    if "signatures" not in seed.without and Random(f"{seed.number}/people").random() < 0.2:
        people.require_signatures(desk)
    daily.set_up(desk)
    if "derived" not in seed.without and Random(f"{seed.number}/family").random() < 0.3:
        family.define(desk)
    for number, step in enumerate(list(_plan(random, world))):
        if number not in seed.skipped:
            desk.random = Random(f"{seed.number}/{number}")
            _take(desk, step)
    desk.random = Random(f"{seed.number}/ending")
    _take(desk, ending.correct_everything)
    invariants.judge_passes(desk)
    _take(desk, ending.restate_everything)
    if desk.random.random() < 0.3:
        invariants.pack_passes(desk)
    ending.levels_are_those_of_a_right_ledger(desk)
    desk.terminal.drop_cache()
    invariants.earlier_answers_hold(desk)


def _plan(random: Random, world: World) -> Iterator[Step]:
    """The days go by in a few strides, with random steps after each."""
    deliveries = random.choice([2, 2, _MOST_DELIVERIES])
    for day in [*sorted(random.sample(world.days[7:-1], deliveries - 1)), world.last]:
        yield partial(daily.next_days, day=day)
        yield from random.choices(
            list(WEIGHTS), list(WEIGHTS.values()), k=random.randint(2, _MOST_STEPS)
        )


def _take(desk: Desk, step: Step) -> None:
    position, restating = desk.terminal.ledger.head(), desk.restating_approvals
    step(desk)
    if desk.terminal.ledger.head() > position:
        invariants.published_levels_stay(desk, restated=desk.restating_approvals > restating)
        family.levels_follow(desk)
        if desk.history_touched:
            invariants.levels_recalculate(desk)
            desk.history_touched = False


def _shrunk(seed: Seed, invariant: str) -> Seed:
    """Leave out every step without which the same invariant still breaks."""
    for number in reversed(range(_MOST_DELIVERIES * (1 + _MOST_STEPS))):
        shorter = replace(seed, skipped=seed.skipped | {number})
        with scratch() as folder:
            failure, _ = _attempt(shorter, Path(folder), Counter())
        if failure and failure.invariant == invariant:
            seed = shorter
    return seed


def _report(seed: Seed, failure: AssertionError, script: Path) -> str:
    return f"seed {seed.number} fails on {failure}\nTo repeat it: sh {script}\n{script.read_text()}"


def _keep(folder: Path, kept: Path, commands: list[str]) -> Path:
    shutil.rmtree(kept, ignore_errors=True)
    kept.mkdir(parents=True)
    for file in (
        path for kind in ("csv", "toml", "key", "pub") for path in folder.glob(f"*.{kind}")
    ):
        if any(file.name in command for command in commands):
            shutil.copy(file, kept)
    opening = 'cd "$(dirname "$0")" && rm -f ./*.ledger* ./*.jsonl ./*.zip'
    (kept / "repeat.sh").write_text("\n".join([opening, *commands]) + "\n")
    return kept / "repeat.sh"
