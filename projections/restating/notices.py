"""The notice that tells clients which levels were restated, and why."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ledger.aggregates.correction import CorrectionProposed
from ledger.aggregates.publication import Difference, LevelsRestated
from ledger.errors import NotAllowed, NotFound
from ledger.facts.change import Change
from ledger.replay.replay import Replay
from ledger.store.view import View
from projections.figures.series import difference_cells, restating_events
from projections.restating import proposals
from projections.table import Table, as_text

_SHOWN_CHANGES = 100


@dataclass
class Notice:
    markdown: str
    levels: Table
    """Only those that were restated."""
    indices: list[str]


def notice(view: View, number: int, index: str | None = None) -> Notice:
    """For one index, it names no other index and no close of a security that it never held."""
    record, replay = proposals.by_id(view, number), Replay(view)
    if record.status != "approved":
        raise NotAllowed(f"{number} is {record.status}; only what is approved has a notice")
    wanted = replay.index(index).id if index else None
    events = {
        name: event
        for name, event in _restated(view, record).items()
        if wanted in (None, name)
        and any(level.moves for level in (*event.restated, *event.standing))
    }
    if not events:
        raise NotFound(f"{number} moved no published level{f' of {index}' if index else ''}")
    rows = [
        [name, *difference_cells(difference)]
        for name, event in events.items()
        for difference in event.restated
        if difference.moves
    ]
    columns = ("index", "date", "variant", "old", "new", "points", "basis_points")
    markdown = "\n\n".join(_blocks(replay, record, events)) + "\n"
    return Notice(markdown, Table(columns, rows, view.position), list(events))


def _restated(view: View, record: proposals.ProposalRecord) -> dict[str, LevelsRestated]:
    """By index, and with the inherited levels that it has corrected."""
    events = proposals.restated(view, record)
    for header, event in restating_events(view, record.index) if record.index else ():
        if record.index and event.proposal == record.id and header.topic != event.TOPIC:
            other = events.get(record.index)
            both = (*event.restated, *other.restated) if other else event.restated
            events[record.index] = (other or event).model_copy(update={"restated": both})
    return events


def _blocks(
    replay: Replay, record: proposals.ProposalRecord, events: dict[str, LevelsRestated]
) -> Iterator[str]:
    assert record.resolved is not None
    is_correction = isinstance(record.proposal, CorrectionProposed)
    yield f"# Restatement notice {record.id}"
    yield (
        f"{'Correction' if is_correction else 'Decision'} {record.id} was approved on "
        f"{record.resolved.time:%Y-%m-%d at %H:%M} UTC, and is on record at position "
        f"{record.resolved.last}."
    )
    yield "## Reason"
    together = proposals.approved_together(replay.view, record.id)
    causes = [cause for cause in together if cause.index in (None, *events)] or [record]
    changes: list[Change] = []
    for cause in causes:
        yield ("" if causes == [record] else f"No. {cause.id}: ") + _escaped(cause.reason)
        if isinstance(cause.proposal, CorrectionProposed):
            changes += cause.proposal.changes
            if cause.proposal.undoes:
                yield f"This takes back the facts of commit {cause.proposal.undoes}."
    reviews = proposals.annulled_reviews(replay.view, record.id).rows
    annulled = [(index, label) for index, label in reviews if index in events]
    held = {security for name in events for security in replay.index(name).held}
    # A review that is conducted again has read the facts of every candidate.
    if relevant := [change for change in changes if annulled or held & (change.fact.about or held)]:
        yield from _corrected_inputs(relevant)
    for name, event in events.items():
        yield from _of_index(replay, name, event)
        if labels := [label for index, label in annulled if index == name]:
            yield "Nobody had traded on these reviews, which were annulled to be conducted again:"
            yield "\n".join(f"- {_escaped(str(label))}" for label in labels)


def _corrected_inputs(changes: list[Change]) -> Iterator[str]:
    yield "## Corrected inputs"
    yield _markdown(proposals.change_table(changes[:_SHOWN_CHANGES], 0), figures=0)
    if len(changes) > _SHOWN_CHANGES:
        yield f"There are {len(changes) - _SHOWN_CHANGES:,} more."


def _of_index(replay: Replay, name: str, event: LevelsRestated) -> Iterator[str]:
    book = replay.rules(name).on(event.last_day)
    yield f"## {_escaped(book.name)} ({_escaped(name)})"
    codes = (
        f"- {variant}: {_escaped(', '.join(identifiers.model_dump(exclude_none=True).values()))}"
        for variant, identifiers in book.identifiers.items()
    )
    if listed := "\n".join(codes):
        yield listed
    yield f"Policy: {_escaped(event.grounds)}."
    if restated := [difference for difference in event.restated if difference.moves]:
        yield "These levels are restated:"
        yield _differences(restated, "old", "new")
    if standing := [difference for difference in event.standing if difference.moves]:
        if any(gap.new is None for gap in standing):
            yield "These levels stand as published, though not all can be calculated any more."
        else:
            yield "These levels stand as published. Later levels use the corrected inputs."
        yield _differences(standing, "published", "recalculated")
    if event.reviews:
        yield "These completed reviews would have come out differently, and stand:"
        yield "\n".join(f"- {_escaped(line)}" for line in event.reviews)


def _differences(differences: list[Difference], *levels: str) -> str:
    columns = ("date", "variant", *levels, "points", "basis points")
    rows = [
        [day, variant, *("no level" if level is None else level for level in (old, new)), *sizes]
        for day, variant, old, new, *sizes in map(difference_cells, differences)
    ]
    return _markdown(Table(columns, rows, 0), figures=4)


def _markdown(table: Table, figures: int) -> str:
    """A table whose last `figures` columns are aligned to the right."""
    rule = ["---"] * (len(table.columns) - figures) + ["---:"] * figures
    rows = (
        [_escaped(cell) if isinstance(cell, str) else as_text(cell) for cell in row]
        for row in table.rows
    )
    return "\n".join(f"| {' | '.join(row)} |" for row in (table.columns, rule, *rows))


def _escaped(text: str) -> str:
    """Users' text stays text, on one line."""
    return re.sub(r"([\\`*_\[\]<>|#~&]|^[-+=])", r"\\\1", " ".join(text.split()))
