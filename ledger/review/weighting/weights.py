"""Target weights, before any cap."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from ledger.arithmetic import ONE, ZERO, scaled_to_one
from ledger.errors import CannotCalculate
from ledger.review.context import ReviewContext
from ledger.review.fields.history import MissingValue

Weights = dict[str, Decimal]


def uncapped(context: ReviewContext, current: Mapping[str, Decimal]) -> Weights:
    rule, members = context.book.weighting, context.selected
    if context.book.formula == "price-weighted":
        return _blended(context, {"price": ONE})
    if rule.scheme == "inherited":
        return inherited(
            context, current, [security for security in members if security not in current]
        )
    if rule.scheme == "rank":
        if len(members) < len(rule.ranks):
            context.notes.append(f"weighting.ranks: scaled up for only {len(members)} members")
        return scaled_to_one(dict(zip(members, rule.ranks, strict=False)))
    if rule.factors:
        return _blended(context, rule.blend or dict.fromkeys(rule.factors, ONE))
    return scaled_to_one(dict.fromkeys(members, ONE))


def inherited(
    context: ReviewContext, current: Mapping[str, Decimal], entrants: Sequence[str]
) -> Weights:
    """Members keep their weights, and entrants share the leavers' in equal parts.

    An entrant beyond the number of leavers fills an earlier vacancy: it gets the weight of an
    equally weighted member, at everyone's expense.
    """
    members = context.selected
    if not current:
        return scaled_to_one(dict.fromkeys(members, ONE))
    entrants = [security for security in entrants if security in members]
    weights = {
        security: current.get(security, ZERO) for security in members if security not in entrants
    }
    leavers, freed = len(current.keys() - weights.keys()), ONE - sum(weights.values())
    heirs, others = entrants[:leavers], entrants[leavers:]
    if not heirs and context.book.weighting.redistribution == "equal-parts":
        heirs = list(weights)
    for security in heirs:
        weights[security] = weights.get(security, ZERO) + freed / len(heirs)
    part = ONE / (context.book.selection.count or len(members))
    rest = ONE - part * len(others)
    kept = {security: weight * rest for security, weight in scaled_to_one(weights).items()}
    return kept | dict.fromkeys(others, part)


def _blended(context: ReviewContext, parts: Mapping[str, Decimal]) -> Weights:
    weights = dict.fromkeys(context.selected, ZERO)
    for field, part in parts.items():
        values = {security: max(_value(context, security, field), ZERO) for security in weights}
        total = sum(values.values())
        if not total:
            context.notes.append(f"weighting: {field} is 0 for every member, and is left out")
            continue
        for security, value in values.items():
            weights[security] += part * value / total
    if not any(weights.values()):
        raise CannotCalculate(
            f"{context.book.id} has nothing to weight by: {' and '.join(parts)} is 0 "
            "for every member; check the reference data"
        )
    return scaled_to_one(weights)


def _value(context: ReviewContext, security: str, field: str) -> Decimal:
    """On the weighting day; a value that has ended since the selection day still counts."""
    field_values, day = context.field_values, context.dates.weighting_day
    try:
        known = field_values.find(security, field, day) is not None
        return field_values.number(security, field, day if known else None)
    except MissingValue as missing:
        raise CannotCalculate(f"{security} cannot be weighted on {day}: it {missing}") from None
