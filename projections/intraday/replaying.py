"""A whole day's quotes at once, from a file or a DataFrame."""

from datetime import date
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ledger.errors import BadInput
from ledger.store.view import View
from projections.intraday.quotes import Quotes
from projections.intraday.session import Indication, Session
from projections.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame


def replayed(
    view: View, index: str, quotes: "str | PathLike[str] | DataFrame", day: date | None
) -> Table:
    notes: list[str] = []
    session = Session(view, index, notes.append, day)
    if isinstance(quotes, str | PathLike):
        try:
            content = Path(quotes).read_bytes()
        except OSError as error:
            raise BadInput(f"cannot read {quotes}: {error.strerror}") from None
    else:
        content = quotes.to_csv(index=any(quotes.index.names)).encode()
    levels = list(session.levels(Quotes(BytesIO(content))))
    return Table(Indication._fields, levels, view.position, [*notes, session.tally])
