"""The days of one review."""

from datetime import date
from typing import Literal

from ledger.facts.record import Record
from ledger.rulebook.schema.days import DayRule

Occasion = Literal["schedule", "base", "committee", "trial"]


class ReviewDates(Record):
    kind: str
    """A name under the rule book's `reviews`."""
    scheduled: date
    """The first day of the review's month; off the schedule, the day that was asked for. No
    holiday moves it."""
    selection_day: date
    weighting_day: date
    announcement_day: date
    adjustment_day: date
    """Before any postponement for the members' exchanges."""
    provisional: bool = False
    """The adjustment may yet be postponed for them."""
    occasion: Occasion = "schedule"
    decision: int | None = None
    """The decision that ordered an extraordinary review."""
    adjustment_rules: tuple[DayRule, ...] | None = None
    """How the adjustment day is counted. So a late holiday moves it, and a corrected rule book
    does not. Calculator 1 did not record them."""

    @property
    def key(self) -> tuple[Occasion, date, int | None]:
        """What tells this review from all others of its index, whatever happens to its days."""
        return self.occasion, self.scheduled, self.decision

    @property
    def is_pro_forma(self) -> bool:
        """Whether the review is only a preview, which is never implemented."""
        return self.occasion == "trial"

    @property
    def label(self) -> str:
        if self.occasion == "schedule":
            return f"{self.kind} review of {self.scheduled:%Y-%m}"
        name = {"base": "first", "committee": "extraordinary", "trial": "trial"}[self.occasion]
        return f"{name} review of {self.scheduled}"
