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
    if rule.equal_by:
        return _equal_by_group(context, rule.equal_by, rule.split_by)
    return scaled_to_one(dict.fromkeys(members, ONE))


def replaced(
    context: ReviewContext, current: Mapping[str, Decimal], entrants: Sequence[str]
) -> Weights:
    """The weights after a review that replaces some members. Those that stay keep their ratios."""
    rule = context.book.reviews[context.dates.kind].replace
    assert rule is not None
    if rule.weights != "scheme":
        return inherited(context, current, entrants, shared=rule.weights == "shared")
    by_scheme = uncapped(context, current)
    staying = [name for name in context.selected if name not in entrants and name in current]
    new = {name: weight for name, weight in by_scheme.items() if name not in staying}
    kept, rest = scaled_to_one({name: current[name] for name in staying}), ONE - sum(new.values())
    return scaled_to_one({name: weight * rest for name, weight in kept.items()} | new)


def inherited(
    context: ReviewContext,
    current: Mapping[str, Decimal],
    entrants: Sequence[str],
    shared: bool = False,
) -> Weights:
    """Members keep their weights, and entrants share the leavers' in equal parts.

    An entrant beyond the number of leavers fills an earlier vacancy. Unless the leavers' weight is
    `shared` with it, it gets that of an equally weighted member, at everyone's expense.
    """
    members = context.selected
    if not current:
        return scaled_to_one(dict.fromkeys(members, ONE))
    entrants = [security for security in entrants if security in members]
    weights = {
        security: current.get(security, ZERO) for security in members if security not in entrants
    }
    leavers, freed = len(current.keys() - weights.keys()), ONE - sum(weights.values())
    leavers = len(entrants) if shared and leavers else leavers
    heirs, others = entrants[:leavers], entrants[leavers:]
    if not heirs and context.book.weighting.redistribution == "equal-parts":
        heirs = list(weights)
    for security in heirs:
        weights[security] = weights.get(security, ZERO) + freed / len(heirs)
    part = ONE / (context.book.selection.count or len(members))
    rest = ONE - part * len(others)
    kept = {security: weight * rest for security, weight in scaled_to_one(weights).items()}
    return kept | dict.fromkeys(others, part)


def _equal_by_group(context: ReviewContext, field: str, split_by: str | None) -> Weights:
    weights: Weights = {}
    for lines in context.groups(context.selected, field).values():
        sizes = {line: max(_value(context, line, split_by), ZERO) for line in lines if split_by}
        weights |= scaled_to_one(sizes) or scaled_to_one(dict.fromkeys(lines, ONE))
    return scaled_to_one(weights)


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
