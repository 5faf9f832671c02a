from hashlib import sha256

import pytest
from sqlalchemy.exc import DBAPIError

from ledger.errors import Damaged
from ledger.store.proof import integrity
from ledger.store.sources.memory import MemorySource
from ledger.store.sql.compression import compress
from ledger.store.sql.schema import EVENTS
from ledger.store.view import View
from tests.store.tally import Counted, count, drop_triggers, march, sql

SWAP = [
    f"UPDATE events SET position = {new} WHERE position = {old}"
    for old, new in ((2, 99), (3, 2), (99, 3))
]

# Commit 2 holds positions 2 to 4, and commit 3 holds 5 to 7.
TAMPERINGS = [
    (["UPDATE events SET body = leaf WHERE position = 3"], ["position 3"]),
    (["UPDATE events SET body_digest = leaf WHERE position = 3"], ["position 3"]),
    (["UPDATE events SET leaf = body_digest WHERE position = 3"], ["position 3"]),
    (["UPDATE events SET topic = 'test.opened' WHERE position = 2"], ["position 2"]),
    (["UPDATE events SET stream = 'z' WHERE position = 2"], ["position 2"]),
    (["UPDATE events SET version = 9 WHERE position = 6"], ["position 6"]),
    (["UPDATE events SET commit_number = 3 WHERE position = 4"], ["position 4"]),
    (["UPDATE events SET first_day = NULL WHERE position = 3"], ["position 3"]),
    (["UPDATE events SET first_day = '' WHERE position = 4"], ["position 4"]),
    (["UPDATE events SET last_day = '20240306' WHERE position = 3"], ["position 3"]),
    (["UPDATE events SET last_day = 'soon' WHERE position = 3"], ["position 3"]),
    (SWAP, ["position 2", "position 3"]),
    (["DELETE FROM events WHERE position = 1"], ["position 1"]),
    (["DELETE FROM events WHERE position = 5"], ["position 5"]),
    (["DELETE FROM events WHERE position > 5"], ["positions 6 to 7"]),
    (["UPDATE events SET position = 8 WHERE position = 7"], ["position 7", "position 8"]),
    (["UPDATE events SET position = 0 WHERE position = 7"], ["position 0", "position 7"]),
    (["DELETE FROM commits WHERE number = 2"], ["positions 2 to 4"]),
    (["DELETE FROM commits WHERE number = 3"], ["positions 5 to 7"]),
    (["UPDATE commits SET record = '{}' WHERE number = 2"], ["positions 2 to 4"]),
    (["UPDATE commits SET root = frontier WHERE number = 3"], ["positions 5 to 7"]),
    (["UPDATE commits SET frontier = root WHERE number = 3"], ["positions 5 to 7"]),
    (["UPDATE commits SET time = '2000' WHERE number = 2"], ["positions 2 to 4"]),
    (["UPDATE commits SET last_position = 0 WHERE number = 3"], ["positions 5 to 7"]),
    (
        ["UPDATE commits SET record = replace(record, 'oversight', 'committee')"],
        ["position 5", "position 6", "position 7"],
    ),
]


def places(view):
    return [problem.partition(":")[0] for problem in integrity.check(view)]


def test_an_honest_log_has_no_problem_and_no_notice(filled):
    count(filled, *range(250))
    assert integrity.check(filled.view()) == integrity.notices(filled.view()) == []


def test_the_database_refuses_to_change_what_is_recorded(filled):
    postgres = filled.name.startswith("postgres")
    for table in ("format", "commits", "events"):
        column = "number" if table == "commits" else "version"
        own = f"TRUNCATE {table}" if postgres else f"REPLACE INTO {table} SELECT * FROM {table}"
        for statement in (f"UPDATE {table} SET {column} = 9", f"DELETE FROM {table}", own):
            with pytest.raises(DBAPIError, match="append-only"):
                sql(filled, statement)
    assert filled.view().count(Counted) == 5


def test_missing_triggers_are_a_notice_and_no_problem(filled):
    drop_triggers(filled)
    assert integrity.check(filled.view()) == []
    assert "events_" in integrity.notices(filled.view())[0]


def test_every_tampering_is_named_by_its_position_and_no_other(filled):
    drop_triggers(filled)
    tables = ("events", "commits")
    sql(filled, *(f"CREATE TABLE honest_{table} AS SELECT * FROM {table}" for table in tables))
    for statements, expected in TAMPERINGS:
        sql(filled, *statements)
        assert places(filled.view()) == expected, statements
        for table in tables:
            sql(filled, f"DELETE FROM {table}", f"INSERT INTO {table} SELECT * FROM honest_{table}")


def test_a_forged_body_is_named_with_or_without_a_matching_digest(filled):
    drop_triggers(filled)
    body = b'{"amount":9}'
    for values in ({"body": compress(body)}, {"body_digest": sha256(body).digest()}):
        with filled.database.engine.connect() as connection:
            connection.execute(EVENTS.update().where(EVENTS.c.position == 6).values(values))
        assert places(filled.view()) == ["position 6"]


def test_days_that_hide_an_event_are_found_though_every_hash_holds(store, monkeypatch):
    with monkeypatch.context() as patch, store.commit("operations", "count") as draft:
        patch.setattr(Counted, "days", (march(9), march(9)))
        draft.append("a", Counted(amount=1, first=march(1)))
    assert integrity.check(store.view()) == [
        "position 2: the header's days are not those of its event"
    ]


def test_a_damaged_log_is_neither_read_nor_added_to(filled):
    drop_triggers(filled)
    sql(filled, "UPDATE events SET body = leaf WHERE position = 3")
    with pytest.raises(Damaged, match="body at position 3"):
        filled.view().events()
    sql(filled, "DELETE FROM events WHERE position = 7")
    with pytest.raises(Damaged, match="position 6, does not fit its last commit"):
        count(filled, 1)


def test_a_log_in_memory_is_checked_without_the_bodies_it_lacks(filled):
    view = filled.view()
    headers, commits = view.headers(), view.commits()
    retold = [*headers[:2], headers[2]._replace(topic="test.opened"), *headers[3:]]
    for source, expected in [
        (MemorySource(headers, {6: b'{"amount":8}'}, commits), []),
        (MemorySource(headers, {6: b'{"amount":9}'}, commits), ["position 6"]),
        (MemorySource(retold, {}, commits), ["positions 2 to 4"]),
        (MemorySource(headers[:-1], {}, commits), ["position 7"]),
        (MemorySource([*headers, headers[2]], {}, commits), ["position 3"]),
        (MemorySource(headers[:4], {}, commits[:2]), ["positions 5 to 7"]),
    ]:
        assert places(View(source, 7)) == expected
