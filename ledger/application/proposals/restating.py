"""Which of the days that a correction moves are restated, and which are left to stand."""

from collections.abc import Callable, Sequence
from datetime import date

from ledger.aggregates.correction import Approved, Restate
from ledger.aggregates.publication import Difference, LevelsRestated
from ledger.application.proposals.assessment import Assessment
from ledger.application.recording import record_calendars, record_reviews
from ledger.arithmetic import ZERO
from ledger.calculation import calculator
from ledger.replay.record.official import official_levels
from ledger.replay.replay import Replay
from ledger.replay.snapshots import snapshot_name
from ledger.store.draft import Draft


def restate(
    draft: Draft,
    assessments: Sequence[Assessment],
    cause: Callable[[str], Approved],
    supersedes: bool,
) -> dict[str, LevelsRestated]:
    """`cause` gives the approval under which an index is restated."""
    record_calendars(draft, (years for assessment in assessments for years in assessment.calendars))
    replay = Replay(draft)
    for assessment in assessments:
        record_reviews(draft, replay.index(assessment.impact.index), assessment.after.conducted)
    replay, events = Replay(draft), {}
    for assessment in assessments:
        if replay.rules(assessment.impact.index).underlyings:
            replay = Replay(draft)  # Its inputs include the restatement of its underlying.
        index = replay.index(assessment.impact.index)
        if assessment.impact or supersedes or assessment.joined:
            events[index.id] = _restatement(replay, assessment, cause(index.id), supersedes)
            draft.save(index, events[index.id])
    for assessment in assessments:
        name = snapshot_name(assessment.impact.index)
        if supersedes:
            draft.drop_calculator_snapshots(
                name, [faulty.day for faulty in draft.calculator_snapshots(name, date.max)]
            )
        for day, state in assessment.after.collector.snapshots.items():
            draft.save_calculator_snapshot(name, day, state)
    return events


def foreseen(replay: Replay, assessment: Assessment, departure: Restate | None) -> LevelsRestated:
    """The restatement that an approval would make."""
    return _restatement(replay, assessment, Approved(id=0, approver="", restate=departure), False)


def _restatement(
    replay: Replay, assessment: Assessment, approval: Approved, supersedes: bool
) -> LevelsRestated:
    impact = assessment.impact
    index = replay.index(impact.index)
    assert index.published_through is not None
    since, grounds = _policy(replay, impact.index, impact.moved, approval)
    if impact.failure:
        grounds += f"; levels that can no longer be calculated stand: {impact.failure}"
    if assessment.unexplained:
        grounds += (
            f"; from {assessment.unexplained} this includes what calculator {calculator.VERSION} "
            "works out otherwise, since it could not calculate the index before the correction"
        )

    days = [difference.day for difference in impact.differences] or [index.published_through]
    official = official_levels(replay.view, index.id, min(days), max(days))

    def restated(difference: Difference) -> bool:
        if assessment.after.lacks(difference.day):
            return False
        # No policy keeps a level on a day that has none or the reverse, or a wrong mark alone.
        if difference.day >= since or difference.points is None:
            return True
        return not difference.moves and official[difference.key].disrupted != difference.disrupted

    return LevelsRestated(
        inputs=replay.view.position,
        calculator=calculator.VERSION,
        first_day=min(days),
        last_day=max(days),
        proposal=approval.id,
        restated=tuple(filter(restated, impact.differences)),
        standing=tuple(difference for difference in impact.differences if not restated(difference)),
        grounds=grounds,
        reviews=impact.reviews,
        supersedes=supersedes,
        joined=assessment.joined,
    )


def _policy(
    replay: Replay, name: str, moved: Sequence[Difference], approval: Approved
) -> tuple[date, str]:
    """The first day that is restated, and why."""
    if approval.restate:
        since = date.min if approval.restate == "all" else date.max
        return since, f"the approver restates {approval.restate}: {approval.reason}"
    through = replay.index(name).published_through
    assert through is not None
    book = replay.rules(name).on(through)
    window, threshold = book.corrections.window_days, book.corrections.threshold_bp
    largest = max((abs(difference.basis_points or ZERO) for difference in moved), default=ZERO)
    if threshold is not None and largest <= threshold:
        return date.max, f"the rule book restates only errors above {threshold} bp"
    if window is not None:
        since = replay.market.calendars.shift(book.calendar, through, 1 - window)
        return since, f"the rule book restates only the last {window} published days"
    above = "" if threshold is None else f" above {threshold} bp"
    return date.min, f"the rule book restates every error{above}"
