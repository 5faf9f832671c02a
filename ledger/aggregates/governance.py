"""What an administrator must keep besides figures: complaints, communications and reviews."""

from datetime import date
from typing import Any, ClassVar, Literal, NamedTuple

from ledger.aggregates.event import Aggregate, Event
from ledger.errors import NotAllowed
from ledger.facts.record import Record

RecordKind = Literal["complaint", "resolution", "communication", "methodology-review"]


def governance_stream(index: str) -> str:
    return f"governance:{index}"


class Attachment(Record):
    name: str
    sha256: str
    size: int


class GovernanceRecord(Event):
    """A record of one index. A `DocumentAttached` follows it for each of its documents."""

    KIND: ClassVar[RecordKind]
    number: int
    day: date
    summary: str
    party: str | None = None
    """The complainant, the contributor, or who conducted the review."""
    documents: tuple[Attachment, ...] = ()

    @property
    def days(self) -> tuple[date, date]:
        return self.day, self.day


class ComplaintOpened(GovernanceRecord):
    TOPIC = "complaint.opened"
    KIND = "complaint"


class ComplaintClosed(GovernanceRecord):
    TOPIC = "complaint.closed"
    KIND = "resolution"
    complaint: int


class CommunicationRecorded(GovernanceRecord):
    TOPIC = "communication.recorded"
    KIND = "communication"


class MethodologyReviewed(GovernanceRecord):
    TOPIC = "methodology.reviewed"
    KIND = "methodology-review"


FILED: dict[RecordKind, type[GovernanceRecord]] = {
    kind.KIND: kind
    for kind in (ComplaintOpened, ComplaintClosed, CommunicationRecorded, MethodologyReviewed)
}


class DocumentAttached(Event):
    """An event of its own, so that listing the records reads no document."""

    TOPIC = "document.attached"
    content: str
    """In base64."""


class OpenComplaint(NamedTuple):
    number: int
    received: date


class Governance(Aggregate):
    records: int = 0
    open_complaints: tuple[OpenComplaint, ...] = ()

    def file(self, event: GovernanceRecord) -> GovernanceRecord:
        if isinstance(event, ComplaintClosed):
            received = dict(self.open_complaints)
            if event.complaint not in received:
                known = ", ".join(map(str, received))
                hint = f"the open ones are {known}" if known else "none is open"
                raise NotAllowed(f"record {event.complaint} is no open complaint; {hint}")
            if event.day < received[event.complaint]:
                raise NotAllowed(
                    f"complaint {event.complaint} was received on {received[event.complaint]}, "
                    "and cannot be resolved before that"
                )
        return event

    def changes(self, event: Event) -> dict[str, Any]:
        complaints = self.open_complaints
        if isinstance(event, ComplaintOpened):
            complaints = (*complaints, OpenComplaint(event.number, event.day))
        elif isinstance(event, ComplaintClosed):
            complaints = tuple(opened for opened in complaints if opened.number != event.complaint)
        records = event.number if isinstance(event, GovernanceRecord) else self.records
        return {"records": records, "open_complaints": complaints}
