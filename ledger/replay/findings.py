"""The findings of a run's unpublished days, and which findings have been accepted."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from ledger.aggregates.index import index_stream
from ledger.aggregates.publication import FindingsAccepted, LevelsPublished
from ledger.calculation.calculator import Calculator
from ledger.calculation.checks.actions import NEARBY, PAST_PAYMENTS
from ledger.calculation.checks.close import check_close
from ledger.calculation.checks.day import CheckedDay
from ledger.calculation.checks.findings import Finding
from ledger.calculation.derived.calculator import DerivedCalculator
from ledger.calculation.derived.checks import check_derived
from ledger.errors import CannotCalculate
from ledger.replay.run import Run
from ledger.review.checks import ReviewChecks
from ledger.rulebook.schema.book import Variant
from ledger.store.entry import Recorded
from ledger.store.view import View

Acceptances = dict[object, Recorded[FindingsAccepted]]


def checked_closes(run: Run) -> Iterator[tuple[Calculator, list[Finding]]]:
    """Like `run.closes`, with the findings of each day that is not published yet."""
    last = run.index.published_through or date.min
    previous, levels = run.calculator.state.day, _levels(run.calculator)
    if run.days:
        # The checks look at actions around the run's days. Reading those at once saves a second go.
        back = max(NEARBY, min(PAST_PAYMENTS, run.through - previous))
        run.pricing.market.action_book(previous - back, run.through + NEARBY)
    seen = {review.dates for review in run.completed if review.dates.weighting_day <= last}
    for calculator in run.closes():
        day, found = calculator.state.day, []
        if day > max(last, previous) and isinstance(calculator, DerivedCalculator):
            found = check_derived(calculator, previous)
        elif day > max(last, previous):
            found = check_close(CheckedDay(calculator, previous, levels))
        if day > last and len(seen) < len(run.completed) + len(run.conducted):
            for review in (*run.completed, *run.conducted):
                if review.dates.weighting_day <= day and review.dates not in seen:
                    seen.add(review.dates)
                    with suppress(CannotCalculate):  # A check must not stop what it checks.
                        checks = ReviewChecks(review, run.pricing)
                        found += (suspicion.on(day) for suspicion in checks.suspicions())
        previous, levels = day, _levels(calculator)
        yield calculator, found


def published_findings(
    view: View, index: str, start: date = date.min, end: date = date.max
) -> Iterator[tuple[Finding, int]]:
    """Each with the position of its publication."""
    stream = index_stream(index)
    for header, event in view.events(LevelsPublished, stream=stream, start=start, end=end):
        yield from (
            (found, header.position) for found in event.findings if start <= found.day <= end
        )


def acceptances(view: View, index: str) -> Acceptances:
    """By the key of each finding that has been signed off."""
    events = view.events(FindingsAccepted, stream=index_stream(index), newest_first=True)
    return {finding.key: recorded for recorded in events for finding in recorded.event.findings}


def _levels(calculator: Calculator) -> dict[Variant, float]:
    variants = calculator.rules.first.variants
    return {variant: float(calculator.level(variant)) for variant in variants}
