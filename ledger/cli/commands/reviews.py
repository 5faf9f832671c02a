"""Rule books and their reviews: `rulebooks`, `schedule`, `review` and `reviews`."""

import json
from datetime import date
from typing import Annotated

import typer

from ledger.cli import options
from ledger.cli.app import app, open_view
from ledger.cli.output import answer, say, tell, write


@app.command()
def rulebooks(
    context: typer.Context,
    name: Annotated[str | None, typer.Argument(help="Print this one, to start from.")] = None,
    schema: Annotated[bool, typer.Option("--schema", help="Print the JSON Schema.")] = False,
    index: Annotated[str | None, typer.Option(help="Print a defined index's rule book.")] = None,
    on: Annotated[date | None, options.day_option("--on", help="As in force on this day.")] = None,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """List the shipped rule books, or print one."""
    from ledger.replay.replay import Replay
    from ledger.rulebook import catalogue
    from ledger.rulebook.loader import parse
    from projections.table import Table

    if schema:
        say(json.dumps(catalogue.json_schema(), indent=2))
    elif name:
        say(catalogue.text(name).rstrip("\n"))
    elif index:
        view = open_view(context, known_at)
        version = Replay(view).rules(index).version(on or date.max)
        say(version.text.rstrip("\n"))
        tell(*(f"set over this text: {key} = {value}" for key, value in version.settings.items()))
        tell(f"version {version.number}, read at position {view.position}")
    else:
        books = [parse(catalogue.text(shipped)) for shipped in catalogue.names()]
        rows = [
            (
                book.id,
                book.currency,
                " ".join(book.variants),
                book.formula,
                book.base_date,
                book.name,
            )
            for book in books
        ]
        write(Table(("id", "currency", "variants", "formula", "base_date", "name"), rows, 0), style)


@app.command()
def schedule(
    context: typer.Context,
    index: options.Index,
    start: Annotated[date, options.day_option("--from", help="The first adjustment day.")],
    end: Annotated[date, options.day_option("--to", help="The last one.")],
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """List the days of each review."""
    from projections.figures import reviewing

    answer(reviewing.schedule(open_view(context, known_at), index, start, end), style)


@app.command()
def review(
    context: typer.Context,
    index: options.Index,
    on: Annotated[date, options.day_option("--on", help="The selection and weighting day.")],
    kind: Annotated[str | None, typer.Option(help="By default the full review.")] = None,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """Try a review, and record nothing."""
    from projections.figures import reviewing

    answer(reviewing.review(open_view(context, known_at), index, on, kind), style)


@app.command()
def reviews(
    context: typer.Context,
    index: options.Index,
    on: Annotated[
        date | None, options.day_option("--on", help="Open the last one by this day.")
    ] = None,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """List the completed reviews, or the candidates of one."""
    from projections.figures import reviewing

    answer(reviewing.reviews(open_view(context, known_at), index, on), style)
