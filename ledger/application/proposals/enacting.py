"""The events that make a proposal count: in a dry run for its impact, and for good on approval."""

from collections.abc import Hashable, Iterator, Sequence
from datetime import date

from ledger.aggregates.correction import Correction, CorrectionProposed, Status
from ledger.aggregates.index import Index, index_of, index_stream
from ledger.aggregates.market import span
from ledger.aggregates.methodology import (
    DecisionApproved,
    DecisionProposed,
    ReviewAnnulled,
    RuleBookCorrected,
)
from ledger.aggregates.people import PEOPLE, PersonChanged
from ledger.aggregates.settings import same_person
from ledger.application.defining import check_revision, link_underlyings
from ledger.application.imports.comparison import agree, completed
from ledger.application.proposals.listings import without_listings_in_use
from ledger.application.recording import by_kind, record_changes
from ledger.errors import BadInput, NotAllowed
from ledger.facts.change import AnyFact, Change
from ledger.facts.decision import Decision
from ledger.judge.signatures import Signatures
from ledger.replay.record.closes import closes
from ledger.replay.record.facts import current
from ledger.replay.record.indices import completed_reviews, load_index
from ledger.replay.record.proposals import proposal_header
from ledger.replay.replay import Replay
from ledger.replay.reviews.revisiting import is_untraded
from ledger.review.timing.schedule import schedule
from ledger.store.draft import Draft, dry_run_over
from ledger.store.entry import Recorded
from ledger.store.view import View

Proposed = Recorded[CorrectionProposed | DecisionProposed]


def proposed(view: View, number: int) -> Proposed:
    header, event = view.event_at(proposal_header(view, number).position)
    assert isinstance(event, CorrectionProposed | DecisionProposed)
    return Recorded(header, event)


def status(view: View, proposal: Proposed) -> Status:
    """From the log, since the cache's word does not count for a proposal."""
    header, event = proposal
    if isinstance(event, CorrectionProposed):
        return view.uncached().load(Correction, header.stream).status
    return load_index(view, index_of(header.stream)).status(event.decision.id)


def included(view: View, number: int | None) -> tuple[int, ...]:
    """What a new proposal includes if it is made with an open one: that, and what that includes."""
    if number is None:
        return ()
    proposal = proposed(view, number)
    if (current_status := status(view, proposal)) != "proposed":
        raise NotAllowed(f"{number} is already {current_status}; --with takes an open proposal")
    if isinstance(proposal.event, CorrectionProposed) and proposal.event.kind == "calculator":
        raise NotAllowed(f"{number} is a `restate`, which keeps its own reason; approve it alone")
    if isinstance(proposal.event, CorrectionProposed) and proposal.event.person:
        raise NotAllowed(f"{number} is about a person, and admins approve it alone")
    others = proposal.event.includes
    return (
        *(other for other in others if status(view, proposed(view, other)) == "proposed"),
        number,
    )


def as_if_approved(view: View, numbers: Sequence[int]) -> Draft:
    """A dry run in which these open proposals count."""
    probe = dry_run_over(view)
    for number in numbers:
        header, event = proposed(probe, number)
        if isinstance(event, CorrectionProposed):
            enact(probe, up_to_date(probe, Recorded(header, event)))
        else:
            index = load_index(probe, index_of(header.stream))
            effective = event.decision.effective
            approval = DecisionApproved(id=number, approver=event.proposer, effective=effective)
            enact_decision(probe, index, approval)
    return probe


def enact(draft: Draft, proposal: CorrectionProposed) -> None:
    record_changes(draft, proposal.changes, proposal.index, proposal.id)
    if proposal.person is not None:
        # The commit under way has no signature yet.
        people = Signatures(draft.at(draft.overlay.base_position)).people
        draft.append(PEOPLE, people.change(proposal.id, proposal.person))
    if proposal.rulebook is not None:
        assert proposal.index is not None
        replay = Replay(draft)
        index = replay.index(proposal.index)
        event = RuleBookCorrected(
            correction=proposal.id, rulebook=proposal.rulebook, amendment=proposal.amendment
        )
        check_revision(replay, index, index.revised_by(event))
        draft.save(index, event)
        link_underlyings(draft, index.id)


def enact_decision(draft: Draft, index: Index, approval: DecisionApproved) -> None:
    replay, revised = Replay(draft), index.revised_by(approval)
    decision = revised.decisions[-1]
    check_revision(replay, index, revised)
    if decision.kind == "rebalance":
        # This refuses a kind of review that the rule book lacks.
        schedule(revised.rules(), replay.market, decision.effective, decision.effective)
    draft.save(index, approval, *_annulments(replay, index, decision))
    link_underlyings(draft, index.id)


def _annulments(replay: Replay, index: Index, decision: Decision) -> Iterator[ReviewAnnulled]:
    """A review goes with the revoked decision that ordered it, unless funds have traded on it."""
    if decision.kind != "revoke":
        return
    for recorded in completed_reviews(replay.view, index.id):
        dates = recorded.event.review.dates
        if dates.decision == decision.decision:
            if not is_untraded(replay, index.id, recorded):
                raise BadInput(
                    f"funds have traded on the review that decision {dates.decision} ordered, so "
                    "it stands; the committee can order another"
                )
            yield ReviewAnnulled(dates=dates, proposal=decision.id)


def up_to_date(view: View, recorded: Recorded[CorrectionProposed]) -> CorrectionProposed:
    """The proposal against today's record. It is refused if what it replaces has changed."""
    header, proposal = recorded
    _check_rulebook_unchanged(view, proposal, header.position)
    for _, later in view.events(PersonChanged, after=header.position) if proposal.person else ():
        if proposal.person and same_person(later.person.name, proposal.person.name):
            raise _overtaken(proposal, later.person.name, f"by correction {later.correction}")
    if not proposal.changes:
        return proposal
    on_record = facts_on_record(view, proposal.changes, proposal.index)
    changes = [
        _against_the_record(change, on_record.get(full_key(change)), proposal)
        for change in proposal.changes
        if on_record.get(full_key(change)) != change.new
    ]
    if proposal.undoes is not None:
        changes, _ = without_listings_in_use(view, changes, proposal.index)
    if not changes:
        raise NotAllowed(
            f"the record already says what correction {proposal.id} proposes; reject it"
        )
    return proposal.model_copy(update={"changes": tuple(changes)})


def _check_rulebook_unchanged(view: View, proposal: CorrectionProposed, since: int) -> None:
    if proposal.rulebook is None or proposal.index is None:
        return
    for _, later in view.events(
        RuleBookCorrected, stream=index_stream(proposal.index), after=since
    ):
        if later.amendment == proposal.amendment and later.correction not in proposal.includes:
            raise _overtaken(proposal, "the rule book", f"by correction {later.correction}")


def _against_the_record(
    change: Change, fact: AnyFact | None, proposal: CorrectionProposed
) -> Change:
    """The fact on record may have gained a detail, such as a volume, but nothing else."""
    unchanged = agree(fact, change.old or change.fact) if fact else change.old is None
    if not unchanged:
        content = fact.content if fact else "withdrawn"
        raise _overtaken(proposal, f"the {change.fact.subject}", f"it is now {content}")
    if fact and change.new and proposal.undoes is None:
        return Change(old=fact, new=completed(fact, change.new))
    return Change(old=fact, new=change.new)


def full_key(change: Change) -> tuple[str, Hashable]:
    """A key that tells facts of different kinds apart."""
    return change.fact.kind, change.fact.key


def facts_on_record(
    view: View, changes: Sequence[Change], index: str | None
) -> dict[tuple[str, Hashable], AnyFact]:
    """By `full_key`: at least those that the changes are about."""
    found: list[AnyFact] = []
    for kind, of_kind in by_kind(changes).items():
        facts = [fact for change in of_kind for fact in change.sides]
        start, end = span(fact.days for fact in facts)
        if kind == "prices":
            table = closes(view, start, end)
            names = {name for fact in facts for name in fact.about or ()}
            found += table.take(table.of_securities(names)).facts()
        else:
            # An action keeps its id when its ex-date moves.
            start, end = (date.min, date.max) if kind == "actions" else (start, end)
            found += current(view, kind, start, end, index)
    return {(fact.kind, fact.key): fact for fact in found}


def _overtaken(proposal: CorrectionProposed, what: str, how: str) -> NotAllowed:
    return NotAllowed(
        f"{what} has changed since correction {proposal.id} was proposed ({how}); "
        "reject the correction and propose it again"
    )
