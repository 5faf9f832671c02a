"""Aggregates' states in the cache, so that loading one does not cost its whole history."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from zlib import crc32

from eventsourcing.persistence import EventStore
from pydantic import ValidationError

from ledger.aggregates.event import Aggregate
from ledger.store.sources.source import Source

SNAPSHOT_INTERVAL = 20
LASTING_INTERVAL = 250
"""Of older snapshots, one in this many events is kept for views of the past: about one a year."""


@dataclass(frozen=True)
class AggregateSnapshot:
    originator_id: str
    originator_version: int
    state: Aggregate


class AggregateSnapshots(EventStore[str]):
    """The snapshot store of a repository: one class of aggregate, up to one position."""

    def __init__(self, aggregate: type[Aggregate], source: Source, through: int) -> None:
        self.aggregate = aggregate
        self.source = source
        self.through = through

    def get(
        self,
        originator_id: str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Iterator[AggregateSnapshot]:
        assert (gt, desc, limit) == (None, True, 1), "a repository asks for the latest only"
        key = snapshot_key(self.aggregate, originator_id)
        for entry in self.source.cached(key, lte or self.through, self.through):
            if state := _deserialised(self.aggregate, entry.state):
                yield AggregateSnapshot(originator_id, state.version, state)
            return


def snapshot_key(aggregate: type[Aggregate], stream: str) -> str:
    return f"snapshot:{_shape(aggregate)}:{stream}"


def key_prefixes(key: str) -> tuple[str, str] | None:
    """How a snapshot's key begins: as all of its class do, and as those of its present shape."""
    found = re.match(r"(snapshot:\w+-)\w+:", key)
    return (found[1], found[0]) if found else None


def serialised(state: Aggregate) -> bytes | None:
    """The bytes of a snapshot, unless they would come back as another state."""
    data = state.model_dump_json().encode()
    return data if _deserialised(type(state), data) == state else None


def _deserialised(aggregate: type[Aggregate], data: bytes) -> Aggregate | None:
    try:
        return aggregate.model_validate_json(data)
    except ValidationError:
        return None


@cache
def _shape(aggregate: type[Aggregate]) -> str:
    """Retires old snapshots when a class gains a field or raises its `class_version`."""
    shape = sorted(aggregate.model_fields), getattr(aggregate, "class_version", 1)
    return f"{aggregate.__name__}-{crc32(repr(shape).encode()):08x}"
