"""What an index asserts: levels, rebalances and restatements. None of it is ever an input."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.aggregates.event import Event, added_later
from ledger.calculation.calculator import Level
from ledger.calculation.checks.findings import Finding
from ledger.facts.record import Number, Record
from ledger.rulebook.schema.book import Variant


class Assertion(Event):
    """A result that `verify` must reproduce from the log up to position `inputs`."""

    inputs: int
    calculator: str
    first_day: date
    last_day: date

    @property
    def days(self) -> tuple[date, date]:
        return self.first_day, self.last_day


class LevelsPublished(Assertion):
    """Every level of a run of days. A day held back by a market disruption has none."""

    TOPIC = "levels.published"
    levels: tuple[Level, ...]
    findings: tuple[Finding, ...] = ()
    joined: tuple[str, ...] = ()
    """Securities that the index holds for the first time."""


class FindingsAccepted(Event):
    """Somebody has looked into a day's findings, before or after that day went out."""

    TOPIC = "findings.accepted"
    day: date
    findings: tuple[Finding, ...]
    by: str
    reason: str

    @property
    def days(self) -> tuple[date, date]:
        return self.day, self.day


class Holdings(Record):
    """An index's members, with their shares in each basket and each variant's divisor."""

    securities: tuple[str, ...]
    shares: dict[Variant, tuple[Number, ...]]
    divisors: dict[Variant, Number]


class Rebalanced(Assertion):
    TOPIC = "index.rebalanced"
    cause: str
    holdings: Holdings


class LevelKey(NamedTuple):
    """Names one level of an index."""

    day: date
    variant: Variant


class Difference(NamedTuple):
    """A published level against the recalculated one. Either is None on a day that has none."""

    day: date
    variant: Variant
    old: Number | None
    new: Number | None
    divisor: Number | None = None
    disrupted: bool = False

    @property
    def key(self) -> LevelKey:
        return LevelKey(self.day, self.variant)

    @property
    def recalculated(self) -> Level | None:
        if self.new is None:
            return None
        return Level(self.day, self.variant, self.new, self.divisor, self.disrupted)

    @property
    def moves(self) -> bool:
        """False where only the divisor or the mark of a disruption differs."""
        return self.old != self.new

    @property
    def points(self) -> Decimal | None:
        return None if self.old is None or self.new is None else self.new - self.old

    @property
    def basis_points(self) -> Decimal | None:
        return self.points * 10_000 / self.old if self.points is not None and self.old else None


class Impact(Record):
    """What a correction or a decision would do to one index."""

    index: str
    differences: tuple[Difference, ...] = ()
    reviews: tuple[str, ...] = ()
    """How completed reviews would have come out differently, each line after a review's label."""
    untraded: tuple[str, ...] = added_later(())
    """The labels of those that nobody has traded on, so that they can be conducted again."""
    due: tuple[str, ...] = added_later(())
    """The labels of reviews that were never held, and that approval conducts."""
    failure: str | None = None
    """Why the published days could no longer be calculated."""
    standing_through: date | None = added_later(None)
    """The last of the moved days that the rule book's policy leaves as they were published."""
    overriding: tuple[date, ...] = added_later(())
    """The days of imported compositions on which the index comes to select by rule."""

    @property
    def moved(self) -> list[Difference]:
        return [difference for difference in self.differences if difference.moves]

    def __bool__(self) -> bool:
        return bool(self.differences or self.reviews or self.due or self.failure or self.overriding)


class ImpactAssessed(Event):
    """The impact as the proposer saw it."""

    TOPIC = "impact.assessed"
    proposal: int
    impact: Impact


class LevelsRestated(Assertion):
    TOPIC = "levels.restated"
    proposal: int
    restated: tuple[Difference, ...] = ()
    standing: tuple[Difference, ...] = ()
    """The unrestated levels: they stay as published, though they now recalculate differently."""
    grounds: str
    """The policy, or the approver's reason for departing from it."""
    reviews: tuple[str, ...] = ()
    supersedes: bool = False
    """It comes from `restate`, so what earlier calculators asserted need no longer reproduce."""
    joined: tuple[str, ...] = ()

    @property
    def differences(self) -> tuple[Difference, ...]:
        return *self.restated, *self.standing
