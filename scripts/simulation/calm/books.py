"""A calm market's own books: what is true of each company, and what happened to it."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

Row = dict[str, object]

PRICE_PLACES = 10
# Dollars for one unit. They never move, and TRY takes over from TRL at 100 to 1.
RATES = {
    "USD": Decimal(1),
    "EUR": Decimal("1.25"),
    "GBX": Decimal("0.016"),
    "TRL": Decimal("0.005"),
    "TRY": Decimal("0.5"),
}


@dataclass
class Company:
    key: int  # Stays the same through every rename.
    id: str
    currency: str
    price: Decimal  # In dollars, whether or not the stock trades.
    count: Decimal
    free_float: Decimal
    common: bool = True  # Only common shares pass the screens.
    first_close: int = 0
    suspended_through: int = -1
    busy_through: int = -1  # No further action is drawn for it up to this day.
    known_from: int = 0  # The day on which the last news of it arrives.
    ended: int | None = None
    surely_member: bool = False
    removed: bool = False
    maybe_received: bool = False  # The index may have got it without selecting it.
    former_ids: tuple[str, ...] = ()

    def quote(self, dollars: Decimal) -> Decimal:
        """An amount in its own currency, as a file has it."""
        return round(dollars / RATES[self.currency], PRICE_PLACES)

    def trades(self, day: int) -> bool:
        return self.ended is None and self.first_close <= day and self.suspended_through < day


class Event(NamedTuple):
    """What an action or a decision means to a holder. Factors are after over before."""

    kind: str
    company: int
    price_factor: float = 1
    holding_factor: float = 1
    count_factor: float = 1  # Of the shares outstanding.
    other: int = -1
    part: float = 0  # Of the company's value, what is paid in shares of `other`.
    at_once: bool = False  # A change of count that no threshold defers.
    new_float: bool = False


@dataclass
class News:
    """Rows and decisions of one day that reach the ledger together."""

    day: int
    arrives: int
    actions: list[Row] = field(default_factory=list)
    decisions: list[Row] = field(default_factory=list)
    involved: list[Company] = field(default_factory=list)


@dataclass
class Books:
    companies: list[dict[int, Company]] = field(default_factory=list)  # After each close.
    events: list[list[Event]] = field(default_factory=list)  # Of each day, in order.
    news: list[News] = field(default_factory=list)
    facts: dict[str, list[Row]] = field(default_factory=dict)  # By kind; on record from the start.
    imported: dict[int, dict[int, float]] = field(default_factory=dict)  # Values, by day and key.
    unpriced: set[int] = field(default_factory=set)  # Days on which a spin-off counts as 0.

    def add(self, kind: str, **row: object) -> None:
        self.facts.setdefault(kind, []).append(row)
