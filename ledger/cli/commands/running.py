"""Running indices: `demo`, `init`, `import`, `define` and `publish`."""

import datetime
from pathlib import Path
from typing import Annotated

import typer

from ledger.cli import options
from ledger.cli.app import app, open_ledger
from ledger.cli.output import first_few, say, tell
from ledger.cli.proposals import show_proposal
from ledger.facts.kinds import Kind


@app.command()
def demo(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="New, empty, or an untouched earlier demo.")
    ] = Path("indexledger-demo"),
) -> None:
    """Write an invented market into DIR, and run the ordinary commands on it."""
    from ledger.cli import run
    from ledger.demo.tour import give

    raise typer.Exit(give(folder, run))


@app.command()
def init(
    context: typer.Context,
    single_operator: Annotated[
        bool, typer.Option("--single-operator", help="Let a proposer approve; this is on record.")
    ] = False,
) -> None:
    """Create a ledger."""
    from ledger.application.ledger import Ledger
    from ledger.store.sql.address import address

    Ledger.create(context.obj.db, by=context.obj.by, single_operator=single_operator).close()
    say(f"created {address(context.obj.db).name}")


@app.command("import")
def import_facts(
    context: typer.Context,
    kind: Annotated[Kind, typer.Argument(help="What the files hold.")],
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="- is standard input.")],
    index: options.OfIndex = None,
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
    dry_run: options.DryRun = False,
) -> None:
    """Record facts. What contradicts the record, or changes a published level, is held."""
    ledger = open_ledger(context)
    imported = ledger.import_facts(
        kind, *files, index=index, vendor=vendor, dry_run=dry_run, **options.read_options(context)
    )
    tell(*first_few(imported.notes), *(f"warning: {line}" for line in imported.warnings))
    tell(*first_few(imported.skipped, "skipped "))
    if imported.listed:
        tell(f"listed {', '.join(first_few(imported.listed))}")
    if imported.disregarded:
        unknown = [f"{name} ({rows:,})" for name, rows in imported.disregarded.items()]
        tell(f"disregarded, as their securities are unknown: {', '.join(first_few(unknown))}")
    skipped = len(imported.skipped) + sum(imported.disregarded.values())
    tally = f"{imported.recorded:,} recorded, {imported.known:,} known, {imported.held:,} held"
    say(f"{kind}: {tally}, {skipped:,} skipped")
    if imported.correction:
        show_proposal(imported.correction, "correction", dry_run)
    elif dry_run:
        tell("dry run: nothing was recorded")


@app.command()
def define(
    context: typer.Context,
    rulebook: Annotated[str, typer.Argument(help="A TOML file, or a shipped rule book's name.")],
    id: Annotated[str | None, typer.Option("--id", help="In place of the rule book's.")] = None,
    base_date: Annotated[
        datetime.date | None, options.day_option(help="In place of the rule book's.")
    ] = None,
) -> None:
    """Add an index."""
    ledger = open_ledger(context)
    before = ledger.head()
    name = ledger.define(rulebook, id=id, base_date=base_date)
    say(f"defined {name}" if ledger.head() > before else f"{name} is already defined like this")


@app.command()
def publish(
    context: typer.Context,
    indices: Annotated[list[str] | None, typer.Argument(metavar="[INDEX]...")] = None,
    through: Annotated[
        datetime.date | None, options.day_option(help="By default the last day with closes.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Stop where a check finds something.")
    ] = False,
    carry_on: Annotated[
        bool, typer.Option("--carry-on", help="Publish a day on which no member has a close.")
    ] = False,
    dry_run: options.DryRun = False,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Run due reviews and rebalances, and publish every unpublished close."""
    from ledger.application.publication.publishing import Stopped
    from ledger.cli.publications import show_published

    ledger = open_ledger(context, workers, scheduler)
    try:
        published = ledger.publish(
            *indices or (), through=through, strict=strict, carry_on=carry_on, dry_run=dry_run
        )
    except Stopped as stop:
        show_published(stop.published, dry_run)
        raise
    show_published(published, dry_run)
