"""An index: its rules, its open proposals, and how far it has been published."""

from datetime import date
from typing import Any

from pydantic import Field

from ledger.aggregates.correction import Restate, Status
from ledger.aggregates.event import Aggregate, Event
from ledger.aggregates.methodology import (
    DecisionApproved,
    DecisionProposed,
    DecisionRejected,
    IndexDefined,
    ReviewAnnulled,
    ReviewCompleted,
    RuleBookCorrected,
    UniverseShared,
)
from ledger.aggregates.publication import LevelsPublished, LevelsRestated, Rebalanced
from ledger.aggregates.settings import LedgerCreated
from ledger.errors import NotAllowed
from ledger.facts.decision import Decision
from ledger.review.timing.dates import Occasion, ReviewDates
from ledger.rulebook.rules import Rules

_PREFIX = "index:"


def index_stream(index: str) -> str:
    return _PREFIX + index


def index_of(stream: str) -> str:
    return stream.removeprefix(_PREFIX)


class Index(Aggregate):
    rulebook: str = ""
    settings: dict[str, str] = Field(default_factory=dict)
    partner: str | None = None
    """The index with which it shares its universe."""
    proposals: tuple[DecisionProposed, ...] = ()
    decisions: tuple[Decision, ...] = ()
    """The approved ones."""
    reviews: tuple[tuple[Occasion, date, int | None], ...] = ()
    """The key of each completed review."""
    published_through: date | None = None
    rebalanced_on: date | None = None
    held: tuple[str, ...] = ()
    """Every security that was a member on a published day."""
    left_standing: tuple[int, ...] = ()
    """The corrections after which the last published day was not restated."""
    agrees_with: str | None = None
    """The version of the calculator that is known to give the whole record."""

    @property
    def id(self) -> str:
        return index_of(self.stream)

    def rules(self) -> Rules:
        return Rules(self.rulebook, self.settings, self.decisions)

    def has_reviewed(self, dates: ReviewDates) -> bool:
        return dates.key in self.reviews

    def define(self, rulebook: str, settings: dict[str, str]) -> IndexDefined:
        if self.version:
            raise NotAllowed(
                f"{self.id} is already defined, by another rule book; choose another id, "
                "amend it by a decision, or correct it"
            )
        return IndexDefined(rulebook=rulebook, settings=settings)

    def propose(self, proposal: DecisionProposed) -> DecisionProposed:
        self._check_alive(proposal.decision.effective)
        return proposal

    def approve(
        self,
        number: int,
        settings: LedgerCreated,
        approver: str,
        restate: Restate | None = None,
        reason: str | None = None,
    ) -> DecisionApproved:
        proposal = self.open_proposal(number)
        settings.check_approver(number, proposal.proposer, approver)
        self._check_alive(effective := proposal.decision.effective)
        return DecisionApproved(
            id=number, approver=approver, effective=effective, restate=restate, reason=reason
        )

    def reject(self, number: int, by: str, reason: str) -> DecisionRejected:
        self.open_proposal(number)
        return DecisionRejected(id=number, by=by, reason=reason)

    def complete(self, event: ReviewCompleted) -> ReviewCompleted:
        dates = event.review.dates
        if self.has_reviewed(dates):
            raise NotAllowed(f"the {dates.label} is already complete")
        return event

    def publish(self, event: LevelsPublished) -> LevelsPublished:
        if self.published_through and event.first_day <= self.published_through:
            raise NotAllowed(f"{self.id} is already published through {self.published_through}")
        self._check_alive(event.last_day)
        return event

    def open_proposal(self, number: int) -> DecisionProposed:
        for proposal in self.proposals:
            if proposal.decision.id == number:
                return proposal
        raise NotAllowed(f"decision {number} is already {self.status(number)}")

    def status(self, number: int) -> Status:
        """Of a decision that has been proposed for this index."""
        if any(proposal.decision.id == number for proposal in self.proposals):
            return "proposed"
        return "approved" if any(one.id == number for one in self.decisions) else "rejected"

    def changes(self, event: Event) -> dict[str, Any]:
        match event:
            case IndexDefined():
                return {"rulebook": event.rulebook, "settings": event.settings}
            case UniverseShared():
                return {"partner": event.partner}
            case RuleBookCorrected(amendment=None):
                return {"rulebook": event.rulebook}
            case RuleBookCorrected():
                return {"decisions": tuple(_reworded(each, event) for each in self.decisions)}
            case DecisionProposed():
                return {"proposals": (*self.proposals, event)}
            case DecisionApproved() | DecisionRejected():
                return self._settled(event)
            case ReviewCompleted():
                return {"reviews": (*self.reviews, event.review.dates.key)}
            case ReviewAnnulled():
                return {"reviews": tuple(key for key in self.reviews if key != event.dates.key)}
            case Rebalanced():
                return {"rebalanced_on": event.last_day}
            case LevelsPublished():
                differs = any(finding.check == "calculator" for finding in event.findings)
                return {
                    "published_through": event.last_day,
                    "held": self.held + event.joined,
                    "left_standing": (),
                    "agrees_with": None if differs else event.calculator,
                }
            case LevelsRestated():
                stands = any(gap.day == self.published_through for gap in event.standing)
                return {
                    "held": self.held + event.joined,
                    "left_standing": self.left_standing + ((event.proposal,) if stands else ()),
                    "agrees_with": event.calculator if event.supersedes else self.agrees_with,
                }
        return {}

    def _settled(self, event: DecisionApproved | DecisionRejected) -> dict[str, Any]:
        settled = [each.decision for each in self.proposals if each.decision.id == event.id]
        return {
            "proposals": tuple(each for each in self.proposals if each.decision.id != event.id),
            "decisions": (
                *self.decisions,
                *(settled if isinstance(event, DecisionApproved) else ()),
            ),
        }

    def _check_alive(self, day: date) -> None:
        last_day = self.rules().last_day if self.decisions else None
        if last_day and day > last_day:
            raise NotAllowed(f"{self.id} was terminated on {last_day}, and nothing follows that")


def _reworded(decision: Decision, event: RuleBookCorrected) -> Decision:
    if decision.id != event.amendment:
        return decision
    return decision.model_copy(update={"rulebook": event.rulebook})
