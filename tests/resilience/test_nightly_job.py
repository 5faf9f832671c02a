"""The nightly job of docs/operations.md, run by a shell as it is printed."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from tests.ledger.pair import ACTIONS, PRICES, PUBLISHED, SECURITIES, new_desk, publish_pair, series

MANUAL = Path(__file__).parents[2] / "docs" / "operations.md"
DAY = "2024-01-09"
DELIVERY = {
    "securities": SECURITIES,
    "actions": ACTIONS,
    "fx": f"date,base,quote,rate\n{DAY},EUR,USD,1.1",
    "prices": f"{PRICES}{DAY},A,110\n{DAY},B,100",
}


def test_the_nightly_job_finishes_what_a_failed_run_began(postgres_url, tmp_path):
    [job] = re.findall(r"```sh\n(#!/bin/sh\n.*?)```", MANUAL.read_text(), re.DOTALL)
    assert "${INDEXLEDGER_DB:-" in job, "the job would go to the manual's own host"
    desk = publish_pair(new_desk(tmp_path, postgres_url))
    desk.run("keygen", tmp_path / "signing.key")
    (incoming := tmp_path / "incoming" / DAY).mkdir(parents=True)
    for kind, text in DELIVERY.items():
        (incoming / f"{kind}.csv").write_text(text)
    desk.run("import", "fx", incoming / "fx.csv")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["sh", "-c", job, "nightly", DAY],
        cwd=tmp_path,
        env=os.environ | {"PATH": path, "INDEXLEDGER_DB": postgres_url},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "fx: 0 recorded, 1 known" in done.stdout
    assert series(desk) == [*PUBLISHED, 1050]  # 5 x (110 + 100)
    [_, row] = (tmp_path / "outgoing" / f"{DAY}-AB.csv").read_text().splitlines()
    assert row.startswith(f"{DAY},PR,1050.00,")
    signed = json.loads((tmp_path / "checkpoints" / f"{DAY}.json").read_text())
    assert signed["size"] == desk.head
