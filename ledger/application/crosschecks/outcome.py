"""What a crosscheck has compared, and what it has found."""

from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal

from ledger.aggregates.crosscheck import Discrepancy
from ledger.facts.action import Action

LOOK_AHEAD = timedelta(days=10)
"""If the record goes on within these days, a day that it lacks is a gap and not its end."""


@dataclass
class Crosscheck:
    tolerance: Decimal
    """The part of a value by which two sources may differ."""
    compared: int = 0
    discrepancies: list[Discrepancy] = field(default_factory=list)
    actions: list[Action] = field(default_factory=list)
    """What the second source has instead. One that has an id amends the action on record."""
    withdrawals: list[Action] = field(default_factory=list)
    """Actions on record of which it shows no trace."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    position: int = 0

    @property
    def passed(self) -> bool:
        return not self.discrepancies
