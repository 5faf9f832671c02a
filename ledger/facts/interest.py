"""Interest rates, which derived indices earn or pay."""

from datetime import date
from typing import Literal

from ledger.facts.record import Fact, Number, plain


class InterestRate(Fact):
    """One day's value of a named series, as a fraction a year."""

    kind: Literal["rates"] = "rates"
    day: date
    name: str
    rate: Number

    @property
    def key(self) -> tuple[date, str]:
        return self.day, self.name

    @property
    def days(self) -> tuple[date, date]:
        return self.day, self.day

    @property
    def subject(self) -> str:
        return f"{self.name} rate of {self.day}"

    @property
    def content(self) -> str:
        return plain(self.rate)
