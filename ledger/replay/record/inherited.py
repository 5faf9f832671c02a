"""The levels from before an index's base date, in the shape of official ones."""

from datetime import date

from ledger.aggregates.publication import LevelKey
from ledger.facts.inherited import InheritedLevel
from ledger.replay.record.facts import history
from ledger.replay.record.official import OfficialLevel, official_levels
from ledger.rulebook.schema.book import RuleBook
from ledger.store.view import View


def inherited_levels(
    view: View, book: RuleBook, start: date = date.min, end: date = date.max, first: bool = False
) -> dict[LevelKey, OfficialLevel]:
    """With `first`, as first recorded. A base date that moves back puts some out of use."""
    levels = {}
    found = history(view, "levels", start, end, book.id) if start < book.base_date else {}
    for versions in found.values():
        fact, header, correction = versions[0 if first else -1]
        if not isinstance(fact, InheritedLevel) or fact.variant not in book.variants:
            continue
        if start <= fact.day <= end and fact.day < book.base_date:
            by = correction if versions[1:] and not first else None
            level = OfficialLevel(fact.level, None, False, header.position, by, inherited=True)
            levels[LevelKey(fact.day, fact.variant)] = level
    return levels


def whole_series(
    view: View, book: RuleBook, start: date = date.min, end: date = date.max, first: bool = False
) -> dict[LevelKey, OfficialLevel]:
    """The inherited levels and the official ones, in no particular order."""
    official = official_levels(view, book.id, start, end, first)
    return inherited_levels(view, book, start, end, first) | official
