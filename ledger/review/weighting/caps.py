"""Each member's own cap: flat, by rank or by condition. `steps` adds those that tie members."""

from collections.abc import Mapping
from decimal import Decimal

from ledger.arithmetic import ONE, ZERO, scaled_to_one
from ledger.errors import CannotCalculate
from ledger.review.context import ReviewContext
from ledger.review.fields.parsing import per_cent
from ledger.review.weighting.steps import within_all_limits
from ledger.review.weighting.weights import Weights
from ledger.rulebook.schema.screens import Condition
from ledger.rulebook.schema.weighting import Ladder, Redistribution


def capped(context: ReviewContext, weights: Weights) -> Weights:
    rule = context.book.weighting
    caps = _caps(context, weights, fall_back=False)
    if sum(caps.values()) < 1 and any(conditional.fallback for conditional in rule.caps.values()):
        context.notes.append(
            f"weighting.caps: they reach only {per_cent(sum(caps.values(), ZERO))}, "
            "so the fallback applies"
        )
        caps = _caps(context, weights, fall_back=True)
    if sum(caps.values()) < 1:
        raise CannotCalculate(
            f"{context.book.id} cannot meet its caps: those of its "
            f"{len(caps)} members reach only {per_cent(sum(caps.values(), ZERO))}; the committee "
            f"must set other caps or waive a screen, with effect from {context.day}"
        )
    if rule.ladder and rule.ladder.others == "last-weight":
        weights = _up_to_last_rung(context, rule.ladder, weights)
    if rule.joint_limits:
        return within_all_limits(context, weights, caps)
    result = within(weights, caps, rule.redistribution)
    for security, cap in caps.items():
        if result[security] == cap < 1:
            context.verdicts[security].reason += f"; capped at {per_cent(cap)}"
    return result


def within(weights: Weights, caps: Mapping[str, Decimal], how: Redistribution) -> Weights:
    """Cut each weight to its cap and pass the excess on, until none is above its cap."""
    result, free = dict(weights), dict(weights)
    while over := [security for security in free if result[security] > caps[security]]:
        for security in over:
            result[security] = caps[security]
            del free[security]
        room = ONE - sum(result[security] for security in result if security not in free)
        total = sum(free.values())
        for security, weight in free.items():
            equal = weight + (room - total) / len(free)
            result[security] = weight * room / total if how == "pro-rata" else equal
    return result


def _caps(context: ReviewContext, weights: Weights, fall_back: bool) -> Weights:
    rule = context.book.weighting
    caps = dict.fromkeys(weights, ONE if rule.cap_by else rule.cap or ONE)
    limits = [_ladder(context, rule.ladder, weights)] if rule.ladder else []
    for conditional in rule.caps.values():
        cap = (conditional.fallback or conditional.cap) if fall_back else conditional.cap
        limits.append(dict.fromkeys(_meeting(context, conditional.when, list(weights)), cap))
    for limit in limits:
        caps.update({security: min(caps[security], cap) for security, cap in limit.items()})
    return caps


def _up_to_last_rung(context: ReviewContext, ladder: Ladder, weights: Weights) -> Weights:
    """The unranked start no higher than the last rung's member, and so get no more than it does."""
    order = _ranked(context, ladder, weights)
    if len(order) < len(ladder.caps):
        return weights
    last = order[len(ladder.caps) - 1]
    above = [name for name in weights if name not in order and weights[name] > weights[last]]
    for security in above:
        context.verdicts[security].reason += f"; weighting.ladder.others: no more than {last}"
    return scaled_to_one(weights | dict.fromkeys(above, weights[last])) if above else weights


def _ranked(context: ReviewContext, ladder: Ladder, weights: Weights) -> list[str]:
    order = sorted(weights, key=weights.__getitem__, reverse=True)
    return _meeting(context, ladder.among, order) if ladder.among else order


def _ladder(context: ReviewContext, ladder: Ladder, weights: Weights) -> Weights:
    order = _ranked(context, ladder, weights)
    vacancies = max((context.book.selection.minimum or 0) - len(weights), 0)
    rungs = [cap + vacancies * (ladder.raise_per_vacancy or ZERO) for cap in ladder.caps]
    return dict.fromkeys(weights, rungs[-1]) | dict(zip(order, rungs, strict=False))


def _meeting(context: ReviewContext, condition: Condition, securities: list[str]) -> list[str]:
    day, holds = context.dates.weighting_day, context.conditions.holds
    return [
        security
        for security in securities
        if holds(condition, security, security in context.members, day)
    ]
