"""An index: its rules, its open proposals, and how far it has been published.

Every rule that needs only the index itself is checked here, whichever use case asks: no day is
published twice, nothing follows termination, a second person approves, and no amendment turns it
into another index. Checks that need market data are the use cases' own.
"""

from collections.abc import Iterator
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
from ledger.errors import BadInput, NotAllowed, NotFound
from ledger.facts.decision import Decision
from ledger.review.timing.dates import Occasion
from ledger.rulebook.loader import parse
from ledger.rulebook.rules import LASTING, Rules

_PREFIX = "index:"
_ABOUT_MEMBERS = ("remove", "successor", "waive", "keep-class", "rebalance", "postpone", "adjust")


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

    @property
    def is_abandoned(self) -> bool:
        """It was terminated on its base date, which is how a wrong definition is retired."""
        rules = self.rules()
        return rules.last_day == rules.first.base_date

    def status(self, number: int) -> Status:
        """Of a decision that has been proposed for this index."""
        if any(proposal.decision.id == number for proposal in self.proposals):
            return "proposed"
        approved = any(decision.id == number for decision in self.decisions)
        return "approved" if approved else "rejected"

    def text_of(self, amendment: int | None) -> str:
        """The rule book of the definition, or that of an approved amendment."""
        texts = {None: self.rulebook} | {taken.id: taken.rulebook for taken in self.decisions}
        if text := texts.get(amendment):
            return text
        raise NotFound(f"decision {amendment} is no approved amendment of {self.id}")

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
        proposal = self._open_proposal(number)
        settings.check_approver(number, proposal.proposer, approver)
        self._check_alive(effective := proposal.decision.effective)
        return DecisionApproved(
            id=number, approver=approver, effective=effective, restate=restate, reason=reason
        )

    def reject(self, number: int, by: str, reason: str) -> DecisionRejected:
        self._open_proposal(number)
        return DecisionRejected(id=number, by=by, reason=reason)

    def complete(self, event: ReviewCompleted) -> ReviewCompleted:
        dates = event.review.dates
        if dates.key in self.reviews:
            raise NotAllowed(f"the {dates.label} is already complete")
        return event

    def publish(self, event: LevelsPublished) -> LevelsPublished:
        if self.published_through and event.first_day <= self.published_through:
            raise NotAllowed(f"{self.id} is already published through {self.published_through}")
        self._check_alive(event.last_day)
        return event

    def revised_by(self, event: DecisionApproved | RuleBookCorrected) -> "Index":
        """The index with other rules, which must still describe the same index."""
        revised = self.apply(event)
        before, after = self.rules(), revised.rules()
        _check_same_index(before, after)
        if isinstance(event, DecisionApproved) and (
            problems := list(_conflicts(before, revised.decisions[-1]))
        ):
            raise BadInput.listing(problems)
        return revised

    def changes(self, event: Event) -> dict[str, Any]:
        match event:
            case IndexDefined():
                return {"rulebook": event.rulebook, "settings": event.settings}
            case UniverseShared():
                return {"partner": event.partner}
            case RuleBookCorrected(amendment=None):
                return {"rulebook": event.rulebook}
            case RuleBookCorrected():
                return {"decisions": tuple(_reworded(taken, event) for taken in self.decisions)}
            case DecisionProposed():
                return {"proposals": (*self.proposals, event)}
            case DecisionApproved() | DecisionRejected():
                return self._resolved(event)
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

    def _resolved(self, event: DecisionApproved | DecisionRejected) -> dict[str, Any]:
        by_id = {proposal.decision.id: proposal for proposal in self.proposals}
        resolved, decisions = by_id.pop(event.id, None), self.decisions
        if resolved and isinstance(event, DecisionApproved):
            decisions += (resolved.decision,)
        return {"proposals": tuple(by_id.values()), "decisions": decisions}

    def _open_proposal(self, number: int) -> DecisionProposed:
        for proposal in self.proposals:
            if proposal.decision.id == number:
                return proposal
        raise NotAllowed(f"decision {number} is already {self.status(number)}")

    def _check_alive(self, day: date) -> None:
        last_day = self.rules().last_day if self.decisions else None
        if last_day and day > last_day:
            raise NotAllowed(f"{self.id} was terminated on {last_day}, and nothing follows that")


def _check_same_index(before: Rules, after: Rules) -> None:
    first = after.first
    if (first.id, first.shared_universe) != (before.first.id, before.first.shared_universe):
        raise BadInput(
            f"a correction cannot change the id or the shared universe of {before.first.id}"
        )
    if any(
        version.book.selection.parent != before.first.selection.parent for version in after.versions
    ):
        raise BadInput("selection.parent: it cannot be changed; define a new index")
    versions = {version.decision: version for version in after.versions}
    for decision in after.decided("amend", "set"):
        version = versions[decision.id]
        if version.book.shared_universe != first.shared_universe:
            raise BadInput("shared_universe: an amendment cannot change it; define a new index")
        if decision in before.decisions:
            continue
        written = parse(version.text, version.settings)
        for key in LASTING:
            if decision.key in (None, key) and getattr(written, key) != getattr(first, key):
                raise BadInput(
                    f"{key}: an amendment cannot change it; define a new index, or use "
                    "`correct rulebook` if it was wrong from the start"
                )


def _conflicts(rules: Rules, decision: Decision) -> Iterator[str]:
    """Why the rules in force leave no room for a decision."""
    day, book = decision.effective, rules.on(decision.effective)
    if decision.kind in ("remove", "successor", "adjust", "rebalance") and day <= book.base_date:
        yield f"{book.id} starts on {book.base_date}; the decision must take effect after that"
    if book.formula == "derived" and decision.kind in _ABOUT_MEMBERS:
        yield f"{book.id} is a derived index, and has no members or reviews to decide on"
        return
    if decision.shares and book.formula != "divisor":
        yield f"only the divisor formula holds a share count, and {book.id} has {book.formula}"
    if decision.kind in ("terminate", "disruption") and day < book.base_date:
        yield f"{book.id} only starts on {book.base_date}"
    if decision.kind == "rebalance" and not book.committee.extraordinary_rebalance:
        yield f"the rule book of {book.id} allows no extraordinary rebalance"
    elif decision.kind == "rebalance" and not book.selects:
        yield f"{book.id} has no reviews of its own; import a composition instead"
    if decision.kind == "resumption" and rules.disrupted_since(day) is None:
        yield f"no market disruption is declared for {book.id} on {day}"


def _reworded(decision: Decision, event: RuleBookCorrected) -> Decision:
    if decision.id != event.amendment:
        return decision
    return decision.model_copy(update={"rulebook": event.rulebook})
