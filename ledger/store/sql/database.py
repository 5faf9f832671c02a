"""Connections and the write lock. A driver's error becomes a `StoreError` in plain words."""

import threading
import time
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import ClauseElement, Connection, Dialect, Executable
from sqlalchemy.exc import DBAPIError, SQLAlchemyError
from sqlalchemy.sql.compiler import SQLCompiler

from ledger.errors import BadInput, StoreError
from ledger.logs import warning
from ledger.store.sql.address import Address
from ledger.store.sql.guest import Disturbed, Guest

NOTHING_RECORDED = "Nothing was recorded."
IN_DOUBT = "The commit is recorded whole or not at all: see `log`, or run the command again."

_FULL = "the disk is full; free some space"
_READ_ONLY = "it is read-only; get the right to write to it"
_ALL_FILES = "to it, its folder, and any -wal and -shm file beside it"
_CAUSES = {
    "SQLITE_FULL": _FULL,
    "SQLITE_IOERR": "the disk failed or is full; check it",
    "SQLITE_READONLY": f"the file is read-only; get the right to write {_ALL_FILES}",
    "SQLITE_CANTOPEN": f"the file cannot be opened; check the rights {_ALL_FILES}",
    "SQLITE_NOTADB": "the file is not a ledger; check the path",
    "SQLITE_CORRUPT": "the file is damaged; restore it from a backup or an export",
    # PostgreSQL's SQLSTATE codes.
    "53100": _FULL,
    "25006": _READ_ONLY,
}

# The sqlite3 module cannot decode its own message about a schema whose bytes are damaged.
_FAULTS = (SQLAlchemyError, UnicodeDecodeError)

# A disturbed guest tries for about half a minute.
_PAUSES = (0.001,) * 10 + (0.05,) * 600

Row = Sequence[Any]
T = TypeVar("T")


class _Compiled(NamedTuple):
    sql: str
    defaults: Mapping[str, Any]
    order: Sequence[str] | None
    """The names of the parameters, where the driver takes them by position."""


@lru_cache(maxsize=1024)
def _compiled(statement: ClauseElement, dialect: Callable[[], Dialect]) -> _Compiled:
    """Once in a process. SQLAlchemy's own cache begins anew with each ledger that is opened."""
    compiled = statement.compile(dialect=dialect())
    assert isinstance(compiled, SQLCompiler)
    return _Compiled(str(compiled), compiled.params, compiled.positiontup)


class Database:
    patience = 600.0
    """How many seconds a writer waits for another."""

    def __init__(self, address: Address, *, read_only: bool = False) -> None:
        self.address = address
        self.name = address.name
        self.engine = address.engine()
        self._read_only = read_only
        self._writer: int | None = None
        weakref.finalize(self, self.engine.dispose)

    def close(self) -> None:
        self.engine.dispose()

    def rows(self, statement: Executable, values: Mapping[str, Any] | None = None) -> Sequence[Row]:
        return self.read(partial(self._fetch, statement, values))

    def read(self, query: Callable[[Connection], T], verb: str = "read") -> T:
        """The answer to a query, which may be asked more than once."""
        try:
            try:
                return self._undisturbed(query)
            except DBAPIError as error:
                # A pooled connection may be older than the server's last restart.
                if not error.connection_invalidated:
                    raise
                return self._undisturbed(query)
        except _FAULTS as error:
            raise self.failure(verb, error) from None
        except UnicodeEncodeError as error:
            raise BadInput(f"{error.object!a} is not valid Unicode; write it in UTF-8.") from None

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that holds the ledger's one write lock. Readers go on meanwhile."""
        assert self._writer != threading.get_ident(), "a commit inside a commit waits for itself"
        outcome = NOTHING_RECORDED
        if self._read_only:
            raise StoreError(f"Cannot write to {self.name}: it was opened read-only. {outcome}")
        try:
            with self._locked() as connection:
                yield connection
                outcome = IN_DOUBT
                connection.exec_driver_sql("COMMIT")
        except SQLAlchemyError as error:
            raise self.failure("write to", error, outcome) from None
        except Disturbed:
            raise StoreError(f"Cannot write to {self.name}: {_READ_ONLY}. {outcome}") from None
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(f"Interrupted while writing to {self.name}. {outcome}")
            raise

    def failure(self, verb: str, error: Exception, outcome: str = "") -> StoreError:
        original = getattr(error, "orig", error)
        code = getattr(original, "sqlite_errorname", None) or getattr(original, "sqlstate", None)
        if isinstance(original, UnicodeDecodeError):
            code = "SQLITE_CORRUPT"
        message = self.address.without_secrets(str(original).strip().partition("\n")[0].rstrip("."))
        if getattr(error, "connection_invalidated", False):
            message = f"the connection was lost ({message}); check that the server is running"
        cause = _CAUSES.get("_".join(str(code).split("_")[:2]), message)
        return StoreError(f"Cannot {verb} {self.name}: {cause}. {outcome}".rstrip())

    def _undisturbed(self, query: Callable[[Connection], T]) -> T:
        for pause in _PAUSES:
            try:
                with self.engine.connect() as connection:
                    if isinstance(guest := connection.connection.dbapi_connection, Guest):
                        return guest.read(connection, query)
                    return query(connection)
            except Disturbed:
                time.sleep(pause)
        raise StoreError(
            f"Cannot read {self.name}: a writer keeps it locked or changing. Try again, "
            "or as a user who may write to it."
        )

    def _fetch(
        self, statement: Executable, values: Mapping[str, Any] | None, connection: Connection
    ) -> Sequence[Row]:
        if values is None or not isinstance(statement, ClauseElement):
            return connection.execute(statement).all()
        dialect: Callable[[], Dialect] = type(self.engine.dialect)
        compiled = _compiled(statement, dialect)
        named = {**compiled.defaults, **values}
        given = tuple(map(named.__getitem__, compiled.order)) if compiled.order else named
        return connection.exec_driver_sql(compiled.sql, given).all()

    @contextmanager
    def _locked(self) -> Iterator[Connection]:
        connection = self.engine.connect()
        try:
            self._wait_for_lock(connection)
            self._writer = threading.get_ident()
            yield connection
        except BaseException:
            # Hanging up rolls back and frees the lock, whatever state the connection is in.
            connection.invalidate()
            raise
        finally:
            if self._writer == threading.get_ident():
                self._writer = None
            with suppress(SQLAlchemyError):
                connection.close()

    def _wait_for_lock(self, connection: Connection) -> None:
        began, warned = time.monotonic(), False
        while not self._try_to_begin(connection):
            waited = time.monotonic() - began
            if waited > self.patience:
                raise StoreError(
                    f"Another writer has held {self.name} for more than {self.patience:g} seconds. "
                    f"{NOTHING_RECORDED} Run the command again when it has finished."
                )
            if not warned and waited > min(1.0, self.patience / 2):
                warning("waiting for another writer", ledger=self.name)
                warned = True
            time.sleep(min(0.002 + waited / 10, 0.05))

    def _try_to_begin(self, connection: Connection) -> bool:
        try:
            return self.address.dialect.try_to_begin(connection)
        except DBAPIError as error:
            if not error.connection_invalidated:
                raise
            connection.rollback()
            return self.address.dialect.try_to_begin(connection)
