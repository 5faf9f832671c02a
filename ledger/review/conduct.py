"""One review, from the listed securities to the record of who is in and why."""

from collections import Counter
from collections.abc import Iterable

from ledger.calculation.numbers import exact
from ledger.calculation.plan import Basket, Standing
from ledger.calculation.pricing import Pricing
from ledger.errors import CannotCalculate
from ledger.facts.record import trimmed
from ledger.review import holdings
from ledger.review.agreement import check_agreement
from ledger.review.caps import capped
from ledger.review.dates import Dates
from ledger.review.interim import catch_up
from ledger.review.record import Candidate, Method, Review
from ledger.review.replacing import keep_members, replace_members
from ledger.review.selecting import select
from ledger.review.sitting import Sitting
from ledger.review.weights import Weights, inherited, uncapped
from ledger.rulebook.rules import Rules


@exact
def conduct(
    dates: Dates,
    pricing: Pricing,
    at_selection: Standing,
    at_weighting: Standing,
    earlier: Iterable[Review] = (),
    partner: frozenset[str] | None = None,
    partner_rules: Rules | None = None,
) -> Review:
    """Select and weight by the rule book in force on the selection day.

    `earlier` gives the earlier reviews, oldest first. `partner` holds the members of the index
    that shares the universe; without it, the sides of the last review stand in. Waivers and kept
    share classes in `partner_rules` count too, so that both indices see one universe.
    """
    sitting = Sitting(dates, pricing, at_selection, earlier, partner, partner_rules)
    if partner_rules and sitting.book.scope(dates.kind) == "full":
        check_agreement(sitting.book, partner_rules, sitting.day)
    current = at_weighting.weights
    try:
        weights, method = _decide(sitting, current)
    except CannotCalculate as error:
        # A trial goes on without a missing fixing or tax rate, which may be the real cause.
        unsaid = [each for each in sitting.readings.obstacles if each not in str(error)]
        raise CannotCalculate("; also, ".join([str(error), *unsaid[:1]])) from None
    basket = {} if dates.occasion == "trial" else _fix(sitting, method, weights, at_weighting)
    kind, book = sitting.book.reviews.get(dates.kind), sitting.book
    return Review(
        dates=dates,
        candidates=tuple(
            _candidate(sitting, security, weights, current, basket, method)
            for security in sitting.verdicts
        ),
        notes=(*sitting.notes, *sitting.readings.obstacles),
        method=method,
        days=1 if dates.occasion == "base" or method == "hold" else book.implementation.days,
        postponed=kind is not None and kind.postpone != "never",
    )


def _decide(sitting: Sitting, current: Weights) -> tuple[Weights, Method]:
    book, kind = sitting.book, sitting.book.reviews.get(sitting.dates.kind)
    scope, entrants = book.scope(sitting.dates.kind), None
    if scope != "full" and not sitting.members:
        raise CannotCalculate(
            f"{book.id} has no members on {sitting.day}, and a {sitting.dates.kind} review "
            "starts from them; import a composition, or try the full review"
        )
    if scope == "full":
        select(sitting)
    elif kind and kind.replace:
        entrants = replace_members(sitting, kind.replace)
    else:
        keep_members(sitting, fixed=scope == "refresh")
    entrants, current = catch_up(sitting, entrants, current)
    if not sitting.selected:
        raise _nothing_selected(sitting)
    if scope == "refresh":
        return current, "hold"
    if entrants is not None and set(sitting.selected) == sitting.members:
        return current, "unchanged"
    weights = (
        uncapped(sitting, current) if entrants is None else inherited(sitting, current, entrants)
    )
    for security in sitting.selected:
        if security not in weights:
            sitting.exclude(security, "weighting: its weight is 0")
    first = not sitting.members and book.implementation.method == "drift"
    return capped(sitting, weights), "weights" if first else book.implementation.method


def _fix(sitting: Sitting, method: Method, weights: Weights, standing: Standing) -> Basket:
    if method == "shares":
        return holdings.fixed_shares(sitting, weights, standing.value)
    if method == "cap-factors":
        return holdings.with_cap_factors(sitting, weights)
    return holdings.refreshed(sitting, standing.basket) if method == "hold" else {}


def _candidate(
    sitting: Sitting,
    security: str,
    weights: Weights,
    current: Weights,
    basket: Basket,
    method: Method,
) -> Candidate:
    verdict, holding = sitting.verdicts[security], basket.get(security)
    numbers = {
        "weight": weights.get(security) if verdict.selected else None,
        "weight_before": current.get(security),
        "shares": holding and holding.shares,
        "free_float": holding.free_float if holding and method != "shares" else None,
        "cap_factor": holding.cap_factor if holding and method == "cap-factors" else None,
    }
    remark = f"; {verdict.remark}" if verdict.remark and verdict.selected else ""
    return Candidate(
        security=security,
        selected=verdict.selected,
        member=security in sitting.members,
        reason=verdict.reason + remark,
        rank=verdict.rank,
        side=verdict.side,
        values=sitting.readings.seen.get(security, {}),
        **{name: trimmed(number) for name, number in numbers.items() if number is not None},
    )


def _nothing_selected(sitting: Sitting) -> CannotCalculate:
    by_rule = Counter(verdict.reason.split(":")[0] for verdict in sitting.verdicts.values())
    examples = {
        v.reason.split(":")[0]: f"{name}, {v.reason}" for name, v in sitting.verdicts.items()
    }
    causes = [f"{count} like {examples[rule]}" for rule, count in by_rule.most_common(3)]
    causes = [*sitting.readings.obstacles][:1] or causes or ["no security is listed"]
    return CannotCalculate(
        f"{sitting.book.id} selects nothing on {sitting.day} "
        f"({'; '.join(causes)}); import the data that it needs, or let the committee waive a screen"
    )
