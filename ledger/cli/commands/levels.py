"""Queries on levels: `indices`, `levels`, `composition`, `explain` and `reconcile`."""

import json
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli import options
from ledger.cli.app import app, open_view
from ledger.cli.output import answer, say, tell, write, write_sections

if TYPE_CHECKING:
    from projections.figures.series import LevelBasis
    from projections.table import Table

FirstPublished = Annotated[
    bool, typer.Option("--first-published", help="What went out originally.")
]
Recalculated = Annotated[bool, typer.Option("--recalculated", help="What the facts give now.")]


@app.command()
def indices(
    context: typer.Context, known_at: options.KnownAt = None, style: options.Format = "table"
) -> None:
    """List the indices, with their last levels."""
    from projections.recorded import log_entries

    answer(log_entries.indices(open_view(context, known_at)), style)


@app.command()
def levels(
    context: typer.Context,
    index: options.Index,
    variant: options.Variant = None,
    start: options.Start = None,
    end: options.End = None,
    first_published: FirstPublished = False,
    recalculated: Recalculated = False,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """Print an index's levels, by default as published with all restatements."""
    from projections.figures import series

    basis = _basis(first_published, recalculated)
    answer(series.levels(open_view(context, known_at), index, variant, start, end, basis), style)


@app.command()
def composition(
    context: typer.Context,
    index: options.Index,
    on: options.On,
    variant: options.Variant = None,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """Print the members after a day's close."""
    from projections.figures import members

    answer(members.composition(open_view(context, known_at), index, on, variant), style)


@app.command()
def explain(
    context: typer.Context,
    index: options.Index,
    on: options.On,
    variant: options.Variant = None,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """Trace one level to its members, the day's events and its inputs. CSV gives the members."""
    from projections.table import as_text
    from projections.tracing import explanation

    explained = explanation.explain(open_view(context, known_at), index, on, variant)
    summary = explained.summary
    sections = {
        "members": explained.members,
        "events": explained.events,
        "inputs": explained.inputs,
    }
    if style == "json":
        head = {"summary": summary.json_records()[0], "notes": summary.notes}
        tables = {name: table.json_records() for name, table in sections.items()}
        say(json.dumps(head | tables, ensure_ascii=False, indent=1))
    elif style == "csv":
        write(explained.members, style)
        tell(*summary.notes)
    else:
        cells = {name: as_text(cell) for name, cell in summary.records()[0].items()}
        say(*(f"{name.replace('_', ' '):17} {text}" for name, text in cells.items() if text))
        say(*summary.notes)
        write_sections(sections | {"inputs": _without(explained.inputs, "name", "date", "sha256")})
    tell(f"read at position {summary.position}")


@app.command()
def reconcile(
    context: typer.Context,
    index: options.Index,
    file: Annotated[str, typer.Argument(help="Their levels.")],
    tolerance: Annotated[Decimal, options.number_option(help="In index points.")] = Decimal(0),
    variant: options.Variant = None,
    everything: Annotated[bool, typer.Option("--all", help="List matching days too.")] = False,
    first_published: FirstPublished = False,
    recalculated: Recalculated = False,
    columns: options.Columns = None,
    sheet: options.Sheet = None,
    date_order: options.DateOrder = None,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """Compare levels with someone else's, and list the differences. Any is a failed check."""
    from ledger.intake.delivery import ReadOptions
    from projections.figures import reconciliation

    basis = _basis(first_published, recalculated)
    read_options = ReadOptions(**options.read_options(context))
    view = open_view(context, known_at)
    table = reconciliation.reconcile(view, index, file, tolerance, variant, basis, read_options)
    differing = [row for row in table.rows if not row[-1]]
    answer(table if everything else replace(table, rows=differing), style)
    if differing:
        raise typer.Exit(1)


def _basis(first_published: bool, recalculated: bool) -> "LevelBasis":
    if first_published and recalculated:
        raise typer.BadParameter("choose --first-published or --recalculated, not both")
    return "first-published" if first_published else "recalculated" if recalculated else "published"


def _without(table: "Table", *columns: str) -> "Table":
    return table.only([name for name in table.columns if name not in columns])
