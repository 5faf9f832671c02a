"""Proposing a correction, with its impact."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ledger.aggregates.correction import Correction, CorrectionProposed, correction_stream
from ledger.aggregates.outline import OUTLINES, CorrectionOutlined
from ledger.aggregates.people import Person
from ledger.aggregates.publication import Impact, ImpactAssessed
from ledger.application.parallel.workers import Workers
from ledger.application.proposals.assessment import Assessment
from ledger.application.proposals.consequences import as_shown
from ledger.application.proposals.enacting import as_if_approved, enact
from ledger.application.proposals.impact import assess, assess_record
from ledger.errors import BadInput
from ledger.facts.action import Action
from ledger.facts.change import Change
from ledger.facts.kinds import Kind
from ledger.intake.report import abridged
from ledger.replay.record.proposals import impacts_as_proposed, next_id, proposal_header
from ledger.replay.replay import Replay
from ledger.replay.underlyings import WAITING
from ledger.store.draft import Draft
from ledger.store.view import View


@dataclass
class Proposal:
    """A correction or a decision that awaits a second person."""

    id: int
    impacts: list[Impact]
    """One for each index whose published levels or completed reviews it touches."""
    changes: Sequence[Change] = ()
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Proposer:
    """Who proposes and why, with the open proposals that are to be approved with this one."""

    author: str
    reason: str
    workers: Workers
    includes: tuple[int, ...] = ()


def propose_changes(
    draft: Draft,
    kind: Kind,
    changes: Sequence[Change],
    index: str | None,
    proposer: Proposer,
    undoes: int | None = None,
) -> Proposal:
    ordered = tuple(sorted(changes, key=lambda change: (change.days, str(change.fact.key))))
    return _propose(draft, proposer, kind=kind, index=index, changes=ordered, undoes=undoes)


def correct_rulebook(
    draft: Draft, index: str, text: str, amendment: int | None, proposer: Proposer
) -> Proposal:
    """Replace the text of the definition, or of an amendment, as if it had always read so."""
    current = Replay(as_if_approved(draft, proposer.includes)).index(index)
    if current.text_of(amendment) == text:
        raise BadInput("the rule book agrees with the record, so there is nothing to correct")
    return _propose(
        draft, proposer, kind="rulebook", index=index, rulebook=text, amendment=amendment
    )


def propose_restatement(draft: Draft, index: str | None, proposer: Proposer) -> Proposal:
    """No fact changes, and the whole record is held against a recalculation."""
    if index:
        Replay(draft).index(index)
    return _propose(draft, proposer, kind="calculator", index=index)


def propose_person(draft: Draft, person: Person, proposer: Proposer) -> Proposal:
    return _propose(draft, proposer, kind="people", person=person)


def record_impacts(draft: Draft, number: int, impacts: Sequence[Impact]) -> None:
    """One event for each index, so that an audit pack need hold no other index's levels."""
    replay = Replay(draft)
    for impact in impacts:
        draft.save(replay.index(impact.index), ImpactAssessed(proposal=number, impact=impact))


def still_open(view: View, number: int) -> Proposal:
    """A command that is run again, as after a crash, finds its proposal and records nothing."""
    impacts = impacts_as_proposed(view, proposal_header(view, number))
    return Proposal(number, impacts, notes=[f"this is already open as {number}"])


def obstacles(number: int, assessments: Sequence[Assessment]) -> Iterator[str]:
    """Why a proposal cannot be approved as things stand, each with its way out."""
    for assessment in assessments:
        name, day = assessment.impact.index, assessment.unexplained
        if assessment.blocks:
            failure = assessment.impact.failure or ""
            remedy = (
                f"Publish that index further, and then approve {number}"
                if failure.startswith(WAITING)
                else f"Propose what is lacking by `correct` or `decide` with `--with {number}`, "
                "and approve that"
            )
            yield (
                f"with {number} approved, the published days of {name} could not be calculated: "
                f"{failure}. {remedy}"
            )
        elif day and assessment.can_restate:
            yield (
                f"{number} moves the level of {name} on {day}, which this calculator already "
                f"works out otherwise; settle that first with `restate {name} --reason TEXT`, so "
                "that each difference keeps its own reason"
            )


def notes_on(number: int, includes: Sequence[int], assessments: Sequence[Assessment]) -> list[str]:
    notes = [f"warning: {obstacle}" for obstacle in obstacles(number, assessments)]
    for assessment in assessments:
        name, failure = assessment.impact.index, assessment.impact.failure or ""
        if failure.startswith(WAITING) and not assessment.blocks:
            notes.append(
                f"warning: once its underlying is published further, {name} can be calculated "
                f"again; `verify` then fails until `restate {name}` is approved"
            )
        gained = {new.day for new in assessment.impact.differences if new.old is None}
        if days := sorted(gained & assessment.after.without_closes):
            notes.append(
                f"warning: {name} gains a level on {abridged(days)}, though no member has a close "
                "then, so the last closes count; import that day's first"
            )
    if includes:
        others = ", ".join(map(str, includes))
        notes.insert(0, f"approving {number} also approves {others}; the impact is that of all")
    return notes


def _lapsing(view: View, changes: Sequence[Change]) -> Iterator[str]:
    """No decision reaches back before its own day, so an action can slip out from under one."""
    moved = {
        change.new.id: change.new.ex_date
        for change in changes
        if isinstance(change.new, Action) and change.old and change.new.days < change.old.days
    }
    replay = Replay(view)
    for name in replay.ids() if moved else ():
        for decision in replay.rules(name).decided("disregard"):
            if (ex_date := moved.get(decision.action or "")) and ex_date < decision.effective:
                yield (
                    f"warning: {name} disregards {decision.action} only from {decision.effective} "
                    f"(decision {decision.id}), so it counts again; to keep it out, decide that "
                    f"anew with effect from {ex_date}"
                )


def _open_already(view: View, event: CorrectionProposed) -> int | None:
    start, end = event.days or (None, None)
    for header, earlier in view.events(CorrectionProposed, start=start, end=end):
        same = earlier == event.model_copy(update={"id": earlier.id})
        if same and view.uncached().load(Correction, header.stream).status == "proposed":
            return earlier.id
    return None


def _propose(draft: Draft, proposer: Proposer, **terms: Any) -> Proposal:
    if not proposer.reason.strip():
        raise BadInput("a correction needs a reason")
    event = CorrectionProposed(
        id=next_id(draft),
        reason=proposer.reason,
        proposer=proposer.author,
        includes=proposer.includes,
        **terms,
    )
    if number := _open_already(draft, event):
        return replace(still_open(draft, number), changes=event.changes)
    probe = as_if_approved(draft, event.includes)
    enact(probe, event)
    if event.kind == "calculator":
        assessments = assess_record(probe, event.index, proposer.workers)
    else:
        assessments = assess(probe, draft.position, proposer.workers)
    impacts = list(filter(None, as_shown(probe, draft.position, assessments)))
    draft.save(Correction(stream=correction_stream(event.id)), event)
    draft.append(OUTLINES, CorrectionOutlined.of(event))
    record_impacts(draft, event.id, impacts)
    notes = [*notes_on(event.id, event.includes, assessments), *_lapsing(draft, event.changes)]
    notes += [f"{event.person.name}: {event.person.description}"] if event.person else []
    return Proposal(event.id, impacts, event.changes, notes)
