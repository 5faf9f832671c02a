"""Faults in a rule book's schedule and selection."""

from datetime import date

from ledger.errors import BadInput
from ledger.rulebook.faults.fields import (
    Faults,
    condition_faults,
    limit_faults,
    number_named,
    screen_named,
)
from ledger.rulebook.schema.book import RuleBook
from ledger.rulebook.schema.days import DayFinder
from ledger.rulebook.schema.reviews import STEPS, ReviewKind
from ledger.rulebook.schema.selection import Split

# In seven years the first of a month falls on almost every day of the week.
_SAMPLE_YEARS = range(2021, 2028)


def review_faults(book: RuleBook) -> Faults:
    taken: dict[int, str] = {}
    for name, kind in book.reviews.items():
        key = f"reviews.{name}"
        for month in kind.months:
            if month in taken:
                yield f"{key}.months", f"month {month} already has the review '{taken[month]}'"
            taken[month] = name
        yield from _order(key, kind)
        yield from _scope(book, key, kind)
    for key, rule in book.day_rules():
        if rule.follows and not key.startswith("reviews."):
            yield f"{key}.day", "must be a day of the month here, not one of a review's days"
        if rule.follows and rule.month:
            yield f"{key}.month", f"has no meaning for a day counted from the {rule.day}"
    yield from _selection(book)


def _order(key: str, kind: ReviewKind) -> Faults:
    weekdays = DayFinder(lambda _, day: day.weekday() < 5, ["weekdays"])
    for month in (date(year, number, 1) for year in _SAMPLE_YEARS for number in kind.months):
        try:
            selection, weighting, _, adjustment = (
                kind.day(step, month, weekdays) for step in STEPS
            )
        except BadInput as circle:
            yield key, str(circle)
            return
        if not selection <= weighting <= adjustment:
            yield (
                key,
                (
                    f"selection, weighting and adjustment must come in this order, but for "
                    f"{month:%Y-%m} they fall on {selection}, {weighting} and {adjustment}"
                ),
            )
            return


def _scope(book: RuleBook, key: str, kind: ReviewKind) -> Faults:
    if (kind.scope == "replace") != (kind.replace is not None):
        yield f"{key}.replace", 'this table and scope = "replace" go together'
    if kind.scope == "refresh" and book.implementation.method != "cap-factors":
        yield f"{key}.scope", 'a refresh needs implementation.method = "cap-factors"'
    if rule := kind.replace:
        if rule.leaves is None and rule.competes is None:
            yield f"{key}.replace", "needs leaves, competes or both"
        if book.selection.rank_by is None or book.selection.list or book.selection.split:
            yield f"{key}.replace", "needs a selection by rank, without a list or a split"
        yield from condition_faults(book, f"{key}.replace.leaves", rule.leaves)
        yield from condition_faults(book, f"{key}.replace.competes", rule.competes)
        yield from number_named(book, f"{key}.replace.rank_by", rule.rank_by)
        for name in rule.exempt:
            yield from screen_named(book, f"{key}.replace.exempt", name)


def _selection(book: RuleBook) -> Faults:
    rule = book.selection
    yield from number_named(book, "selection.rank_by", rule.rank_by)
    if rule.rank_by is None and (rule.count or rule.relaxations):
        yield "selection.rank_by", "is needed for a count or for relaxations"
    if rule.buffer and not rule.count:
        yield "selection.buffer", "needs a count"
    if rule.count and rule.minimum and rule.minimum > rule.count:
        yield "selection.minimum", f"is more than the count of {rule.count}"
    if rule.relaxations and not rule.minimum:
        yield "selection.relaxations", "need a minimum to reach"
    for name, relaxation in rule.relaxations.items():
        key, screen = f"selection.relaxations.{name}", book.screens.get(relaxation.screen)
        yield from screen_named(book, f"{key}.screen", relaxation.screen)
        if screen and screen.any_of:
            yield f"{key}.screen", "a screen with any_of cannot be relaxed"
        elif screen:
            yield from limit_faults(book, key, screen.field, relaxation)
    if rule.split:
        yield from _split(book, rule.split)


def _split(book: RuleBook, split: Split) -> Faults:
    rule = book.selection
    yield from number_named(book, "selection.split.field", split.field)
    if rule.count or rule.relaxations or rule.list:
        yield "selection.split", "takes the whole universe: no count, relaxations or list"
    if split.upper_keeps is not None and split.upper_keeps > split.entry:
        yield "selection.split.upper_keeps", f"is above the entry of {split.entry}"
    if split.lower_keeps is not None and split.lower_keeps < split.entry:
        yield "selection.split.lower_keeps", f"is below the entry of {split.entry}"
