"""Proposing and settling corrections."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from ledger.cli import options as o
from ledger.cli.app import app, open_ledger, open_view
from ledger.cli.output import answer, count, first_few, say, tell, write

if TYPE_CHECKING:
    from ledger.aggregates.publication import Impact
    from ledger.application.proposals.correcting import Proposal

_SHOWN_CHANGES = 20

Correctable = Literal[o.FactKind, "rulebook"]


@app.command()
def correct(
    context: typer.Context,
    kind: Annotated[Correctable, typer.Argument(help="What the files hold.")],
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="What is right.")],
    reason: o.Reason,
    index: o.OfIndex = None,
    amendment: Annotated[
        int | None, typer.Option(metavar="ID", help="The amendment that a rule book replaces.")
    ] = None,
    security: o.Security = None,
    currency: o.Currency = None,
    date: o.FileDate = None,
    columns: o.Columns = None,
    sheet: o.Sheet = None,
    date_order: o.DateOrder = None,
    decimal: o.DecimalMark = None,
    encoding: o.Encoding = None,
    skip_unknown: o.SkipUnknown = False,
    with_proposal: o.With = None,
    dry_run: o.DryRun = False,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Propose a correction, and print its impact."""
    ledger = open_ledger(context, workers, scheduler)
    terms: dict[str, Any] = {"reason": reason, "with_proposal": with_proposal, "dry_run": dry_run}
    if kind != "rulebook":
        proposal = ledger.correct(kind, *files, index=index, **terms, **o.read_options(context))
    elif index is None or len(files) != 1:
        raise typer.BadParameter("a rule book is corrected by one file, with --index")
    else:
        proposal = ledger.correct_rulebook(index, files[0], amendment=amendment, **terms)
    show_proposal(proposal, "correction", dry_run)


@app.command()
def undo(
    context: typer.Context,
    commit: Annotated[int, typer.Argument(metavar="COMMIT", help="Its number, as `log` shows it.")],
    reason: o.Reason,
    with_proposal: o.With = None,
    dry_run: o.DryRun = False,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Propose to take back every fact of one commit, such as a wrong file."""
    ledger = open_ledger(context, workers, scheduler)
    proposal = ledger.undo(commit, reason=reason, with_proposal=with_proposal, dry_run=dry_run)
    show_proposal(proposal, "correction", dry_run)


@app.command()
def restate(
    context: typer.Context,
    reason: o.Reason,
    index: Annotated[str | None, typer.Argument(help="By default all.")] = None,
    dry_run: o.DryRun = False,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Propose to bring the record in line with this calculator, with no change of data."""
    ledger = open_ledger(context, workers, scheduler)
    show_proposal(ledger.restate(index, reason=reason, dry_run=dry_run), "correction", dry_run)


@app.command()
def approve(
    context: typer.Context,
    id: o.Id,
    restate: Annotated[
        Literal["all", "none"] | None, typer.Option(help="Depart from the rule books' policy.")
    ] = None,
    reason: Annotated[str | None, typer.Option(help="Needed for a departure.")] = None,
    redo_reviews: Annotated[
        bool, typer.Option("--redo-reviews", help="Conduct again those not yet traded on.")
    ] = False,
    dry_run: o.DryRun = False,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Make a correction or decision count, and restate the levels that it moves."""
    ledger = open_ledger(context, workers, scheduler)
    approval = ledger.approve(
        id, restate=restate, reason=reason, redo_reviews=redo_reviews, dry_run=dry_run
    )
    if approval.moved_on:
        outcome = "has changed" if approval.impact_changed else "is the same"
        tell(f"the ledger has moved on since the proposal; worked out again, the impact {outcome}")
    _show_impacts(approval.impacts, approved=True)
    for index, labels in approval.annulled.items():
        say(*first_few([f"{index}: the {label} is annulled" for label in labels]))
    if redo_reviews and not approval.annulled:
        say("no review is conducted again: none that would differ is still untraded")
    for index, event in approval.restatements.items():
        restated, standing = (
            {e.day for e in each if e.moves} for each in (event.restated, event.standing)
        )
        if restated or standing:
            left = f", {len(standing):,} left to stand" if standing else ""
            say(f"{index}: {count(len(restated), 'day')} restated{left}; {event.grounds}")
    say("dry run: nothing was recorded" if dry_run else f"approved {id}")


@app.command()
def reject(context: typer.Context, id: o.Id, reason: o.Reason) -> None:
    """Turn down a correction or decision."""
    open_ledger(context).reject(id, reason=reason)
    say(f"rejected {id}")


@app.command()
def corrections(
    context: typer.Context, known_at: o.KnownAt = None, style: o.Format = "table"
) -> None:
    """List corrections, and decisions that reach into published days."""
    from projections.restating import proposals

    answer(proposals.corrections(open_view(context, known_at)), style)


@app.command()
def changes(
    context: typer.Context, id: o.Id, known_at: o.KnownAt = None, style: o.Format = "table"
) -> None:
    """List the facts that a correction changes."""
    from projections.restating import proposals

    answer(proposals.changes(open_view(context, known_at), id), style)


@app.command()
def impact(
    context: typer.Context, id: o.Id, known_at: o.KnownAt = None, style: o.Format = "table"
) -> None:
    """Show what a correction or decision does to published levels."""
    from projections.restating import proposals

    answer(proposals.impact(open_view(context, known_at), id), style)


def show_proposal(proposal: "Proposal", noun: str, dry_run: bool) -> None:
    from projections.restating.proposals import change_table

    tell(*first_few(proposal.notes))
    if proposal.changes:
        write(change_table(proposal.changes[:_SHOWN_CHANGES], 0))
        if len(proposal.changes) > _SHOWN_CHANGES:
            say(f"... and {len(proposal.changes) - _SHOWN_CHANGES:,} more")
        say("")
    _show_impacts(proposal.impacts)
    if dry_run:
        say("dry run: nothing was recorded")
    else:
        say(f"proposed {noun} {proposal.id}; it counts after `indexledger approve {proposal.id}`")


def _show_impacts(impacts: Sequence["Impact"], approved: bool = False) -> None:
    from projections.restating.proposals import impact_table

    table = impact_table(impacts, 0, approved)
    if table.rows:
        write(table)
    elif not any(each.failure for each in impacts):
        say("no published level changes")
    say(*first_few(table.notes))
