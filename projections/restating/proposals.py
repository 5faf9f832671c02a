"""Corrections and committee decisions: who proposed what, who resolved it, and its impact."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ledger.aggregates.correction import Approved, CorrectionProposed, Rejected, Status
from ledger.aggregates.index import index_of
from ledger.aggregates.methodology import DecisionProposed, ReviewAnnulled
from ledger.aggregates.publication import Impact, ImpactAssessed, LevelsRestated
from ledger.arithmetic import ZERO
from ledger.facts.change import Change
from ledger.judge.signatures import Signatures
from ledger.replay.record.proposals import proposal_header
from ledger.replay.replay import Replay
from ledger.review.record import summarised
from ledger.store.entry import Commit, Header
from ledger.store.view import View
from projections.figures.series import basis_points
from projections.table import Cell, Table


@dataclass(frozen=True)
class ProposalRecord:
    """A proposal with all that became of it."""

    id: int
    header: Header
    proposal: CorrectionProposed | DecisionProposed
    proposed: Commit
    outcome: Approved | Rejected | None
    resolved: Commit | None

    @property
    def status(self) -> Status:
        if self.outcome is None:
            return "proposed"
        return "approved" if isinstance(self.outcome, Approved) else "rejected"

    @property
    def index(self) -> str | None:
        if isinstance(self.proposal, CorrectionProposed):
            return self.proposal.index
        return index_of(self.header.stream)

    @property
    def kind(self) -> str:
        proposal = self.proposal
        return proposal.kind if isinstance(proposal, CorrectionProposed) else proposal.decision.kind

    @property
    def reason(self) -> str:
        proposal = self.proposal
        return (proposal if isinstance(proposal, CorrectionProposed) else proposal.decision).reason

    @property
    def people(self) -> list[Cell]:
        """The cells under `PEOPLE`."""
        resolved = [self.resolved.author, self.resolved.time] if self.resolved else [None, None]
        remark = self.outcome.reason if self.outcome else None
        return [self.proposed.author, self.proposed.time, *resolved, remark]

    @property
    def person(self) -> list[Cell]:
        """The cells under `PERSON`, which only a change of people fills."""
        if isinstance(self.proposal, CorrectionProposed) and (person := self.proposal.person):
            roles = " ".join(person.roles) or "retired"
            return [person.name, roles, person.service or None, person.fingerprint]
        return [None] * len(PERSON)


PEOPLE = ("proposer", "proposed_at", "settled_by", "settled_at", "remark")
PERSON = ("person", "roles", "service", "fingerprint")


def all_proposals(view: View) -> list[ProposalRecord]:
    outcomes = {
        event.id: (event, view.commit(header.commit))
        for header, event in view.events(Approved, Rejected)
        if isinstance(event, Approved | Rejected)
    }
    proposals = view.events(CorrectionProposed, DecisionProposed)
    return [
        ProposalRecord(
            number, header, event, view.commit(header.commit), *outcomes.get(number, (None, None))
        )
        for number, (header, event) in enumerate(proposals, 1)
        if isinstance(event, CorrectionProposed | DecisionProposed)
    ]


def by_id(view: View, number: int) -> ProposalRecord:
    proposal_header(view, number)  # It refuses an unknown id.
    return all_proposals(view)[number - 1]


def assessed(view: View, record: ProposalRecord) -> list[Impact]:
    """The impacts as they were assessed at the proposal."""
    events = view.at(record.proposed.last).events(ImpactAssessed, after=record.header.position)
    return [event.impact for _, event in events]


def restated(view: View, record: ProposalRecord) -> dict[str, LevelsRestated]:
    """What approval did to each index."""
    if record.resolved is None:
        return {}
    events = view.at(record.resolved.last).events(LevelsRestated, after=record.resolved.first)
    return {index_of(header.stream): event for header, event in events}


def approved_together(view: View, number: int) -> list[ProposalRecord]:
    """The proposals that were approved in the same commit as this one, which is among them."""
    resolved = by_id(view, number).resolved
    return [
        record
        for record in all_proposals(view)
        if record.status == "approved" and record.resolved == resolved
    ]


def annulled_reviews(view: View, number: int) -> Table:
    """The reviews that were annulled when this proposal was approved."""
    record, rows = by_id(view, number), []
    if record.resolved and record.status == "approved":
        events = view.at(record.resolved.last).events(ReviewAnnulled, after=record.resolved.first)
        rows = [(index_of(header.stream), event.dates.label) for header, event in events]
    return Table(("index", "review"), rows, view.position)


def corrections(view: View) -> Table:
    """The corrections, and the decisions that reach into published days."""
    rows = []
    for record in all_proposals(view):
        kind, changes = f"decision: {record.kind}", None
        if isinstance(record.proposal, CorrectionProposed):
            kind, changes = record.kind, len(record.proposal.changes) or None
        elif not assessed(view, record) and not restated(view, record):
            continue
        what = record.id, record.status, kind, record.index, changes
        rows.append([*what, *record.people, record.reason, *record.person])
    columns = ("id", "status", "kind", "index", "changes", *PEOPLE, "reason", *PERSON)
    return Table(columns, rows, view.position)


def decisions(view: View, index: str | None = None) -> Table:
    if index:
        Replay(view).index(index)
    rows = []
    for record in all_proposals(view):
        if isinstance(record.proposal, DecisionProposed) and index in (None, record.index):
            decision, deviations = record.proposal.decision, "; ".join(record.proposal.deviations)
            what = [
                record.index,
                record.kind,
                decision.announced,
                decision.effective,
                decision.terms,
            ]
            rows.append(
                [record.id, record.status, *what, deviations or None, *record.people, record.reason]
            )
    columns = ("id", "status", "index", "kind", "announced", "effective", "terms", "deviations")
    return Table((*columns, *PEOPLE, "reason"), rows, view.position)


def change_table(changes: Sequence[Change], position: int) -> Table:
    rows = [
        (
            change.fact.subject,
            _content(change, old=True) if change.old else "not on record",
            _content(change, old=False) if change.new else "withdrawn",
        )
        for change in changes
    ]
    return Table(("fact", "old", "new"), rows, position)


def _content(change: Change, old: bool) -> str:
    fact = change.old if old else change.new
    assert fact is not None
    moved = len({side.subject for side in change.sides}) > 1
    return f"{fact.subject}: {fact.content}" if moved else fact.content or "on record"


def impact_table(
    impacts: Iterable[Impact], position: int, approved: bool = False, grouped: bool = True
) -> Table:
    """A row for each index and variant whose levels move. The notes name reviews and failures."""
    rows: list[list[Cell]] = []
    notes: list[str] = []
    for impact in impacts:
        for variant in dict.fromkeys(move.variant for move in impact.moved):
            moved = [move for move in impact.moved if move.variant == variant]
            largest, latest = max(moved, key=lambda move: abs(move.points or ZERO)), moved[-1]
            sizes = [largest.points, basis_points(largest), latest.points, basis_points(latest)]
            rows.append([impact.index, variant, len(moved), moved[0].day, latest.day, *sizes])
        if impact.standing_through and not approved:
            notes.append(
                f"{impact.index}: by the rule book's policy, the levels through "
                f"{impact.standing_through} are left to stand"
            )
        if impact.overriding:
            notes.append(_overriding_note(impact))
        notes += _review_notes(impact, approved, grouped)
        if impact.failure:
            notes.append(f"{impact.index} could no longer be calculated: {impact.failure}")
    sizes_named = ("largest_points", "largest_bp", "latest_points", "latest_bp")
    return Table(("index", "variant", "days", "first", "last", *sizes_named), rows, position, notes)


def _overriding_note(impact: Impact) -> str:
    days = impact.overriding
    when = f"{len(days):,} days from {days[0]} to {days[-1]}" if days[1:] else days[0]
    return (
        f"{impact.index}: the composition imported for {when} overrides what the rules would "
        "select, and goes on record as judgement"
    )


def _review_notes(impact: Impact, approved: bool, grouped: bool) -> Iterator[str]:
    name = impact.index
    remedy = f"`restate {name}`, approved with" if approved else "approval with"
    for label in impact.untraded:
        yield (
            f"{name}: nobody has traded on the {label}, which would differ; "
            f"{remedy} --redo-reviews conducts it again"
        )
    for label in impact.due:
        yield f"{name}: the {label} is conducted{'' if approved else ' on approval'}"
    for line in summarised(impact.reviews) if grouped else impact.reviews:
        stands = approved or line.partition(": ")[0] not in impact.untraded
        yield f"{name}, {line}{'; the review stands' if stands else ''}"


def impact(view: View, number: int, grouped: bool = False) -> Table:
    """The impact as approval found it, or else as it was assessed at the proposal."""
    record = by_id(view, number)
    if record.status != "approved":
        return impact_table(assessed(view, record), view.position, grouped=grouped)
    impacts = (
        Impact(
            index=index,
            differences=tuple(
                sorted((*event.restated, *event.standing), key=lambda difference: difference.day)
            ),
            reviews=event.reviews,
        )
        for index, event in restated(view, record).items()
    )
    return impact_table(impacts, view.position, grouped=grouped)


def changes(view: View, number: int) -> Table:
    record = by_id(view, number)
    if not isinstance(proposal := record.proposal, CorrectionProposed):
        return change_table((), view.position)
    table = change_table(proposal.changes, view.position)
    if person := proposal.person:
        former = Signatures(view).before(record.proposed.number).named(person.name)
        old = former.description if former else "not on record"
        table.rows = [(f"person {person.name}", old, person.description)]
    return table
