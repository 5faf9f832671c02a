"""Market data. A later fact with the same key adds to an earlier one, or comes by a correction."""

from collections.abc import Iterable
from datetime import date

from ledger.aggregates.event import Event
from ledger.facts.action import Action
from ledger.facts.calendar import CalendarYears, Holiday
from ledger.facts.change import AnyFact, Change
from ledger.facts.composition import Composition
from ledger.facts.fixing import Fixing
from ledger.facts.inherited import InheritedLevel
from ledger.facts.interest import InterestRate
from ledger.facts.kinds import OF_ONE_INDEX, Kind
from ledger.facts.reference import ReferenceValue
from ledger.facts.security import Security
from ledger.facts.tax import TaxRate


def stream_of(kind: Kind, index: str | None = None) -> str:
    return f"{kind}:{index}" if kind in OF_ONE_INDEX else f"market:{kind}"


def span(spans: Iterable[tuple[date, date]]) -> tuple[date, date]:
    firsts, lasts = zip(*spans, strict=True)
    return min(firsts), max(lasts)


class FactsRecorded(Event):
    facts: tuple[AnyFact, ...]

    @property
    def days(self) -> tuple[date, date] | None:
        return span(fact.days for fact in self.facts)


class SecuritiesListed(FactsRecorded):
    """New securities. No earlier calculation can have used them, so they are about no day."""

    TOPIC = "securities.listed"
    facts: tuple[Security, ...]

    @property
    def days(self) -> None:
        return None


class SecuritiesChanged(FactsRecorded):
    TOPIC = "securities.changed"
    facts: tuple[Security, ...]


class FixingsRecorded(FactsRecorded):
    TOPIC = "fixings.recorded"
    facts: tuple[Fixing, ...]


class ActionsAnnounced(FactsRecorded):
    TOPIC = "actions.announced"
    facts: tuple[Action, ...]


class TaxRatesRecorded(FactsRecorded):
    TOPIC = "taxes.recorded"
    facts: tuple[TaxRate, ...]


class HolidaysRecorded(FactsRecorded):
    TOPIC = "holidays.recorded"
    facts: tuple[Holiday, ...]


class ReferenceRecorded(FactsRecorded):
    TOPIC = "reference.recorded"
    facts: tuple[ReferenceValue, ...]


class CompositionRecorded(FactsRecorded):
    TOPIC = "composition.recorded"
    facts: tuple[Composition, ...]


class RatesRecorded(FactsRecorded):
    TOPIC = "rates.recorded"
    facts: tuple[InterestRate, ...]


class LevelsInherited(FactsRecorded):
    TOPIC = "levels.inherited"
    facts: tuple[InheritedLevel, ...]


RECORDED: dict[Kind, type[FactsRecorded]] = {
    "securities": SecuritiesChanged,
    "fx": FixingsRecorded,
    "actions": ActionsAnnounced,
    "taxes": TaxRatesRecorded,
    "holidays": HolidaysRecorded,
    "reference": ReferenceRecorded,
    "composition": CompositionRecorded,
    "rates": RatesRecorded,
    "levels": LevelsInherited,
}


class Corrected(Event):
    """Facts amended, withdrawn or recorded late by an approved correction."""

    correction: int
    changes: tuple[Change, ...]

    @property
    def days(self) -> tuple[date, date]:
        return span(change.days for change in self.changes)


class FactsCorrected(Corrected):
    TOPIC = "facts.corrected"


class CompositionCorrected(Corrected):
    TOPIC = "composition.corrected"


class RatesCorrected(Corrected):
    TOPIC = "rates.corrected"


class InheritanceCorrected(Corrected):
    TOPIC = "inheritance.corrected"


_CORRECTED: dict[Kind, type[Corrected]] = {
    "composition": CompositionCorrected,
    "rates": RatesCorrected,
    "levels": InheritanceCorrected,
}
"""Few indices read these kinds, and the topic spares the others a look at the event."""


def corrected(kind: Kind) -> type[Corrected]:
    return _CORRECTED.get(kind, FactsCorrected)


class RowsDisregarded(Event):
    """Rows of a delivery that were left out because the ledger does not know their securities."""

    TOPIC = "rows.disregarded"
    kind: Kind
    unknown: dict[str, int]
    files: tuple[str, ...]
    """Their SHA-256 digests."""


class CalendarRecorded(Event):
    """Years are recorded before their first use and never again, so this changes no result."""

    TOPIC = "calendar.recorded"
    years: CalendarYears
