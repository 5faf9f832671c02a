"""What a correction is about, apart from what it says.

An audit pack leaves out the corrections that concern only other indices, and a header does not
say whom a correction concerns. So each proposal is recorded with an outline that holds no value,
reason or name. Every pack shows all outlines, which tell a checker what else it must hold.
"""

from typing import Self

from ledger.aggregates.correction import CorrectionProposed
from ledger.aggregates.event import Event

OUTLINES = "outlines"


class CorrectionOutlined(Event):
    TOPIC = "correction.outlined"
    id: int
    index: str | None = None
    """The one index concerned, where there is just one."""
    securities: tuple[str, ...] | None = None
    """Those whose market data would change, or None if any security may be affected."""
    people: bool | None = None
    """Set if it enrols or retires somebody."""

    @classmethod
    def of(cls, proposal: CorrectionProposed) -> Self:
        subjects = [fact.about for change in proposal.changes for fact in change.sides]
        if proposal.index or not subjects or None in subjects:
            return cls(
                id=proposal.id, index=proposal.index, people=True if proposal.person else None
            )
        securities = {security for subject in subjects for security in subject or ()}
        return cls(id=proposal.id, securities=tuple(sorted(securities)))
