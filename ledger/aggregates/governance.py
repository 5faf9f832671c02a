"""What an administrator must keep besides figures, such as complaints, reviews and audits."""

from datetime import date
from typing import Any, ClassVar, Literal, NamedTuple

from ledger.aggregates.event import Aggregate, Event
from ledger.errors import NotAllowed
from ledger.facts.record import Record

PlainKind = Literal[
    "oversight-meeting",
    "conflict-of-interest",
    "consultation",
    "reply",
    "audit",
    "suspected-manipulation",
    "outsourcing",
    "cessation-plan",
    "statement",
]
RecordKind = Literal["complaint", "resolution", "communication", "methodology-review", PlainKind]


def governance_stream(index: str) -> str:
    return f"governance:{index}"


class Attachment(Record):
    name: str
    sha256: str
    size: int
    archived: bool | None = None
    """Set if it lies in the archive, and not in the log."""


class GovernanceRecord(Event):
    """A record of one index. A `DocumentAttached` follows it for each document in the log."""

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
    kind: ClassVar[RecordKind] = "complaint"
    concerns: str | None = None
    """The person whose conduct it is about."""


class ComplaintClosed(GovernanceRecord):
    TOPIC = "complaint.closed"
    kind: ClassVar[RecordKind] = "resolution"
    complaint: int
    investigator: str | None = None


class CommunicationRecorded(GovernanceRecord):
    TOPIC = "communication.recorded"
    kind: ClassVar[RecordKind] = "communication"


class MethodologyReviewed(GovernanceRecord):
    TOPIC = "methodology.reviewed"
    kind: ClassVar[RecordKind] = "methodology-review"


class RecordFiled(GovernanceRecord):
    TOPIC = "record.filed"
    kind: PlainKind
    answers: int | None = None
    """For a reply, the complaint or consultation."""


AnyRecord = (
    ComplaintOpened | ComplaintClosed | CommunicationRecorded | MethodologyReviewed | RecordFiled
)


class DocumentAttached(Event):
    """An event of its own, so that listing the records reads no document."""

    TOPIC = "document.attached"
    content: str
    """In base64."""


class DocumentErased(Event):
    """A document has been taken out of the archive for good. Its name and digest remain."""

    TOPIC = "document.erased"
    record: int
    sha256: str
    reason: str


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
