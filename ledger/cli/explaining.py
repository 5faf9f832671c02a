"""Tracing a level to its inputs, and an input to its source."""

import json
from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli import options as o
from ledger.cli.app import app, open_view
from ledger.cli.output import answer, say, tell, write

if TYPE_CHECKING:
    from projections.table import Table


@app.command()
def explain(
    context: typer.Context,
    index: o.Index,
    on: o.On,
    variant: o.Variant = None,
    known_at: o.KnownAt = None,
    style: o.Format = "table",
) -> None:
    """Trace one level to its members, the day's events and its inputs. CSV gives the members."""
    from projections.table import as_text
    from projections.tracing import explanation

    found = explanation.explain(open_view(context, known_at), index, on, variant)
    summary = found.summary
    sections = {"members": found.members, "events": found.events, "inputs": found.inputs}
    if style == "json":
        head = {"summary": summary.json_records()[0], "notes": summary.notes}
        say(json.dumps(head | as_json(sections), ensure_ascii=False, indent=1))
    elif style == "csv":
        write(found.members, style)
        tell(*summary.notes)
    else:
        cells = {name: as_text(cell) for name, cell in summary.records()[0].items()}
        say(*(f"{name.replace('_', ' '):18}{text}" for name, text in cells.items() if text))
        say(*summary.notes)
        write_sections(sections | {"inputs": _without(found.inputs, "name", "date", "sha256")})
    tell(f"read at position {summary.position}")


@app.command()
def history(
    context: typer.Context,
    kind: o.FactKind,
    name: Annotated[
        str, typer.Argument(help="A security, pair, action id, country, calendar or index.")
    ],
    on: Annotated[date | None, o.day_option(help="The day that it is about.")] = None,
    known_at: o.KnownAt = None,
    style: o.Format = "table",
) -> None:
    """List every version of one input, with its source and who approved each change."""
    from projections.tracing import provenance

    answer(provenance.fact_history(open_view(context, known_at), kind, name, on), style)


def as_json(sections: dict[str, "Table"]) -> dict[str, object]:
    return {name: table.json_records() for name, table in sections.items()}


def write_sections(sections: dict[str, "Table"]) -> None:
    for name, table in sections.items():
        say("", name.capitalize() + ("" if table.rows else ": none"))
        if table.rows:
            write(table)


def _without(table: "Table", *columns: str) -> "Table":
    return table.only([name for name in table.columns if name not in columns])
