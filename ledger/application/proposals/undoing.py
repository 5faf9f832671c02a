"""`undo`: one correction that takes back every fact which a commit brought or changed."""

from collections.abc import Iterator, Sequence

from ledger.aggregates.closes import ClosesRecorded, unpacked
from ledger.aggregates.correction import CorrectionApproved, CorrectionProposed
from ledger.aggregates.market import Corrected, FactsRecorded, stream_of
from ledger.application.imports.comparison import agree
from ledger.application.proposals.correcting import Proposal, Proposer, propose_changes
from ledger.application.proposals.enacting import as_if_approved, facts_on_record, full_key
from ledger.application.proposals.listings import without_listings_in_use
from ledger.errors import BadInput
from ledger.facts.change import AnyFact, Change
from ledger.facts.kinds import OF_ONE_INDEX
from ledger.store.draft import Draft
from ledger.store.entry import Commit, Recorded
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
            f"commit {number} ({commit.verb}) changed no fact, so there is nothing to undo"
            + (f"; {remedy} instead" if remedy else "")
        )
    view = as_if_approved(draft, proposer.includes)
    changes, notes = _reversed(view, made, index)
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


def _reversed(
    view: View, made: Sequence[Change], index: str | None
) -> tuple[list[Change], list[str]]:
    """The changes that lead back, and a note for each fact that has been corrected since."""
    on_record = facts_on_record(view, made, index)
    changes, notes = [], []
    for change in made:
        fact = on_record.get(full_key(change))
        if fact == change.old:
            continue
        if agree(fact, change.new) if fact and change.new else fact == change.new:
            changes.append(Change(old=fact, new=change.old))
        else:
            notes.append(f"left as it is: the {change.fact.subject} has changed since")
    return changes, notes


def _changes_made(view: View, commit: Commit) -> tuple[list[Change], str | None]:
    """What a commit did to the facts, and the index whose composition it changed, if any."""
    during, before = view.at(commit.last), commit.first - 1
    recorded = during.events(FactsRecorded, after=before)
    corrected = [*during.events(Corrected, after=before), *_held_and_approved(view, commit)]
    index = _only_index(commit, {header.stream for header, _ in (*recorded, *corrected)})
    facts = [*_closes_of(during, commit), *(fact for _, event in recorded for fact in event.facts)]
    earlier = facts_on_record(view.at(before), [Change(new=fact) for fact in facts], index)
    changes = [Change(old=earlier.get((fact.kind, fact.key)), new=fact) for fact in facts]
    changes += (change for _, event in corrected for change in event.changes)
    return list(_net(changes)), index


def _closes_of(view: View, commit: Commit) -> Sequence[AnyFact]:
    cells, _ = unpacked([body for _, body in view.bodies(ClosesRecorded, after=commit.first - 1)])
    closes = cells.take(cells.digits != 0)
    if len(closes) > _MOST_CLOSES:
        raise BadInput(
            f"commit {commit.number} brought {len(closes):,} closes, and `undo` takes at most "
            f"{_MOST_CLOSES:,}; withdraw or replace them in parts, with `correct prices`"
        )
    return closes.facts()


def _held_and_approved(view: View, commit: Commit) -> Iterator[Recorded[Corrected]]:
    """The rows that an import held came from its file too, though a later commit let them in."""
    for header, held in view.at(commit.last).events(CorrectionProposed, after=commit.first - 1):
        for approval in view.headers(CorrectionApproved, stream=header.stream):
            approving = view.at(view.commit(approval.commit).last)
            for recorded in approving.events(Corrected, after=approval.position):
                if recorded.event.correction == held.id:
                    yield recorded


def _only_index(commit: Commit, streams: set[str]) -> str | None:
    """A correction of one index's own facts belongs to it, and no other's auditor may see it."""
    own = sorted(stream for stream in streams if stream.partition(":")[0] in OF_ONE_INDEX)
    if not own:
        return None
    kind, _, index = own[0].partition(":")
    if streams - {own[0], stream_of("securities")}:
        raise BadInput(
            f"commit {commit.number} changed {'a composition' if kind == 'composition' else kind} "
            f"of {index} and other facts too; undo the commits that proposed them, one at a time"
        )
    return index


def _net(changes: Sequence[Change]) -> Iterator[Change]:
    """From the first old value under each key to the last new one."""
    first = {full_key(change): change for change in reversed(changes)}
    last = {full_key(change): change for change in changes}
    for key, change in last.items():
        if first[key].old != change.new:
            yield Change(old=first[key].old, new=change.new)
