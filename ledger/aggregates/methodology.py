"""The events that an index's levels depend on: its rule book, decisions and reviews."""

from datetime import date

from ledger.aggregates.correction import Approved, Rejected
from ledger.aggregates.event import Event, added_later
from ledger.facts.decision import Decision
from ledger.review.record import Review
from ledger.review.timing.dates import ReviewDates


class IndexDefined(Event):
    TOPIC = "index.defined"
    rulebook: str
    settings: dict[str, str]
    """Keys that the command set over the text, as TOML values."""


class UniverseShared(Event):
    """Stands in both indices' streams, so that neither need read any third rule book."""

    TOPIC = "universe.shared"
    partner: str


class UniverseInherited(Event):
    """Stands in both indices' streams, so that a change to the parent finds its children."""

    TOPIC = "universe.inherited"
    parent: str
    child: str


class IndexDerived(Event):
    """Says what a derived index follows, so that a change to that finds it without a rule book."""

    TOPIC = "index.derived"
    underlying: str | None = None
    """An index. There is none where it follows a security, or only a rate."""


class RuleBookCorrected(Event):
    TOPIC = "rulebook.corrected"
    correction: int
    rulebook: str
    amendment: int | None = None

    @property
    def days(self) -> tuple[date, date]:
        return date.min, date.min


class DecisionProposed(Event):
    TOPIC = "decision.proposed"
    decision: Decision
    proposer: str
    deviations: tuple[str, ...] = ()
    """Where the decision departs from the rule book's procedure, as by short notice."""
    includes: tuple[int, ...] = added_later(())
    """Open proposals that are approved with this one."""


class DecisionApproved(Approved):
    TOPIC = "decision.approved"
    effective: date

    @property
    def days(self) -> tuple[date, date]:
        return self.effective, self.effective


class DecisionRejected(Rejected):
    TOPIC = "decision.rejected"


class ReviewCompleted(Event):
    """Once funds have traded on a review, no correction changes it."""

    TOPIC = "review.completed"

    review: Review
    calculator: str = added_later("1")
    """The calculator's version. The first did not record it."""

    @property
    def days(self) -> tuple[date, date]:
        return _days(self.review.dates)


class ReviewAnnulled(Event):
    """A review that nobody has traded on is due again, if the schedule still has it."""

    TOPIC = "review.annulled"

    dates: ReviewDates
    proposal: int

    @property
    def days(self) -> tuple[date, date]:
        return _days(self.dates)


def _days(dates: ReviewDates) -> tuple[date, date]:
    return min(dates.weighting_day, dates.adjustment_day), dates.adjustment_day
