"""Dask gives the results of one process, or says why it cannot."""

import os
import shutil
import signal
import socket

import pytest

from ledger import Ledger
from ledger.aggregates.market import SecuritiesListed
from ledger.application.parallel.workers import Workers
from ledger.errors import StoreError
from ledger.store.draft import dry_run_over
from tests.ledger.pair import PRICES
from tests.resilience.market import closes, open_market, weekdays
from tests.support.desk import Desk
from tests.support.missing import missing

DAYS = weekdays(25)
LOOPBACK = {
    "host": "127.0.0.1",
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
}
MONTHLY = """
[reviews.monthly]
months = [1, 2]
adjustment = { day = "second Friday" }
[selection]
rank_by = "price"
count = 4
"""


@pytest.fixture(scope="module")
def dask():
    try:
        import distributed
    except ImportError:
        missing("these tests need Dask")
    return distributed


@pytest.fixture(scope="module")
def scheduler(dask):
    with dask.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster:
        yield cluster.scheduler_address


def market(folder, db=None):
    folder.mkdir(exist_ok=True)
    desk = open_market(Desk(folder, db), 12, indices=3, tables=MONTHLY)
    desk.load("prices", closes(DAYS, 12))
    return desk


def bodies(desk):
    with Ledger(desk.db) as ledger:
        return [(header.stream, header.topic, body) for header, body in ledger.at().bodies()]


def test_a_cluster_records_the_same_bytes_as_one_process(scheduler, database, tmp_path):
    alone, spread = market(tmp_path / "alone"), market(tmp_path, database)
    path = alone.file(PRICES + f"{DAYS[3]},S2,150\n{DAYS[8]},S3,150")
    for command, by in [
        (["publish", "--through", DAYS[10]], "operations"),
        (["correct", "prices", path, "--reason", "vendor error"], "operations"),
        (["publish"], "operations"),
        (["approve", 1], "oversight"),
        (["verify"], "oversight"),
    ]:
        expected = alone.run(*command, by=by).out
        assert spread.run(*command, "--scheduler", scheduler, by=by).out == expected
    assert len(spread.rows("impact", 1)) == 3
    assert bodies(spread) == bodies(alone)


def test_local_workers_record_the_same_bytes_as_one_process(dask, postgres_url, tmp_path):
    alone, spread = market(tmp_path), market(tmp_path / "spread", postgres_url)
    assert spread.run("publish", "--workers", 2).out == alone.run("publish").out
    assert bodies(spread) == bodies(alone)


def test_a_killed_workers_share_is_done_by_another(scheduler, desk):
    mark = desk.folder / "killed"

    def die_once(view, names):
        if "B" in names and not mark.exists():
            mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return [(name, view.count()) for name in names]

    with Ledger(desk.db) as ledger:
        results = Workers(scheduler=scheduler).run(die_once, ledger.at(), "ABC")
    assert (results, mark.exists()) == ([("A", 1), ("B", 1), ("C", 1)], True)


def test_workers_with_another_calculator_are_refused(scheduler, tmp_path, monkeypatch):
    monkeypatch.setattr("ledger.calculation.calculator.VERSION", "0")
    assert "same release" in market(tmp_path).refused("publish", "--scheduler", scheduler)


@pytest.mark.parametrize("in_the_copy", [None, "OTHER"])
def test_a_worker_with_an_older_or_diverged_copy_is_refused(scheduler, desk, in_the_copy):
    def count(view, names):
        return [view.count(SecuritiesListed)]

    copy = Desk(desk.folder, shutil.copy(desk.db, desk.folder / "copy.ledger"))
    if in_the_copy:
        copy.load("securities", f"security,currency\n{in_the_copy},USD")
    desk.load("securities", "security,currency\nA,USD")
    workers = Workers(scheduler=scheduler)
    with Ledger(desk.db) as ledger, Ledger(copy.db) as behind:
        view = ledger.at()
        draft = dry_run_over(dry_run_over(view))
        draft.append("market:securities", SecuritiesListed(facts=()))
        assert workers.run(count, draft, "A") == [2]
        # The command keeps its connections, and the workers open what lies at this address.
        view.source.database.address = behind.at().source.database.address
        assert workers.run(count, view.at(1), "A") == [0]
        for given in (view, draft):
            with pytest.raises(StoreError, match="an older copy, or one that has diverged"):
                workers.run(count, given, "A")


def test_a_cluster_that_cannot_work_is_given_up(dask, tmp_path, monkeypatch):
    desk = market(tmp_path)
    assert "no address" in desk.refused("publish", "--scheduler", "tcp://127.0.0.1:port")
    with dask.LocalCluster(n_workers=0, **LOOPBACK) as empty, socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        monkeypatch.setattr("ledger.application.parallel.cluster.PATIENCE_SECONDS", 1)
        for address in (empty.scheduler_address, f"tcp://127.0.0.1:{silent.getsockname()[1]}"):
            assert "nothing was recorded" in desk.refused("publish", "--scheduler", address)
    desk.run("publish")
