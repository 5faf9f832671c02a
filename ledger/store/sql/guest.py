"""Reading a SQLite file without the right to write to it, while its owner may be writing.

SQLite keeps the latest commits in a `-wal` file, and its readers' locks in a `-shm` file. The first
connection makes both, and the last removes them. A guest must not make them: on a read-only mount
it cannot, and as another user it would leave files that the owner cannot write to.

So a guest joins those files where they hold commits. Otherwise the ledger's file is complete, and
the guest reads it without locks. Then it checks that the file has not changed meanwhile, and asks
again if it has.
"""

import os
import sqlite3
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

T = TypeVar("T")

# A writer is opening or closing the file.
_PASSING = ("SQLITE_BUSY", "SQLITE_READONLY_RECOVERY", "SQLITE_READONLY_CANTINIT")
# Two changes can have the same time stamp, if they are as close as this on the coarsest disks.
_TICK_SECONDS = 2


class Disturbed(Exception):
    """A writer got in the way of a guest, who should ask again."""


class _State(NamedTuple):
    journalled: int
    """The bytes of the journals beside the file."""
    inode: int
    size: int
    modified: float


class Guest(sqlite3.Connection):
    def __init__(self, path: Path) -> None:
        self._path, self._found = path, _state(path)
        self._joined = self._found.journalled > 0
        self._reusable = self._joined or time.time() - self._found.modified > _TICK_SECONDS
        how = "readonly_shm=1" if self._joined else "immutable=1"
        uri = f"{path.as_uri()}?mode=ro&{how}"
        # It never waits for a lock, since the -wal file may be gone when it gets one.
        super().__init__(uri, timeout=0, uri=True, check_same_thread=False)
        if self._joined:
            self._join()

    def read(self, connection: Connection, query: Callable[[Connection], T]) -> T:
        try:
            found = query(connection)
        except (DBAPIError, UnicodeDecodeError) as error:
            if not self._was_disturbed(getattr(error, "orig", error)):
                connection.invalidate()
                raise
        else:
            if self._joined or _state(self._path) == self._found:
                if not self._reusable:
                    connection.invalidate()
                return found
        connection.invalidate()
        raise Disturbed

    def _join(self) -> None:
        """The first read takes a lock, under which no writer removes the -wal file."""
        try:
            self.execute("PRAGMA schema_version")
        except sqlite3.Error as error:
            self.close()
            if _removed_own_wal(self._path) or self._was_disturbed(error):
                raise Disturbed from None
            raise
        if _removed_own_wal(self._path):
            self.close()
            raise Disturbed

    def _was_disturbed(self, error: object) -> bool:
        passing = getattr(error, "sqlite_errorname", "").startswith(_PASSING)
        return passing or _state(self._path) != self._found


def _state(path: Path) -> _State:
    journalled = 0
    for suffix in ("-wal", "-journal"):
        with suppress(OSError):
            journalled += os.stat(f"{path}{suffix}").st_size
    try:
        file = path.stat()
    except OSError:
        return _State(0, 0, 0, 0)  # SQLite will say why
    return _State(journalled, file.st_ino, file.st_size, file.st_mtime)


def _removed_own_wal(path: Path) -> bool:
    """SQLite makes an empty one, if the last writer left in the instant before the guest joined."""
    with suppress(OSError):
        wal = os.stat(f"{path}-wal")
        if not wal.st_size and path.stat().st_uid != wal.st_uid == os.geteuid():
            os.unlink(f"{path}-wal")
            return True
    return False
