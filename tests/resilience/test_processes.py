"""Processes that are killed, interrupted, or in each other's way."""

import os
import resource
import signal
import time
from collections import Counter
from contextlib import ExitStack
from itertools import islice, pairwise
from random import Random

from ledger.store.sql import cache
from tests.ledger.pair import PRICES
from tests.resilience.crashes import crashes
from tests.resilience.market import closes, open_market, weekdays
from tests.resilience.processes import PATIENCE, heard, running
from tests.support.desk import Desk

DAYS = weekdays(10)


def test_a_killed_command_is_whole_or_absent_and_can_be_run_again(database, tmp_path):
    killed = [command for command, _ in islice(crashes(tmp_path, database, Random(7)), 3)]
    assert killed == ["import", "publish", "approve"]


def rival(pipe, desk, number, own_days, own_close):
    pipe.recv()
    results = [desk.attempt("import", "prices", path) for path in (own_close, own_days)]
    results.append(desk.attempt("publish", "--through", DAYS[1]))
    results.append(desk.attempt("publish"))
    # The write lock is no queue: one process can get here before the others have imported at all.
    deadline = time.monotonic() + PATIENCE
    while len(desk.rows("corrections")) < 2 and time.monotonic() < deadline:
        time.sleep(0.05)
    pipe.send([*results, desk.attempt("approve", 1 + number % 2, by="oversight")])


def test_eight_processes_leave_one_order_and_readers_see_only_whole_commits(database, tmp_path):
    desk = open_market(Desk(tmp_path, database), 100, indices=2)
    with ExitStack() as stack:
        pipes = []
        for number in range(8):
            # Eight closes for one day, of which the first to arrive counts.
            close = desk.file(PRICES + f"{DAYS[1]},S1,{101 + number}")
            # An event for each day, so that half a commit would show.
            days = desk.file(closes(DAYS[2 : 4 + number - number % 2], 100))
            pipes.append(stack.enter_context(running(rival, desk, number, days, close))[1])
        for pipe in pipes:
            pipe.send("go")
        seen = set()
        while not all(pipe.poll(0.2) for pipe in pipes):
            days = Counter(row["date"] for row in desk.rows("show", "prices", "--from", DAYS[2]))
            assert (set(days.values()) <= {100}, len(days) % 2) == (True, 0)
            seen.add(desk.head)
        *others, approvals = zip(*map(heard, pipes), strict=True)
    assert [result.text for results in others for result in results if result.code] == []
    # Both corrections replace the same close, so whichever is approved second is out of date.
    refusals = [approval.err for approval in approvals if approval.code]
    assert len(refusals) == 7
    reasons = ("already approved", "has changed since")
    assert [
        refusal for refusal in refusals if not any(reason in refusal for reason in reasons)
    ] == []
    assert seen <= {int(row["position"]) for row in desk.rows("log")}
    events = desk.rows("log", "--events")
    assert [int(row["position"]) for row in events] == list(range(1, desk.head + 1))
    for stream in ("index:I0", "index:I1"):
        spans = [
            event
            for event in events
            if (event["stream"], event["topic"]) == (stream, "levels.published")
        ]
        assert all(earlier["last_day"] < later["first_day"] for earlier, later in pairwise(spans))
    assert list(desk.levels("I1")) == list(map(str, DAYS))
    assert desk.levels("I1") == desk.levels("I1", "--recalculated")
    assert len(desk.rows("show", "prices", "--from", DAYS[1], "--to", DAYS[1])) == 1
    assert len(desk.rows("corrections")) == 7
    desk.run("verify")


def interrupted(pipe, desk):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    cache.write = lambda *_: os.kill(os.getpid(), signal.SIGINT)
    pipe.send(desk.attempt("publish"))


def test_ctrl_c_in_the_middle_of_a_commit(database, tmp_path):
    desk = open_market(Desk(tmp_path, database), 10, indices=1)
    with running(interrupted, desk) as (_, pipe):
        result = heard(pipe)
    assert (result.code, "interrupted" in result.err, desk.levels("I0")) == (130, True, {})
    desk.run("publish")
    desk.run("verify")


def short_of_space(pipe, desk, path):
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))
    pipe.send(desk.attempt("import", "prices", path))


def test_a_file_that_can_grow_no_further(tmp_path):
    desk = open_market(Desk(tmp_path), 200, indices=1)
    head, path = desk.head, desk.file(closes(weekdays(100), 200))
    with running(short_of_space, desk, path) as (_, pipe):
        result = heard(pipe)
    assert (result.code, "full" in result.err, desk.head) == (1, True, head)
    desk.run("verify")
    assert "19,800 recorded" in desk.run("import", "prices", path).out
