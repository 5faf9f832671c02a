"""An `undo` leaves a security listed for as long as anything else on record names it."""

from collections.abc import Iterator, Sequence
from datetime import date

from ledger.application.recording import record_changes
from ledger.facts.change import Change
from ledger.facts.security import Security
from ledger.replay.record.closes import closes
from ledger.replay.record.facts import current
from ledger.replay.replay import Replay
from ledger.store.draft import dry_run_over
from ledger.store.view import View


def without_listings_in_use(
    view: View, changes: Sequence[Change], index: str | None
) -> tuple[list[Change], list[str]]:
    """The changes that can be made, and the securities that must stay listed."""
    withdrawn = set(filter(None, map(_withdrawn_security, changes)))
    if not withdrawn:
        return list(changes), []
    probe = dry_run_over(view)
    record_changes(probe, changes, index, correction=0)
    replay = Replay(probe)
    listed = replay.market.securities
    in_use = {
        security
        for security in withdrawn.intersection(_named(replay))
        if security not in listed or not listed.versions(security)[0].currency
    }
    possible = [change for change in changes if _withdrawn_security(change) not in in_use]
    return possible, sorted(in_use)


def _withdrawn_security(change: Change) -> str | None:
    return change.old.security if isinstance(change.old, Security) and not change.new else None


def _named(replay: Replay) -> Iterator[str]:
    view = replay.view
    table = closes(view, date.min, date.max)
    yield from (table.names[code] for code in set(table.security.tolist()))
    yield from replay.market.securities
    for fact in (*current(view, "actions"), *current(view, "reference")):
        yield from fact.about
    for name in replay.ids():
        for composition in current(view, "composition", index=name):
            yield from composition.securities
        for decision in replay.rules(name).decisions:
            yield from filter(None, (decision.security, decision.successor))
