"""The pack's report: one page of HTML that needs nothing else."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from projections.evidence.contents import PackContents
from projections.evidence.procedure import deviations, overdue_or_missing
from projections.table import Cell, Table, as_text


def report(
    contents: PackContents, tables: Mapping[str, Table], documents: Mapping[str, int]
) -> str:
    """`documents` gives the record that each path belongs to."""
    return _template().render(
        contents=contents,
        book=contents.rules.on(contents.end),
        tables=tables,
        documents=documents,
        variants=variant_summary(tables["levels"]),
        overdue=list(overdue_or_missing(contents)),
        deviations=list(deviations(contents)),
    )


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"shown": shown, "where": _where, "number": "{:,}".format}
    environment.tests["figure"] = lambda cell: type(cell) in (int, Decimal)
    return environment.get_template("report.html")


def variant_summary(levels: Table) -> Table:
    """The first and the last official level of each variant."""
    official = [
        record
        for record in levels.records()
        if record["level"] is not None and not record["inherited"]
    ]
    rows: list[list[Cell]] = []
    for variant in dict.fromkeys(record["variant"] for record in official):
        own = [record for record in official if record["variant"] == variant]
        ends = [row[column] for row in (own[0], own[-1]) for column in ("date", "level")]
        restated = sum(row["restated_by"] is not None for row in own)
        rows.append([variant, *ends, len(own), restated])
    columns = ("variant", "first_day", "first_level", "last_day", "last_level", "days", "restated")
    return Table(columns, rows, levels.position)


def _where(table: Table, column: str, *values: str, keep: bool = True) -> Table:
    return table.where(column, lambda cell: (cell in values) == keep)


def shown(cell: Cell) -> str:
    return f"{cell:%Y-%m-%d %H:%M}" if isinstance(cell, datetime) else as_text(cell)
