"""The ledger's rules, held against the log itself.

Commands check these rules before they write, and folding never refuses. So only this shows that
nobody has written around the commands. Each breach is a line that begins with its position.
"""

from collections.abc import Collection, Container, Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache, partial

from ledger.aggregates.correction import (
    Approved,
    CorrectionApproved,
    CorrectionProposed,
    Rejected,
    correction_stream,
)
from ledger.aggregates.event import Event
from ledger.aggregates.index import index_of, index_stream
from ledger.aggregates.market import Corrected
from ledger.aggregates.methodology import (
    DecisionApproved,
    DecisionProposed,
    IndexDefined,
    ReviewAnnulled,
    ReviewCompleted,
    RuleBookCorrected,
)
from ledger.aggregates.publication import (
    FindingsAccepted,
    LevelKey,
    LevelsPublished,
    LevelsRestated,
)
from ledger.aggregates.settings import same_person
from ledger.facts.change import Change
from ledger.judge.signatures import required_since, settings
from ledger.market.feed import DAY
from ledger.replay.record.indices import with_ancestors
from ledger.replay.record.overrides import overrides
from ledger.store.entry import Header
from ledger.store.view import View


def index_breaches(view: View, index: str) -> Iterator[str]:
    record = _IndexRecord(view)
    for header, event in view.events(stream=index_stream(index)):
        for breach in record.follow(header, event):
            yield f"position {header.position}: {index} {breach}"
    since = required_since(view)
    for composition, header, correction, from_the_start in overrides(view, index) if since else ():
        # Otherwise the second person was the one who approved the change of the rules.
        if since and header.commit > since and correction is None and from_the_start:
            yield (
                f"position {header.position}: {index} has its rules overridden by the "
                f"{composition.subject}, without a second person"
            )


def correction_breaches(
    view: View, numbers: Collection[int] | None = None, read: Container[int] = ()
) -> Iterator[str]:
    """Of all corrections; or, as in an audit pack, of some and of the facts that were `read`."""
    streams = [correction_stream(number) for number in numbers or ()]
    if numbers is None:
        steps = view.headers(CorrectionProposed, CorrectionApproved)
        streams = list(dict.fromkeys(header.stream for header in steps))
    for stream in streams:
        proposals = _Proposals(view)
        for header, event in view.events(stream=stream):
            for breach in proposals.follow(header, event):
                yield f"position {header.position}: {breach}"
    approving = {header.commit for header in view.headers(CorrectionApproved)}
    proposed = lru_cache(maxsize=1)(partial(_proposed_changes, view))
    for header in view.headers(Corrected):
        if header.commit not in approving:
            yield f"position {header.position}: facts were changed without an approved correction"
            continue
        is_shown = numbers is None or header.position in read
        made = view.event_at(header.position).event if is_shown else None
        if not isinstance(made, Corrected) or not (numbers is None or made.correction in numbers):
            continue
        if not all(
            _carries_out(change, proposed(made.correction, header.commit).get(_key(change)))
            for change in made.changes
        ):
            yield f"position {header.position}: facts were changed otherwise than was proposed"


class _Proposals:
    """Each is resolved once, and approved by a second person. Names are those of the commits."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._open: dict[int, tuple[str, int]] = {}

    def follow(self, header: Header, event: Event) -> Iterator[str]:
        if isinstance(event, CorrectionProposed | DecisionProposed):
            number = event.id if isinstance(event, CorrectionProposed) else event.decision.id
            self._open[number] = event.proposer, header.commit
            yield from self._signed(header, event.proposer)
        elif isinstance(event, Approved | Rejected):
            proposed = self._open.pop(event.id, None)
            yield from self._signed(
                header, event.by if isinstance(event, Rejected) else event.approver
            )
            if proposed is None:
                yield f"resolves {event.id}, which is no open proposal"
            elif isinstance(event, Approved):
                yield from self._approved(header, event, *proposed)
        elif isinstance(event, FindingsAccepted):
            yield from self._signed(header, event.by)

    def _approved(
        self, header: Header, event: Approved, proposer: str, commit: int
    ) -> Iterator[str]:
        then = self._view.at(header.position)
        if same_person(proposer, event.approver) and not settings(then).single_operator:
            yield f"has {event.id} approved by {event.approver}, who proposed it"
        elif commit <= (required_since(then) or 0):
            yield f"has {event.id} approved, though nobody signed the proposal"

    def _signed(self, header: Header, name: str) -> Iterator[str]:
        commit = self._view.commit(header.commit)
        if not commit.withheld and not same_person(commit.author, name):
            yield f"names {name} in a commit that {commit.author} made"


class _IndexRecord:
    def __init__(self, view: View) -> None:
        self._view, self._decisions = view, _Proposals(view)
        self._through: date | None = None
        self._official: dict[LevelKey, Decimal] = {}
        self._reviews: set[object] = set()

    def follow(self, header: Header, event: Event) -> Iterator[str]:
        yield from self._decisions.follow(header, event)
        if isinstance(event, IndexDefined) != (header.version == 1):
            yield "is not defined once, by its first event"
        match event:
            case LevelsPublished():
                yield from self._published(event)
            case LevelsRestated():
                yield from self._restated(header, event)
            case ReviewCompleted(review=review):
                if review.dates.key in self._reviews:
                    yield f"has its {review.dates.label} completed twice"
                self._reviews.add(review.dates.key)
            case ReviewAnnulled():
                self._reviews.discard(event.dates.key)
                if not _is_approved(self._view, header, event.proposal):
                    yield f"has its {event.dates.label} annulled without an approval"
            case RuleBookCorrected():
                proposal = _approved_correction(self._view, header.commit, event.correction)
                text = event.rulebook, event.amendment
                if proposal is None or (proposal.rulebook, proposal.amendment) != text:
                    yield "has its rule book changed without an approved correction"

    def _published(self, event: LevelsPublished) -> Iterator[str]:
        first, last = event.first_day, event.last_day
        if self._through and first <= self._through:
            yield f"is published twice from {first} to {min(last, self._through)}"
        elif self._through and first > self._through + DAY:
            yield f"skips the days from {self._through + DAY} to {first - DAY}"
        levels = {LevelKey(level.day, level.variant): level.level for level in event.levels}
        if len(levels) < len(event.levels) or not all(first <= day <= last for day, _ in levels):
            yield f"has a level twice, or outside the days from {first} to {last}"
        self._through = max(last, self._through or last)
        self._official.update(levels)

    def _restated(self, header: Header, event: LevelsRestated) -> Iterator[str]:
        if not _is_approved(self._view, header, event.proposal):
            yield f"is restated without an approval of {event.proposal}"
        elif event.supersedes:
            proposal = _approved_correction(self._view, header.commit, event.proposal)
            if proposal is None or proposal.kind != "calculator":
                yield f"has earlier results superseded by {event.proposal}, which is no `restate`"
        last = min(event.last_day, self._through or date.min)
        for difference in event.differences:
            what = f"{difference.variant} of {difference.day}"
            if not event.first_day <= difference.day <= last:
                yield f"has {what} restated, which is not among the published days that it names"
            elif difference.old != self._official.get(difference.key):
                yield f"has {what} restated from {difference.old}, which was not the official level"
        for difference in event.restated:
            self._official.pop(difference.key, None)
            if difference.new is not None:
                self._official[difference.key] = difference.new


def _is_approved(view: View, header: Header, number: int) -> bool:
    """In the commit of this event: a correction, or a decision of this index or of a parent."""
    if _approved_correction(view, header.commit, number):
        return True
    before, first = view.at(header.position), view.commit(header.commit).first
    return any(
        event.id == number
        for name in with_ancestors(before, index_of(header.stream))
        for _, event in before.events(DecisionApproved, stream=index_stream(name), after=first - 1)
    )


def _approved_correction(view: View, commit: int, number: int) -> CorrectionProposed | None:
    stream = correction_stream(number)
    if all(header.commit != commit for header in view.headers(CorrectionApproved, stream=stream)):
        return None
    return next((event for _, event in view.events(CorrectionProposed, stream=stream)), None)


def _proposed_changes(view: View, number: int, commit: int) -> dict[object, Change]:
    proposal = _approved_correction(view, commit, number)
    return {_key(change): change for change in (proposal.changes if proposal else ())}


def _key(change: Change) -> object:
    return change.fact.kind, change.fact.key


def _carries_out(change: Change, proposed: Change | None) -> bool:
    """Approval may keep a detail on which the proposal was silent, such as a volume."""
    if proposed is None or change.new == proposed.new:
        return proposed is not None
    if change.new is None or proposed.new is None:
        return False
    return all(value in (None, getattr(change.new, name)) for name, value in proposed.new)
