"""Queries on the log and its facts: `show`, `history`, `head`, `log` and `diff`."""

from dataclasses import replace
from datetime import date
from typing import Annotated

import typer

from ledger.cli import options
from ledger.cli.app import app, open_view
from ledger.cli.output import answer, say, write_sections
from ledger.facts.kinds import Kind


@app.command()
def show(
    context: typer.Context,
    kind: Kind,
    security: Annotated[str | None, typer.Option(help="Only this one.")] = None,
    start: options.Start = None,
    end: options.End = None,
    index: options.OfIndex = None,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """Print recorded facts, in the columns that import takes."""
    from projections.recorded import facts

    answer(facts.show(open_view(context, known_at), kind, security, start, end, index), style)


@app.command()
def history(
    context: typer.Context,
    kind: Kind,
    name: Annotated[
        str, typer.Argument(help="A security, pair, action id, country, calendar, rate or index.")
    ],
    on: Annotated[date | None, options.day_option(help="The day that it is about.")] = None,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """List every version of one input, with its source and who approved each change."""
    from projections.tracing import provenance

    answer(provenance.fact_history(open_view(context, known_at), kind, name, on), style)


@app.command()
def head(
    context: typer.Context, known_at: options.KnownAt = None, style: options.Format = "table"
) -> None:
    """Print the current position, a bare integer in every format."""
    say(str(open_view(context, known_at).position))


@app.command()
def log(
    context: typer.Context,
    events: Annotated[bool, typer.Option("--events", help="List events, not commits.")] = False,
    author: Annotated[str | None, typer.Option(help="Only this author's.")] = None,
    topic: Annotated[str | None, typer.Option(help="Such as levels.restated.")] = None,
    index: options.OfIndex = None,
    commit: Annotated[int | None, typer.Option(help="The events of this commit.")] = None,
    start: options.Start = None,
    end: options.End = None,
    limit: Annotated[int | None, typer.Option(min=1, help="Only the latest rows.")] = None,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """List commits or events. --from and --to choose by the days that events are about."""
    from projections.recorded import log_entries

    table = log_entries.log(
        open_view(context, known_at),
        events=events,
        author=author,
        topic=topic,
        index=index,
        commit=commit,
        start=start,
        end=end,
        limit=limit,
    )
    answer(table, style)


@app.command()
def diff(
    context: typer.Context,
    before: Annotated[str, typer.Argument(metavar="FROM", help="A position or a time.")],
    after: Annotated[str | None, typer.Argument(metavar="[TO]", help="By default now.")] = None,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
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
