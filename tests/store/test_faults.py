"""Many writers, and things that go wrong under them: each commit is whole or absent."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Timer

import pytest
from sqlalchemy import event
from structlog.testing import capture_logs

from ledger.errors import StoreError
from ledger.store.proof import integrity
from ledger.store.sql import cache
from ledger.store.store import Store
from tests.store.tally import Counted, Opened, Tally, count, create, fill, sql
from tests.support.postgres import administer

KILLED_WRITER = """
import os, signal, sys
from ledger.store.sql import cache
from ledger.store.store import Store
from tests.store.tally import count
cache.write = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
count(Store.open(sys.argv[1]), *range(100))
"""


def assert_untouched_and_usable(store):
    assert store.view().position == 7
    count(store, 100)
    assert store.view().load(Tally, "a").total == 113
    assert integrity.check(store.view()) == []


def test_writers_take_turns_and_readers_never_see_half_a_commit(store, database):
    def add_pairs(own):
        for _ in range(5):
            with own.commit("operations", "count") as draft:
                draft.save(draft.load(Tally, "a"), Counted(amount=3), Counted(amount=-3))
            assert store.view().load(Tally, "a").total == 0

    with Store.open(database) as second, ThreadPoolExecutor(8) as threads:
        list(threads.map(add_pairs, [store, second] * 4))
    assert [header.version for header in store.view().headers(Counted)] == list(range(1, 81))
    assert integrity.check(store.view()) == []


def test_a_writer_waits_tells_of_it_and_then_says_why(store, database):
    with Store.open(database) as second, capture_logs() as logs:
        second.database.patience = 0.2
        with (
            store.commit("operations", "import"),
            pytest.raises(StoreError, match="Another writer"),
        ):
            count(second, 1)
        count(second, 2)
    assert [log["event"] for log in logs] == ["waiting for another writer"]
    assert store.view().load(Tally, "a").total == 2


def test_ctrl_c_after_the_events_are_written_records_nothing(filled, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(cache, "write", lambda *_: signal.raise_signal(signal.SIGINT))
        with pytest.raises(KeyboardInterrupt, match=r"Interrupted.*Nothing was recorded"):
            count(filled, 1)
    assert_untouched_and_usable(filled)


def test_ctrl_c_ends_the_wait_for_another_writer(filled, database):
    with Store.open(database) as second, filled.commit("operations", "import"):
        Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            count(second, 1)
    assert_untouched_and_usable(filled)


def test_a_writer_killed_before_its_commit_leaves_nothing(filled, database):
    command = [sys.executable, "-c", KILLED_WRITER, database]
    assert subprocess.run(command, cwd=Path(__file__).parents[2]).returncode == -signal.SIGKILL
    assert_untouched_and_usable(filled)


def test_a_full_disk_is_named(tmp_path):
    with fill(create(tmp_path / "index.ledger")) as store:
        sql(store, "PRAGMA max_page_count = 1")  # no page more than it has, on this connection
        refusal = pytest.raises(StoreError, match=r"disk is full.*Nothing was recorded")
        with refusal, store.commit("operations", "import") as draft:
            draft.append("a", Opened(note=os.urandom(100_000).hex()))
        assert_untouched_and_usable(store)


def test_a_read_only_file_is_read_but_not_written(tmp_path):
    path = tmp_path / "index.ledger"
    fill(create(path)).close()
    path.chmod(0o444)
    with Store.open(path) as store:
        assert store.view().load(Tally, "a").total == 13
        with pytest.raises(StoreError, match=r"index\.ledger.*read-only"):
            count(store, 1)
        assert list(tmp_path.iterdir()) == [path]
    path.chmod(0o644)
    with Store.open(path) as store:
        assert_untouched_and_usable(store)


def hang_up(url):
    administer(
        url,
        "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
        "WHERE datname = current_database() AND pid <> pg_backend_pid()",
    )


@pytest.mark.parametrize(
    ("before", "outcome"),
    [("INSERT INTO commits", "Nothing was recorded"), ("COMMIT", "whole or not at all")],
)
def test_postgresql_gone_in_the_middle_of_a_commit(postgres_url, before, outcome):
    def cut(connection, cursor, statement, *_):
        if statement.startswith(before):
            hang_up(postgres_url)

    with fill(create(postgres_url)) as store:
        event.listen(store.database.engine, "before_cursor_execute", cut)
        with pytest.raises(StoreError, match=f"connection was lost.*{outcome}"):
            count(store, 1)
        event.remove(store.database.engine, "before_cursor_execute", cut)
        assert_untouched_and_usable(store)


def test_an_idle_store_outlives_its_connections(postgres_url):
    with fill(create(postgres_url)) as store:
        hang_up(postgres_url)
        count(store, 1)
        hang_up(postgres_url)
        assert store.view().load(Tally, "a").total == 14
