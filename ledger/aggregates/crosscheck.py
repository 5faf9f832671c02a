"""What a second source showed beside the record: evidence that the inputs were validated."""

from datetime import date
from typing import Literal, NamedTuple

from ledger.aggregates.event import Event
from ledger.facts.record import Number

CROSSCHECKS = "crosschecks"

Compared = Literal["prices", "fx", "actions"]


class Discrepancy(NamedTuple):
    date: date
    security: str
    """For a fixing, the pair."""
    check: str
    ours: str | None
    theirs: str | None
    message: str


class CrosscheckRecorded(Event):
    TOPIC = "crosscheck.recorded"
    kind: Compared
    first_day: date
    last_day: date
    tolerance: Number
    compared: int
    securities: tuple[str, ...]
    discrepancies: tuple[Discrepancy, ...]

    @property
    def days(self) -> tuple[date, date]:
        return self.first_day, self.last_day
