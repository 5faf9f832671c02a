"""The kinds of fact. The command line names them before it loads any model."""

from typing import Literal, get_args

Kind = Literal[
    "securities",
    "prices",
    "fx",
    "actions",
    "taxes",
    "holidays",
    "reference",
    "composition",
    "rates",
    "levels",
]
KINDS: tuple[Kind, ...] = get_args(Kind)
OF_ONE_INDEX: tuple[Kind, ...] = ("composition", "levels")
