"""The limits that tie members together: a floor, caps on groups, and steps with a trigger.

A step that is triggered adds limits, and the weights as they then stand are brought within all the
limits so far. So no step undoes an earlier one. The steps are gone through until none is triggered.
"""

from collections import defaultdict

from ledger.arithmetic import ONE, ZERO
from ledger.errors import CannotCalculate
from ledger.review.context import ReviewContext
from ledger.review.fields.parsing import per_cent
from ledger.review.weighting.limits import TOLERANCE, Bound, Limits, total_of
from ledger.review.weighting.weights import Weights
from ledger.rulebook.schema.weighting import CappingStep


def within_all_limits(context: ReviewContext, weights: Weights, caps: Weights) -> Weights:
    """`caps` are the members' own."""
    rule, limits = context.book.weighting, _fixed_limits(context, caps)
    set_by: dict[str, dict[str, None]] = defaultdict(dict)

    def limited(weights: Weights) -> Weights:
        result = limits.applied_to(weights)
        if result is None:
            raise CannotCalculate(
                f"{context.book.id} cannot meet {' and '.join(limits.keys)} with its "
                f"{len(weights)} members; the committee must set other limits or waive a screen, "
                f"with effect from {context.day}"
            )
        for security, how, bound in limits.reached(result):
            set_by[security][f"; {bound.key}: {how} {per_cent(bound.weight)}"] = None
        return result

    weights, triggered = limited(weights), True
    while triggered:
        triggered = False
        for name, step in rule.steps.items():
            if _add_limits(context, f"weighting.steps.{name}", step, weights, limits):
                weights, triggered = limited(weights), True
    for security, remarks in set_by.items():
        context.verdicts[security].reason += "".join(remarks)
    return weights


def _fixed_limits(context: ReviewContext, caps: Weights) -> Limits:
    rule = context.book.weighting
    other = "weighting.ladder" if rule.ladder else "weighting.caps"
    limits = Limits(
        floors=dict.fromkeys(caps, Bound(rule.floor or ZERO, "weighting.floor")),
        caps={
            security: Bound(cap, "weighting.cap" if cap == rule.cap else other)
            for security, cap in caps.items()
        },
    )
    bounds = [(rule.cap_by, Bound(rule.cap or ONE, "weighting.cap"))] if rule.cap_by else []
    bounds += [
        (by, Bound(cap, f"weighting.group_caps.{by}")) for by, cap in rule.group_caps.items()
    ]
    for field, bound in bounds:
        limits.cap(list(context.groups(caps, field).values()), bound)
    return limits


def _add_limits(
    context: ReviewContext, key: str, step: CappingStep, weights: Weights, limits: Limits
) -> bool:
    """Add a step's limits if it is triggered."""
    units = list(context.groups(weights, step.by).values())
    units.sort(key=lambda unit: total_of(unit, weights), reverse=True)
    totals, count = [total_of(unit, weights) for unit in units], step.largest or 1
    if step.those_above:
        count = sum(total > step.those_above + TOLERANCE for total in totals)
    if (found := sum(totals[:count], ZERO)) <= step.trigger + TOLERANCE:
        return False
    context.notes.append(
        f"{key}: {per_cent(found)} is above {per_cent(step.trigger)}, "
        f"and goes to {per_cent(step.target)}"
    )
    if not (step.largest or step.those_above):
        limits.cap(units, Bound(step.target, key))
        return True
    rest = ONE - step.target
    if step.those_above:
        # If the others cannot take up the rest, the smallest of those above come down to them.
        ceiling = step.those_above
        while count and (len(units) - count) * ceiling < rest:
            count -= 1
    else:
        # None of the others may overtake the largest, who in turn must leave them room.
        count = min(count, len(units))
        smallest = totals[count - 1] * step.target / found
        ceiling = max(smallest, rest / max(len(units) - count, 1))
        for unit in units[:count] if ceiling > smallest else ():
            _hold_up(unit, weights, limits, Bound(ceiling, key))
    limits.cap([[security for unit in units[:count] for security in unit]], Bound(step.target, key))
    limits.cap(units[count:], Bound(ceiling, key))
    return True


def _hold_up(unit: list[str], weights: Weights, limits: Limits, floor: Bound) -> None:
    total = total_of(unit, weights)
    for security in unit:
        own = floor._replace(weight=floor.weight * weights[security] / total)
        limits.floors[security] = max(limits.floors[security], own, key=lambda bound: bound.weight)
