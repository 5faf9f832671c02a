"""One index's recalculation after some events, held against its record."""

from dataclasses import dataclass, field
from datetime import date

from ledger.aggregates.publication import Impact
from ledger.facts.calendar import CalendarYears
from ledger.replay.recalculation import Recalculation
from ledger.review.timing.dates import ReviewDates


@dataclass
class Assessment:
    impact: Impact
    after: Recalculation
    joined: tuple[str, ...] = ()
    """Securities that become members on a published day."""
    blocks: bool = False
    """The published days of a live index could no longer be calculated."""
    unexplained: date | None = None
    """The first day that moves, and whose official level the calculator did not give before."""
    can_restate: bool = True
    """The days could all be calculated before, so `restate` can settle what is unexplained."""
    to_redo: list[ReviewDates] = field(default_factory=list)
    """The first untraded review that would differ, and the untraded ones that rest on it."""
    calendars: list[CalendarYears] = field(default_factory=list)

    @property
    def alters_record(self) -> bool:
        """A new member counts even at the same level, since the record names every member."""
        return bool(self.impact.differences or self.impact.failure or self.joined)
