"""The official levels that an index had before it came to this ledger."""

from datetime import date
from typing import Literal

from ledger.facts.record import Fact, Number, plain

Variant = Literal["PR", "NTR", "GTR"]


class InheritedLevel(Fact):
    """Somebody else calculated it, so it is on record as a fact, and nothing verifies it."""

    kind: Literal["levels"] = "levels"
    day: date
    variant: Variant
    level: Number

    @property
    def key(self) -> tuple[date, Variant]:
        return self.day, self.variant

    @property
    def days(self) -> tuple[date, date]:
        return self.day, self.day

    @property
    def subject(self) -> str:
        return f"inherited {self.variant} level of {self.day}"

    @property
    def content(self) -> str:
        return plain(self.level)
