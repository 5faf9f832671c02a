"""From a completed review to the rebalance that implements it."""

from datetime import date, timedelta
from decimal import Decimal

from ledger.arithmetic import ONE, exact
from ledger.calculation.maintenance import committee
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance.plan import Method, RebalancePlan, Reserve
from ledger.errors import CannotCalculate
from ledger.facts.composition import Composition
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
        incumbents=frozenset(review.members),
        reserve=None if review.reserve is None else Reserve(dates.selection_day, review.reserve),
    )


def adjustment_days(review: Review, pricing: Pricing, through: date = date.max) -> tuple[date, ...]:
    """The closes after which a review is implemented, by the calendars as they are known now.

    Those after `through` are given as `date.max`, since their calendars may not be known yet.
    """
    rules, calendars = pricing.rules, pricing.market.calendars
    first = adjustment_day(review.dates, rules, pricing.market)
    if review.dates.occasion == "base":
        return (first,)
    postponements = rules.decided("postpone")
    days: list[date] = []
    for wait in range(_LONGEST_WAIT):
        day = first + timedelta(wait)
        if len(days) == review.days or day > through:
            return (*days, *[date.max] * (review.days - len(days)))
        postponed = any(
            decision.effective <= day <= decision.last_day for decision in postponements
        )
        if postponed or not calendars.is_open(rules.on(day).calendar, day):
            continue
        # The committee's own day waits for no exchange.
        waits = review.postponed and (wait or review.dates.occasion != "committee")
        exchanges = _exchanges(review, pricing, day) if waits else []
        if all(calendars.session(exchange, day) == "open" for exchange in exchanges):
            days.append(day)
    raise CannotCalculate(
        f"the {review.dates.label} finds no {review.days} days within a year on which "
        f"{', '.join(_exchanges(review, pricing, first))} all trade in full; check their holidays"
    )


def _exchanges(review: Review, pricing: Pricing, day: date) -> list[str]:
    """Those of the old and the new members that are still there on a day."""
    master, dates = pricing.master, review.dates
    removals = committee.removals(pricing, day)
    exchanges = set()
    for candidate in review.candidates:
        if candidate.selected or candidate.member:
            security = master.id_on(candidate.security, dates.weighting_day, day)
            removed = security in removals and removals[security].effective > dates.selection_day
            if not removed and not master.ending(security, day, dates.selection_day):
                exchanges.add(pricing.market.calendar_of(security, day))
    return sorted(filter(None, exchanges))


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
