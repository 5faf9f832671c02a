"""Where a ledger lies, a file or a server, and how to connect to it."""

import os
import re
import sqlite3
from pathlib import Path
from typing import Any

from sqlalchemy import Engine, QueuePool, create_engine, make_url
from sqlalchemy.exc import ArgumentError

from ledger.errors import BadInput, StoreError
from ledger.store.sql.dialects import READ_TIMEOUT_MS, Dialect, PostgreSQL, SQLite

_URL_FORM = "postgresql://USER:PASSWORD@HOST/DATABASE"
_SECRET_OPTIONS = ("password", "sslpassword")

# Reads need no transaction, since what they ask for never changes; a writer begins its own.
_ENGINE: dict[str, Any] = {
    "isolation_level": "AUTOCOMMIT",
    "poolclass": QueuePool,
    "pool_use_lifo": True,
    "max_overflow": -1,
    "hide_parameters": True,
}


class File:
    dialect: Dialect = SQLite()

    def __init__(self, name: str) -> None:
        self.name = name
        self.path = Path(os.path.realpath(os.path.expanduser(name)))

    def engine(self, read_only: bool) -> Engine:
        def connect() -> sqlite3.Connection:
            mode = "ro&immutable=1" if self._is_archived() else "rw"
            connection = sqlite3.connect(
                f"{self.path.as_uri()}?mode={mode}",
                uri=True,
                timeout=READ_TIMEOUT_MS / 1000,
                check_same_thread=False,
            )
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA fullfsync = ON")
            connection.execute(f"PRAGMA query_only = {read_only}")
            return connection

        return create_engine("sqlite://", creator=connect, **_ENGINE)

    def without_secrets(self, text: str) -> str:
        return text

    def named_in(self, text: str) -> str:
        return text

    def _is_archived(self) -> bool:
        """Nobody can write to an archived ledger, so it is read without files beside it."""
        try:
            protected = not self.path.stat().st_mode & 0o222
            if hasattr(os, "statvfs"):
                protected |= bool(os.statvfs(self.path).f_flag & os.ST_RDONLY)
        except OSError:
            return False
        return protected and not Path(f"{self.path}-wal").exists()


class Server:
    dialect: Dialect = PostgreSQL()

    def __init__(self, text: str) -> None:
        try:
            url = make_url(text)
            # After a bare @, the rest of a password would be taken for the host, and shown.
            if "@" in f"{url.host}{url.database}" or any("@" in option for option in url.query):
                raise ValueError
        except (ArgumentError, ValueError):
            raise BadInput(
                f"The database URL is not of the form {_URL_FORM}. Write an @ in a password as %40."
            ) from None
        self._text = text
        self._url = url.set(drivername="postgresql+psycopg")
        in_options = [
            secret for key in _SECRET_OPTIONS for secret in url.normalized_query.get(key, ())
        ]
        self._secrets = list(filter(None, [url.password, *in_options]))
        public = url._replace(password=None).difference_update_query(_SECRET_OPTIONS)
        self.name = public.render_as_string().replace("%2F", "/")

    def engine(self, read_only: bool) -> Engine:
        url = self._url.update_query_dict({"connect_timeout": "10", **self._url.query})
        if read_only:
            given = url.normalized_query.get("options", [os.environ.get("PGOPTIONS", "")])
            options = " ".join([*given, "-c default_transaction_read_only=on"])
            url = url.update_query_dict({"options": options})
        try:
            return create_engine(url, client_encoding="utf8", use_native_hstore=False, **_ENGINE)
        except ImportError:
            raise StoreError(
                "PostgreSQL needs the psycopg driver: pip install 'indexledger[postgres]'."
            ) from None
        except (ArgumentError, ValueError):
            raise BadInput(f"The hosts and ports of {self.name} cannot be read.") from None

    def without_secrets(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text

    def named_in(self, text: str) -> str:
        """A command line with the ledger's name in place of its URL."""
        return text.replace(self._text, self.name)


Address = File | Server


def address(target: str | os.PathLike[str]) -> Address:
    text = os.fspath(target)
    if re.match(r"postgres(ql)?(\+psycopg)?://", text):
        return Server(text)
    # Whatever looks like a way to reach a server may hold a password, and is not repeated.
    if not text or re.search(r"^\s*[\w+]{2,}:/|\bpassword\s*=", text):
        raise BadInput(f"A ledger is named by the path of a file or by a URL: {_URL_FORM}.")
    return File(text)
