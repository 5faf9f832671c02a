"""Weights that cannot add up, and other faults in weighting and implementation."""

from decimal import Decimal

from ledger.facts.record import plain, trimmed
from ledger.rulebook.faults.fields import Faults, condition_faults, group_named, number_named
from ledger.rulebook.schema.book import RuleBook

_TERMS = {"field": "field", "rank": "ranks", "blend": "blend"}


def weight_faults(book: RuleBook) -> Faults:
    rule = book.weighting
    for scheme, term in _TERMS.items():
        if (rule.scheme == scheme) != bool(getattr(rule, term)):
            yield f"weighting.{term}", f'this key and scheme = "{scheme}" go together'
    yield from number_named(book, "weighting.field", rule.field)
    for field in rule.blend:
        yield from number_named(book, f"weighting.blend.{field}", field)
    for term, parts in (("ranks", rule.ranks), ("blend", tuple(rule.blend.values()))):
        if parts and (total := sum(parts, Decimal(0))) != 1:
            yield f"weighting.{term}", f"the weights add up to {_per_cent(total)}, not 100%"
    if rule.ranks and book.selection.count != len(rule.ranks):
        yield "weighting.ranks", f"its {len(rule.ranks)} weights need that selection.count"
    yield from group_named(book, "weighting.equal_by", rule.equal_by)
    yield from number_named(book, "weighting.split_by", rule.split_by)
    if rule.equal_by and rule.scheme != "equal":
        yield "weighting.equal_by", 'needs scheme = "equal"'
    if rule.split_by and not rule.equal_by:
        yield "weighting.split_by", "needs equal_by"
    yield from _caps(book)
    yield from _joint_limits(book)
    yield from _implementation(book)


def _caps(book: RuleBook) -> Faults:
    rule, selection = book.weighting, book.selection
    for name, conditional in rule.caps.items():
        yield from condition_faults(book, f"weighting.caps.{name}.when", conditional.when)
        if conditional.fallback and conditional.fallback <= conditional.cap:
            yield f"weighting.caps.{name}.fallback", "must be above the cap that it replaces"
    if rule.ladder:
        yield from condition_faults(book, "weighting.ladder.among", rule.ladder.among)
        if rule.ladder.raise_per_vacancy and not selection.minimum:
            yield "weighting.ladder.raise_per_vacancy", "needs a selection.minimum"
    if most := selection.count or len(selection.list):
        flat = rule.cap or Decimal(1)
        rungs = [min(cap, flat) for cap in rule.ladder.caps] if rule.ladder else [flat]
        total = sum(rungs[:most], Decimal(0)) + rungs[-1] * max(most - len(rungs), 0)
        if total < 1:
            key = "weighting.cap" if flat * most < 1 else "weighting.ladder.caps"
            yield key, f"{most} members can add up to only {_per_cent(total)}, not 100%"


def _joint_limits(book: RuleBook) -> Faults:
    rule = book.weighting
    yield from group_named(book, "weighting.cap_by", rule.cap_by)
    for field in rule.group_caps:
        yield from group_named(book, f"weighting.group_caps.{field}", field)
    if rule.cap_by and not rule.cap:
        yield "weighting.cap_by", "needs a cap"
    if rule.redistribution != "pro-rata":
        yield from (
            (f"weighting.{key}", "needs pro-rata redistribution") for key in rule.joint_limits
        )
    if rule.floor and rule.floor > (rule.cap or 1):
        yield "weighting.floor", "is above the cap"
    if rule.floor and (total := rule.floor * (book.selection.count or 0)) > 1:
        yield "weighting.floor", f"the members would add up to {_per_cent(total)}, not 100%"
    for name, step in rule.steps.items():
        key = f"weighting.steps.{name}"
        yield from group_named(book, f"{key}.by", step.by)
        if step.target > step.trigger:
            yield f"{key}.target", "is above the trigger"
        if step.largest and step.those_above:
            yield key, "has either largest or those_above, not both"


def _implementation(book: RuleBook) -> Faults:
    rule, method = book.weighting, book.implementation.method
    if book.formula == "price-weighted" and (rule.model_fields_set or method != "weights"):
        yield "weighting", "a price-weighted index is weighted by its prices alone"
    if method == "cap-factors" and book.formula != "divisor":
        yield "implementation.method", "cap factors need the divisor formula"
    if book.implementation.days > 1 and (method != "weights" or book.formula == "price-weighted"):
        yield "implementation.days", "only weights can be spread over several days"
    shares_out = (rule.scheme, rule.redistribution) == ("inherited", "equal-parts")
    uncapped = not (rule.cap or rule.ladder or rule.caps or rule.joint_limits)
    if method == "drift" and not (book.selection.list and shares_out and uncapped):
        yield (
            "implementation.method",
            "drift needs a selection.list, and inherited weights in equal parts without caps",
        )


def _per_cent(weight: Decimal) -> str:
    return f"{plain(trimmed(weight * 100))}%"
