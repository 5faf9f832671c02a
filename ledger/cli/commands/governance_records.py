"""Complaints, communications and methodology reviews: `record`, `records` and `document`."""

from datetime import date
from typing import Annotated, Literal

import typer

from ledger.cli import options
from ledger.cli.app import app, open_ledger, open_view
from ledger.cli.output import answer, count, say

RecordKind = Literal["complaint", "resolution", "communication", "methodology-review"]


@app.command()
def record(
    context: typer.Context,
    index: options.Index,
    kind: Annotated[RecordKind, typer.Argument(help="A resolution closes a complaint.")],
    summary: Annotated[str, typer.Option(help="What was said, found or decided.")],
    party: Annotated[
        str | None, typer.Option(help="The complainant, contributor or reviewer.")
    ] = None,
    on: Annotated[
        date | None, options.day_option(help="When it happened; by default today.")
    ] = None,
    complaint: Annotated[
        int | None, typer.Option(metavar="RECORD", help="The one that is resolved.")
    ] = None,
    attach: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="A document to keep in the log.")
    ] = None,
) -> None:
    """Record a complaint, its resolution, a communication or a methodology review."""
    number = open_ledger(context).record(
        index, kind, *attach or (), summary=summary, party=party, on=on, complaint=complaint
    )
    say(f"recorded the {kind} as record {number} of {index}")


@app.command()
def records(
    context: typer.Context,
    index: options.Index,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """List an index's complaints, communications and methodology reviews."""
    from projections.recorded import governance

    answer(governance.records(open_view(context, known_at), index), style)


@app.command()
def document(
    context: typer.Context,
    index: options.Index,
    record: Annotated[int, typer.Argument(help="The record's number.")],
    name: Annotated[str, typer.Argument(help="The document's name.")],
    out: Annotated[str, typer.Option(metavar="FILE", help="A new file.")],
    known_at: options.KnownAt = None,
) -> None:
    """Write out a document that is attached to a record."""
    from ledger.store.files.opening import create_new
    from projections.recorded import governance

    content = governance.document(open_view(context, known_at), index, record, name)
    create_new(out, content, 0o666)
    say(f"wrote {count(len(content), 'byte')} to {out}")
