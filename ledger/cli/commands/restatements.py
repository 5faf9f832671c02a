"""What corrections did to published levels: `restatements`, `gaps` and `notice`."""

from typing import Annotated, Literal

import typer

from ledger.cli import options
from ledger.cli.app import app, open_view
from ledger.cli.output import answer, say, tell


@app.command()
def restatements(
    context: typer.Context,
    index: options.Index,
    variant: options.Variant = None,
    start: options.Start = None,
    end: options.End = None,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """List the published levels that were changed."""
    from projections.figures import series

    answer(series.restatements(open_view(context, known_at), index, variant, start, end), style)


@app.command()
def gaps(
    context: typer.Context,
    index: options.Index,
    start: options.Start = None,
    end: options.End = None,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """List the published levels that recalculate differently, and why they stand."""
    from projections.figures import series

    answer(series.gaps(open_view(context, known_at), index, start, end), style)


@app.command()
def notice(
    context: typer.Context,
    id: options.Id,
    index: options.OfIndex = None,
    known_at: options.KnownAt = None,
    style: Annotated[
        Literal["markdown", "table", "csv", "json"],
        typer.Option("--format", help="The form of the result."),
    ] = "markdown",
) -> None:
    """Print the restatement notice for clients. Other formats give the restated levels."""
    from projections.restating import notices

    client_notice = notices.notice(open_view(context, known_at), id, index)
    if len(client_notice.indices) > 1:
        tell(f"the notice covers {', '.join(client_notice.indices)}; choose one with --index")
    if style == "markdown":
        say(client_notice.markdown.rstrip())
        tell(f"read at position {client_notice.levels.position}")
    else:
        answer(client_notice.levels, style)
