"""The cache table, which holds the snapshots of aggregates and of calculations.

No answer depends on it. A row that is lost or fails its checksum is skipped, and worked out again.
"""

from collections.abc import Iterator, Mapping

from sqlalchemy import Connection, bindparam, select

from ledger.errors import StoreError
from ledger.store.proof.canonical import MAX_BODY_BYTES, digest
from ledger.store.sources.source import CacheEntry
from ledger.store.sql.compression import compress, decompress
from ledger.store.sql.database import Database
from ledger.store.sql.schema import CACHE

_row = CACHE.c
_LATEST = (
    select(_row.slot, _row.position, _row.checksum, _row.state)
    .where(_row.key == bindparam("key"), _row.slot <= bindparam("slot"))
    .where(_row.position <= bindparam("through"))
    .order_by(_row.slot.desc())
    .limit(1)
)
_DELETE = CACHE.delete().where(_row.key == bindparam("key"), _row.slot == bindparam("slot"))


def read(database: Database, key: str, last_slot: int, through: int) -> Iterator[CacheEntry]:
    while last_slot > 0:
        try:
            rows = database.rows(_LATEST, {"key": key, "slot": last_slot, "through": through})
        except StoreError:
            return  # the table was dropped or filled with rubbish; a worse fault shows elsewhere
        if not rows:
            return
        slot, position, checksum, frame = rows[0]
        if isinstance(frame, bytes) and checksum == _checksum(key, slot, position, frame):
            yield CacheEntry(slot, position, decompress(frame))
        last_slot = int(slot) - 1


def write(connection: Connection, changes: Mapping[str, Mapping[int, CacheEntry | None]]) -> None:
    """Replace the given slots. None empties one."""
    slots = [{"key": key, "slot": slot} for key, entries in changes.items() for slot in entries]
    if not slots:
        return
    CACHE.create(connection, checkfirst=True)
    connection.execute(_DELETE, slots)
    rows = [
        _row_of(key, entry)
        for key, entries in changes.items()
        for entry in entries.values()
        if entry and len(entry.state) <= MAX_BODY_BYTES
    ]
    if rows:
        connection.execute(CACHE.insert(), rows)


def _row_of(key: str, entry: CacheEntry) -> dict[str, object]:
    frame = compress(entry.state)
    checksum = _checksum(key, entry.slot, entry.position, frame)
    return {**entry._asdict(), "key": key, "checksum": checksum, "state": frame}


def _checksum(key: str, slot: int, position: int, frame: bytes) -> bytes:
    return digest(f"{key}\n{slot}\n{position}\n".encode() + frame)
