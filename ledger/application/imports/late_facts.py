"""A late fact that would change a published level never slips in.

New facts are staged in a dry run. If no level moves, they are recorded. Otherwise the rows that
matter are told from the rest by halving, and are held for a second person.
"""

from collections.abc import Iterator, Sequence
from datetime import date

from ledger.application.imports.comparison import Comparison, check_size
from ledger.application.parallel.workers import Workers
from ledger.application.proposals.assessment import Assessment
from ledger.application.proposals.impact import assess
from ledger.application.recording import record_closes, record_facts
from ledger.facts.change import AnyFact
from ledger.facts.kinds import Kind
from ledger.replay.replay import Replay
from ledger.replay.snapshots import snapshot_name
from ledger.review.record import summarised
from ledger.store.draft import Draft, dry_run_over

_MOST_PROBES = 40
"""Recalculations spent on telling harmless rows from others. What is left is held together."""


def record_harmless(
    draft: Draft,
    kind: Kind,
    found: Comparison,
    index: str | None,
    workers: Workers,
    whole: Draft | None,
) -> tuple[list[AnyFact], list[str]]:
    """Stage the new facts that move no published level. Give the others, and any warnings.

    `whole` is a dry run over the draft that has them all, if the caller has made one already.
    """
    before = draft.position
    if whole is None:
        _record(whole := dry_run_over(draft), kind, found, index)
    assessments = assess(whole, before, workers, stop_early=True)
    moved = [assessment.impact.index for assessment in assessments if assessment.alters_record]
    if not moved:
        draft.adopt(whole)
        return [], list(_warnings(assessments))
    suspects = _take_suspects(Replay(draft), found, moved)
    harmless, probe = dry_run_over(draft), dry_run_over(draft)
    _record(probe, kind, found, index)
    if not _adopt_if_harmless(harmless, probe, workers):
        # A row about no member matters too, as a close of a company that joins by an action.
        check_size(len(suspects) + len(found.closes))
        suspects += [*found.new, *found.closes.facts()]
        found.new, found.closes = [], found.closes.take(slice(0))
    held = _sift(harmless, kind, found, suspects, index, workers)
    _record(draft, kind, found, index)
    return held, list(_warnings(assess(draft, before, workers)))


def _warnings(assessments: Sequence[Assessment]) -> Iterator[str]:
    for impact in (assessment.impact for assessment in assessments):
        name = impact.index
        for label in impact.untraded:
            yield (
                f"nobody has traded on the {label} of {name}, which would now differ; to conduct "
                f"it again, propose `restate {name}` and approve that with --redo-reviews"
            )
        yield from (
            f"{name} stands, but with these facts its {line}" for line in summarised(impact.reviews)
        )
        yield from (
            f"the {label} of {name} is now due; `publish` conducts it" for label in impact.due
        )


def _record(draft: Draft, kind: Kind, found: Comparison, index: str | None) -> None:
    record_closes(draft, found.closes)
    record_facts(draft, kind, found.new, index)


def _adopt_if_harmless(harmless: Draft, probe: Draft, workers: Workers) -> bool:
    """The snapshots of its recalculation come along, so that the next probe need not start over."""
    assessments = assess(probe, harmless.position, workers, probing=True, stop_early=True)
    if any(assessment.alters_record for assessment in assessments):
        return False
    harmless.adopt(probe)
    for assessment in assessments:
        for day, state in assessment.after.collector.snapshots.items():
            harmless.save_calculator_snapshot(snapshot_name(assessment.impact.index), day, state)
    return True


def _take_suspects(replay: Replay, found: Comparison, moved: Sequence[str]) -> list[AnyFact]:
    """Take out the rows about members of these indices, up to their last published day."""
    indices = [replay.index(name) for name in moved]
    members = {security for index in indices for security in index.held}
    through = max(index.published_through or date.min for index in indices)
    late = found.closes.of_securities(members) & (found.closes.day <= through.toordinal())
    check_size(int(late.sum()))
    suspects: list[AnyFact] = [*found.closes.take(late).facts()]
    found.closes = found.closes.take(~late)
    facts, found.new = found.new, []
    for fact in facts:
        about_members = fact.about is None or not members.isdisjoint(fact.about)
        # A holiday can move a review that comes before it.
        is_late = fact.kind == "holidays" or fact.days[0] <= through
        (suspects if about_members and is_late else found.new).append(fact)
    return suspects


def _sift(
    harmless: Draft,
    kind: Kind,
    found: Comparison,
    suspects: list[AnyFact],
    index: str | None,
    workers: Workers,
) -> list[AnyFact]:
    """Halve the suspects until each part is harmless, and joins `found`, or is a single row."""
    held: list[AnyFact] = []
    parts = [sorted(suspects, key=lambda fact: (fact.days, str(fact.key)))]
    probes = 0
    while parts:
        part = parts.pop(0)
        if len(part) == 1 or probes >= _MOST_PROBES:
            held += part
            continue
        for half in (part[: len(part) // 2], part[len(part) // 2 :]):
            probes += 1
            probe = dry_run_over(harmless)
            record_facts(probe, kind, half, index)
            if _adopt_if_harmless(harmless, probe, workers):
                found.new += half
            else:
                parts.append(half)
    return held
