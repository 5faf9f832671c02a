"""The cache table, which holds the snapshots of aggregates and of calculations.

No answer depends on it. A row that is lost or fails its checksum is skipped, and worked out again.
A new snapshot of an aggregate prunes that aggregate's older ones.
"""

from collections.abc import Iterator, Mapping

from sqlalchemy import Connection, bindparam, func, select

from ledger.errors import StoreError
from ledger.store.proof.canonical import MAX_BODY_BYTES, digest
from ledger.store.repository.snapshots import LASTING_INTERVAL, key_prefixes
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
_DELETE_KEYS = CACHE.delete().where(_row.key >= bindparam("first"), _row.key < bindparam("end"))

_kept = CACHE.alias("kept").c
# The snapshot before the new one stays too, for readers whose views are older than this commit.
_PREVIOUS = select(func.max(_kept.slot)).where(
    _kept.key == bindparam("key"), _kept.slot < bindparam("slot")
)
_LASTING = (
    select(func.min(_kept.slot))
    .where(_kept.key == bindparam("key"), _kept.slot >= LASTING_INTERVAL)
    .group_by(_kept.slot // LASTING_INTERVAL)
)
_THIN_OUT = CACHE.delete().where(
    _row.key == bindparam("key"),
    _row.slot < _PREVIOUS.scalar_subquery(),
    _row.slot.not_in(_LASTING),
)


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
    _prune(connection, {key: max(slots) for key, slots in changes.items() if key_prefixes(key)})


def _prune(connection: Connection, newest: Mapping[str, int]) -> None:
    if not newest:
        return
    connection.execute(_THIN_OUT, [{"key": key, "slot": slot} for key, slot in newest.items()])
    # What was saved for another shape of the class is never read again.
    for of_class, of_shape in set(filter(None, map(key_prefixes, newest))):
        for first, end in (of_class, of_shape), (_after(of_shape), _after(of_class)):
            connection.execute(_DELETE_KEYS, {"first": first, "end": end})


def _after(prefix: str) -> str:
    """The first text after all that begin with a prefix."""
    return prefix[:-1] + chr(ord(prefix[-1]) + 1)


def _row_of(key: str, entry: CacheEntry) -> dict[str, object]:
    frame = compress(entry.state)
    checksum = _checksum(key, entry.slot, entry.position, frame)
    return {**entry._asdict(), "key": key, "checksum": checksum, "state": frame}


def _checksum(key: str, slot: int, position: int, frame: bytes) -> bytes:
    return digest(f"{key}\n{slot}\n{position}\n".encode() + frame)
