"""What staged events do to the days that are already published.

    assessments = assess(draft, before, workers)  # the effect of the events after `before`

An index is reached if the events touch something that its run has read (see `dependencies`). Each
such index is recalculated and held against its official levels, and its completed reviews are
conducted again. A difference that was there before the events, such as a gap that was left to
stand, is none of their doing and is left out. Nothing is recorded here.
"""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from functools import partial
from itertools import dropwhile

from ledger.aggregates.correction import Restate
from ledger.aggregates.index import index_stream
from ledger.aggregates.market import stream_of
from ledger.aggregates.methodology import ReviewCompleted
from ledger.aggregates.publication import Difference, Impact, LevelKey, LevelsPublished
from ledger.application.parallel.workers import Workers, one_by_one
from ledger.application.proposals.assessment import Assessment
from ledger.application.proposals.restating import foreseen
from ledger.arithmetic import exact
from ledger.replay.dependencies import (
    DERIVED_INPUTS,
    EVERYTHING,
    MARKET_INPUTS,
    OWN_INPUTS,
    LaterInputs,
)
from ledger.replay.recalculation import Recalculation, differences, recalculate
from ledger.replay.record.indices import (
    completed_reviews,
    derived_indices,
    published_through,
    with_descendants,
)
from ledger.replay.record.official import (
    OfficialLevel,
    gaps_on_record,
    is_explained,
    official_levels,
)
from ledger.replay.replay import Replay
from ledger.replay.reviews.revisiting import is_untraded, revisited
from ledger.replay.underlyings import generations, underlyings
from ledger.review.record import Review
from ledger.review.timing.dates import ReviewDates
from ledger.store.draft import Draft, dry_run_over
from ledger.store.entry import Recorded
from ledger.store.view import View

_FIRST_LOOKS = timedelta(days=60), timedelta(days=480)
"""A fact that moves a level nearly always does so at once."""


def assess(
    draft: Draft,
    before: int,
    workers: Workers,
    *,
    probing: bool = False,
    ahead: bool = False,
    stop_early: bool = False,
    departure: Restate | None = None,
) -> list[Assessment]:
    """The effect of the events after a position. `ahead` conducts every review that is due.

    With `stop_early`, an assessment that `alters_record` may tell only the start of how it does.
    `probing` leaves the reviews out, and collects snapshots for the next probe to start from.
    """
    today = draft.overlay.pending.today

    def run(view: View, names: Sequence[str]) -> list[Assessment]:
        since = reached(view, before, names)
        task = partial(
            _assess,
            before=before,
            since=since,
            today=today,
            probing=probing,
            ahead=ahead,
            stop_early=stop_early,
        )
        return workers.run(task, view, list(since))

    return _flowing_through(draft, _perhaps_reached(draft, before), run, departure)


def assess_record(
    draft: Draft,
    index: str | None,
    workers: Workers,
    *,
    ahead: bool = False,
    departure: Restate | None = None,
) -> list[Assessment]:
    """Every difference between the record and a recalculation that reads no cache."""
    today = draft.overlay.pending.today

    def run(view: View, names: Sequence[str]) -> list[Assessment]:
        since = {name: date.min for name in names if published_through(view, name)}
        task = partial(_assess, before=None, since=since, today=today, ahead=ahead)
        return workers.run(task, view.uncached(), list(since))

    return _flowing_through(draft, [index] if index else Replay(draft).ids(), run, departure)


def _flowing_through(
    draft: Draft,
    names: Sequence[str],
    run: Callable[[View, Sequence[str]], list[Assessment]],
    departure: Restate | None,
) -> list[Assessment]:
    """These indices and all that are derived from them, each after what it follows.

    A derived index reads official levels, so it is assessed with its underlying's restated.
    """
    graph = underlyings(Replay(draft), derived_indices(draft)) if names else {}
    followed = {name for others in graph.values() for name in others}
    if not followed:
        return run(draft, names)
    probe, wanted, assessments = dry_run_over(draft), set(names), list[Assessment]()
    for generation in generations(dict.fromkeys([*names, *graph]), graph):
        wanted.update(name for name in generation if not wanted.isdisjoint(graph.get(name, ())))
        assessments += (found := run(probe, [name for name in generation if name in wanted]))
        replay = Replay(probe)
        for assessment in found:
            if assessment.impact.differences and assessment.impact.index in followed:
                event = foreseen(replay, assessment, departure)
                probe.append(index_stream(assessment.impact.index), event)
    return assessments


def reached(view: View, before: int, names: Sequence[str]) -> dict[str, date]:
    """Those whose published days the events after a position touch, and from which day."""
    earlier, changes, found = Replay(view.at(before)), LaterInputs(view), {}
    for name in names:
        through = published_through(view, name)
        if through and changes.first_touched(name, before, through, EVERYTHING):
            reads = earlier.reads(name, through)
            if since := changes.first_touched(name, before, through, reads):
                found[name] = since
    return found


def _perhaps_reached(view: View, before: int) -> list[str]:
    """Most deliveries are about days that no index has published, and need no closer look."""
    market = view.headers(*MARKET_INPUTS, after=before)
    first = min((header.first_day or date.min for header in market), default=date.max)
    if any(header.stream == stream_of("holidays") for header in market) or (
        market and view.headers(LevelsPublished, start=first, limit=1)
    ):
        return Replay(view).ids()
    own = view.headers(*OWN_INPUTS, after=before)
    names = dict.fromkeys(header.stream.partition(":")[2] for header in own)
    found = [found for name in names for found in with_descendants(view, name)]
    if view.headers(*DERIVED_INPUTS, after=before, limit=1):
        found += derived_indices(view)
    return list(dict.fromkeys(found))


@exact
def _assess(
    view: View,
    names: Sequence[str],
    *,
    before: int | None,
    since: Mapping[str, date],
    today: date,
    ahead: bool,
    probing: bool = False,
    stop_early: bool = False,
) -> list[Assessment]:
    replay = Replay(view)
    earlier = None if before is None else Replay(view.at(before))
    assessments = []
    for name in one_by_one("recalculating", names):
        if stop_early and (early := _early_change(replay, earlier, name, since[name])):
            assessments.append(early)
            continue
        has_reviews = not probing and replay.index(name).reviews
        completed = completed_reviews(view, name, since[name]) if has_reviews else []
        revisiting = [event.review for _, event in completed]
        assessment = _compared(
            replay, earlier, name, since[name], date.max, ahead, revisiting, probing
        )
        if assessment.impact.failure and _must_calculate(replay, before, name, today):
            assessment.blocks = True
            assessment.impact = Impact(index=name, failure=assessment.impact.failure)
        if assessment.after.revisited:
            _add_reviews(assessment, replay, completed)
        assessment.calendars = list(replay.feed.borrowed.values())
        assessments.append(assessment)
    return assessments


def _early_change(
    replay: Replay, earlier: Replay | None, name: str, since: date
) -> Assessment | None:
    start = max(since, replay.rules(name).first.base_date)
    for end in (start + span for span in _FIRST_LOOKS):
        if end < (replay.index(name).published_through or date.min):
            assessment = _compared(replay, earlier, name, since, end, ahead=False)
            if assessment.alters_record:
                return assessment
    return None


def _compared(
    replay: Replay,
    earlier: Replay | None,
    name: str,
    since: date,
    end: date,
    ahead: bool,
    reviews: Sequence[Review] = (),
    monthly: bool = False,
) -> Assessment:
    """The levels and these reviews against the record, less what differed `earlier` too."""
    index = replay.index(name)
    assert index.published_through is not None
    through = min(end, index.published_through)
    after = recalculate(replay, name, since, through, ahead, reviews, monthly)
    official = official_levels(replay.view, name, since, through)
    moved = differences(official, after.levels.values())
    result = Assessment(Impact(index=name), after)
    differing = [review for review in reviews if review.dates in after.revisited]
    if moved and earlier:
        before = recalculate(earlier, name, moved[0].day, through, revisiting=differing)
        after.revisited = _without(after.revisited, before.revisited)
        moved = [change for change in moved if change.recalculated != before.levels.get(change.key)]
        result.unexplained = _first_unexplained(moved, official, before, earlier.view, name)
        result.can_restate = not before.lacks(through)
    elif differing and earlier:
        after.revisited = _without(after.revisited, revisited(earlier, name, differing))
    lost = any(after.lacks(difference.day) for difference in moved) or (ahead and after.failure)
    result.joined = tuple(sorted(after.collector.members.difference(index.held)))
    result.impact = Impact(
        index=name,
        differences=tuple(moved),
        due=tuple(review.dates.label for review in after.conducted),
        failure=after.failure if lost else None,
    )
    return result


def _first_unexplained(
    moved: Sequence[Difference],
    official: Mapping[LevelKey, OfficialLevel],
    before: Recalculation,
    view: View,
    name: str,
) -> date | None:
    gaps = gaps_on_record(view, name)
    for difference in moved:
        if not is_explained(difference.key, before.levels.get(difference.key), official, gaps):
            return difference.day
    return None


def _must_calculate(replay: Replay, before: int | None, name: str, today: date) -> bool:
    """A retired or back-tested index holds up no correction but one of its own inputs."""
    rules, through = replay.rules(name), replay.index(name).published_through or date.min
    if rules.is_live(through) and today <= (rules.last_day or date.max):
        return True
    own = replay.later_inputs.own(name, before, through) if before is not None else []
    if rules.first.formula == "derived":
        own = [header for header in own if header.stream == index_stream(name)]
    return bool(own)


def _without(
    found: Mapping[ReviewDates, list[str]], known: Mapping[ReviewDates, list[str]]
) -> dict[ReviewDates, list[str]]:
    return {
        dates: new
        for dates, lines in found.items()
        if (new := [line for line in lines if line not in known.get(dates, ())])
    }


def _add_reviews(
    assessment: Assessment, replay: Replay, completed: Sequence[Recorded[ReviewCompleted]]
) -> None:
    name, differing = assessment.impact.index, assessment.after.revisited
    untraded = [
        recorded.event.review.dates for recorded in completed if is_untraded(replay, name, recorded)
    ]
    assessment.to_redo = list(dropwhile(lambda dates: dates not in differing, untraded))
    assessment.impact = assessment.impact.model_copy(
        update={
            "reviews": tuple(
                f"{dates.label}: {line}" for dates, lines in differing.items() for line in lines
            ),
            "untraded": tuple(dates.label for dates in differing if dates in untraded),
        }
    )
