"""The little that differs between the two databases: the write lock and the triggers."""

from typing import Protocol

from sqlalchemy import Connection
from sqlalchemy.exc import OperationalError

GUARDED = ("format", "commits", "events")
REFUSAL = "the ledger is append-only"
READ_TIMEOUT_MS = 30_000


class Dialect(Protocol):
    setup: tuple[str, ...]
    """Run on an empty database, before the first transaction."""
    triggers: dict[str, list[str]]
    """The statements that make each trigger."""
    active_triggers: str
    self_check: str | None
    """Lists the faults of the storage itself, or says 'ok'."""

    def try_to_begin(self, connection: Connection) -> bool:
        """Begin a transaction that holds the write lock, unless another writer has it."""


class SQLite:
    # Pages of this size waste less space beside a block of closes than the usual 4 KB.
    setup: tuple[str, ...] = ("PRAGMA page_size = 16384", "PRAGMA journal_mode = WAL")
    active_triggers = "SELECT name FROM sqlite_master WHERE type = 'trigger'"
    self_check: str | None = "PRAGMA integrity_check(events)"

    def __init__(self) -> None:
        # INSERT OR REPLACE deletes the row in its way without firing a DELETE trigger.
        taken = {
            "format": "1",
            "commits": "number = NEW.number",
            "events": "position = NEW.position OR (stream = NEW.stream AND version = NEW.version)",
        }
        self.triggers = {}
        for table in GUARDED:
            occasions = {
                "update": f"UPDATE ON {table}",
                "delete": f"DELETE ON {table}",
                "replace": f"INSERT ON {table} "
                f"WHEN EXISTS (SELECT 1 FROM {table} WHERE {taken[table]})",
            }
            for verb, occasion in occasions.items():
                self.triggers[f"{table}_no_{verb}"] = [
                    f"CREATE TRIGGER {table}_no_{verb} BEFORE {occasion} "
                    f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
                ]

    def try_to_begin(self, connection: Connection) -> bool:
        # SQLite's own wait cannot be interrupted with Ctrl-C.
        connection.exec_driver_sql("PRAGMA busy_timeout = 0")
        try:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        except OperationalError as error:
            if not getattr(error.orig, "sqlite_errorname", "").startswith("SQLITE_BUSY"):
                raise
            return False
        finally:
            if not connection.invalidated:
                connection.exec_driver_sql(f"PRAGMA busy_timeout = {READ_TIMEOUT_MS}")
        return True


class PostgreSQL:
    LOCK = int.from_bytes(b"idxledgr")
    """The key for the schema `public`, which release 1 takes too. Other schemas add their id."""
    # The ledger's schema need not be the first on the search path, except while it is created.
    _TRY_LOCK = f"""
        SELECT pg_try_advisory_xact_lock({LOCK} + coalesce(max(oid::bigint), 0)) FROM pg_namespace
        WHERE nspname <> 'public' AND oid = coalesce(
            (SELECT relnamespace FROM pg_class WHERE oid = to_regclass('events')),
            (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
        )"""

    setup: tuple[str, ...] = ()
    active_triggers = (
        "SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A') "
        "AND tgrelid IN (to_regclass('format'), to_regclass('commits'), to_regclass('events'))"
    )
    self_check: str | None = None

    def __init__(self) -> None:
        self.triggers = {
            f"{table}_append_only": [
                "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql "
                f"AS $$ BEGIN RAISE EXCEPTION '{REFUSAL}'; END $$",
                f"CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE "
                f"ON {table} FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()",
                # Otherwise a session in the replica role would pass.
                f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER {table}_append_only",
            ]
            for table in GUARDED
        }

    def try_to_begin(self, connection: Connection) -> bool:
        # At a stricter level, the transaction could miss a commit made just before the lock.
        connection.exec_driver_sql("BEGIN ISOLATION LEVEL READ COMMITTED")
        if connection.exec_driver_sql(self._TRY_LOCK).scalar():
            return True
        connection.exec_driver_sql("ROLLBACK")
        return False
