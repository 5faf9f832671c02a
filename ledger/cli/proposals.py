"""Prints a proposal or an approval, with its impact, for the commands that make one."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ledger.cli.output import count, first_few, say, tell, write

if TYPE_CHECKING:
    from ledger.aggregates.publication import Impact
    from ledger.application.proposals.correcting import Proposal
    from ledger.application.proposals.resolving import Approval

_SHOWN_CHANGES = 20


def show_proposal(proposal: "Proposal", noun: str, dry_run: bool) -> None:
    from projections.restating.proposals import change_table

    tell(*proposal.notes)
    if proposal.changes:
        write(change_table(proposal.changes[:_SHOWN_CHANGES], 0))
        if len(proposal.changes) > _SHOWN_CHANGES:
            say(f"... and {len(proposal.changes) - _SHOWN_CHANGES:,} more")
        say("")
    show_impacts(proposal.impacts)
    if dry_run:
        say("dry run: nothing was recorded")
    else:
        say(f"proposed {noun} {proposal.id}; it counts after `indexledger approve {proposal.id}`")


def show_approval(approval: "Approval", redo_reviews: bool) -> None:
    if approval.moved_on:
        outcome = "has changed" if approval.impact_changed else "is the same"
        tell(f"the ledger has moved on since the proposal; worked out again, the impact {outcome}")
    if approval.person:
        say(f"{approval.person.name}: {approval.person.description}")
    else:
        show_impacts(approval.impacts, approved=True)
    for index, labels in approval.annulled.items():
        say(*first_few([f"{index}: the {label} is annulled" for label in labels]))
    if redo_reviews and not approval.annulled:
        say("no review is conducted again: none that would differ is still untraded")
    for index, event in approval.restatements.items():
        restated = {level.day for level in event.restated if level.moves}
        standing = {level.day for level in event.standing if level.moves}
        if restated or standing:
            left = f", {len(standing):,} left to stand" if standing else ""
            say(f"{index}: {count(len(restated), 'day')} restated{left}; {event.grounds}")


def show_impacts(impacts: Sequence["Impact"], approved: bool = False) -> None:
    from projections.restating.proposals import impact_table

    table = impact_table(impacts, 0, approved)
    if table.rows:
        write(table)
    elif not any(impact.failure for impact in impacts):
        say("no published level changes")
    # What stops an approval, or can still be redone, comes before what merely stands.
    say(*first_few(sorted(table.notes, key=lambda note: note.endswith("the review stands"))))
