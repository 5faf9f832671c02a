"""One review, from the listed securities to the record of who is in and why."""

from collections import Counter
from collections.abc import Iterable

from ledger.arithmetic import exact
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance.plan import Basket, ConstituentSnapshot
from ledger.errors import CannotCalculate
from ledger.facts.record import trimmed
from ledger.review.context import ReviewContext, Universe
from ledger.review.record import Candidate, Method, Review
from ledger.review.selection.agreement import check_agreement
from ledger.review.selection.catching_up import catch_up
from ledger.review.selection.replacing import keep_members, replace_members
from ledger.review.selection.selecting import select
from ledger.review.timing.dates import ReviewDates
from ledger.review.weighting import holdings
from ledger.review.weighting.caps import capped
from ledger.review.weighting.weights import Weights, replaced, uncapped
from ledger.rulebook.rules import Rules


@exact
def conduct(
    dates: ReviewDates,
    pricing: Pricing,
    at_selection: ConstituentSnapshot,
    at_weighting: ConstituentSnapshot,
    earlier: Iterable[Review] = (),
    partner: frozenset[str] | None = None,
    partner_rules: Rules | None = None,
    universe: Universe | None = None,
) -> Review:
    """Select and weight by the rule book in force on the selection day.

    `earlier` gives the earlier reviews, oldest first. `partner` holds the members of the index
    that shares the universe; without it, the sides of the last review stand in. Waivers and kept
    share classes in `partner_rules` count too, so that both indices see one universe.
    """
    context = ReviewContext(dates, pricing, at_selection, earlier, partner, partner_rules, universe)
    if partner_rules and context.book.scope(dates.kind) == "full":
        check_agreement(context.book, partner_rules, context.day)
    current = at_weighting.weights
    try:
        entrants = _select_by_scope(context)
        weights, method = _weigh(context, *catch_up(context, entrants, at_weighting))
    except CannotCalculate as error:
        # A pro forma review goes on without a missing fixing or tax rate, which may be the cause.
        unsaid = [text for text in context.field_values.obstacles if text not in str(error)]
        raise CannotCalculate("; also, ".join([str(error), *unsaid[:1]])) from None
    basket = {} if dates.is_pro_forma else _fixed_holdings(context, method, weights, at_weighting)
    kind, book = context.book.reviews.get(dates.kind), context.book
    return Review(
        dates=dates,
        candidates=tuple(
            _candidate(context, security, weights, current, basket, method)
            for security in context.verdicts
        ),
        notes=(*context.notes, *context.field_values.obstacles),
        method=method,
        days=1 if dates.occasion == "base" or method == "hold" else book.implementation.days,
        reserve=context.reserve,
        postponed=kind is not None and kind.postpone != "never",
    )


def _select_by_scope(context: ReviewContext) -> list[str] | None:
    """Return the entrants of a review that replaces members, and None for any other."""
    book, kind = context.book, context.book.reviews.get(context.dates.kind)
    scope = book.scope(context.dates.kind)
    if scope != "full" and not context.members:
        raise CannotCalculate(
            f"{book.id} has no members on {context.day}, and a {context.dates.kind} review "
            "starts from them; import a composition, or try the full review"
        )
    if scope == "full":
        select(context)
    elif kind and kind.replace:
        return replace_members(context, kind.replace)
    else:
        keep_members(context, fixed=scope == "refresh")
    return None


def _weigh(
    context: ReviewContext, entrants: list[str] | None, current: Weights
) -> tuple[Weights, Method]:
    """Return the target weights, and the method by which they come into the index."""
    book = context.book
    if not context.selected:
        raise _nothing_selected(context)
    if book.scope(context.dates.kind) == "refresh":
        return current, "hold"
    if entrants is not None and set(context.selected) == context.members:
        return current, "unchanged"
    weights = (
        uncapped(context, current) if entrants is None else replaced(context, current, entrants)
    )
    for security in context.selected:
        if security not in weights:
            context.exclude(security, "weighting: its weight is 0")
    first = not context.members and book.implementation.method == "drift"
    return capped(context, weights), "weights" if first else book.implementation.method


def _fixed_holdings(
    context: ReviewContext, method: Method, weights: Weights, constituents: ConstituentSnapshot
) -> Basket:
    if method == "shares":
        return holdings.fixed_shares(context, weights, constituents.value)
    if method == "cap-factors":
        return holdings.with_cap_factors(context, weights)
    return holdings.refreshed(context, constituents.basket) if method == "hold" else {}


def _candidate(
    context: ReviewContext,
    security: str,
    weights: Weights,
    current: Weights,
    basket: Basket,
    method: Method,
) -> Candidate:
    verdict, holding = context.verdicts[security], basket.get(security)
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
        member=security in context.members,
        reason=verdict.reason + remark,
        rank=verdict.rank,
        side=verdict.side,
        values=context.field_values.seen.get(security, {}),
        **{name: trimmed(number) for name, number in numbers.items() if number is not None},
    )


def _nothing_selected(context: ReviewContext) -> CannotCalculate:
    by_rule = Counter(verdict.reason.split(":")[0] for verdict in context.verdicts.values())
    examples = {
        verdict.reason.split(":")[0]: f"{security}, {verdict.reason}"
        for security, verdict in context.verdicts.items()
    }
    causes = [f"{count} like {examples[rule]}" for rule, count in by_rule.most_common(3)]
    causes = [*context.field_values.obstacles][:1] or causes or ["no security is listed"]
    return CannotCalculate(
        f"{context.book.id} selects nothing on {context.day} "
        f"({'; '.join(causes)}); import the data that it needs, or let the committee waive a screen"
    )
