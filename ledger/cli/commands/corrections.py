"""Corrections and their approval.

`correct`, `undo` and `restate` make a proposal, and `approve` and `reject` resolve one.
`corrections`, `changes` and `impact` show what was proposed.
"""

from typing import Annotated, Any, Literal

import typer

from ledger.cli import options
from ledger.cli.app import app, open_ledger, open_view
from ledger.cli.output import answer, say, tell
from ledger.cli.proposals import show_approval, show_impacts, show_proposal
from ledger.facts.kinds import Kind

Correctable = Literal[Kind, "rulebook"]


@app.command()
def correct(
    context: typer.Context,
    kind: Annotated[Correctable, typer.Argument(help="What the files hold.")],
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="What is right.")],
    reason: options.Reason,
    index: options.OfIndex = None,
    amendment: Annotated[
        int | None, typer.Option(metavar="ID", help="The amendment that a rule book replaces.")
    ] = None,
    vendor: options.Vendor = None,
    security: options.Security = None,
    currency: options.Currency = None,
    date: options.FileDate = None,
    columns: options.Columns = None,
    sheet: options.Sheet = None,
    date_order: options.DateOrder = None,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
    skip_unknown: options.SkipUnknown = False,
    with_proposal: options.With = None,
    dry_run: options.DryRun = False,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Propose a correction, and print its impact."""
    ledger = open_ledger(context, workers, scheduler)
    terms: dict[str, Any] = {"reason": reason, "with_proposal": with_proposal, "dry_run": dry_run}
    if kind != "rulebook":
        proposal = ledger.correct(
            kind, *files, index=index, vendor=vendor, **terms, **options.read_options(context)
        )
    elif index is None or len(files) != 1:
        raise typer.BadParameter("a rule book is corrected by one file, with --index")
    else:
        proposal = ledger.correct_rulebook(index, files[0], amendment=amendment, **terms)
    show_proposal(proposal, "correction", dry_run)


@app.command()
def undo(
    context: typer.Context,
    commit: Annotated[int, typer.Argument(metavar="COMMIT", help="Its number, as `log` shows it.")],
    reason: options.Reason,
    with_proposal: options.With = None,
    dry_run: options.DryRun = False,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Propose to take back every fact of one commit, such as a wrong file."""
    ledger = open_ledger(context, workers, scheduler)
    proposal = ledger.undo(commit, reason=reason, with_proposal=with_proposal, dry_run=dry_run)
    show_proposal(proposal, "correction", dry_run)


@app.command()
def restate(
    context: typer.Context,
    reason: options.Reason,
    index: Annotated[str | None, typer.Argument(help="By default all.")] = None,
    dry_run: options.DryRun = False,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Propose to bring the record in line with this calculator, with no change of data."""
    ledger = open_ledger(context, workers, scheduler)
    show_proposal(ledger.restate(index, reason=reason, dry_run=dry_run), "correction", dry_run)


@app.command()
def approve(
    context: typer.Context,
    id: options.Id,
    restate: Annotated[
        Literal["all", "none"] | None, typer.Option(help="Depart from the rule books' policy.")
    ] = None,
    reason: Annotated[str | None, typer.Option(help="Needed for a departure.")] = None,
    redo_reviews: Annotated[
        bool, typer.Option("--redo-reviews", help="Conduct again those not yet traded on.")
    ] = False,
    impact: Annotated[
        str | None, typer.Option(metavar="DIGEST", help="Of the impact that you have seen.")
    ] = None,
    dry_run: options.DryRun = False,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Make a correction or decision count, and restate the levels that it moves."""
    from ledger.application.proposals.resolving import ImpactChanged

    ledger = open_ledger(context, workers, scheduler)
    terms: dict[str, Any] = {"restate": restate, "reason": reason, "redo_reviews": redo_reviews}
    try:
        approval = ledger.approve(id, **terms, impact=impact, dry_run=dry_run)
    except ImpactChanged as refusal:
        show_impacts(refusal.impacts)
        raise
    show_approval(approval, redo_reviews)
    if dry_run:
        tell(f"to approve this impact and no other, add --impact {approval.digest}")
    say("dry run: nothing was recorded" if dry_run else f"approved {id}")


@app.command()
def reject(context: typer.Context, id: options.Id, reason: options.Reason) -> None:
    """Turn down a correction or decision."""
    open_ledger(context).reject(id, reason=reason)
    say(f"rejected {id}")


@app.command()
def corrections(
    context: typer.Context, known_at: options.KnownAt = None, style: options.Format = "table"
) -> None:
    """List corrections, and decisions that reach into published days."""
    from projections.restating import proposals

    answer(proposals.corrections(open_view(context, known_at)), style)


@app.command()
def changes(
    context: typer.Context,
    id: options.Id,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """List the facts that a correction changes."""
    from projections.restating import proposals

    answer(proposals.changes(open_view(context, known_at), id), style)


@app.command()
def impact(
    context: typer.Context,
    id: options.Id,
    everything: Annotated[bool, typer.Option("--all", help="List every changed weight.")] = False,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """Show what a correction or decision does to published levels."""
    from projections.restating import proposals

    answer(proposals.impact(open_view(context, known_at), id, not everything), style)
