"""Readings of levels, members, facts and the log."""

from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli import options as o
from ledger.cli.app import app, open_view
from ledger.cli.output import answer, say

if TYPE_CHECKING:
    from projections.figures.series import Reading

First = Annotated[bool, typer.Option("--first-published", help="What went out originally.")]
Recalculated = Annotated[bool, typer.Option("--recalculated", help="What the facts give now.")]


def _reading(first_published: bool, recalculated: bool) -> "Reading":
    if first_published and recalculated:
        raise typer.BadParameter("choose --first-published or --recalculated, not both")
    return "first-published" if first_published else "recalculated" if recalculated else "published"


@app.command()
def indices(context: typer.Context, known_at: o.KnownAt = None, style: o.Format = "table") -> None:
    """List the indices, with their last levels."""
    from projections.listings import log_entries

    answer(log_entries.indices(open_view(context, known_at)), style)


@app.command()
def levels(
    context: typer.Context,
    index: o.Index,
    variant: o.Variant = None,
    start: o.Start = None,
    end: o.End = None,
    first_published: First = False,
    recalculated: Recalculated = False,
    known_at: o.KnownAt = None,
    style: o.Format = "table",
) -> None:
    """Print an index's levels, by default as published with all restatements."""
    from projections.figures import series

    reading = _reading(first_published, recalculated)
    answer(series.levels(open_view(context, known_at), index, variant, start, end, reading), style)


@app.command()
def composition(
    context: typer.Context,
    index: o.Index,
    on: o.On,
    variant: o.Variant = None,
    known_at: o.KnownAt = None,
    style: o.Format = "table",
) -> None:
    """Print the members after a day's close."""
    from projections.figures import members

    answer(members.composition(open_view(context, known_at), index, on, variant), style)


@app.command()
def show(
    context: typer.Context,
    kind: o.FactKind,
    security: Annotated[str | None, typer.Option(help="Only this one.")] = None,
    start: o.Start = None,
    end: o.End = None,
    index: o.OfIndex = None,
    known_at: o.KnownAt = None,
    style: o.Format = "table",
) -> None:
    """Print recorded facts, in the columns that import takes."""
    from projections.listings import facts

    answer(facts.show(open_view(context, known_at), kind, security, start, end, index), style)


@app.command()
def restatements(
    context: typer.Context,
    index: o.Index,
    variant: o.Variant = None,
    start: o.Start = None,
    end: o.End = None,
    known_at: o.KnownAt = None,
    style: o.Format = "table",
) -> None:
    """List the published levels that were changed."""
    from projections.figures import series

    answer(series.restatements(open_view(context, known_at), index, variant, start, end), style)


@app.command()
def gaps(
    context: typer.Context,
    index: o.Index,
    start: o.Start = None,
    end: o.End = None,
    known_at: o.KnownAt = None,
    style: o.Format = "table",
) -> None:
    """List the published levels that recalculate differently, and why they stand."""
    from projections.figures import series

    answer(series.gaps(open_view(context, known_at), index, start, end), style)


@app.command()
def findings(
    context: typer.Context,
    index: o.Index,
    start: o.Start = None,
    end: o.End = None,
    known_at: o.KnownAt = None,
    style: o.Format = "table",
) -> None:
    """List what the checks before publishing found."""
    from projections.figures import series

    answer(series.findings(open_view(context, known_at), index, start, end), style)


@app.command()
def reconcile(
    context: typer.Context,
    index: o.Index,
    file: Annotated[str, typer.Argument(help="Their levels.")],
    tolerance: Annotated[Decimal, o.number_option(help="In index points.")] = Decimal(0),
    variant: o.Variant = None,
    everything: Annotated[bool, typer.Option("--all", help="List matching days too.")] = False,
    first_published: First = False,
    recalculated: Recalculated = False,
    columns: o.Columns = None,
    sheet: o.Sheet = None,
    date_order: o.DateOrder = None,
    decimal: o.DecimalMark = None,
    encoding: o.Encoding = None,
    known_at: o.KnownAt = None,
    style: o.Format = "table",
) -> None:
    """Compare levels with someone else's, and list the differences. Any is a failed check."""
    from ledger.intake.delivery import ReadOptions
    from projections.figures import reconciliation

    reading, options = (
        _reading(first_published, recalculated),
        ReadOptions(**o.read_options(context)),
    )
    view = open_view(context, known_at)
    table = reconciliation.reconcile(view, index, file, tolerance, variant, reading, options)
    differing = [row for row in table.rows if not row[-1]]
    answer(table if everything else replace(table, rows=differing), style)
    if differing:
        raise typer.Exit(1)


@app.command()
def head(context: typer.Context, known_at: o.KnownAt = None, style: o.Format = "table") -> None:
    """Print the current position, a bare integer in every format."""
    say(str(open_view(context, known_at).position))


@app.command()
def log(
    context: typer.Context,
    events: Annotated[bool, typer.Option("--events", help="List events, not commits.")] = False,
    author: Annotated[str | None, typer.Option(help="Only this author's.")] = None,
    topic: Annotated[str | None, typer.Option(help="Such as levels.restated.")] = None,
    index: o.OfIndex = None,
    commit: Annotated[int | None, typer.Option(help="The events of this commit.")] = None,
    start: o.Start = None,
    end: o.End = None,
    limit: Annotated[int | None, typer.Option(min=1, help="Only the latest rows.")] = None,
    known_at: o.KnownAt = None,
    style: o.Format = "table",
) -> None:
    """List commits or events. --from and --to choose by the days that events are about."""
    from projections.listings import log_entries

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
