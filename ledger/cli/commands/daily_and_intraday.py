"""What licensees take: `daily` files and `intraday` levels."""

import json
import sys
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli import options
from ledger.cli.app import app, open_view
from ledger.cli.output import say, tell

if TYPE_CHECKING:
    from projections.intraday.session import Indication

_LINES = {"table": "{:<25}  {:<7}  {:>14}  {:>6}", "csv": "{},{},{},{}"}


@app.command()
def daily(
    context: typer.Context,
    indices: Annotated[list[str], typer.Argument(metavar="INDEX...")],
    on: options.On,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the files.")],
    known_at: options.KnownAt = None,
) -> None:
    """Write a day's levels, compositions, coming actions and announcements, as CSV and xlsx."""
    from projections.daily.files import write_daily

    view = open_view(context, known_at)
    written = write_daily(view, indices, on, out)
    say(*map(str, written.paths))
    tell(*written.notes, f"read at position {view.position}")


@app.command()
def intraday(
    context: typer.Context,
    index: options.Index,
    quotes: Annotated[str, typer.Option(metavar="FILE", help="CSV; - is standard input.")],
    on: Annotated[
        date | None, options.day_option("--on", help="By default the first quote's.")
    ] = None,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """Stream indicative levels from quotes. They are not official, and nothing is stored."""
    from projections.intraday.quotes import Quotes
    from projections.intraday.session import Session

    view = open_view(context, known_at)
    session = Session(view, index, tell, on)
    file = sys.stdin.buffer if quotes == "-" else context.with_resource(Path(quotes).open("rb"))  # noqa: SIM115
    levels = session.levels(Quotes(file))
    if style == "json":
        _stream_json(levels)
    else:
        _stream(levels, _LINES[style])
    tell(session.tally, f"indicative levels, read at position {view.position}")


def _stream(levels: Iterable["Indication"], line: str) -> None:
    for number, indication in enumerate(levels):
        if not number:
            print(line.format(*indication._fields))
        print(line.format(*_cells(indication)), flush=True)


def _stream_json(levels: Iterable["Indication"]) -> None:
    """The comma leads, so that each line is whole as soon as its level is known."""
    for number, indication in enumerate(levels):
        record = json.dumps(dict(zip(indication._fields, _cells(indication), strict=True)))
        print(f"{',' if number else '['}{record}", flush=True)
    print("]")


def _cells(indication: "Indication") -> tuple[str, str, str, int]:
    return (
        indication.time.isoformat(),
        indication.variant,
        f"{indication.level:f}",
        indication.quoted,
    )
