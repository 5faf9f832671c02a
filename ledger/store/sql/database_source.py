"""The log as it lies in a SQL database."""

from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from operator import itemgetter
from typing import Any

from sqlalchemy import bindparam, func, select

from ledger.errors import StoreError
from ledger.store.entry import Commit, Header
from ledger.store.proof.canonical import time_text
from ledger.store.sources.source import CacheEntry, Query
from ledger.store.sql import cache
from ledger.store.sql.address import Address
from ledger.store.sql.database import Database, Row
from ledger.store.sql.lifecycle import opened
from ledger.store.sql.rows import body_of, commit_of, header_of
from ledger.store.sql.schema import COMMITS, LAST_POSITION
from ledger.store.sql.statements import Wanted, statement_for

_commit = COMMITS.c
_END_BY_POSITION = select(func.max(_commit.last_position)).where(
    _commit.last_position <= bindparam("through")
)
_END_BY_TIME = (
    select(_commit.last_position)
    .where(_commit.time <= bindparam("time"))
    .order_by(_commit.time.desc(), _commit.last_position.desc())
    .limit(1)
)
_RECORDS = (
    select(_commit.number, _commit.first_position, _commit.record, _commit.root)
    .where(_commit.number > bindparam("after"), _commit.first_position <= bindparam("through"))
    .limit(bindparam("limit", type_=_commit.number.type))
)
_OLDEST_RECORDS = _RECORDS.order_by(_commit.number)
_NEWEST_RECORDS = _RECORDS.order_by(_commit.number.desc())


class DatabaseSource:
    def __init__(self, database: Database) -> None:
        self.database = database

    def __reduce__(self) -> tuple[Any, ...]:
        return _Reopened, (self.database.address, self.identity)

    @cached_property
    def identity(self) -> list[Commit]:
        """Tells this ledger from another that a worker finds under the same name."""
        return self.commits(LAST_POSITION, 0, False, 1)

    def headers(self, query: Query) -> list[Header]:
        return [header_of(row) for row in self._rows(query, "headers")]

    def bodies(self, query: Query) -> list[tuple[Header, bytes]]:
        return [(header_of(row), body_of(row)) for row in self._rows(query, "bodies")]

    def count(self, query: Query) -> int:
        return int(self.database.rows(*statement_for(query, "count"))[0][0])

    def streams(self, query: Query) -> list[str]:
        return [stream for (stream,) in self.database.rows(*statement_for(query, "streams"))]

    def commits(
        self, through: int, after: int, newest_first: bool, limit: int | None
    ) -> list[Commit]:
        statement = _NEWEST_RECORDS if newest_first else _OLDEST_RECORDS
        # There are never more commits than events, and a larger number may not fit a column.
        after, limit = min(after, through), through if limit is None else min(limit, through)
        rows = self.database.rows(statement, {"through": through, "after": after, "limit": limit})
        return [commit_of(*row) for row in rows]

    def cached(self, key: str, last_slot: int, through: int) -> Iterator[CacheEntry]:
        return cache.read(self.database, key, last_slot, through)

    def last_position_by(self, moment: int | datetime) -> int:
        """The end of the last commit that was complete by a position or a time, or else 0."""
        if isinstance(moment, datetime):
            rows = self.database.rows(_END_BY_TIME, {"time": time_text(moment)})
        else:
            rows = self.database.rows(_END_BY_POSITION, {"through": moment})
        return int(rows[0][0] or 0) if rows else 0

    def _rows(self, query: Query, wanted: Wanted) -> list[Row]:
        parts = [query]
        if query.limit is not None and len(query.topics) > 1:
            # An index gives the order within one topic only.
            parts = [query._replace(topics=(topic,)) for topic in set(query.topics)]
        rows = [row for part in parts for row in self.database.rows(*statement_for(part, wanted))]
        return sorted(rows, key=itemgetter(0), reverse=query.newest_first)[: query.limit]


class _Reopened(DatabaseSource):
    """In a worker. It connects at the first query, so that a failure is the task's own."""

    def __init__(self, address: Address, identity: list[Commit]) -> None:
        self.address = address
        self.identity = identity

    def __reduce__(self) -> tuple[Any, ...]:
        return _Reopened, (self.address, self.identity)

    @cached_property
    def database(self) -> Database:  # type: ignore[override]
        database = opened(self.address, read_only=True)
        if DatabaseSource(database).identity != self.identity:
            raise StoreError(
                f"A worker finds another ledger at {database.name}. "
                "Give all workers the same database."
            )
        return database
