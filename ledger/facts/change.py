"""A fact of any kind, and a change to one."""

from datetime import date
from typing import Annotated

from pydantic import Field

from ledger.facts.action import Action
from ledger.facts.calendar import Holiday
from ledger.facts.close import Close
from ledger.facts.composition import Composition
from ledger.facts.fixing import Fixing
from ledger.facts.inherited import InheritedLevel
from ledger.facts.interest import InterestRate
from ledger.facts.record import Record
from ledger.facts.reference import ReferenceValue
from ledger.facts.security import Security
from ledger.facts.tax import TaxRate

AnyFact = Annotated[
    Security
    | Close
    | Fixing
    | Action
    | TaxRate
    | Holiday
    | ReferenceValue
    | Composition
    | InterestRate
    | InheritedLevel,
    Field(discriminator="kind"),
]


class Change(Record):
    """A fact corrected (`old` and `new`), withdrawn (only `old`) or recorded late (only `new`)."""

    old: AnyFact | None = None
    new: AnyFact | None = None

    @property
    def sides(self) -> list[AnyFact]:
        return [fact for fact in (self.new, self.old) if fact is not None]

    @property
    def fact(self) -> AnyFact:
        return self.sides[0]

    @property
    def days(self) -> tuple[date, date]:
        """Spans both sides, so that a reader of either day finds a moved ex-date."""
        days = [day for fact in self.sides for day in fact.days]
        if self.fact.kind == "securities":
            # A security's earliest row stands for all earlier days too.
            days.append(date.min)
        return min(days), max(days)
