"""Arguments and options that several commands take."""

from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Annotated, Any, Literal

import typer

from ledger.errors import BadInput
from ledger.facts.days import as_day


def _day(text: str) -> date:
    try:
        return as_day(text)
    except BadInput as error:
        raise typer.BadParameter(str(error)) from None


def _number(text: str | Decimal) -> Decimal:
    text = str(text)
    try:
        number = Decimal(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except (InvalidOperation, ArithmeticError):
        number = Decimal("NaN")
    if not number.is_finite() or abs(number.adjusted()) > 34:
        raise typer.BadParameter(f"'{text}' is no number; write it as 0.25 or 4%")
    return Decimal(text) if not text.endswith("%") else number


def day_option(*names: str, help: str) -> Any:
    return typer.Option(*names, parser=_day, metavar="DATE", help=help)


def number_option(*names: str, help: str) -> Any:
    return typer.Option(*names, parser=_number, metavar="NUMBER", help=help)


Style = Literal["table", "csv", "json"]

Index = Annotated[str, typer.Argument(metavar="INDEX", help="The index's id.")]
Id = Annotated[int, typer.Argument(metavar="ID", help="A correction or a decision.")]
OfIndex = Annotated[str | None, typer.Option("--index", help="The index concerned.")]
Variant = Annotated[str | None, typer.Option(help="PR, NTR or GTR.")]
On = Annotated[date, day_option("--on", help="The day.")]
Start = Annotated[date | None, day_option("--from", help="The first day.")]
End = Annotated[date | None, day_option("--to", help="The last day.")]
KnownAt = Annotated[
    str | None, typer.Option(metavar="POSITION|TIME", help="Read the ledger as it stood then.")
]
Format = Annotated[Style, typer.Option("--format", help="The form of the result.")]
Reason = Annotated[str, typer.Option(help="Why; it goes on record.")]
With = Annotated[
    int | None, typer.Option("--with", metavar="ID", help="An open proposal to approve with this.")
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Say the same, and record nothing.")]
Workers = Annotated[int | None, typer.Option(min=1, help="Spread indices over local processes.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Or over a Dask cluster.")]

Vendor = Annotated[str | None, typer.Option(help="Who delivered the files.")]
Security = Annotated[str | None, typer.Option(help="The security, where a file names none.")]
Currency = Annotated[str | None, typer.Option(help="Its currency; lists it if it is unknown.")]
FileDate = Annotated[date | None, day_option("--date", help="The day, where a file names none.")]
Columns = Annotated[
    list[str] | None, typer.Option("--column", metavar="OURS=THEIRS", help="Name a column.")
]
Sheet = Annotated[str | None, typer.Option(help="The sheet of a workbook.")]
DateOrder = Annotated[Literal["dmy", "mdy", "ymd"] | None, typer.Option(help="How dates run.")]
DecimalMark = Annotated[Literal[".", ","] | None, typer.Option("--decimal", help="The mark.")]
Encoding = Annotated[str | None, typer.Option(help="Such as utf-8 or cp1252.")]
SkipUnknown = Annotated[
    bool, typer.Option("--skip-unknown", help="Leave out unknown securities, on record.")
]


def read_options(context: typer.Context) -> dict[str, Any]:
    """Those of the command's options that say how to read a file."""
    names = ("security", "currency", "date", "sheet", "date_order", "decimal", "encoding")
    options = {
        name: context.params[name] for name in (*names, "skip_unknown") if name in context.params
    }
    pairs = [text.partition("=") for text in context.params.get("columns") or ()]
    if not all(ours and sign for ours, sign, _ in pairs):
        raise typer.BadParameter("write it as close=Last", param_hint="--column")
    return options | {"columns": {ours.strip(): theirs.strip() for ours, _, theirs in pairs}}
