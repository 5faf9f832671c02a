"""Making a ledger's database, and recognising one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sqlalchemy import Connection, inspect, select
from sqlalchemy.exc import SQLAlchemyError

from ledger.errors import Damaged, NotAllowed, StoreError
from ledger.store.sql.address import Address, File
from ledger.store.sql.database import Database
from ledger.store.sql.schema import COMMITS, EVENTS, FORMAT, FORMAT_VERSION, PRODUCT, TABLES


def opened(address: Address, *, read_only: bool = False) -> Database:
    """The database of an existing ledger, in a format that this version knows."""
    if isinstance(address, File) and not os.path.isfile(address.path):
        raise _absent(address)
    database = Database(address, read_only=read_only)
    try:
        _check_format(database)
    except BaseException:
        database.close()
        raise
    return database


@contextmanager
def creating(database: Database) -> Iterator[Connection]:
    """The transaction that makes a ledger. If it fails, there is none."""
    address = database.address
    new_file = isinstance(address, File) and _touch(address)
    ours = False
    try:
        _prepare(database)
        with database.writing() as connection:
            _refuse_contents(database, inspect(connection).get_table_names())
            ours = new_file  # until now, another process may have been making a ledger in it
            TABLES.create_all(connection, checkfirst=False)
            connection.execute(FORMAT.insert(), {"product": PRODUCT, "version": FORMAT_VERSION})
            for statements in address.dialect.triggers.values():
                for statement in statements:
                    connection.exec_driver_sql(statement)
            yield connection
    except BaseException:
        if ours:
            _remove_if_empty(database)
        database.close()
        raise


def _tables(database: Database) -> list[str]:
    return database.read(lambda connection: inspect(connection).get_table_names(), "open")


def _check_format(database: Database) -> None:
    tables = _tables(database)
    if not tables:
        raise _absent(database.address)
    rows = database.rows(select("*").select_from(FORMAT)) if FORMAT.name in tables else []
    versions = [row[1] for row in rows if len(row) > 1 and row[0] == PRODUCT]
    if len(versions) != 1:
        raise StoreError(f"{database.name} is a database, but not a ledger. Check the name.")
    if versions != [FORMAT_VERSION]:
        raise StoreError(
            f"{database.name} is a ledger in format {versions[0]}, and this version of "
            f"indexledger knows only format {FORMAT_VERSION}. Upgrade indexledger."
        )
    for table in (COMMITS, EVENTS):
        if table.name not in tables:
            raise Damaged(f"{database.name} has lost its {table.name}. Restore it from a backup.")


def _absent(address: Address) -> StoreError:
    # PostgreSQL hides a schema from a role that may not use it.
    what = "the name" if isinstance(address, File) else "the name and your USAGE of its schema"
    return StoreError(f"There is no ledger at {address.name}. Check {what}, or run `init`.")


def _touch(file: File) -> bool:
    """Make an empty file unless there is one, and say whether it is new."""
    try:
        file.path.touch(exist_ok=False)
    except FileExistsError:
        return False
    except OSError as error:
        raise StoreError(
            f"Cannot create {file.name}: {error.strerror}. Check its folder."
        ) from None
    return True


def _prepare(database: Database) -> None:
    _refuse_contents(database, _tables(database))
    try:
        with database.engine.connect() as connection:
            for statement in database.address.dialect.setup:
                connection.exec_driver_sql(statement)
    except SQLAlchemyError as error:
        raise database.failure("create", error) from None


def _refuse_contents(database: Database, tables: list[str]) -> None:
    if {FORMAT.name, COMMITS.name, EVENTS.name} <= set(tables):
        raise NotAllowed(f"There is a ledger at {database.name} already. Choose another name.")
    if tables:
        raise NotAllowed(
            f"{database.name} holds other data (the table '{tables[0]}'). "
            "A ledger needs an empty database or schema."
        )


def _remove_if_empty(database: Database) -> None:
    assert isinstance(database.address, File)
    with suppress(StoreError):
        if _tables(database):
            return  # another process was quicker, and this is its ledger
    database.close()
    for suffix in ("", "-wal", "-shm", "-journal"):
        Path(f"{database.address.path}{suffix}").unlink(missing_ok=True)
