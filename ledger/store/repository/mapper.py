"""Events to canonical bodies and back, with old bodies upcast on the way.

A class whose body changes raises its `class_version` and adds a static method `upcast_v1_v2`
that edits the old body's dictionary in place, as any `eventsourcing` event does.
"""

import json
from dataclasses import dataclass
from datetime import date
from typing import Any

from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import Mapper, Notification, StoredEvent, Transcoder
from pydantic import ValidationError

from ledger.aggregates.event import EVENT_TYPES, Event
from ledger.errors import BadInput, StoreError
from ledger.store.proof.canonical import MAX_BODY_BYTES, canonical

CLASS_VERSION = "class_version"


@dataclass(frozen=True)
class Envelope:
    """An event with its place in its stream: what the library calls a domain event."""

    originator_id: str
    originator_version: int
    event: Event


@dataclass(frozen=True)
class DatedEvent(StoredEvent):
    days: tuple[date, date] | None


class CanonicalTranscoder(Transcoder):
    def encode(self, obj: Any) -> bytes:
        return canonical(obj)

    def decode(self, data: bytes) -> Any:
        return json.loads(data)


class EventMapper(Mapper[str]):
    def to_stored_event(self, domain_event: DomainEventProtocol[str]) -> DatedEvent:
        assert isinstance(domain_event, Envelope)
        event = domain_event.event
        stream, version = domain_event.originator_id, domain_event.originator_version
        return DatedEvent(stream, version, event.TOPIC, self.encode(event), event.days)

    def to_domain_event(self, stored_event: StoredEvent) -> Envelope:
        assert isinstance(stored_event, Notification)
        event = self.decode(stored_event.topic, stored_event.state, stored_event.id)
        return Envelope(str(stored_event.originator_id), stored_event.originator_version, event)

    def encode(self, event: Event) -> bytes:
        fields = event.model_dump(mode="json", exclude_none=True)
        if (version := _class_version(type(event))) > 1:
            fields[CLASS_VERSION] = version
        body = self.transcoder.encode(fields)
        if len(body) > MAX_BODY_BYTES:
            raise BadInput(
                f"One event ({event.TOPIC}) would take {len(body):,} bytes, and the limit is "
                f"{MAX_BODY_BYTES:,}. Record it in smaller parts."
            )
        return body

    def decode(self, topic: str, body: bytes, position: int) -> Event:
        kind = EVENT_TYPES.get(topic)
        if kind is None:
            raise StoreError(
                f"The event at position {position} has the topic '{topic}', which this version "
                "of indexledger does not know. Upgrade indexledger."
            )
        try:
            return kind.model_validate_json(self._upcast(kind, body))
        except (ValueError, KeyError, TypeError) as error:
            raise StoreError(
                f"The event at position {position} ({topic}) cannot be read ({_cause(error)}). "
                "Upgrade indexledger if a newer version wrote it; otherwise run `verify`."
            ) from None

    def _upcast(self, kind: type[Event], body: bytes) -> bytes:
        current = _class_version(kind)
        if current == 1:
            return body
        fields = dict(self.transcoder.decode(body))
        stored = fields.pop(CLASS_VERSION, 1)
        if not 1 <= stored <= current:
            raise ValueError(f"its body is of version {stored}, not 1 to {current}")
        for version in range(stored, current):
            getattr(kind, f"upcast_v{version}_v{version + 1}")(fields)
        return self.transcoder.encode(fields)


MAPPER = EventMapper(CanonicalTranscoder())


def _class_version(kind: type[Event]) -> int:
    # Not getattr: a miss on a pydantic class is slow, and this runs for every event.
    version: int = vars(kind).get(CLASS_VERSION, 1)
    return version


def _cause(error: Exception) -> str:
    if not isinstance(error, ValidationError):
        return str(error)
    first = error.errors()[0]
    return f"{'.'.join(map(str, first['loc'])) or 'body'}: {first['msg']}"
