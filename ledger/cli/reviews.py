"""Readings of reviews."""

from datetime import date
from typing import Annotated

import typer

from ledger.cli import options as o
from ledger.cli.app import app, open_view
from ledger.cli.output import answer


@app.command()
def schedule(
    context: typer.Context,
    index: o.Index,
    start: Annotated[date, o.day_option("--from", help="The first adjustment day.")],
    end: Annotated[date, o.day_option("--to", help="The last one.")],
    known_at: o.KnownAt = None,
    style: o.Format = "table",
) -> None:
    """List the days of each review."""
    from projections.figures import reviewing

    answer(reviewing.schedule(open_view(context, known_at), index, start, end), style)


@app.command()
def review(
    context: typer.Context,
    index: o.Index,
    on: Annotated[date, o.day_option("--on", help="The selection and weighting day.")],
    kind: Annotated[str | None, typer.Option(help="By default the full review.")] = None,
    known_at: o.KnownAt = None,
    style: o.Format = "table",
) -> None:
    """Try a review, and record nothing."""
    from projections.figures import reviewing

    answer(reviewing.review(open_view(context, known_at), index, on, kind), style)


@app.command()
def reviews(
    context: typer.Context,
    index: o.Index,
    on: Annotated[date | None, o.day_option("--on", help="Open the last one by this day.")] = None,
    known_at: o.KnownAt = None,
    style: o.Format = "table",
) -> None:
    """List the completed reviews, or the candidates of one."""
    from projections.figures import reviewing

    answer(reviewing.reviews(open_view(context, known_at), index, on), style)
