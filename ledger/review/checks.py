"""The checks of a review before it goes out. They read its record, and change nothing in it."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from math import log, prod

import numpy as np

from ledger.calculation.checks.findings import Suspicion
from ledger.calculation.checks.fixings import odd_move
from ledger.calculation.checks.twins import twins
from ledger.calculation.prices.pricing import Pricing
from ledger.market.feed import DAY
from ledger.market.securities.company import Company
from ledger.review.record import Candidate, Review

_COUNT = "shares_outstanding"


class ReviewChecks:
    def __init__(self, review: Review, pricing: Pricing) -> None:
        self._review, self._pricing = review, pricing
        self._day, self._label = review.dates.weighting_day, review.dates.label
        self._book = pricing.rules.on(review.dates.selection_day)
        # A rise counts if the fall that would undo it is a jump, as with a reverse split.
        self._limit = -log(max(1 - float(self._book.checks.jump), 0.01))

    def suspicions(self) -> Iterator[Suspicion]:
        review, master = self._review, self._pricing.master
        ages: dict[str, dict[str, date]] = defaultdict(dict)
        for candidate in review.candidates:
            fields = {name.partition("@")[0] for name in candidate.values}
            if candidate.selected or _COUNT in fields:
                company = master.company(candidate.security, self._day)
                if candidate.selected:
                    yield from self._stopped(candidate, company)
                    for field in fields:
                        if given := self._outdated(company, field):
                            ages[field][candidate.security] = given
                if _COUNT in fields:
                    yield from self._jumped(candidate, company)
        yield from self._old_data(ages)
        yield from self._fixings()
        yield from self._twins()
        yield from self._too_few()

    def _stopped(self, candidate: Candidate, company: Company) -> Iterator[Suspicion]:
        since, security = self._day - self._book.checks.stale_days * DAY, candidate.security
        if self._review.method == "unchanged" or self._pricing.master.has_traded(
            security, since, self._day
        ):
            return
        # A vendor may give no volume at all, or go on repeating the last close.
        closes = company.closes(since, self._day)
        if any(volume != 0 or close != closes[0][1] for _, close, volume in closes):
            return
        last = None if closes else self._pricing.find(security, self._day)
        yield Suspicion(
            "stopped",
            security,
            f"{security} has not traded since {last.day if last else f'before {since}'}, but the "
            f"{self._label} selects it at {candidate.weight or 0:.2%}; import its closes, or the "
            "action that ended it",
        )

    def _jumped(self, candidate: Candidate, company: Company) -> Iterator[Suspicion]:
        """A split that is not on record leaves the count as it was, and so falsifies the size."""
        since = company.given_on(_COUNT, self._review.dates.selection_day)
        if since is None or company.ending:
            return
        if not candidate.selected:
            if candidate.rank is None and "market_cap" not in candidate.reason:
                return  # Its size did not decide.
            since = max(since, self._day - self._book.checks.reference_days * DAY)
        jumps = dict(self._jumps(company, since))
        if abs(log(prod(jumps.values()))) > self._limit:
            day = max(jumps, key=lambda day: abs(log(jumps[day])))
            verdict = "selects it" if candidate.selected else "leaves it out"
            yield Suspicion(
                "size",
                candidate.security,
                f"{candidate.security} jumped {jumps[day] - 1:+.0%} on {day}, after its share "
                f"count was dated, and the {self._label} {verdict}; import the action that "
                "explains it, or a newer count",
            )

    def _jumps(self, company: Company, since: date) -> Iterator[tuple[date, float]]:
        pricing, start = self._pricing, since - 7 * DAY
        days, closes = company.series(start, self._day)
        for at in np.flatnonzero(np.abs(np.diff(np.log(closes))) > self._limit).tolist():
            before, day = date.fromordinal(days[at]), date.fromordinal(days[at + 1])
            expected = pricing.at_open(security := company.name_on(day), before, day)
            if day > since and expected.price:
                move = float(pricing.value(security, day, expected.currency) / expected.price)
                if move and abs(log(move)) > self._limit:
                    yield day, move

    def _outdated(self, company: Company, field: str) -> date | None:
        day = self._review.dates.selection_day
        given = company.given_on(field, day) if self._book.field_type(field) == "number" else None
        rule = self._book.fields.get(field)
        if rule and rule.max_age is not None:
            return None  # The rule book has its own limit, and no older value was used.
        return given if given and (day - given).days > self._book.checks.reference_days else None

    def _old_data(self, ages: dict[str, dict[str, date]]) -> Iterator[Suspicion]:
        for field, given in sorted(ages.items()):
            oldest = min(given, key=given.__getitem__)
            more = f", and that of {len(given) - 1:,} more is old too" if len(given) > 1 else ""
            yield Suspicion(
                "reference",
                None,
                f"{field} of {oldest} dates from {given[oldest]} at the {self._label}{more}; "
                "import newer reference data",
            )

    def _fixings(self) -> Iterator[Suspicion]:
        """Sizes are in dollars, and prices in the index currency."""
        review, listed = self._review, self._pricing.market.securities
        read = (
            candidate for candidate in review.candidates if candidate.values or candidate.selected
        )
        currencies = {listed.currency(candidate.security, self._day) for candidate in read}
        for day in sorted({review.dates.selection_day, self._day}):
            for currency in sorted(currencies):
                for target in dict.fromkeys([self._book.currency, "USD"]):
                    if odd := odd_move(self._pricing, currency, target, day - DAY, day):
                        yield Suspicion("fixing", None, f"{odd.message} (for the {self._label})")
                        break

    def _twins(self) -> Iterator[Suspicion]:
        start = self._day - 31 * DAY
        panel = self._pricing.market.panel(start, self._day)
        for group, message in twins(panel, self._review.weights, start, self._day):
            yield Suspicion("twins", group[0], f"in the {self._label}, {message}")

    def _too_few(self) -> Iterator[Suspicion]:
        rule = self._book.selection
        key, least = ("minimum", rule.minimum) if rule.minimum else ("count", rule.count)
        by = "company" if rule.unit == "company" else ""
        units = {chosen.values.get(by, chosen.security) for chosen in self._review.selected}
        if least and len(units) < least and self._book.scope(self._review.dates.kind) == "full":
            message = f"the {self._label} selects {len(units)}, where selection.{key} is {least}"
            yield Suspicion("count", None, message)
