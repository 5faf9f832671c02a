"""Kills `import`, `publish` and `approve`, beside a twin ledger that is left in peace."""

import time
from itertools import count

from tests.ledger.pair import PRICES
from tests.resilience.market import closes, open_market, weekdays
from tests.resilience.processes import heard, narrated, running
from tests.support.desk import Desk

SECURITIES, DAYS_A_ROUND = 100, 3


def crashes(folder, db, random):
    """For each kill, the command and whether its commit was `whole` or `absent`."""
    desks = Desk(folder, db), Desk(folder, folder / "twin.ledger")
    for desk in desks:
        open_market(desk, SECURITIES, indices=2)
    for number in count(1):
        days = weekdays(1 + number * DAYS_A_ROUND)[-DAYS_A_ROUND:]
        prices = desks[0].file(closes(days, SECURITIES))
        yield "import", _crash(*desks, random, ["import", "prices", prices])
        yield "publish", _crash(*desks, random, ["publish"])
        for desk in desks:
            desk.load("prices", PRICES + f"{days[0]},S1,90\n{days[-1]},S2,90")
        yield "approve", _crash(*desks, random, ["approve", number], by="oversight")


def _crash(desk, twin, random, command, by="operations"):
    before = desk.head
    # A commit is stored in a small part of the time, so half the kills are aimed at that part.
    moment = random.choice(["started", "storing"])
    with running(narrated, twin, command, by) as (_, pipe):
        while heard(pipe) != moment:
            pass
        began = time.monotonic()
        while isinstance(result := heard(pipe), str):
            pass
        assert result.code == 0, result.text
        delay = random.uniform(0, time.monotonic() - began)
    with running(narrated, desk, command, by) as (process, pipe):
        while heard(pipe) != moment:
            pass
        time.sleep(delay)
        process.kill()
    after = desk.head
    assert after in (before, twin.head), f"half of {command} is on record"
    desk.run("verify")
    again = desk.attempt(*command, by=by)
    assert again.code == 0 or "already approved" in again.err, again.text
    for query in (["head"], ["levels", "I0"], ["levels", "I1", "--recalculated"]):
        assert desk.run(*query).out == twin.run(*query).out, f"{command} was not finished"
    return "absent" if after == before else "whole"
