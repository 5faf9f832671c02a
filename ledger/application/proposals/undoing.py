"""`undo`: one correction that takes back every fact which a commit brought or changed."""

from collections.abc import Iterator, Sequence

from ledger.aggregates.closes import ClosesRecorded, unpacked
from ledger.aggregates.correction import CorrectionApproved, CorrectionProposed
from ledger.aggregates.market import Corrected, FactsRecorded, stream_of
from ledger.application.imports.comparison import agree
from ledger.application.proposals.correcting import Proposal, Proposer, propose_changes
from ledger.application.proposals.enacting import as_if_approved, facts_on_record
from ledger.application.proposals.listings import without_listings_in_use
from ledger.errors import BadInput
from ledger.facts.change import AnyFact, Change
from ledger.store.draft import Draft
from ledger.store.entry import Commit
from ledger.store.view import View

_MOST_CLOSES = 1_000_000
"""The proposal lists each one, and must fit in one event."""
_OTHER_REMEDIES = {
    "define": "correct the rule book, or terminate the index",
    "decide": "reject the decision, or revoke it",
    "approve": "revoke the decision, or correct the rule book back",
    "publish": "correct the facts behind the levels",
    "correct": "reject the correction",
    "import": "reject the correction that holds its rows",
    "undo": "reject the correction",
    "restate": "reject the correction",
}


def undo(draft: Draft, number: int, proposer: Proposer) -> Proposal:
    if not isinstance(number, int):
        raise BadInput(f"a commit is named by its number, which `log` shows, not by {number!r}")
    commit = draft.commit(number)
    made, index = _changes_made(draft, commit)
    if not made:
        remedy = _OTHER_REMEDIES.get(commit.command.partition(" ")[0])
        raise BadInput(
            f"commit {number} ({commit.command}) changed no fact, so there is nothing to undo"
            + (f"; {remedy} instead" if remedy else "")
        )
    view = as_if_approved(draft, proposer.includes)
    on_record = facts_on_record(view, made, index)
    changes, notes = [], []
    for change in made:
        now = on_record.get((change.fact.kind, change.fact.key))
        if now == change.old:
            continue
        if agree(now, change.new) if now and change.new else now == change.new:
            changes.append(Change(old=now, new=change.old))
        else:
            notes.append(f"left as it is: the {change.fact.subject} has changed since")
    changes, in_use = without_listings_in_use(view, changes, index)
    if in_use:
        notes.append(
            f"left listed, since other facts name them: {', '.join(in_use)}; "
            "put their details right with `correct securities`"
        )
    if not changes:
        raise BadInput("; ".join([f"nothing of commit {number} is left to undo", *notes[-1:]]))
    kinds = [change.fact.kind for change in changes]
    kind = next((kind for kind in kinds if kind != "securities"), kinds[0])
    proposal = propose_changes(draft, kind, changes, index, proposer, undoes=number)
    proposal.notes += notes
    return proposal


def _changes_made(view: View, commit: Commit) -> tuple[list[Change], str | None]:
    """With the rows that it held, if they were approved; and the index of any composition."""
    during, after = view.at(commit.last), commit.first - 1
    facts: list[AnyFact] = []
    cells, _ = unpacked([body for _, body in during.bodies(ClosesRecorded, after=after)])
    cells = cells.take(cells.digits != 0)
    if len(cells) > _MOST_CLOSES:
        raise BadInput(
            f"commit {commit.number} brought {len(cells):,} closes, and `undo` takes at "
            f"most {_MOST_CLOSES:,}; withdraw or replace them in parts, with `correct prices`"
        )
    facts += cells.facts()
    recorded = during.events(FactsRecorded, after=after)
    facts += (fact for _, event in recorded for fact in event.facts)
    corrected = during.events(Corrected, after=after)
    for header, held in during.events(CorrectionProposed, after=after):
        for approval in view.headers(CorrectionApproved, stream=header.stream):
            later = view.at(view.commit(approval.commit).last).events(
                Corrected, after=approval.position
            )
            corrected += [one for one in later if one.event.correction == held.id]
    streams = {header.stream for header, _ in (*recorded, *corrected)}
    indices = sorted(one.partition(":")[2] for one in streams if one.startswith("composition:"))
    if indices and streams - {stream_of("composition", indices[0]), stream_of("securities")}:
        # A correction of a composition belongs to one index, and is shown to no other's auditor.
        raise BadInput(
            f"commit {commit.number} changed a composition of {indices[0]} and other facts too; "
            "undo the commits that proposed them, one at a time"
        )
    index = indices[0] if indices else None
    new = [Change(new=fact) for fact in facts]
    before = facts_on_record(view.at(after), new, index)
    changes = [Change(old=before.get((fact.kind, fact.key)), new=fact) for fact in facts]
    changes += (change for _, event in corrected for change in event.changes)
    return list(_net(changes)), index


def _net(changes: Sequence[Change]) -> Iterator[Change]:
    """From the first old value under each key to the last new one."""
    first = {(change.fact.kind, change.fact.key): change for change in reversed(changes)}
    last = {(change.fact.kind, change.fact.key): change for change in changes}
    for key, change in last.items():
        if first[key].old != change.new:
            yield Change(old=first[key].old, new=change.new)
