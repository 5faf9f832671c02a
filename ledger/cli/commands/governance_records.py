"""Governance records: `record`, `records`, `document`, `erase` and `statement`."""

from datetime import date
from typing import Annotated, Literal

import typer

from ledger.cli import options
from ledger.cli.app import app, open_ledger, open_view
from ledger.cli.output import answer, count, say, tell

RecordKind = Literal[
    "complaint",
    "resolution",
    "reply",
    "communication",
    "methodology-review",
    "oversight-meeting",
    "conflict-of-interest",
    "consultation",
    "audit",
    "suspected-manipulation",
    "outsourcing",
    "cessation-plan",
    "statement",
]
Record = Annotated[int, typer.Argument(help="The record's number.")]
Document = Annotated[str, typer.Argument(help="The document's name.")]


@app.command()
def record(
    context: typer.Context,
    index: options.Index,
    kind: Annotated[RecordKind, typer.Argument(help="A resolution closes a complaint.")],
    summary: Annotated[str, typer.Option(help="What was said, found or decided.")],
    party: Annotated[
        str | None, typer.Option(help="Such as the complainant, auditor or provider.")
    ] = None,
    on: Annotated[
        date | None, options.day_option(help="When it happened; by default today.")
    ] = None,
    complaint: Annotated[
        int | None, typer.Option(metavar="RECORD", help="The one that is resolved or answered.")
    ] = None,
    consultation: Annotated[
        int | None, typer.Option(metavar="RECORD", help="The one that a reply belongs to.")
    ] = None,
    concerns: Annotated[
        str | None, typer.Option(metavar="NAME", help="Whom a complaint is about.")
    ] = None,
    investigator: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who looked into it, for a resolution.")
    ] = None,
    attach: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="A document, for the archive or log.")
    ] = None,
) -> None:
    """Record a complaint, a meeting, an audit or the like."""
    number = open_ledger(context).record(
        index,
        kind,
        *attach or (),
        summary=summary,
        party=party,
        on=on,
        complaint=complaint,
        consultation=consultation,
        concerns=concerns,
        investigator=investigator,
    )
    say(f"recorded the {kind} as record {number} of {index}")


@app.command()
def records(
    context: typer.Context,
    index: options.Index,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """List an index's governance records."""
    from projections.recorded import governance

    answer(governance.records(open_view(context, known_at), index), style)


@app.command()
def document(
    context: typer.Context,
    index: options.Index,
    record: Record,
    name: Document,
    out: Annotated[str, typer.Option(metavar="FILE", help="A new file.")],
    known_at: options.KnownAt = None,
) -> None:
    """Write out a document that is attached to a record."""
    from ledger.store.files.archive import Archive
    from ledger.store.files.opening import create_new
    from projections.recorded import governance

    view, archive = open_view(context, known_at), Archive.at(context.obj.archive)
    content = governance.document(view, index, record, name, archive, open_view(context, None))
    create_new(out, content, 0o666)
    say(f"wrote {count(len(content), 'byte')} to {out}")


@app.command()
def erase(
    context: typer.Context,
    index: options.Index,
    record: Record,
    name: Document,
    reason: options.Reason,
) -> None:
    """Take a document out of the archive for good, on the record."""
    ledger = open_ledger(context)
    erasure = ledger.erase(index, record, name, reason=reason)
    if erasure.deletes:
        say(f"erased {name}; its name and digest stay on record, and backups may still hold it")
    else:
        say(f"recorded {name} as erased from record {record}, but deleted no file")
    if not (erasure.deletes or erasure.copies):
        tell("warning: it was missing from this archive already; delete any copy elsewhere")
    tell(*(f"warning: {copy}" for copy in erasure.copies))


@app.command()
def statement(
    context: typer.Context, index: options.Index, known_at: options.KnownAt = None
) -> None:
    """Draft the benchmark statement of Article 27, as Markdown."""
    from projections.regulation import articles, benchmark_statement

    view = open_view(context, known_at)
    say(benchmark_statement.statement(view, index, articles.as_of(view, known_at)))
