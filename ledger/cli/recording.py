"""The daily commands: `init`, `import`, `define`, `publish` and `verify`."""

import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli import options as o
from ledger.cli.app import app, open_ledger
from ledger.cli.corrections import show_proposal
from ledger.cli.output import count, first_few, say, tell, verdict

if TYPE_CHECKING:
    from ledger.application.publication.publishing import Publication, Published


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
    kind: Annotated[o.FactKind, typer.Argument(help="What the files hold.")],
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="- is standard input.")],
    index: o.OfIndex = None,
    security: o.Security = None,
    currency: o.Currency = None,
    date: o.FileDate = None,
    columns: o.Columns = None,
    sheet: o.Sheet = None,
    date_order: o.DateOrder = None,
    decimal: o.DecimalMark = None,
    encoding: o.Encoding = None,
    skip_unknown: o.SkipUnknown = False,
    dry_run: o.DryRun = False,
) -> None:
    """Record facts. What contradicts the record, or changes a published level, is held."""
    ledger = open_ledger(context)
    done = ledger.import_facts(
        kind, *files, index=index, dry_run=dry_run, **o.read_options(context)
    )
    tell(*first_few(done.notes), *first_few(done.warnings, "warning: "))
    tell(*first_few(done.skipped, "skipped "))
    if done.listed:
        tell(f"listed {', '.join(first_few(done.listed))}")
    if done.disregarded:
        unknown = [f"{name} ({rows:,})" for name, rows in done.disregarded.items()]
        tell(f"disregarded, as their securities are unknown: {', '.join(first_few(unknown))}")
    skipped = len(done.skipped) + sum(done.disregarded.values())
    tally = f"{done.recorded:,} recorded, {done.known:,} known, {done.held:,} held"
    say(f"{kind}: {tally}, {skipped:,} skipped")
    if done.correction:
        show_proposal(done.correction, "correction", dry_run)
    elif dry_run:
        tell("dry run: nothing was recorded")


@app.command()
def define(
    context: typer.Context,
    rulebook: Annotated[str, typer.Argument(help="A TOML file, or a shipped rule book's name.")],
    id: Annotated[str | None, typer.Option("--id", help="In place of the rule book's.")] = None,
    base_date: Annotated[
        datetime.date | None, o.day_option(help="In place of the rule book's.")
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
        datetime.date | None, o.day_option(help="By default the last day with closes.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Stop where a check finds something.")
    ] = False,
    carry_on: Annotated[
        bool, typer.Option("--carry-on", help="Publish a day on which no member has a close.")
    ] = False,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Run due reviews and rebalances, and publish every unpublished close."""
    from ledger.application.publication.publishing import Stopped

    ledger = open_ledger(context, workers, scheduler)
    try:
        _report(ledger.publish(*indices or (), through=through, strict=strict, carry_on=carry_on))
    except Stopped as stop:
        _report(stop.published)
        raise


def _report(published: "Published") -> None:
    for each in published.indices:
        say(f"{each.index}: {_summary(each)}")
        notes = [
            f"{review.dates.label}: {note}" for review in each.reviews for note in review.notes
        ]
        tell(*first_few(notes, f"note: {each.index} "))
        found = [f"{finding.day}: {finding.message}" for finding in each.findings]
        tell(*first_few(found, f"warning: {each.index} "))
    tell(*first_few(published.notes, "note: "))
    if published.open_proposals:
        ids = ", ".join(first_few([str(number) for number in published.open_proposals]))
        tell(f"warning: open corrections or decisions do not count until approved: {ids}")


def _summary(each: "Publication") -> str:
    if not each.levels:
        return f"no new level; published through {each.through}" if each.through else "no level yet"
    days, day = {level.day for level in each.levels}, each.levels[-1].day
    last = ", ".join(f"{one.variant} {one.level:f}" for one in each.levels if one.day == day)
    reviews = f" and {count(len(each.reviews), 'review')}" if each.reviews else ""
    return f"published {count(len(days), 'day')}{reviews} through {day}: {last}"


@app.command()
def verify(
    context: typer.Context,
    checkpoint: Annotated[str | None, typer.Option(metavar="FILE", help="A signed one.")] = None,
    public_key: Annotated[str | None, typer.Option(metavar="FILE", help="Its signer's.")] = None,
    known_at: o.KnownAt = None,
    style: o.Format = "table",
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Check every hash, every level and review on record, and the ledger's own rules."""
    if public_key and not checkpoint:
        raise typer.BadParameter("it goes with --checkpoint", param_hint="--public-key")
    ledger = open_ledger(context, workers, scheduler)
    found = ledger.verify(checkpoint=checkpoint, public_key=public_key, known_at=known_at)
    tell(*found.notices)
    signed = "; the log continues the signed checkpoint" if checkpoint else ""
    passed = f"verified {count(found.position, 'event')} and {count(found.levels, 'level')}{signed}"
    verdict(passed, found.problems, style, found.superseded)
