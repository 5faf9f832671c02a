"""`define`: a rule book becomes an index."""

import json
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from operator import attrgetter
from os import PathLike, fspath
from pathlib import Path

from ledger.aggregates.index import Index
from ledger.aggregates.methodology import IndexDerived, UniverseInherited, UniverseShared
from ledger.application.recording import record_calendars
from ledger.errors import BadInput, CannotCalculate, NotFound, suggestion
from ledger.intake import read_text
from ledger.market.calendars import WEEKDAYS
from ledger.replay.record.indices import load_index, with_ancestors
from ledger.replay.replay import Replay
from ledger.replay.underlyings import generations, underlyings
from ledger.rulebook import catalogue
from ledger.rulebook.faults.book import faults
from ledger.rulebook.loader import parse
from ledger.rulebook.schema.book import RuleBook
from ledger.store.draft import Draft
from ledger.store.entry import SourceFile


def rulebook_text(draft: Draft, source: str | PathLike[str]) -> str:
    """The text of a file, which the commit cites, or of a shipped rule book."""
    name, shipped = fspath(source), catalogue.names()
    if name != "-" and not Path(name).is_file():
        if name in shipped:
            return catalogue.text(name)
        remedy = suggestion(name, shipped) or "; check the path, or see `rulebooks`"
        raise NotFound(f"'{name}' is neither a file nor a shipped rule book{remedy}")
    text, digest = read_text(name, draft.archive)
    draft.cite(SourceFile(name=Path(name).name, sha256=digest))
    return text


def define(
    draft: Draft, source: str | PathLike[str], name: str | None, base_date: date | None
) -> str:
    """Give the index's id. Defining it again from the same rule book records nothing."""
    text, replay = rulebook_text(draft, source), Replay(draft)
    settings = {"id": json.dumps(name)} if name else {}
    if base_date:
        settings["base_date"] = base_date.isoformat()
    try:
        book = parse(text, settings)
        check_book(replay, book)
        _check_parent(replay, book)
    except BadInput as error:
        raise BadInput(f"{Path(source).name}: {error}") from None
    index = load_index(draft, book.id)
    if (index.rulebook, index.settings) == (text, settings):
        return book.id
    index = draft.save(index, index.define(text, settings))
    if parent := book.selection.parent:
        link = UniverseInherited(parent=parent, child=book.id)
        index = draft.save(index, link)
        draft.save(load_index(draft, parent), link)
    if partner := _partner(replay, book):
        draft.save(index, UniverseShared(partner=partner.id))
        draft.save(partner, UniverseShared(partner=book.id))
    link_underlyings(draft, book.id)
    _record_calendars_of(book, draft, replay)
    return book.id


def link_underlyings(draft: Draft, name: str) -> None:
    """Record what a derived index follows, as its rules now stand, and refuse a cycle."""
    replay = Replay(draft)
    index, rules = replay.index(name), replay.rules(name)
    if rules.first.formula == "derived":
        linked = {link.underlying for _, link in draft.events(IndexDerived, stream=index.stream)}
        named: Sequence[str | None] = sorted(rules.underlyings) or (None,)
        if new := [IndexDerived(underlying=other) for other in named if other not in linked]:
            draft.save(index, *new)
        generations([name], underlyings(replay, with_ancestors(draft, name)))


def _record_calendars_of(book: RuleBook, draft: Draft, replay: Replay) -> None:
    """From the year before the base date through next year."""
    last_year = max(draft.overlay.pending.time.year + 1, book.base_date.year)
    for calendar in book.calendars - {WEEKDAYS}:
        for year in range(book.base_date.year - 1, last_year + 1):
            # The library may end before next year; `publish` says so if it ever gets there.
            with suppress(CannotCalculate):
                replay.feed.calendar_year(calendar, year)
    record_calendars(draft, replay.feed.borrowed.values())


def check_book(replay: Replay, book: RuleBook) -> None:
    if problems := faults(book, replay.feed.is_calendar):
        raise BadInput.listing(problems)


def _check_parent(replay: Replay, book: RuleBook) -> None:
    """A child sells what its parent sells, so both must do that on one day and at one price."""
    name = book.selection.parent
    if name is None:
        return
    if name not in replay.ids():
        hint = suggestion(name, replay.ids()) or "; define it first"
        raise BadInput(f"selection.parent: no index is defined as '{name}'{hint}")
    parent = replay.rules(name).on(book.base_date)
    if parent.formula == "derived":
        raise BadInput(f"selection.parent: {name} is a derived index, and has no members")
    for key in ("calendar", "actions.extraordinary", "actions.insolvency"):
        if attrgetter(key)(book) != attrgetter(key)(parent):
            raise BadInput(f"{key}: must be that of the parent {name}")


def check_revision(replay: Replay, index: Index, revised: Index) -> None:
    """A new version of the rule book may have no fault that the recorded ones are free of."""
    known = [version.book for version in index.rules().versions]
    old = {fault for book in known for fault in faults(book, replay.feed.is_calendar)}
    for version in revised.rules().versions:
        found = faults(version.book, replay.feed.is_calendar) if version.book not in known else []
        if problems := [fault for fault in found if fault not in old]:
            raise BadInput.listing(problems)


def _partner(replay: Replay, book: RuleBook) -> Index | None:
    """The index that takes the other side of a shared universe, and is alone or will be."""
    split = book.selection.split
    if split is None:
        return None
    for index in map(replay.index, replay.ids()):
        rules = replay.rules(index.id)
        alone = index.partner is None or replay.rules(index.partner).last_day is not None
        other = rules.first.selection.split if alone and rules.last_day is None else None
        if other and other.universe == split.universe and other.side != split.side:
            return index
    return None
