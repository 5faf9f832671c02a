"""`approve` and `reject`. Approval makes a proposal count and restates, in one commit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from ledger.aggregates.correction import (
    Approved,
    Correction,
    CorrectionProposed,
    Restate,
)
from ledger.aggregates.index import index_of
from ledger.aggregates.methodology import ReviewAnnulled
from ledger.aggregates.people import Person
from ledger.aggregates.publication import Impact, LevelsRestated
from ledger.application.parallel.workers import Workers
from ledger.application.proposals.assessment import Assessment
from ledger.application.proposals.consequences import as_shown
from ledger.application.proposals.correcting import obstacles
from ledger.application.proposals.enacting import (
    Proposed,
    enact,
    enact_decision,
    proposed,
    status,
    up_to_date,
)
from ledger.application.proposals.impact import assess, assess_record
from ledger.application.proposals.restating import restate
from ledger.errors import BadInput, NotAllowed
from ledger.judge.signatures import Signatures, required_since, settings
from ledger.replay.record.indices import load_index, with_ancestors
from ledger.replay.record.proposals import impacts_as_proposed
from ledger.store.draft import Draft
from ledger.store.entry import Recorded
from ledger.store.proof.canonical import canonical, digest


@dataclass(frozen=True)
class Approver:
    author: str
    departure: Restate | None
    """From the rule books' policy of restatement."""
    reason: str | None
    redo_reviews: bool
    workers: Workers
    seen: str | None = None
    """The digest of the impact that the approver saw, if the approval is bound to it."""


@dataclass
class Approval:
    impacts: list[Impact]
    """As worked out at approval."""
    restatements: dict[str, LevelsRestated]
    moved_on: bool
    """The ledger had grown since the proposal."""
    impact_changed: bool
    annulled: dict[str, list[str]] = field(default_factory=dict)
    """By index, the labels of the reviews that `redo_reviews` set aside."""
    person: Person | None = None
    """Whom it enrols, changes or retires."""

    @property
    def digest(self) -> str:
        return digest_of(self.impacts)


class ImpactChanged(NotAllowed):
    """The impact is not the one that the approver saw. `impacts` has it as it is now."""

    def __init__(self, number: int, impacts: list[Impact]) -> None:
        super().__init__(
            f"the impact of {number} is not the one that you saw; if you agree with it as it is "
            f"now, approve again with --impact {digest_of(impacts)}"
        )
        self.impacts = impacts


def digest_of(impacts: Sequence[Impact]) -> str:
    """Short enough to type, and too long to match by trying."""
    content = canonical([impact.model_dump(mode="json") for impact in impacts])
    return digest(content).hex()[:20]


def approve(draft: Draft, number: int, approver: Approver, dry_run: bool) -> Approval:
    if approver.departure not in (None, "all", "none"):
        raise BadInput(f"restate 'all' or 'none', not '{approver.departure}'")
    if approver.departure and not (approver.reason or "").strip():
        raise BadInput("a departure from the restatement policy needs a reason")
    if not isinstance(approver.seen, str | None):
        raise BadInput(f"`impact` is the digest that a dry run gives, not {approver.seen!r}")
    proposal, before = proposed(draft, number), draft.position
    as_proposed = impacts_as_proposed(draft, proposal.header)
    if approver.seen is None and required_since(draft) and not dry_run:
        approver = replace(approver, seen=digest_of(as_proposed))
    approvals = [_make_count(draft, part, approver) for part in _together(draft, number, proposal)]
    cause = partial(_cause, draft, approvals)
    event = proposal.event
    supersedes = isinstance(event, CorrectionProposed) and event.kind == "calculator"
    assess_now = partial(assess, draft, before, approver.workers)
    if isinstance(event, CorrectionProposed) and supersedes:
        assess_now = partial(assess_record, draft, event.index, approver.workers)
    assess_now = partial(assess_now, departure=approver.departure)
    assessments = assess_now()
    impacts = _impacts(draft, before, assessments)
    changed = impacts != as_proposed
    annulled: dict[str, list[str]] = {}
    # A parent's new review can make its child's differ in turn.
    while approver.redo_reviews and (more := _annul(draft, assessments, cause)):
        annulled |= {name: [*annulled.get(name, ()), *labels] for name, labels in more.items()}
        assessments = assess_now(ahead=True)
        impacts = _impacts(draft, before, assessments)
    for obstacle in obstacles(number, assessments):
        raise NotAllowed(obstacle)
    if approver.seen not in (None, digest_of(impacts)):
        raise ImpactChanged(number, impacts)
    return Approval(
        impacts,
        restate(draft, assessments, cause, supersedes),
        moved_on=draft.commit(proposal.header.commit).last < before,
        impact_changed=changed,
        annulled=annulled,
        person=event.person if isinstance(event, CorrectionProposed) else None,
    )


def reject(draft: Draft, number: int, author: str, reason: str) -> None:
    if not reason.strip():
        raise BadInput("a rejection needs a reason")
    header, event = proposed(draft, number)
    if isinstance(event, CorrectionProposed):
        correction = draft.uncached().load(Correction, header.stream)
        draft.save(correction, correction.reject(author, reason))
    else:
        index = load_index(draft, index_of(header.stream))
        draft.save(index, index.reject(number, author, reason))


def _together(draft: Draft, number: int, proposal: Proposed) -> list[Proposed]:
    """The proposal after those that it includes, unless they were approved by themselves."""
    together = []
    for other in proposal.event.includes if status(draft, proposal) == "proposed" else ():
        outcome = status(draft, included := proposed(draft, other))
        if outcome == "rejected":
            raise NotAllowed(
                f"{number} includes {other}, which is rejected; reject {number} too, and propose "
                "it again by itself"
            )
        if outcome == "proposed":
            together.append(included)
    return [*together, proposal]


def _make_count(draft: Draft, proposal: Proposed, approver: Approver) -> Approved:
    header, event = proposal
    terms = settings(draft), approver.author, approver.departure, approver.reason
    bound = {"impact": approver.seen}
    if not isinstance(event, CorrectionProposed):
        index = load_index(draft, index_of(header.stream))
        decided = index.approve(event.decision.id, *terms).model_copy(update=bound)
        _check_proposer(draft, decided.id, proposal)
        enact_decision(draft, index, decided)
        return decided
    correction = draft.uncached().load(Correction, header.stream)
    approval = correction.approve(*terms).model_copy(update=bound)
    _check_proposer(draft, approval.id, proposal)
    current = up_to_date(draft, Recorded(header, event))
    draft.save(correction, approval)
    enact(draft, current)
    if event.undoes is not None:
        _reject_held_rows(draft, event.undoes, event.id, approver.author)
    return approval


def _check_proposer(draft: Draft, number: int, proposal: Proposed) -> None:
    """Where signatures are required, both of the two people must be proved."""
    header, event = proposal
    if not required_since(draft):
        return
    signatures = Signatures(draft.at(draft.overlay.base_position))
    if signatures.proof(header.commit) != "signed":
        raise NotAllowed(
            f"nobody signed {number}, so nothing shows who proposed it; reject it, and propose it "
            "again with `correct` or `decide`"
        )
    proposer = signatures.people.named(event.proposer)
    if (
        isinstance(event, CorrectionProposed)
        and event.person
        and proposer
        and "admin" not in proposer.roles
    ):
        raise NotAllowed(f"{proposer.name} proposed {number} and is no longer an admin; reject it")


def _reject_held_rows(draft: Draft, commit: int, undo: int, author: str) -> None:
    """The rows of a file that were held go with the rest of it."""
    undone = draft.commit(commit)
    for header, held in draft.at(undone.last).events(CorrectionProposed, after=undone.first - 1):
        if status(draft, Recorded(header, held)) == "proposed":
            reject(draft, held.id, author, f"its file was taken back by correction {undo}")


def _cause(draft: Draft, approvals: Sequence[Approved], index: str) -> Approved:
    """The last of them that is not about another index, since this index's packs will show it."""
    if not approvals[1:]:
        return approvals[0]
    concerning = (
        approval
        for approval in approvals
        if _index_of(proposed(draft, approval.id)) in (None, *with_ancestors(draft, index))
    )
    return [approvals[-1], *concerning][-1]


def _index_of(proposal: Proposed) -> str | None:
    header, event = proposal
    return event.index if isinstance(event, CorrectionProposed) else index_of(header.stream)


def _annul(
    draft: Draft, assessments: Sequence[Assessment], cause: Callable[[str], Approved]
) -> dict[str, list[str]]:
    annulled = {}
    for assessment in assessments:
        name, reviews = assessment.impact.index, assessment.to_redo
        if reviews:
            events = (ReviewAnnulled(dates=dates, proposal=cause(name).id) for dates in reviews)
            draft.save(load_index(draft, name), *events)
            annulled[name] = [dates.label for dates in reviews]
    return annulled


def _impacts(draft: Draft, before: int, assessments: Sequence[Assessment]) -> list[Impact]:
    return list(filter(None, as_shown(draft, before, assessments)))
