"""The rule book: everything that makes an index what it is."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from ledger.facts.inherited import Variant as Variant
from ledger.facts.reference import FieldType
from ledger.rulebook.schema import policies
from ledger.rulebook.schema.days import DayRule, Quarters
from ledger.rulebook.schema.derived import Derived
from ledger.rulebook.schema.fields import BUILT_IN, FieldRule
from ledger.rulebook.schema.reviews import STEPS, ReviewKind, Scope
from ledger.rulebook.schema.screens import FastTrack, Screen, ShareClasses
from ledger.rulebook.schema.selection import Selection
from ledger.rulebook.schema.table import Figure, Names, Table
from ledger.rulebook.schema.weighting import Implementation, Weighting

Positive = Annotated[Figure, Field(gt=0)]


class RuleBook(Table):
    """An index's methodology, as data."""

    id: Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$")]
    name: str
    currency: Annotated[str, Field(pattern=r"^[A-Z]{3}$")]
    formula: Literal["shares", "divisor", "price-weighted", "derived"]
    variants: Annotated[tuple[Variant, ...], Field(min_length=1)]
    calendar: Annotated[Names, Field(min_length=1)]
    """A MIC, a list of them (all open), "weekdays", or an imported calendar."""
    base_date: date
    base_level: Positive | dict[Variant, Positive] | None = None
    """One for all variants, or a table with one for each."""
    base_divisor: Positive | dict[Variant, Positive] | None = None
    """In place of `base_level`, to take over a running index."""
    base_selection_day: date | None = None
    """When the first members are selected and weighted, if before the base date."""
    live_date: date | None = None
    """Earlier levels are marked as back-tested."""
    special_dividends: Literal["gross", "net"] = "gross"
    """How the price variant counts them."""
    reinvest: Literal["open", "close"] = "open"
    """When on its ex-date a regular dividend is reinvested."""
    derived: Derived | None = None

    precision: policies.Precision = Field(default_factory=policies.Precision)
    withholding: dict[str, policies.Fraction] = Field(default_factory=dict)
    """Rates by country, which override an action's own rate and the tax table."""
    actions: policies.Actions = Field(default_factory=policies.Actions)
    fx: policies.ExchangeRates = Field(default_factory=policies.ExchangeRates)
    disruption: policies.Disruption = Field(default_factory=policies.Disruption)
    notice: policies.Notice = Field(default_factory=policies.Notice)
    committee: policies.Committee = Field(default_factory=policies.Committee)
    checks: policies.Checks = Field(default_factory=policies.Checks)
    corrections: policies.Corrections = Field(default_factory=policies.Corrections)
    identifiers: dict[Variant, policies.Identifiers] = Field(default_factory=dict)
    intraday: policies.Intraday = Field(default_factory=policies.Intraday)

    reviews: dict[str, ReviewKind] = Field(default_factory=dict)
    fields: dict[str, FieldRule] = Field(default_factory=dict)
    screens: dict[str, Screen] = Field(default_factory=dict)
    """In the order of the text. The first that a security fails is its reason."""
    quarters: Quarters | None = None
    fast_track: FastTrack | None = None
    share_classes: ShareClasses | None = None
    selection: Selection = Field(default_factory=Selection)
    weighting: Weighting = Field(default_factory=Weighting)
    implementation: Implementation = Field(default_factory=Implementation)

    def base_level_of(self, variant: Variant) -> Decimal | None:
        base = self.base_level
        return base.get(variant) if isinstance(base, dict) else base

    @property
    def calendars(self) -> frozenset[str]:
        """Every calendar that the rule book names."""
        return frozenset(name for _, names in self.named_calendars() for name in names)

    @property
    def selects(self) -> bool:
        """Whether the index has reviews of its own."""
        return bool(self.reviews or self.screens or self.selection.model_fields_set)

    @property
    def shared_universe(self) -> str | None:
        """The name of the universe that it splits with another index."""
        return self.selection.split.universe if self.selection.split else None

    @property
    def full_review(self) -> str:
        """The kind of review that selects from scratch. Every rule book has one."""
        return next((name for name in self.reviews if self.scope(name) == "full"), "full")

    def scope(self, kind: str) -> Scope:
        return self.reviews[kind].scope if kind in self.reviews else "full"

    def field_type(self, name: str) -> FieldType | None:
        """None for a field that is neither built in nor declared."""
        if name in BUILT_IN or name not in self.fields:
            return BUILT_IN.get(name)
        return self.fields[name].type or "number"

    def named_calendars(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        """Each key that names calendars, with those that it names."""
        yield "calendar", self.calendar
        yield from ((f"{key}.calendar", rule.calendar) for key, rule in self.day_rules())
        yield "disruption.calendar", self.disruption.calendar
        yield "committee.calendar", self.committee.calendar

    def day_rules(self) -> Iterator[tuple[str, DayRule]]:
        """Every day rule, with its key."""
        for name, kind in self.reviews.items():
            yield from ((f"reviews.{name}.{step}", getattr(kind, step)) for step in STEPS)
        for name, field in self.fields.items():
            if field.as_of:
                yield f"fields.{name}.as_of", field.as_of
        if self.quarters:
            yield "quarters", self.quarters
        if self.fast_track:
            yield "fast_track.listed_by", self.fast_track.listed_by
