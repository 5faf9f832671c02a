"""The library's recorder interface over a source, and over a draft's overlay."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NoReturn
from uuid import UUID

from eventsourcing.persistence import (
    ApplicationRecorder,
    IntegrityError,
    Notification,
    NotSupportedError,
    StoredEvent,
)

from ledger.store.entry import Header
from ledger.store.proof.canonical import digest
from ledger.store.repository.mapper import DatedEvent
from ledger.store.sources.overlay import Overlay
from ledger.store.sources.source import Query, Source

_UUID_PREFIX = "urn:uuid:"


class Recorder(ApplicationRecorder):
    """Reads a source up to one position."""

    def __init__(self, source: Source, through: int) -> None:
        self.source = source
        self.through = through

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        raise NotSupportedError("a view is read-only")

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[Notification]:
        query = Query(self.through, stream=_stream(originator_id), after_version=gt)
        if lte is not None:
            earlier = [
                header.position for header in self.source.headers(query) if header.version <= lte
            ]
            query = query._replace(through=max(earlier, default=0))
        return self._select(query._replace(newest_first=desc, limit=limit))

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Notification]:
        after = 0 if start is None else start - inclusive_of_start
        through = self.through if stop is None else min(stop, self.through)
        return self._select(Query(through, tuple(topics), after=after, limit=limit))

    def max_notification_id(self) -> int | None:
        newest = self.source.headers(Query(self.through, newest_first=True, limit=1))
        return newest[0].position if newest else None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> NoReturn:
        raise NotSupportedError("follow the log by asking for what comes after a position")

    def version(self, stream: str) -> int:
        """How many events a stream holds."""
        query = Query(self.through, stream=stream, newest_first=True, limit=1)
        return max((header.version for header in self.source.headers(query)), default=0)

    def _select(self, query: Query) -> list[Notification]:
        return [
            Notification(
                _originator(header.stream), header.version, header.topic, body, header.position
            )
            for header, body in self.source.bodies(query)
        ]


class StagingRecorder(Recorder):
    """Stages events in an overlay, all or none."""

    def __init__(self, overlay: Overlay) -> None:
        super().__init__(overlay, overlay.pending.last)
        self.overlay = overlay

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        headers = headers_of(stored_events, self.overlay.pending.number, self.through + 1)
        versions = {
            stream: self.version(stream) for stream in {header.stream for header in headers}
        }
        for header in headers:
            if header.version != versions[header.stream] + 1:
                raise IntegrityError(f"{header.stream} is at version {versions[header.stream]}")
            versions[header.stream] = header.version
        for header, event in zip(headers, stored_events, strict=True):
            self.overlay.stage(header, event.state)
        self.through = self.overlay.pending.last
        return [header.position for header in headers]


def headers_of(events: Sequence[StoredEvent], commit: int, first: int) -> list[Header]:
    """The headers that events get in a commit, from position `first` on."""
    headers = []
    for position, event in enumerate(events, first):
        days: tuple[date | None, date | None] = None, None
        if isinstance(event, DatedEvent) and event.days:
            days = event.days
        place = _stream(event.originator_id), event.originator_version
        headers.append(Header(position, commit, *place, event.topic, *days, digest(event.state)))
    return headers


def _stream(originator_id: UUID | str) -> str:
    return originator_id.urn if isinstance(originator_id, UUID) else originator_id


def _originator(stream: str) -> UUID | str:
    return UUID(stream) if stream.startswith(_UUID_PREFIX) else stream
