"""One SQLite file, with readers who may not write to it."""

import os
import sqlite3
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from sqlalchemy import event

from ledger.errors import StoreError
from ledger.store.sql import guest, sqlite_file
from ledger.store.store import Store
from tests.store.tally import Tally, count, create, fill

OWNER, READER, TEAM = 60001, 60002, 60010


def total(store):
    return store.view().load(Tally, "a").total


def add(path, amount):
    with Store.open(path) as store:
        count(store, amount)


@pytest.fixture
def mounted(tmp_path, monkeypatch):
    """A ledger whose total is 13, and a second name for it, as on a read-only mount."""
    path, connect = tmp_path / "index.ledger", sqlite_file.connect
    fill(create(path)).close()
    os.utime(path, (0, 0))
    with monkeypatch.context() as patch:
        patch.setattr(sqlite_file, "connect", guest.Guest)
        reader = Store.open(path)
    assert sqlite_file.connect is connect
    with reader:
        yield path, reader


def test_a_guest_sees_the_commits_of_writers_who_have_left(mounted):
    path, reader = mounted
    for expected in (13, 14, 15):
        assert total(reader) == expected
        add(path, 1)
    assert list(path.parent.iterdir()) == [path]


def test_a_guest_sees_the_commits_of_a_writer_who_stays(mounted):
    path, reader = mounted
    with Store.open(path) as writer:
        for expected in (13, 14, 15):
            assert total(reader) == expected
            count(writer, 1)
    assert total(reader) == 16


def test_a_guest_asks_again_if_the_file_changed_during_a_query(mounted):
    path, reader = mounted
    event.listen(reader.database.engine, "after_cursor_execute", lambda *_: add(path, 1), once=True)
    assert reader.view().position == 8


@contextmanager
def acting_as(user):
    groups, group = os.getgroups(), os.getegid()
    os.setgroups([TEAM])
    os.setegid(user)
    os.seteuid(user)
    try:
        yield
    finally:
        os.seteuid(0)
        os.setegid(group)
        os.setgroups(groups)


@pytest.fixture
def owned():
    """The same ledger, which belongs to OWNER, in a folder that everyone may write to."""
    if os.geteuid():
        pytest.skip("only root can be two users")
    # Not under pytest's tmp_path, which is closed to other users.
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o777)
        path = Path(folder, "index.ledger")
        with fill(create(path)) as store:
            assert total(store) == 13
        os.chown(path, OWNER, TEAM)
        path.chmod(0o644)
        yield path


@pytest.mark.parametrize("folder_mode", [0o777, 0o1777, 0o755], ids=oct)
def test_another_users_reading_leaves_the_owner_able_to_write(owned, folder_mode):
    os.chown(owned.parent, OWNER, TEAM)
    owned.parent.chmod(folder_mode)
    with acting_as(READER):
        reader = Store.open(owned)
        assert (total(reader), list(owned.parent.iterdir())) == (13, [owned])
        with pytest.raises(StoreError, match="read-only"):
            count(reader, 1)
    with acting_as(OWNER):
        add(owned, 1)
    with acting_as(READER), reader:
        assert total(reader) == 14


def test_a_reader_who_just_misses_a_writer_leaves_nothing(owned, monkeypatch):
    state, earlier = guest._state, [guest._state(owned)._replace(journalled=1)]
    monkeypatch.setattr(guest, "_state", lambda path: earlier.pop() if earlier else state(path))
    with acting_as(READER), Store.open(owned) as reader:
        assert (total(reader), list(owned.parent.iterdir())) == (13, [owned])


def test_a_member_of_the_ledgers_group_shares_the_files_beside_it(owned):
    owned.chmod(0o664)
    with acting_as(READER), Store.open(owned):
        files = [file.stat() for file in owned.parent.iterdir()]
        assert [(file.st_gid, file.st_mode & 0o777) for file in files] == [(TEAM, 0o664)] * 3


def test_the_owner_clears_what_another_users_program_left(owned):
    with acting_as(READER), closing(sqlite3.connect(owned)) as other:
        other.execute("SELECT * FROM format").fetchall()
    assert len(list(owned.parent.iterdir())) == 3
    with acting_as(OWNER):
        add(owned, 1)
    assert list(owned.parent.iterdir()) == [owned]


def test_the_owner_never_clears_a_file_that_holds_commits(owned):
    wal = Path(f"{owned}-wal")
    with Store.open(owned) as store:
        count(store, 1)
        before_checkpoint = {file: file.read_bytes() for file in (owned, wal)}
    for file, content in before_checkpoint.items():
        file.write_bytes(content)
    wal.chmod(0o644)
    with acting_as(OWNER), Store.open(owned) as store:
        assert total(store) == 14
        with pytest.raises(StoreError, match=r"read-only.*-wal"):
            count(store, 1)
    assert wal.read_bytes() == before_checkpoint[wal]
