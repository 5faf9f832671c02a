"""One index, calculated day by day, with its reviews conducted as they fall due.

A run resumes from the latest snapshot that still holds, or else starts on the base date. Its
reviews are those of the schedule: it takes the completed ones from the log and conducts the others,
each on its weighting day. It records nothing. Call it inside `arithmetic.exact`.

    for calculator in Run(replay, "AB", since, through).closes():
        print(calculator.levels())
"""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import partial

from ledger.calculation.calculator import Calculator, starting_value
from ledger.calculation.derived.calculator import DerivedCalculator
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance.plan import ConstituentSnapshot
from ledger.errors import CannotCalculate
from ledger.facts.composition import Composition
from ledger.market.feed import DAY
from ledger.replay.dependencies import EVERYTHING, ReadSet, linked
from ledger.replay.rebalances import Rebalances
from ledger.replay.record.facts import current
from ledger.replay.record.indices import completed_reviews
from ledger.replay.replay import Replay
from ledger.replay.reviews.later_actions import recorded_plan
from ledger.replay.reviews.parent import Parent
from ledger.replay.reviews.partners import partner_on, waits_for
from ledger.replay.snapshots import Snapshot
from ledger.replay.underlyings import RecordedLevels
from ledger.review.conduct import conduct
from ledger.review.record import Review
from ledger.review.selection.agreement import check_agreement
from ledger.review.selection.eligibility import ScreenEligibility
from ledger.review.timing.dates import ReviewDates
from ledger.review.timing.implementation import plan_of
from ledger.review.timing.schedule import base_review, due, order
from ledger.rulebook.rules import Rules


class Run:
    def __init__(
        self,
        replay: Replay,
        name: str,
        since: date,
        through: date,
        *,
        reviewing: bool = True,
        ahead: bool = False,
        revisiting: Iterable[ReviewDates] = (),
    ) -> None:
        """Start at a close on or before `since`, or on the base date, to go on to `through`.

        A due review that comes in after `through` changes no level of the run, and is conducted
        only with `ahead`. `revisiting` names those that the caller will ask `review` for.
        """
        self.replay, self.index, self.rules = replay, replay.index(name), replay.rules(name)
        base_date = self.rules.first.base_date
        self.through = through = max(through, base_date)
        replay.market.horizon = max(replay.market.horizon, through)
        self.pricing = Pricing(self.rules, replay.market)
        self.completed: list[Review] = []
        """Those on record that come in during the run."""
        self.conducted: list[Review] = []
        self._due = self._due_reviews(ahead) if reviewing else []
        self._examined = [*self._due, *revisiting]
        needed = {
            day for dates in self._examined for day in (dates.selection_day, dates.weighting_day)
        }
        self._needed = sorted((day for day in needed if day >= base_date), reverse=True)
        self._kept: dict[date, Calculator] = {}
        self._partner: Run | None = None

        snapshot = replay.snapshot(name, min([since, *needed]))
        self.from_base = snapshot is None
        self._reads = snapshot.reads if snapshot else ReadSet()
        start = snapshot.state.day if snapshot else base_date
        self.pricing.market.panel(start - 7 * DAY, through)
        self.rebalances = Rebalances(base_date)
        self._load_rebalances(start, snapshot.under_way_since if snapshot else date.min)
        self._parent = self._parent_since(min([start, *needed]))
        selects_first = self.from_base and reviewing and self.rules.first.selects
        if selects_first and not self.rebalances.on(base_date):
            self._conduct(base_review(self.rules))
        state = snapshot.state if snapshot else None
        outsiders = self._parent.outsiders if self._parent else None
        eligibility = ScreenEligibility(self.pricing, outsiders)
        self.calculator = (
            DerivedCalculator(self.pricing, RecordedLevels(replay), eligibility, state)
            if self.rules.first.formula == "derived"
            else Calculator(self.pricing, self.rebalances.on, eligibility, state)
        )
        self.days = self.calculator.days(through)
        self._remaining = self.days[::-1]

    def closes(self, through: date = date.max) -> Iterator[Calculator]:
        """Go on, and stop at each close. The first is the base date's, if the run starts there."""
        self._review_through(self.calculator.state.day)
        if self.from_base:
            self.from_base = False
            yield self.calculator
        while self._remaining and self._remaining[-1] <= through:
            self._review_through(self._step())
            yield self.calculator
        self._review_through(min(through, self.through))

    def to(self, day: date) -> Calculator:
        """The calculator at the last close on or before a day."""
        for _ in self.closes(day):
            pass
        return self.calculator

    def snapshot(self) -> Snapshot:
        """Take it at a close, before the calculator ends that day."""
        state, rebalances, before = self.calculator.state, self.rebalances, self._reads
        decided = (
            name for taken in self.rules.decisions for name in (taken.security, taken.successor)
        )
        named = {*before.securities, *rebalances.securities, *filter(None, decided)}
        derived = (version.book.derived for version in self.rules.versions)
        named.update(terms.security for terms in derived if terms and terms.security)
        calendars = (self.replay.market.calendars, self.pricing.market.calendars)
        reads = ReadSet(
            linked(named, self.replay.feed.links),
            max(before.everything_through, rebalances.last_weighting_day(state.day)),
            max(before.calendars_through, *(calendar.furthest for calendar in calendars)),
        )
        # What a parent has read is not kept apart, so any input may touch its child.
        reads = EVERYTHING if self._parent else reads
        return Snapshot(state, rebalances.under_way_since(state.day), reads)

    def constituents(self, day: date, weighting_day: date = date.max) -> ConstituentSnapshot:
        """The index after the close of a day, with the reviews weighted before another day."""
        if day < self.rules.first.base_date:
            return self._unstarted(day)
        if day not in self._kept:
            if day < self.calculator.state.day or day > self.through:
                return Run(self.replay, self.index.id, day, day).constituents(day, weighting_day)
            while self._remaining and self._remaining[-1] <= day:
                self._step()
            self._kept[day] = self.calculator.fork()
        self._review_through(min(day, weighting_day - DAY))
        reviewed = partial(self.rebalances.as_reviewed, day, weighting_day)
        return self._kept[day].constituents(reviewed if weighting_day < date.max else None)

    def review(self, dates: ReviewDates) -> Review:
        """A review from the facts at this position, whether or not one is on record."""
        if dates.occasion == "base":
            selection = weighting = self._unstarted(dates.selection_day)
        else:
            selection = self.constituents(dates.selection_day, dates.weighting_day)
            weighting = self.constituents(dates.weighting_day, dates.weighting_day)
        earlier = self.earlier_reviews(dates)
        partner, rules = self._other_side(dates)
        universe = self._parent.universe(dates) if self._parent else None
        return conduct(dates, self.pricing, selection, weighting, earlier, partner, rules, universe)

    def earlier_reviews(self, dates: ReviewDates) -> Iterator[Review]:
        """Oldest first. Nothing is read until the first is asked for."""
        recorded = completed_reviews(self.replay.view, self.index.id, end=dates.weighting_day)
        reviews = [*(event.review for _, event in recorded), *self.conducted]
        for review in sorted(reviews, key=lambda review: order(review.dates)):
            if order(review.dates) < order(dates):
                yield review

    def _parent_since(self, day: date) -> Parent | None:
        name = self.rules.first.selection.parent
        return as_parent(self.replay, name, day, self.through) if name else None

    def _due_reviews(self, ahead: bool) -> list[ReviewDates]:
        if not any(version.book.selects for version in self.rules.versions):
            return []
        reviews = due(self.rules, self.replay.market, self.through, set(self.index.reviews))
        while reviews and not ahead and reviews[-1].adjustment_day > self.through:
            reviews.pop()
        return reviews

    def _load_rebalances(self, start: date, under_way_since: date) -> None:
        view, name = self.replay.view, self.index.id
        if self.index.reviews:
            for recorded in completed_reviews(view, name, under_way_since, self.through):
                plan = recorded_plan(view, recorded, self.pricing, self.through)
                self.completed.append(recorded.event.review)
                self.rebalances.add_review(recorded.event.review, plan)
        for composition in current(view, "composition", start, self.through, name):
            self.rebalances.add_composition(composition)

    def _step(self) -> date:
        day = self._remaining.pop()
        self._review_through(day - DAY)
        self.calculator.step(day)
        return day

    def _review_through(self, day: date) -> None:
        """Keep the closes that reviews will look at, and conduct those weighted by a day."""
        while self._needed and self._needed[-1] <= day:
            self._kept.setdefault(self._needed.pop(), self.calculator.fork())
        while self._due and self._due[0].weighting_day <= day:
            self._conduct(self._due.pop(0))

    def _conduct(self, dates: ReviewDates) -> None:
        try:
            review = self.review(dates)
        except CannotCalculate as error:
            raise CannotCalculate(f"the {dates.label} stopped: {error}") from None
        self.conducted.append(review)
        self.rebalances.add_review(review, plan_of(review, self.pricing, self.through))

    def _other_side(self, dates: ReviewDates) -> tuple[frozenset[str] | None, Rules | None]:
        """The members and rules of the index that shares the universe, where they count."""
        name, day = self.index.id, dates.selection_day
        partner = partner_on(self.replay, name, day)
        if partner is None:
            return None, None
        rules, book = self.replay.rules(partner), self.rules.on(day)
        try:
            if book.scope(dates.kind) == "full":
                check_agreement(book, rules, day)
            return self._members_of(partner, dates), rules
        except CannotCalculate as error:
            self._partner = None
            if not waits_for(self.replay, name, partner, day):
                return None, None
            raise CannotCalculate(f"{error} (or else terminate its partner {partner})") from None

    def _members_of(self, partner: str, dates: ReviewDates) -> frozenset[str] | None:
        day, start = dates.selection_day, self.replay.rules(partner).first.base_date
        if day < start:
            return None
        if day == start and (dates.occasion == "base" or self.rules.first.base_date < start):
            # Unless they are imported, the partner's first members wait for this very review.
            first: list[Composition] = current(self.replay.view, "composition", day, day, partner)
            return frozenset(first[0].securities) if first else None
        if self._partner is None:
            later = (other for other in self._examined if other.selection_day >= day)
            self._partner = Run(self.replay, partner, day, self.through, revisiting=later)
            self._partner._partner = self
        return frozenset(self._partner.constituents(day, dates.weighting_day).basket)

    def _unstarted(self, day: date) -> ConstituentSnapshot:
        return ConstituentSnapshot(day, {}, {}, starting_value(self.rules.first))


def as_parent(replay: Replay, name: str, since: date, through: date) -> Parent:
    """The index of this name, as its children see it."""

    def start(first: date, last: date) -> Run:
        return Run(replay, name, first, max(last, through), ahead=True)

    return Parent(name, start, since)
