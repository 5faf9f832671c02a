"""What corrections have changed: between two positions, and as a notice for clients."""

from dataclasses import replace
from typing import Annotated, Literal

import typer

from ledger.cli import options as o
from ledger.cli.app import app, open_view
from ledger.cli.explaining import write_sections
from ledger.cli.output import answer, say, tell


@app.command()
def diff(
    context: typer.Context,
    before: Annotated[str, typer.Argument(metavar="FROM", help="A position or a time.")],
    after: Annotated[str | None, typer.Argument(metavar="[TO]", help="By default now.")] = None,
    known_at: o.KnownAt = None,
    style: o.Format = "table",
) -> None:
    """List the facts that changed between two positions, and the levels that moved."""
    from projections.restating import comparison

    if after and known_at:
        raise typer.BadParameter("it stands for TO; give one of them", param_hint="--known-at")
    table = comparison.diff(open_view(context, before), open_view(context, after or known_at))
    if style != "table":
        answer(table, style)
        return
    facts = replace(table, rows=[row for row in table.rows if row[0] != "levels"])
    levels = replace(table, rows=table.rows[len(facts.rows) :])
    say(f"{table.notes[0]}, at position {table.position}")
    write_sections(
        {"facts": facts.only(comparison.FACTS), "levels": levels.only(comparison.LEVELS)}
    )


@app.command()
def notice(
    context: typer.Context,
    id: o.Id,
    index: o.OfIndex = None,
    known_at: o.KnownAt = None,
    style: Annotated[
        Literal["markdown", "table", "csv", "json"],
        typer.Option("--format", help="The form of the result."),
    ] = "markdown",
) -> None:
    """Print the restatement notice for clients. Other formats give the restated levels."""
    from projections.restating import notices

    found = notices.notice(open_view(context, known_at), id, index)
    if len(found.indices) > 1:
        tell(f"the notice covers {', '.join(found.indices)}; choose one with --index")
    if style == "markdown":
        say(found.markdown.rstrip())
        tell(f"read at position {found.levels.position}")
    else:
        answer(found.levels, style)
