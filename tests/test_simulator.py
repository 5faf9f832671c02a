"""A few seeds of the simulator, and what it reports of a ledger with a fault."""

import shlex
import subprocess

import pytest

from ledger.application.proposals import resolving
from ledger.cli import run
from scripts.simulation.__main__ import main
from scripts.simulation.seed import Seed, simulate


@pytest.mark.parametrize("number", [4, 6])
def test_a_seed_keeps_every_invariant(number, tmp_path):
    outcome = simulate(Seed(number), tmp_path)
    assert outcome.report is None, outcome.report
    assert outcome.used["check: judge"]
    assert outcome.used["check: judge since a position"]
    assert outcome.used["check: recalculation"]


def test_an_approval_that_restates_nothing_is_found_and_can_be_repeated(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(resolving, "restate", lambda *_: {})
    assert main(["--first", "2", "--stop", "--out", str(tmp_path)]) == 1
    [script] = tmp_path.glob("*/repeat.sh")
    report = capsys.readouterr().out
    assert f"seed {script.parent.name} fails on recalculation" in report
    assert f"To repeat it: sh {script}\n{script.read_text()}" in report

    # The fault is in this process alone, so the commands run here.
    monkeypatch.chdir(script.parent)
    printed = []
    for line in script.read_text().splitlines():
        if line.startswith("indexledger"):
            run(shlex.split(line)[1:])
            printed.append([row.split(",")[:6] for row in capsys.readouterr().out.splitlines()])
        else:
            subprocess.run(["sh", "-ec", line, script], check=True)
    official, recalculated = printed[-2:]
    assert official[0][:3] == recalculated[0][:3] == ["date", "variant", "level"]
    assert official != recalculated
