"""Where a ledger lies, a file or a server, and how to connect to it."""

import os
import re
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import Engine, QueuePool, create_engine

from ledger.errors import BadInput, StoreError
from ledger.store.sql import sqlite_file, url
from ledger.store.sql.dialects import Dialect, PostgreSQL, SQLite

# Reads need no transaction, since what they ask for never changes; a writer begins its own.
_ENGINE: dict[str, Any] = {
    "isolation_level": "AUTOCOMMIT",
    "poolclass": QueuePool,
    "pool_use_lifo": True,
    "max_overflow": -1,
    "hide_parameters": True,
}

_CONNECTION_STRING = re.compile(
    r"""
    :// | \b(password|pwd)\s*=
    | ^[\s"']* (
        [\w+]{2,}:/                                 # a URL that has lost a slash
        | (postgres(ql)?|jdbc|sqlite|file)(:|//)
        | (host(addr)?|port|dbname|user|service|passfile|options|ssl\w+|dsn|server|database)\s*=
        | [\w ]+=[^/\\]*[\s;]\w[\w ]*=              # any other list of settings
        | [^/\\]+:[^/\\]*@                          # USER:PASSWORD@HOST
        | [^/\\]+:\d{4,5}(/|$)                      # HOST:PORT
    )
    """,
    re.IGNORECASE | re.VERBOSE,
)


class File:
    dialect: Dialect = SQLite()

    def __init__(self, name: str) -> None:
        self.name = name
        self.path = Path(os.path.realpath(os.path.expanduser(name)))

    def engine(self) -> Engine:
        connect = partial(sqlite_file.connect, self.path)
        return create_engine("sqlite://", creator=connect, **_ENGINE)

    def without_secrets(self, text: str) -> str:
        return text

    def named_in(self, text: str) -> str:
        return text


class Server:
    dialect: Dialect = PostgreSQL()

    def __init__(self, text: str) -> None:
        self._text = text
        self._parameters, self.name, self._secrets = url.parse(text)

    def engine(self) -> Engine:
        try:
            return create_engine(
                "postgresql+psycopg://", creator=self._connect, use_native_hstore=False, **_ENGINE
            )
        except ImportError:
            raise StoreError(
                "PostgreSQL needs the psycopg driver: pip install 'indexledger[postgres]'."
            ) from None

    def without_secrets(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text

    def named_in(self, text: str) -> str:
        """A command line with the ledger's name in place of its URL."""
        return text.replace(self._text, self.name)

    def _connect(self) -> Any:
        import psycopg

        parameters = {"connect_timeout": "10", **self._parameters, "client_encoding": "utf8"}
        conninfo = psycopg.conninfo.make_conninfo("", **parameters)
        connection = psycopg.connect(conninfo, autocommit=True)
        # A pooler such as PgBouncer announces a process id of its own. Behind it, the next
        # transaction may meet another session, which lacks this one's prepared statements.
        announced = connection.info.backend_pid
        if connection.execute("SELECT pg_backend_pid()").fetchone() != (announced,):
            connection.prepare_threshold = None
        return connection


Address = File | Server


def address(target: str | os.PathLike[str]) -> Address:
    text = os.fspath(target)
    if re.match(url.SCHEME, text):
        return Server(text)
    # Whatever looks like a way to reach a server may hold a password, and is not repeated.
    if not text or (_CONNECTION_STRING.search(text) and not os.path.isdir(os.path.dirname(text))):
        raise BadInput(
            f"A ledger is named by the path of a file or by a URL: {url.FORM}. "
            "Put ./ before a file's name that looks like a connection string."
        )
    return File(text)
