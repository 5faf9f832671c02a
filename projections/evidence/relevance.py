"""Which corrections are about an index's inputs, whatever became of them.

A checker demands these of a stored pack, so a wider rule needs a new pack format.
"""

from collections.abc import Iterator
from datetime import date

from ledger.aggregates.correction import CorrectionProposed
from ledger.aggregates.methodology import DecisionProposed
from ledger.aggregates.outline import CorrectionOutlined
from ledger.replay.dependencies import linked
from ledger.replay.record.facts import history
from ledger.replay.record.indices import with_ancestors
from ledger.replay.replay import Replay
from ledger.store.entry import Header
from ledger.store.files.extract import holds
from ledger.store.view import View


def correction_headers(view: View, end: date = date.max) -> dict[int, Header]:
    """The headers of the corrections that are about a day up to `end`, or about no day, by id."""
    proposals = enumerate(view.headers(CorrectionProposed, DecisionProposed), 1)
    return {
        number: header
        for number, header in proposals
        if header.topic == CorrectionProposed.TOPIC and (header.first_day or date.min) <= end
    }


def relevant_corrections(view: View, whole: View, index: str, end: date) -> Iterator[int]:
    """The ids. What is read through `view` goes into the pack; what `whole` gives does not.

    A correction from before outlines were recorded is outlined from its body, if that is at hand.
    """
    outlines = {event.id: event for _, event in view.events(CorrectionOutlined)}
    securities, lineage = input_securities(Replay(view), index, end), with_ancestors(view, index)
    for number, header in correction_headers(view, end).items():
        if number not in outlines and holds(whole, header.position):
            proposal = whole.event_at(header.position).event
            assert isinstance(proposal, CorrectionProposed)
            outlines[number] = CorrectionOutlined.of(proposal)
        if number in outlines and any(
            _concerns(outlines[number], name, securities) for name in lineage
        ):
            yield number


def unaccounted_corrections(view: View, end: date) -> list[int]:
    """The corrections that a pack shows neither in full nor in outline."""
    outlined = {header.commit for header in view.headers(CorrectionOutlined)}
    return [
        number
        for number, header in correction_headers(view, end).items()
        if header.commit not in outlined and not holds(view, header.position)
    ]


def input_securities(replay: Replay, name: str, end: date) -> set[str] | None:
    """Members past and to come, and all that actions tie to them; None for any security.

    Where a rule book selects, a correction can make a candidate of any security.
    """
    index, view = replay.index(name), replay.view
    if index.reviews or any(version.book.selects for version in replay.rules(name).versions):
        return None
    securities = set(index.held)
    derived = (version.book.derived for version in replay.rules(name).versions)
    securities.update(terms.security for terms in derived if terms and terms.security)
    for decision in index.decisions:
        securities.update(filter(None, (decision.security, decision.successor)))
    for versions in history(view, "composition", end=end, index=name).values():
        for fact in (version.fact for version in versions):
            securities.update(fact.securities if fact and fact.kind == "composition" else ())
    actions = history(view, "actions", end=end).values()
    facts = (version.fact for versions in actions for version in versions)
    ties = {action.about for action in facts if action and action.about}
    return set(linked(securities, ties))


def _concerns(outline: CorrectionOutlined, index: str, securities: set[str] | None) -> bool:
    if outline.index is not None:
        return outline.index == index
    if outline.securities is None or securities is None:
        return True
    return not securities.isdisjoint(outline.securities)
