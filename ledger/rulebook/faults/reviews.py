"""Faults in a rule book's schedule and selection."""

from datetime import date

from ledger.errors import BadInput
from ledger.rulebook.faults.fields import (
    Faults,
    condition_faults,
    group_named,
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
        if rule.ranks_of != "this-review" and not rule.among:
            yield f"{key}.replace.ranks_of", "needs among"
        if rule.weights is None and book.weighting.scheme not in ("equal", "inherited"):
            yield (
                f"{key}.replace.weights",
                'is needed, or an entrant would take a leaver\'s weight; write "scheme" to weight '
                "it like the others",
            )
        if book.selection.most_per or book.selection.coverage:
            yield f"{key}.replace", "cannot keep to selection.most_per or selection.coverage"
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
    if rule.buffer and not (rule.count or rule.coverage):
        yield "selection.buffer", "needs a count"
    yield from _counting(book)
    yield from _reserve(book)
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


def _counting(book: RuleBook) -> Faults:
    rule = book.selection
    yield from number_named(book, "selection.coverage_by", rule.coverage_by)
    for field in rule.most_per:
        yield from group_named(book, f"selection.most_per.{field}", field)
    for key in ("coverage", "most_per"):
        if getattr(rule, key) and (rule.rank_by is None or rule.split or rule.relaxations):
            yield f"selection.{key}", "needs a selection by rank, without a split or relaxations"
    if rule.parent and (rule.split or rule.list):
        yield "selection.parent", "goes with neither a split nor a list"
    if rule.coverage_by and not rule.coverage:
        yield "selection.coverage_by", "needs a coverage"
    if rule.entry and rule.entry > (rule.count or 0):
        yield "selection.entry", "needs a count that is at least as high"
    counts_lines = rule.minimum or rule.split or book.weighting.ranks
    replaces = any(kind.replace for kind in book.reviews.values())
    if rule.unit == "company" and book.share_classes is None and (counts_lines or replaces):
        yield (
            "selection.unit",
            "a minimum, a split, weights by rank and a replace review count securities; add "
            "[share_classes], so that each company has one",
        )


def _reserve(book: RuleBook) -> Faults:
    selection, weighting = book.selection, book.weighting
    if not selection.reserve:
        return
    if not selection.count or selection.list or selection.most_per or selection.coverage:
        yield "selection.reserve", "needs a count, without a list, most_per or coverage"
    others = weighting.joint_limits or weighting.ladder or weighting.caps or weighting.equal_by
    if others or weighting.scheme not in ("equal", "field"):
        yield (
            "selection.reserve",
            "an entrant between reviews can be weighted only equally or by a field, and under "
            "no limit but weighting.cap",
        )


def _split(book: RuleBook, split: Split) -> Faults:
    rule = book.selection
    yield from number_named(book, "selection.split.field", split.field)
    if rule.count or rule.relaxations or rule.list:
        yield "selection.split", "takes the whole universe: no count, relaxations or list"
    if split.upper_keeps is not None and split.upper_keeps > split.entry:
        yield "selection.split.upper_keeps", f"is above the entry of {split.entry}"
    if split.lower_keeps is not None and split.lower_keeps < split.entry:
        yield "selection.split.lower_keeps", f"is below the entry of {split.entry}"
