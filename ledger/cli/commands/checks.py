"""The checks on the inputs: `findings`, `accept` and `crosscheck`."""

from decimal import Decimal
from pathlib import Path
from typing import Annotated, Literal

import typer

from ledger.cli import options
from ledger.cli.app import app, open_ledger, open_view
from ledger.cli.output import answer, count, say, tell


@app.command()
def findings(
    context: typer.Context,
    index: options.Index,
    start: options.Start = None,
    end: options.End = None,
    grouped: Annotated[
        bool, typer.Option("--grouped", help="A row for each cause, the gravest first.")
    ] = False,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """List what the checks before publishing found."""
    from projections.figures.findings import findings

    answer(findings(open_view(context, known_at), index, start, end, grouped), style)


@app.command()
def accept(
    context: typer.Context, index: options.Index, on: options.On, reason: options.Reason
) -> None:
    """Sign off a day's findings, so that publish --strict goes on."""
    accepted = open_ledger(context).accept(index, on, reason=reason)
    say(*(f"{finding.check}: {finding.message}" for finding in accepted))
    outcome = f"accepted {count(len(accepted), 'finding')}" if accepted else "nothing is open"
    say(f"{index}: {outcome} on {on}")


@app.command()
def crosscheck(
    context: typer.Context,
    kind: Annotated[
        Literal["prices", "fx", "actions"], typer.Argument(help="What the files hold.")
    ],
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="The second source.")],
    tolerance: Annotated[Decimal, options.number_option(help="Such as 0.1%.")] = Decimal(0),
    out: Annotated[Path | None, typer.Option(help="Write their actions to a new file.")] = None,
    record: Annotated[bool, typer.Option("--record", help="Keep the outcome as evidence.")] = False,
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
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """Hold a second source against the record. Any difference is a failed check."""
    from ledger.aggregates.crosscheck import Discrepancy
    from projections.table import Table

    result = open_ledger(context).crosscheck(
        kind,
        *files,
        tolerance=tolerance,
        out=out,
        record=record,
        vendor=vendor,
        known_at=known_at,
        **options.read_options(context),
    )
    tell(*result.notes, *(f"warning: {warning}" for warning in result.warnings))
    notes = [f"{count(len(result.discrepancies), 'difference')} in {result.compared:,} comparisons"]
    if out:
        rows = len(result.actions) + len(result.withdrawals)
        written = f"wrote {count(rows, 'action')} to {out}; review them, and then import the file"
        notes.append(written if rows else f"no action is missing or wrong, so {out} is not written")
    answer(Table(Discrepancy._fields, result.discrepancies, result.position, notes), style)
    if not result.passed:
        raise typer.Exit(1)
