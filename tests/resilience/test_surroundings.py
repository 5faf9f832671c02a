"""A database, a disk or a clock that misbehaves: a clear message, and a sound ledger."""

import re
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import pytest
from sqlalchemy import make_url

from ledger.store.sql import cache, writer
from tests.ledger.pair import PRICES, PUBLISHED, new_desk, publish_pair, series
from tests.support.desk import Desk
from tests.support.postgres import administer, running_server

MANUAL = Path(__file__).parents[2] / "docs" / "operations.md"
NEXT_DAY = PRICES + "2024-01-09,A,110"
PASSWORD = "an-invented-password"


@pytest.fixture
def pair(database, tmp_path):
    return publish_pair(new_desk(tmp_path, database))


def assert_sound(desk):
    desk.load("prices", NEXT_DAY)
    desk.run("publish")
    assert series(desk) == [*PUBLISHED, 1050]
    desk.run("verify")


def test_a_read_only_database_is_read_but_not_written(pair):
    def protect(on):
        if name := pair.db.startswith("postgresql") and make_url(pair.db).database:
            statement = f"ALTER DATABASE {name} SET default_transaction_read_only = {on}"
            administer(pair.db.replace(name, "postgres"), statement)
        else:
            Path(pair.db).chmod(0o444 if on else 0o644)

    protect(True)
    path = pair.file(NEXT_DAY)
    assert "read-only" in pair.refused("import", "prices", path)
    pair.run("import", "prices", path, "--dry-run")
    pair.run("verify")
    protect(False)
    assert_sound(pair)


def test_time_stands_still_while_the_clock_is_set_back(pair, monkeypatch):
    last = pair.rows("log")[-1]["time"]
    monkeypatch.setattr(writer, "now", lambda: datetime(2001, 1, 1, tzinfo=UTC))
    assert "clock" in pair.run("define", pair.folder / "file-1.toml", "--id", "BA").err
    pair.load("composition", "date,security,weight\n2024-01-02,A,1", "--index", "BA")
    assert_sound(pair)
    assert pair.rows("log")[-1]["time"] == last


def test_postgresql_reports_a_full_disk(postgres_url, tmp_path):
    desk = publish_pair(new_desk(tmp_path, postgres_url))
    administer(
        postgres_url,
        "CREATE FUNCTION no_space() RETURNS trigger LANGUAGE plpgsql AS "
        "$$ BEGIN RAISE disk_full; END $$; "
        "CREATE TRIGGER no_space AFTER INSERT ON commits EXECUTE FUNCTION no_space()",
    )
    assert "the disk is full" in desk.refused("import", "prices", desk.file(NEXT_DAY))
    administer(postgres_url, "DROP TRIGGER no_space ON commits")
    assert_sound(desk)


@pytest.fixture(scope="module")
def server():
    """One of its own, since these tests stop it. Every role but `postgres` needs a password."""
    with running_server() as server:
        rules = "local all postgres trust\nlocal all all scram-sha-256\n"
        (server.pgdata / "pg_hba.conf").write_text(rules)
        administer(server.get_uri(), "SELECT pg_reload_conf()")
        yield server


def tool(server, name, *arguments, **options):
    subprocess.run([server.bin_path / name, *arguments], check=True, capture_output=True, **options)


def url(server, role, password=PASSWORD):
    parts = make_url(server.get_uri("indices")).set(username=role, password=password)
    return parts.render_as_string(hide_password=False)


@pytest.fixture(scope="module")
def granted(server, tmp_path_factory):
    """The writer's desk at a ledger that is set up as the manual says."""
    roles, grants = re.findall(r"```sql\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    for statement in roles.split(";")[:-1]:
        administer(server.get_uri(), statement)
    for role in ("ledger_owner", "ledger_writer", "ledger_reader"):
        administer(server.get_uri(), f"ALTER ROLE {role} PASSWORD '{PASSWORD}'")
    folder = tmp_path_factory.mktemp("granted")
    new_desk(folder, url(server, "ledger_owner"))
    administer(url(server, "ledger_owner"), grants)
    desk = publish_pair(Desk(folder, url(server, "ledger_writer")))
    desk.correct("prices", PRICES + "2024-01-08,A,109")
    desk.correct("prices", PRICES + "2024-01-08,A,108")
    return desk


def test_the_manuals_roles_can_do_their_jobs_and_no_more(server, granted, tmp_path):
    from psycopg.errors import InsufficientPrivilege

    reader = Desk(tmp_path, url(server, "ledger_reader"))
    assert series(reader, "--recalculated")[:5] == PUBLISHED
    reader.run("verify")
    assert "permission denied" in reader.refused(
        "import", "prices", reader.file(PRICES + "2024-01-04,C,1")
    )
    for statement in ("DROP TRIGGER events_append_only ON events", "DROP TABLE commits"):
        with pytest.raises(InsufficientPrivilege):
            administer(granted.db, statement)


def test_a_password_is_in_no_message_log_or_event(server, granted, tmp_path):
    wrong = Desk(tmp_path, url(server, "ledger_writer", PASSWORD + "-mistyped"))
    absent = Desk(tmp_path, granted.db.replace("/indices", "/absent"))
    results = [
        *(
            desk.attempt(command)
            for desk in (granted, wrong, absent)
            for command in ("init", "log")
        ),
        granted.attempt("import", "taxes", granted.file("from,country,rate\n2020-01-01,US,0")),
        granted.attempt("publish", "--workers", 0),
    ]
    assert [result.code for result in results] == [1, 0, 1, 1, 1, 1, 0, 2]
    logged = subprocess.run(
        [sys.executable, "-m", "ledger", "--db", granted.db, "--log", "json", "import", "fx", "-"],
        input="date,base,quote,rate\n2024-02-01,EUR,USD,1.1",
        capture_output=True,
        text=True,
    )
    assert '"event": "committed"' in logged.stderr
    granted.run("export", export := tmp_path / "log.jsonl")
    texts = [*(result.text for result in results), logged.stdout, logged.stderr, export.read_text()]
    assert [text for text in texts if PASSWORD in text] == []


def test_a_dump_restores_to_a_ledger_that_verifies(server, granted, tmp_path):
    administer(server.get_uri(), "CREATE DATABASE restored OWNER ledger_owner")
    dump, copy = tmp_path / "indices.dump", Desk(tmp_path, server.get_uri("restored"))
    tool(server, "pg_dump", "--format=custom", f"--file={dump}", server.get_uri("indices"))
    tool(server, "pg_restore", f"--dbname={copy.db}", dump)
    assert (copy.run("verify").text, copy.rows("log")) == (
        granted.run("verify").out,
        granted.rows("log"),
    )


def test_postgresql_stopped_in_the_middle_of_a_commit(server, granted, monkeypatch):
    def stop(*_):
        tool(
            server,
            "pg_ctl",
            "stop",
            "-m",
            "immediate",
            "-D",
            server.pgdata,
            user=server.system_user,
        )

    head = granted.head
    with monkeypatch.context() as patch:
        patch.setattr(cache, "write", stop)
        result = granted.attempt("import", "prices", granted.file(NEXT_DAY))
    down = granted.attempt("head")
    server.ensure_postgres_running()
    assert (result.code, "connection was lost" in result.err) == (1, True)
    assert (down.code, PASSWORD in result.text + down.text, granted.head) == (1, False, head)
    assert_sound(granted)
