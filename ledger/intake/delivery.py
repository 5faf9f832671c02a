"""What the reading pipeline is given, and what it hands back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from os import PathLike
from typing import TYPE_CHECKING, Literal, TypeAlias, Union

from ledger.facts.change import AnyFact
from ledger.facts.close import CloseTable
from ledger.facts.inherited import Variant
from ledger.facts.security import Securities, Security

if TYPE_CHECKING:
    from pandas import DataFrame

Input: TypeAlias = Union[str, PathLike[str], "DataFrame"]
"""A path, `-` for standard input, or a DataFrame."""


@dataclass(frozen=True)
class ReadOptions:
    """What a file cannot say about itself."""

    security: str | None = None
    currency: str | None = None
    day: date | None = None
    """The date of a file that gives none."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """From our name for a column to the file's."""
    sheet: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    skip_unknown: bool = False


@dataclass(frozen=True)
class Context:
    """What the ledger already knows."""

    securities: Securities
    next_session: Callable[[str, date], date]
    """The first trading day of an exchange (a MIC) after a day."""
    progress: Callable[[str], None] = lambda step: None
    adjusted: bool = False
    """Also hand back the adjusted closes that stand beside as-traded ones."""
    keep: Callable[[bytes], None] | None = None
    """Takes each file as it was received, and each DataFrame as CSV."""
    variants: tuple[Variant, ...] = ()
    """Those of the index that levels are read for."""


@dataclass(frozen=True)
class Row:
    fact: AnyFact
    origin: str
    """File and row, for messages."""
    withdrawn: bool = False
    """The row takes its fact back. Only the key counts then; a missing value stands as zero."""


@dataclass
class Delivery:
    """The facts in the files of one command, free of faults and of contradictions."""

    digests: list[tuple[str, str]] = field(default_factory=list)
    """Each file's name, without its folder, and SHA-256."""
    rows: list[Row] = field(default_factory=list)
    """Of prices, only the withdrawals; the rest are in `closes`."""
    closes: CloseTable | None = None
    adjusted: CloseTable | None = None
    """If `Context.adjusted` asks for them, and a table has both kinds of close. They are in the
    units of `closes`, and have no volumes. An empty or bad cell is left out."""
    listed: list[Security] = field(default_factory=list)
    """Securities that the ledger lacks and the options or the file let it list."""
    unknown: dict[str, int] = field(default_factory=dict)
    """Rows left out for each security that the ledger does not know."""
    notes: list[str] = field(default_factory=list)
    """How the files were read."""
    warnings: list[str] = field(default_factory=list)
    """A line for each cause over all the files, the gravest first."""
