"""Two indices can share a universe only while their rule books define it alike."""

from collections.abc import Iterator
from datetime import date

from ledger.errors import CannotCalculate
from ledger.rulebook.rules import Rules
from ledger.rulebook.schema.book import RuleBook

_UNIVERSE_KEYS = {"calendar", "screens", "quarters", "fast_track", "share_classes", "selection"}
_TIMING_KEYS = {"months", "selection", "adjustment"}


def check_agreement(book: RuleBook, partner: Rules, day: date) -> None:
    """Stop a full review after which a company could be in both indices, or in neither."""
    if not partner.first.base_date <= day <= (partner.last_day or date.max):
        return
    other = partner.on(day)
    if keys := list(_differences(_shared_rules(book), _shared_rules(other))):
        raise CannotCalculate(
            f"{book.id} and {other.id} share a universe but differ in {', '.join(keys)}, so a "
            "company could end up in both or in neither; the committee must make the same change "
            f"in both, with effect from {day} or before"
        )


def _shared_rules(book: RuleBook) -> dict[str, object]:
    rules = book.model_dump(include=_UNIVERSE_KEYS)
    rules["selection"]["split"]["side"] = None
    rules["reviews"] = {
        name: kind.model_dump(include=_TIMING_KEYS)
        for name, kind in book.reviews.items()
        if kind.scope == "full"
    }
    rules["fields"] = {name: book.fields[name].model_dump() for name in _own_fields(book)}
    return rules


def _own_fields(book: RuleBook) -> set[str]:
    """The declared fields that the selection reads. Those for weighting may differ."""
    screens = [
        *book.screens.values(),
        *(book.fast_track.screens if book.fast_track else {}).values(),
    ]
    names: list[str | None] = [
        condition.field for screen in screens for condition in screen.conditions
    ]
    names += [book.selection.rank_by, book.selection.split.field if book.selection.split else None]
    if book.share_classes:
        names += [book.share_classes.by, book.share_classes.listing_by]
    found: set[str] = set()
    while names:
        name = names.pop()
        if name and name in book.fields and name not in found:
            found.add(name)
            names += [*book.fields[name].operands, book.fields[name].fallback]
    return found


def _differences(ours: object, theirs: object, path: tuple[str, ...] = ()) -> Iterator[str]:
    if isinstance(ours, dict) and isinstance(theirs, dict):
        for key in sorted(ours.keys() | theirs.keys()):
            yield from _differences(ours.get(key), theirs.get(key), (*path, key))
    elif ours != theirs:
        yield ".".join(path)
