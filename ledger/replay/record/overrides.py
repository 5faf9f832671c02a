"""Imported compositions that take the place of what an index's own rules would select."""

from collections.abc import Iterator
from datetime import date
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


def overrides(view: View, index: str, end: date = date.max) -> Iterator[Override]:
    """Each that was recorded while the rule book for its day selected, also if replaced since."""
    if not any(version.book.selects for version in load_index(view, index).rules().versions):
        return
    for versions in history(view, "composition", end=end, index=index).values():
        for fact, header, correction in versions:
            rules = load_index(view.at(header.position), index).rules()
            if isinstance(fact, Composition) and rules.on(fact.day).selects:
                yield Override(fact, header, correction)
