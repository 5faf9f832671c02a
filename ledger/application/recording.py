"""Facts into events, a month to an event, so that a reader of some days decodes few others."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import TypeVar

from ledger.aggregates.closes import packed
from ledger.aggregates.index import Index
from ledger.aggregates.market import RECORDED, CalendarRecorded, corrected, stream_of
from ledger.aggregates.methodology import ReviewCompleted
from ledger.calculation import calculator
from ledger.facts.calendar import CalendarYears
from ledger.facts.change import AnyFact, Change
from ledger.facts.close import Close, CloseTable
from ledger.facts.kinds import Kind
from ledger.replay.record.feed import calendar_stream
from ledger.review.record import Review
from ledger.store.draft import Draft

Dated = TypeVar("Dated", AnyFact, Change)

_MOST_FACTS = 20_000


def record_facts(draft: Draft, kind: Kind, facts: Sequence[AnyFact], index: str | None) -> None:
    if kind == "prices":
        record_closes(draft, CloseTable.of([fact for fact in facts if isinstance(fact, Close)]))
    elif facts:
        ordered = sorted(facts, key=lambda fact: (fact.days[0], str(fact.key)))
        events = (RECORDED[kind](facts=month) for month in _by_month(ordered))
        draft.append(stream_of(kind, index), *events)


def record_closes(draft: Draft, closes: CloseTable) -> None:
    if len(closes):
        draft.append(stream_of("prices"), *packed(closes))


def record_changes(
    draft: Draft, changes: Sequence[Change], index: str | None, correction: int
) -> None:
    for kind, of_kind in by_kind(changes).items():
        ordered = sorted(of_kind, key=lambda change: (change.days[0], str(change.fact.key)))
        events = (
            corrected(kind)(correction=correction, changes=month) for month in _by_month(ordered)
        )
        draft.append(stream_of(kind, index), *events)


def by_kind(changes: Iterable[Change]) -> dict[Kind, list[Change]]:
    groups: dict[Kind, list[Change]] = {}
    for change in changes:
        groups.setdefault(change.fact.kind, []).append(change)
    return groups


def record_reviews(draft: Draft, index: Index, reviews: Iterable[Review]) -> Index:
    for review in reviews:
        event = ReviewCompleted(review=review, calculator=calculator.VERSION)
        index = draft.save(index, index.complete(event))
    return index


def record_calendars(draft: Draft, borrowed: Iterable[CalendarYears]) -> None:
    """Put on record the years that a calculation took from the library."""
    runs: list[CalendarYears] = []
    for year in sorted(set(borrowed), key=lambda years: (years.calendar, years.first_year)):
        last = runs[-1] if runs else None
        if last and (last.calendar, last.source, last.last_year + 1) == (
            year.calendar,
            year.source,
            year.first_year,
        ):
            days = {
                kind: getattr(last, kind) + getattr(year, kind)
                for kind in ("closed", "open", "short")
            }
            runs[-1] = last.model_copy(update={"last_year": year.last_year, **days})
        else:
            runs.append(year)
    for run in runs:
        draft.append(calendar_stream(run.calendar), CalendarRecorded(years=run))


def _by_month(ordered: Sequence[Dated]) -> Iterator[tuple[Dated, ...]]:
    def month(item: Dated) -> date:
        return item.days[0].replace(day=1)

    for _, group in groupby(ordered, month):
        items = tuple(group)
        for start in range(0, len(items), _MOST_FACTS):
            yield items[start : start + _MOST_FACTS]
