"""Connecting to a SQLite file that several users of a machine may share."""

import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from ledger.store.sql.dialects import READ_TIMEOUT_MS
from ledger.store.sql.guest import Guest


def connect(path: Path) -> sqlite3.Connection:
    if not (_writable(path) and _writable(path.parent)) or _is_archived(path):
        return Guest(path)
    uri, wal, shm = f"{path.as_uri()}?mode=rw", Path(f"{path}-wal"), Path(f"{path}-shm")
    if foreign := [file for file in (wal, shm) if not _writable(file) and file.exists()]:
        _clear(uri, wal, foreign)
    connection = sqlite3.connect(
        uri, timeout=READ_TIMEOUT_MS / 1000, uri=True, check_same_thread=False
    )
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA fullfsync = ON")
    # SQLite gives them the ledger's permissions, but the group of whoever came first.
    for file in (wal, shm):
        with suppress(OSError):
            if file.stat().st_gid != (group := path.stat().st_gid):
                os.chown(file, -1, group, follow_symlinks=False)
    return connection


def _writable(path: Path) -> bool:
    return os.access(path, os.W_OK, effective_ids=os.access in os.supports_effective_ids)


def _is_archived(path: Path) -> bool:
    """Even root leaves a file alone that has no write permission at all."""
    with suppress(OSError):
        return not path.stat().st_mode & 0o222
    return False


def _clear(uri: str, wal: Path, foreign: list[Path]) -> None:
    """Remove what another user's program left, unless it is in use or may hold a commit."""
    with (
        suppress(sqlite3.Error, OSError),
        closing(sqlite3.connect(uri, timeout=0, uri=True)) as alone,
    ):
        alone.execute("PRAGMA locking_mode = EXCLUSIVE")
        alone.execute("PRAGMA schema_version")
        for file in foreign:
            if not _writable(file) and (file != wal or not wal.stat().st_size):
                file.unlink()
