"""Compares what the ledger says of a calm market's index with the market's own books."""

from collections.abc import Callable
from math import isclose, isnan
from typing import Any

from scripts.simulation.calm.books import PRICE_PLACES, Books, Company
from scripts.simulation.calm.holdings import ABSENT, ANY, UNKNOWN, Basket, Holder, Stake, distinct
from scripts.simulation.calm.rules import BASE_LEVEL, DAYS, LEVEL_PLACES, Review, Rules

Member = dict[Any, Any]  # A row of `composition`.

# A close or an amount is at most half a unit of its last place off, on a price of 1 or more, and
# a day's maintenance reads two of them. The rule book's 14 places add nothing to that.
TOLERANCE = len(DAYS) * 10.0**-PRICE_PLACES


def check_levels(levels: list[float], unpriced: set[int]) -> None:
    """The level never moves, but for the days on which a spin-off counts as 0."""
    assert len(levels) == len(DAYS), f"{len(levels)} of {len(DAYS)} days have a level"
    for day, level in enumerate(levels):
        off = abs(level - BASE_LEVEL) > BASE_LEVEL * TOLERANCE + 10.0**-LEVEL_PLACES / 2
        assert day in unpriced or not off, (
            f"value was gained or lost: the level is {level} on {DAYS[day]} and "
            f"ends at {levels[-1]}, not {BASE_LEVEL}"
        )


class CompositionCheck:
    """Goes through the days, and asks of each composition what explains it.

    A review in `misinformed` ran while news of its own days was still out. It stands, so its
    weights are not checked; what it may buy still is.
    """

    def __init__(self, rules: Rules, books: Books, misinformed: set[Review]) -> None:
        self.rules, self.books, self.misinformed = rules, books, misinformed
        self.held: Basket = {}
        self.target: Basket = {}
        self.removed: dict[int, int] = {}
        self.left_outside: set[int] = set()
        self.day = 0

    @property
    def companies(self) -> dict[int, Company]:
        return self.books.companies[self.day]

    def run(self, members_on: Callable[[int], list[Member]]) -> None:
        reviews = [Review(0, 0, range(1)), *self.rules.reviews]
        for day, events in enumerate(self.books.events):
            self.day = day
            review = next(
                (
                    scheduled
                    for scheduled in reviews
                    if scheduled.selection <= self.day <= scheduled.steps[-1]
                ),
                None,
            )
            new_month = self.day > 0 and DAYS[self.day].month != DAYS[self.day - 1].month
            self.held = Holder(self.rules).follow(self.held, events, new_month)
            leaving = self._let_spin_offs_leave()
            self.removed |= {
                event.company: self.day
                for event in events
                if event.kind in ("removal", "successor")
            }
            if review:
                self._prepare(review, new_month)
            stepping = review if review and self.day in review.steps else None
            if events or new_month or leaving or stepping or self.day == len(DAYS) - 1:
                values = self._values(members_on(self.day), stepping)
                if stepping:
                    self._check_rebalance(stepping, values)
                else:
                    self._check(self.held, values, "no action or decision explains a weight")

    def _let_spin_offs_leave(self) -> bool:
        leaving = [
            key
            for key, company in self.companies.items()
            if (key in self.left_outside and self.day == company.first_close)
            or (self.rules.spin_offs_leave and self._spun_off(company, self.day - 1))
        ]
        for key in leaving:
            self.held[key] = [*self.held.get(key, []), ABSENT]
            self.target[key] = [*self.target.get(key, []), ABSENT]
        return bool(leaving)

    def _spun_off(self, company: Company, first_close: int) -> bool:
        return company.first_close == first_close and any(
            event.kind == "spin_off" and event.other == company.key
            for events in self.books.events
            for event in events
        )

    # Reviews

    def _prepare(self, review: Review, new_month: bool) -> None:
        """Take the rebalance that has yet to come in through this day."""
        if self.rules.imported:
            values = self.books.imported[self.day]
            self.target = {key: [Stake(value)] for key, value in values.items()}
            return
        if self.day == review.selection:
            self.target = {key: self._selected(company) for key, company in self.companies.items()}
        else:
            pending = Holder(self.rules, pending=True)
            self.target = pending.follow(self.target, self.books.events[self.day], new_month)
        if self.day == review.weighting:
            self.target = {
                key: distinct(self._weighted(review, key, stake) for stake in stakes)
                for key, stakes in self.target.items()
            }

    def _selected(self, company: Company) -> list[Stake]:
        if company.ended is not None or self.removed.get(company.key) == self.day:
            return [ABSENT]
        if not company.common:
            succeeds = any(event.other == company.key for event in self.books.events[self.day])
            return [UNKNOWN if succeeds else ABSENT]
        if company.first_close > self.day or company.removed:
            return [ABSENT, Stake(1)]
        return [Stake(1)]

    def _weighted(self, review: Review, key: int, stake: Stake) -> Stake:
        company = self.companies[key]
        if stake.value == 0 or isnan(stake.value):
            return stake
        if company.first_close > review.selection or not company.common:
            return UNKNOWN
        if self.rules.field:
            return Stake(self._size(company))
        acquired = any(
            event.other == key
            for events in self.books.events[review.selection + 1 : self.day + 1]
            for event in events
        )
        return UNKNOWN if acquired else Stake(1)

    def _size(self, company: Company) -> float:
        floating = self.rules.field == "free_float_market_cap_usd"
        return float(company.price * company.count * (company.free_float if floating else 1))

    def _check_rebalance(self, review: Review, values: dict[int, float]) -> None:
        untraded = {
            key for key, company in self.companies.items() if company.first_close > self.day
        }
        self.left_outside |= untraded
        unchecked = {key: [UNKNOWN] for key in self.companies}
        message = "the rebalance gives a company the wrong size"
        if review.scope == "refresh":
            allowed, message = self._refreshed(review), "a refresh moves a weight"
        elif self.day < review.steps[-1]:
            allowed = unchecked
        elif self.rules.method == "drift" and self.day > 0:
            allowed = self._drifted(values, untraded) or unchecked
        elif review in self.misinformed:
            allowed = unchecked
        else:
            allowed = dict(self.target)
            if self.rules.follows_counts and self.rules.threshold:
                allowed = {
                    key: [*stakes, *map(Stake.caught_up, stakes)] for key, stakes in allowed.items()
                }
                # A lag is one of counts, which misses the true size where free floats differ.
                for key in allowed if self.rules.field == "free_float_market_cap_usd" else ():
                    if all(stake.value for stake in allowed[key]):
                        allowed[key].append(Stake(self._size(self.companies[key])))
        for key, company in self.companies.items():
            if key in untraded or (key in self.left_outside and company.first_close == self.day):
                allowed[key] = [UNKNOWN]
            elif company.ended is not None and company.ended > review.steps[0]:
                allowed[key] = [UNKNOWN]  # Frozen since the first step.
            elif company.surely_member and company.ended is None:
                assert key in values, f"{DAYS[self.day]}: the rebalance drops {company.id}"
        due = {key for key, stakes in self.held.items() if any(stake.due for stake in stakes)}
        self._check(allowed, values, message)
        for key in due & self.held.keys():  # A deferred change may outlast the review.
            self.held[key] += [stake._replace(due=True) for stake in self.held[key]]

    def _refreshed(self, review: Review) -> Basket:
        allowed = {}
        for key, stakes in self.held.items():
            lags = [ANY] if review in self.misinformed else [1]
            if self.rules.threshold:
                lags += [stake.lag for stake in self.target.get(key, [])]
                lags += [stake.lag for stake in stakes if stake.due]  # It outlasts the refresh.
            allowed[key] = [Stake(stake.value, lag) for stake in stakes for lag in lags]
            if self.companies[key].ended is not None:
                allowed[key].append(ABSENT)
        return allowed

    def _drifted(self, values: dict[int, float], untraded: set[int]) -> Basket | None:
        """The leavers' weights go to the others in equal parts."""
        choices = {key: {stake.value for stake in stakes} for key, stakes in self.held.items()}
        if any(len(choice) > 1 for choice in choices.values()):
            return None
        if untraded & {key for key, choice in choices.items() if choice != {0}}:
            return None
        before = {key: choice.pop() for key, choice in choices.items()}
        part = sum(value for key, value in before.items() if key not in values) / len(values)
        return {key: [Stake(before[key] + part)] for key in values if before.get(key)}

    # Compositions

    def _values(self, members: list[Member], review: Review | None) -> dict[int, float]:
        """Each member's weight at its true price, once it is known to exist."""
        today = DAYS[self.day]
        # A frozen member keeps an id that its company has given up, or was about to.
        known = {
            name: company for company in self.companies.values() for name in company.former_ids
        }
        for companies in self.books.companies[: self.day + 1]:
            known |= {company.id: self.companies[key] for key, company in companies.items()}
        values: dict[int, float] = {}
        for member in members:
            name = member["security"]
            assert name in known, f"{today}: {name} is held before it exists"
            company = known[name]
            if company.ended is None:
                assert name == company.id, f"{today}: {name} is held, but is now {company.id}"
            else:
                assert self._frozen(company.ended), (
                    f"{today}: {name} is held, but ceased to exist on {DAYS[company.ended]}"
                )
            if company.key in self.removed:
                since = self.removed[company.key]
                chosen = any(
                    since < review.selection and review.steps[0] <= self.day
                    for review in self._full_reviews
                )
                assert chosen, f"{today}: {name} is held, but was removed on {DAYS[since]}"
            if review == self.rules.reviews[-1] and self.rules.method == "cap-factors":
                assert isclose(member["shares"], company.count, rel_tol=TOLERANCE), (
                    f"{today}: {name} has {company.count:.0f} shares, not {member['shares']:.0f}"
                )
            factors = (member["free_float"] or 1) * (member["cap_factor"] or 1)
            value = float(member["shares"] * factors * company.price)
            values[company.key] = values.get(company.key, 0) + value
        return {key: value / sum(values.values()) for key, value in values.items()}

    @property
    def _full_reviews(self) -> list[Review]:
        return [review for review in self.rules.reviews if review.scope == "full"]

    def _frozen(self, ended: int) -> bool:
        rebalanced = any(
            ended <= full.steps[0] and full.steps[-1] <= self.day for full in self._full_reviews
        )
        return self.rules.freeze and not rebalanced

    def _check(self, allowed: Basket, values: dict[int, float], message: str) -> None:
        """Find the scale at which every weight is one that is allowed, and go on from there."""
        if self.rules.formula == "price-weighted":
            allowed = {
                key: [self._one_share(key, stake) for stake in stakes]
                for key, stakes in allowed.items()
            }

        def fitting(scale: float) -> Basket:
            return {
                key: [
                    stake
                    for stake in allowed.get(key, [ABSENT])
                    if isnan(stake.value)
                    or isclose(stake.value * scale, values.get(key, 0), rel_tol=TOLERANCE)
                ]
                for key in allowed.keys() | values.keys()
            }

        scales = [
            value / stake.value
            for key, value in values.items()
            for stake in allowed.get(key, [])
            if stake.value > 0
        ]
        scale = max(scales or [1], key=lambda scale: sum(map(bool, fitting(scale).values())))
        fits = fitting(scale)

        def misfit(key: int) -> str:
            implied = {f"{stake.value * scale:.8%}" for stake in allowed.get(key, [ABSENT])}
            return (
                f"{self.companies[key].id} weighs {values.get(key, 0):.8%}, "
                f"where the others imply {' or '.join(sorted(implied))}"
            )

        wrong = [misfit(key) for key, stakes in fits.items() if not stakes]
        assert not wrong, f"{DAYS[self.day]}: {message}: {'; '.join(wrong)}"
        self.held = {
            key: distinct(stake._replace(value=value) for stake in fits[key])
            for key, value in values.items()
        }

    def _one_share(self, key: int, stake: Stake) -> Stake:
        return Stake(float(self.companies[key].price)) if stake.value > 0 else stake
