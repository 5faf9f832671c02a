"""Each change of an index's rule book, with the days that it claims and its place in the log."""

from datetime import date
from typing import NamedTuple

from ledger.aggregates.index import index_stream
from ledger.aggregates.methodology import DecisionApproved, RuleBookCorrected
from ledger.aggregates.publication import LevelsPublished
from ledger.replay.record.indices import load_index
from ledger.rulebook.rules import Rules
from ledger.store.view import View


class RuleChange(NamedTuple):
    announced: date
    position: int
    """Of its approval."""
    effective: date
    name: str
    needs_consultation: bool
    """A revocation does not, nor a correction from before anything was published."""


def rule_changes(view: View, index: str, rules: Rules) -> list[RuleChange]:
    """In the order of their announcement. A correction has the day of its approval."""
    stream, changes = index_stream(index), []
    approved = {
        event.id: header.position for header, event in view.events(DecisionApproved, stream=stream)
    }
    taken = load_index(view, index).decisions
    amending = {decision.id for decision in taken if decision.kind in ("amend", "set")}
    for decision in rules.decisions:
        if decision.id in amending or decision.decision in amending:
            when = decision.announced, approved[decision.id], decision.effective
            changes.append(RuleChange(*when, f"decision {decision.id}", decision.id in amending))
    first = view.headers(LevelsPublished, stream=stream, limit=1)
    for header, event in view.events(RuleBookCorrected, stream=stream):
        day, name = view.commit(header.commit).time.date(), f"correction {event.correction}"
        published = any(publication.position < header.position for publication in first)
        changes.append(RuleChange(day, header.position, day, name, published))
    return sorted(changes)
