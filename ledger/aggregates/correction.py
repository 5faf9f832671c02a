"""A correction: proposed by one person, and approved or rejected by another."""

from datetime import date
from typing import Any, Literal

from ledger.aggregates.event import Aggregate, Event, added_later
from ledger.aggregates.market import span
from ledger.aggregates.people import Person
from ledger.aggregates.settings import LedgerCreated
from ledger.errors import NotAllowed
from ledger.facts.change import Change
from ledger.facts.kinds import Kind

Status = Literal["proposed", "approved", "rejected"]
Restate = Literal["all", "none"]


def correction_stream(number: int) -> str:
    return f"correction:{number}"


class CorrectionProposed(Event):
    """Changes to facts or people, a rule book as it should have read, or a calculator's fault."""

    TOPIC = "correction.proposed"
    id: int
    kind: Kind | Literal["rulebook", "calculator", "people"]
    reason: str
    proposer: str
    index: str | None = None
    """The one index concerned, where there is just one."""
    changes: tuple[Change, ...] = ()
    rulebook: str | None = None
    amendment: int | None = None
    """The decision whose text `rulebook` replaces; without it, the text of the definition."""
    includes: tuple[int, ...] = added_later(())
    """Open proposals that are approved with this one."""
    undoes: int | None = None
    """The commit whose facts it takes back."""
    person: Person | None = None

    @property
    def days(self) -> tuple[date, date] | None:
        return span(change.days for change in self.changes) if self.changes else None


class Approved(Event):
    id: int
    approver: str
    restate: Restate | None = None
    """Set where the approver departs from the rule books' policy."""
    reason: str | None = None
    impact: str | None = None
    """The digest of the impact that the approver saw, where the approval is bound to it."""


class Rejected(Event):
    id: int
    by: str
    reason: str


class CorrectionApproved(Approved):
    TOPIC = "correction.approved"


class CorrectionRejected(Rejected):
    TOPIC = "correction.rejected"


class Correction(Aggregate):
    proposal: CorrectionProposed | None = None
    status: Status = "proposed"

    def approve(
        self, settings: LedgerCreated, approver: str, restate: Restate | None, reason: str | None
    ) -> CorrectionApproved:
        proposal = self._open()
        settings.check_approver(proposal.id, proposal.proposer, approver)
        return CorrectionApproved(id=proposal.id, approver=approver, restate=restate, reason=reason)

    def reject(self, by: str, reason: str) -> CorrectionRejected:
        return CorrectionRejected(id=self._open().id, by=by, reason=reason)

    def changes(self, event: Event) -> dict[str, Any]:
        if isinstance(event, CorrectionProposed):
            return {"proposal": event}
        return {"status": "approved" if isinstance(event, Approved) else "rejected"}

    def _open(self) -> CorrectionProposed:
        assert self.proposal is not None
        if self.status != "proposed":
            raise NotAllowed(f"correction {self.proposal.id} is already {self.status}")
        return self.proposal
