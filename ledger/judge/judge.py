"""Works out which runs are needed to judge an index, and holds the log against them.

Consecutive commits are checked by one run, for as long as no input of their days changed between
them. So a ledger without corrections costs little more than one recalculation.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from itertools import groupby

from ledger.aggregates.index import index_stream
from ledger.aggregates.methodology import ReviewCompleted
from ledger.aggregates.publication import Assertion, Holdings, LevelsPublished
from ledger.arithmetic import exact
from ledger.errors import BadInput, CannotCalculate, NotFound
from ledger.judge.log_rules import index_breaches
from ledger.judge.mismatches import Mismatch, of_assertion, of_official_levels, of_review
from ledger.judge.versions import Versions, version_differences
from ledger.replay.dependencies import EVERYTHING, LaterInputs
from ledger.replay.recalculation import Recalculation, day_before, holdings
from ledger.replay.record.indices import published_through
from ledger.replay.replay import Replay
from ledger.replay.run import Run
from ledger.replay.snapshots import serialised, snapshot_name, worth_keeping
from ledger.review.timing.schedule import due
from ledger.store.entry import CalculatorSnapshot, Recorded
from ledger.store.view import View


@dataclass
class IndexVerdict:
    index: str
    levels: int = 0
    """How many were compared."""
    problems: list[str] = field(default_factory=list)
    outdated: list[str] = field(default_factory=list)
    """Those of the problems that are a difference between calculators, which `restate` settles."""
    only_reviews_outdated: bool = False
    """Those differences lie in reviews alone: all levels and holdings agree."""
    superseded: list[str] = field(default_factory=list)
    """Differences between calculators that `restate` has settled."""


@dataclass
class _Claims:
    """What consecutive commits say of an index, where one run at one position can check it all."""

    position: int = 0
    assertions: list[Recorded[Assertion]] = field(default_factory=list)
    reviews: list[Recorded[ReviewCompleted]] = field(default_factory=list)
    first_day: date = date.max
    last_day: date = date.min

    def add(self, other: "_Claims") -> None:
        self.position, self.reviews = other.position, other.reviews
        self.assertions += other.assertions
        self.cover(other.first_day, other.last_day)

    def cover(self, first: date, last: date) -> None:
        self.first_day, self.last_day = min(self.first_day, first), max(self.last_day, last)


@dataclass
class _Result(Recalculation):
    baskets: dict[date, Holdings] = field(default_factory=dict)
    run: Run | None = None


class Judge:
    def __init__(self, view: View, whole_log: bool = False) -> None:
        """Without `whole_log` it reads no body of another index, as in an audit pack."""
        self._view = view.uncached()
        self._whole_log = Versions(self._view) if whole_log else None
        self._head = Replay(self._view)
        self._kept: dict[str, dict[date, CalculatorSnapshot]] = defaultdict(dict)
        self._replay = lru_cache(maxsize=2)(self._replay_at)

    @exact
    def verify(
        self, index: str, start: date = date.min, end: date = date.max, after: int = 0
    ) -> IndexVerdict:
        """Judge what the log says of a range of days. Claims up to `after` are taken on trust."""
        view, result = self._view, IndexVerdict(index)
        end = min(end, published_through(view, index) or date.min)
        if after:
            start = max(start, self._first_day_in_doubt(index, after, end))
        head, stream = _Result(), index_stream(index)
        if start <= end and view.headers(Assertion, stream=stream, start=start, end=end, limit=1):
            head = self._calculate(self._head, index, start, end)
        mismatches: list[Mismatch] = []
        for claims in self._grouped_claims(index, start, end, after):
            days = max(start, claims.first_day), min(end, claims.last_day)
            found = head
            if claims.reviews or self._changed(index, claims, view.position):
                found = self._calculate(self._replay(claims.position), index, *days, claims)
            for recorded in claims.assertions:
                compared, differing = of_assertion(recorded, found, found.baskets, *days)
                result.levels += compared
                mismatches += differing
            for review in claims.reviews:
                mismatches += of_review(review, found.run, found.failure)
            result.problems += self._missing_reviews(index, claims)
        self._kept.clear()
        self._report(result, mismatches, of_official_levels(view, index, head, start, end))
        result.problems += index_breaches(view, index)
        return result

    def _first_day_in_doubt(self, index: str, after: int, end: date) -> date:
        """The first that later events make a claim about, or whose inputs they change."""
        claimed = (
            claims.first_day for claims in self._claims_by_commit(index, date.min, end, after)
        )
        touched = self._head.later_inputs.first_touched(index, after, end, EVERYTHING)
        return min([touched or date.max, *claimed])

    def _report(self, result: IndexVerdict, then: list[Mismatch], now: Iterator[Mismatch]) -> None:
        versions = self._whole_log or Versions(self._view, index_stream(result.index))
        remaining = []
        for mismatch in then:
            if versions.supersedes(result.index, mismatch):
                result.superseded.append(mismatch.line(result.index))
            else:
                remaining.append(mismatch)
        named = {(mismatch.position, mismatch.key) for mismatch in remaining}
        remaining += [
            mismatch for mismatch in now if (mismatch.position, mismatch.key) not in named
        ]
        excusable = []
        for mismatch in remaining:
            if versions.can_excuse(mismatch):
                excusable.append(mismatch)
            else:
                result.problems.append(mismatch.line(result.index) + versions.remark(mismatch))
        result.only_reviews_outdated = {mismatch.of_review for mismatch in excusable} == {True}
        result.outdated = list(version_differences(result.index, excusable))
        result.problems = [*result.outdated, *dict.fromkeys(result.problems)]

    def _grouped_claims(self, index: str, start: date, end: date, after: int) -> Iterator[_Claims]:
        """A review reads more than levels do, so it is always checked at its own position."""
        claims = None
        for commit in self._claims_by_commit(index, start, end, after):
            if claims and not claims.reviews and not self._changed(index, claims, commit.position):
                claims.add(commit)
                continue
            if claims:
                yield claims
            claims = commit
        if claims:
            yield claims

    def _claims_by_commit(
        self, index: str, start: date, end: date, after: int
    ) -> Iterator[_Claims]:
        stream = index_stream(index)
        events = self._view.events(
            Assertion, ReviewCompleted, stream=stream, start=start, end=end, after=after
        )
        for number, recorded in groupby(events, lambda recorded: recorded.header.commit):
            commit = _Claims(self._view.commit(number).first - 1)
            for header, event in recorded:
                if isinstance(event, Assertion):
                    commit.assertions.append(Recorded(header, event))
                    commit.cover(event.first_day, event.last_day)
                    # Whatever it claims, its inputs are all that came before its commit.
                    commit.position = max(commit.position, min(event.inputs, header.position - 1))
                elif isinstance(event, ReviewCompleted):
                    commit.position = max(commit.position, header.position)
                    if start <= (day := event.review.dates.weighting_day):
                        commit.reviews.append(Recorded(header, event))
                        commit.cover(day, day)
            if commit.assertions or commit.reviews:
                yield commit

    def _changed(self, index: str, claims: _Claims, position: int) -> bool:
        inputs = self._head.later_inputs
        if position < self._view.position:
            inputs = LaterInputs(self._view.at(position))
        return bool(inputs.first_touched(index, claims.position, claims.last_day, EVERYTHING))

    def _calculate(
        self, replay: Replay, index: str, start: date, end: date, claims: _Claims | None = None
    ) -> _Result:
        result, kept = _Result(), self._kept[snapshot_name(index)]
        revisiting = [event.review.dates for _, event in claims.reviews] if claims else []
        try:
            if end < replay.rules(index).first.base_date and not revisiting:
                return result
            run = Run(replay, index, day_before(start), end, revisiting=revisiting)
            wanted = worth_keeping([run.calculator.state.day, *run.days]) if claims else set()
            if not run.from_base:
                result.reached = run.calculator.state.day
            result.run = run
            for calculator in run.closes():
                result.reached = day = calculator.state.day
                if day in wanted:
                    # It holds only while no input of its days changes, whichever security's.
                    snapshot = run.snapshot()
                    reads = snapshot.reads._replace(everything_through=date.max)
                    state = serialised(snapshot._replace(reads=reads))
                    kept[day] = CalculatorSnapshot(day, replay.view.position, state)
                if day < start:
                    continue
                result.add(calculator.levels())
                if calculator.end_day():
                    result.baskets[day] = holdings(calculator.state)
        except (BadInput, CannotCalculate, NotFound) as error:
            result.failure = str(error)
        return result

    def _missing_reviews(self, index: str, claims: _Claims) -> Iterator[str]:
        """Publishing a day completes every review that is weighted by then."""
        publications = [
            recorded
            for recorded in claims.assertions
            if isinstance(recorded.event, LevelsPublished)
        ]
        if not publications or Versions.is_earlier(publications[-1].event.calculator):
            return
        (header, event), replay = publications[-1], self._replay(claims.position)
        try:
            rules, completed = replay.rules(index), set(replay.index(index).reviews)
            missing = due(rules, replay.market, event.last_day, completed)
        except (BadInput, CannotCalculate, NotFound):
            return  # Its levels cannot be calculated either, and that is reported.
        for dates in missing:
            yield f"position {header.position}: {index} was published without its {dates.label}"

    def _replay_at(self, position: int) -> Replay:
        return Replay(self._view.at(position), self._snapshots)

    def _snapshots(self, name: str, end: date) -> Iterator[CalculatorSnapshot]:
        kept = self._kept[name]
        return (kept[day] for day in sorted(kept, reverse=True) if day <= end)
