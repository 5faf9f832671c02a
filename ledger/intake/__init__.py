"""Reads files as people have them into facts.

    delivery = read("prices", ["closes.xlsx"], ReadOptions(), context)

`pipeline` takes each input through these stages:

1. `files` unpacks the bytes, tells their format and encoding, and gives a `Grid` of text.
2. `tables` finds the header and the layout, and gives a long `Table` under our column names.
3. `values` parses a cell into a number, a date or a word. The whole column decides its decimal mark
   and its order of day and month.
4. `identifiers` says which security each row is about.
5. `kinds` has a reader for each kind of fact, which turns the rows into facts. The readers draw on
   `vendors` for the conventions of vendors' files, and on `closes` for large columns of prices.

The result is a `Delivery`, or one `BadInput` that lists the problems of all the files. An ambiguous
value is refused, with the option that decides it. Nothing here reads or writes the log.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ledger.intake import limits

if TYPE_CHECKING:
    from ledger.intake.pipeline import read, read_levels, read_text
else:

    def __getattr__(name: str) -> object:
        """Load the pipeline on first use: most commands read no file."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module("ledger.intake.pipeline"), name)


__all__ = ["limits", "read", "read_levels", "read_text"]
