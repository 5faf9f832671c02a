"""From a completed review to the rebalance that implements it."""

from datetime import date, timedelta
from decimal import Decimal

from ledger.arithmetic import ONE, exact
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance.plan import Method, RebalancePlan
from ledger.errors import CannotCalculate
from ledger.facts.composition import Composition
from ledger.review.fields.exchanges import calendar_of
from ledger.review.record import Candidate, Review
from ledger.review.timing.schedule import adjustment_day

_METHODS: dict[str, Method] = {"drift": "drift", "hold": "hold"}
_LONGEST_WAIT = 366


@exact
def plan_of(review: Review, pricing: Pricing, through: date = date.max) -> RebalancePlan | None:
    """The rebalance that implements a review; None if the review changes nothing."""
    if review.method == "unchanged":
        return None
    dates, days = review.dates, adjustment_days(review, pricing, through)
    return RebalancePlan(
        target=_target(review, days[0], pricing.rules.first.formula == "price-weighted"),
        days=days,
        method=_METHODS.get(review.method, "set"),
        fixed_on=dates.weighting_day,
        ordinary=dates.occasion != "committee",
        share_counts=review.method in ("cap-factors", "hold"),
        label=dates.label,
        selected_on=dates.selection_day,
        incumbents=frozenset(
            candidate.security for candidate in review.candidates if candidate.member
        ),
    )


def adjustment_days(review: Review, pricing: Pricing, through: date = date.max) -> tuple[date, ...]:
    """The closes after which a review is implemented, by the calendars as they are known now.

    Those after `through` are given as `date.max`, since their calendars may not be known yet.
    """
    rules, calendars = pricing.rules, pricing.market.calendars
    first = adjustment_day(review.dates, rules, pricing.market)
    if review.dates.occasion == "base":
        return (first,)
    exchanges = _exchanges(review, pricing, first) if review.postponed else []
    # The committee's own day is not postponed.
    days = [first] if review.dates.occasion == "committee" else []
    for wait in range(len(days), _LONGEST_WAIT):
        day = first + timedelta(wait)
        if len(days) == review.days or day > through:
            return (*days, *[date.max] * (review.days - len(days)))
        if calendars.is_open(rules.on(day).calendar, day) and all(
            calendars.session(exchange, day) == "open" for exchange in exchanges
        ):
            days.append(day)
    raise CannotCalculate(
        f"the {review.dates.label} finds no {review.days} days within a year on which "
        f"{', '.join(exchanges)} all trade in full; check their holidays"
    )


def _exchanges(review: Review, pricing: Pricing, day: date) -> list[str]:
    traded = (
        candidate.security
        for candidate in review.candidates
        if candidate.selected or candidate.member
    )
    return sorted(
        {name for security in traded if (name := calendar_of(security, day, pricing.market))}
    )


def _target(review: Review, day: date, price_weighted: bool) -> Composition:
    members = sorted(review.selected, key=lambda member: member.security)
    target = Composition(day=day, securities=tuple(member.security for member in members))
    if price_weighted:
        return target
    if review.method in ("weights", "drift"):
        return target.model_copy(update={"weights": _column(members, "weight")})
    columns = {"shares": _column(members, "shares")}
    if review.method != "shares":
        columns["free_floats"] = _column(members, "free_float")
        columns["cap_factors"] = _column(members, "cap_factor")
    return target.model_copy(update=columns)


def _column(members: list[Candidate], term: str) -> tuple[Decimal, ...]:
    values = (getattr(member, term) for member in members)
    return tuple(ONE if value is None else value for value in values)
