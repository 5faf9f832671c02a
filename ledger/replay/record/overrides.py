"""Imported compositions that take the place of what an index's own rules would select."""

from collections.abc import Iterator
from datetime import date
from itertools import zip_longest
from typing import NamedTuple

from ledger.facts.composition import Composition
from ledger.replay.record.facts import history
from ledger.replay.record.indices import load_index
from ledger.store.entry import Header
from ledger.store.view import View


class Override(NamedTuple):
    composition: Composition
    header: Header
    correction: int | None
    from_the_start: bool
    """False if the rules came to select only after it was recorded."""


def overrides(view: View, index: str, end: date = date.max) -> Iterator[Override]:
    """Each on whose day the rule book selected when it was recorded or replaced, or does now."""
    rules = load_index(view, index).rules()
    if not any(version.book.selects for version in rules.versions):
        return

    def selected(day: date, position: int) -> bool:
        return load_index(view.at(position), index).rules().on(day).selects

    for versions in history(view, "composition", end=end, index=index).values():
        for (fact, header, correction), successor in zip_longest(versions, versions[1:]):
            if isinstance(fact, Composition):
                at_first = selected(fact.day, header.position)
                if at_first or (
                    selected(fact.day, successor.header.position)
                    if successor
                    else rules.on(fact.day).selects
                ):
                    yield Override(fact, header, correction, at_first)
