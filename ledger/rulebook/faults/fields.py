"""Faults in the fields that a rule book declares and names, and in the limits on them."""

from collections.abc import Iterator
from decimal import Decimal
from graphlib import CycleError, TopologicalSorter

from ledger.errors import suggestion
from ledger.rulebook.schema.book import RuleBook
from ledger.rulebook.schema.fields import BUILT_IN, DERIVATIONS, FieldRule
from ledger.rulebook.schema.screens import BOUNDS, CHOICES, Condition, Limits, Screen

Faults = Iterator[tuple[str, str]]

_DEFAULTS = {"number": Decimal, "flag": bool, "text": str}


def field_faults(book: RuleBook) -> Faults:
    for name, rule in book.fields.items():
        yield from _declaration(book, f"fields.{name}", name, rule)
    yield from _cycle(book)
    for name, screen in book.screens.items():
        yield from _screen(book, f"screens.{name}", screen)
    for name, screen in book.fast_track.screens.items() if book.fast_track else ():
        yield from screen_named(book, f"fast_track.screens.{name}", name)
        yield from _screen(book, f"fast_track.screens.{name}", screen)
    if book.share_classes:
        yield from number_named(book, "share_classes.by", book.share_classes.by)
        yield from number_named(book, "share_classes.listing_by", book.share_classes.listing_by)


def number_named(book: RuleBook, key: str, field: str | None) -> Faults:
    if field is not None:
        yield from _field_named(book, key, field)
        if book.field_type(field) not in ("number", None):
            yield key, f"{field} is a {book.field_type(field)}, and a number is needed"


def group_named(book: RuleBook, key: str, field: str | None) -> Faults:
    if field is not None:
        yield from _field_named(book, key, field)
        if book.field_type(field) in ("number", "date"):
            yield key, f'{field} is a {book.field_type(field)}; a group needs type = "text"'


def screen_named(book: RuleBook, key: str, name: str) -> Faults:
    if name not in book.screens:
        yield key, f"unknown screen '{name}'{suggestion(name, book.screens)}"


def condition_faults(book: RuleBook, key: str, condition: Condition | None) -> Faults:
    if condition is not None:
        yield from _field_named(book, f"{key}.field", condition.field)
        yield from limit_faults(book, key, condition.field, condition)
        if condition.members:
            yield from limit_faults(book, f"{key}.members", condition.field, condition.limits(True))


def limit_faults(book: RuleBook, key: str, field: str, limits: Limits) -> Faults:
    kind = book.field_type(field)
    given = [name for name in (*BOUNDS, *CHOICES) if getattr(limits, name) is not None]
    fitting = {"number": BOUNDS, "flag": ("equals",)}.get(kind or "", CHOICES)
    if not given:
        yield key, f"sets no limit; give one of {', '.join(fitting)}"
    for name in given:
        if kind and name not in fitting:
            yield f"{key}.{name}", f"{field} is a {kind}; test it with {', '.join(fitting)}"
    never = {"flag": str, "text": bool}.get(kind or "", ())
    if isinstance(limits.equals, never):
        yield f"{key}.equals", f"{field} is a {kind}, and never {limits.equals!r}"
    lows = [limit for limit in (limits.at_least, limits.above) if limit is not None]
    highs = [limit for limit in (limits.at_most, limits.below) if limit is not None]
    if lows and highs:
        open_ended = limits.above == max(lows) or limits.below == min(highs)
        if max(lows) > min(highs) or (max(lows) == min(highs) and open_ended):
            yield key, "no value can lie between its lower and its upper limit"
    if (limits.passes or 1) > (limits.quarters or 1):
        yield f"{key}.passes", f"is more than its {limits.quarters or 1} quarters"


def _screen(book: RuleBook, key: str, screen: Screen) -> Faults:
    if bool(screen.field) == bool(screen.any_of):
        yield key, "needs either a field or any_of"
    elif screen.field:
        yield from condition_faults(book, key, screen)
    else:
        for name in sorted(screen.model_fields_set & Condition.model_fields.keys()):
            yield f"{key}.{name}", "has no field to test; put it into a condition under any_of"
    for name, condition in screen.any_of.items():
        yield from condition_faults(book, f"{key}.any_of.{name}", condition)
    if screen.alert and all(getattr(screen, name) is None for name in BOUNDS):
        yield f"{key}.alert", "needs a screen with a limit on a number"


def _declaration(book: RuleBook, key: str, name: str, rule: FieldRule) -> Faults:
    kind = book.field_type(name)
    if rule.type not in (None, kind):
        yield f"{key}.type", f"{name} is built in as a {kind}"
    ways = [way for way in DERIVATIONS if getattr(rule, way)]
    if len(ways) > 1:
        yield key, f"has either {ways[0]} or {ways[1]}, not both"
    for operand in rule.operands:
        yield from number_named(book, f"{key}.{ways[0]}", operand)
    if len(rule.ratio) not in (0, 2):
        yield f"{key}.ratio", "needs two fields: the numerator and the denominator"
    if kind != "number" and (ways or rule.floor is not None):
        yield key, f"a {kind} takes no {ways[0] if ways else 'floor'}"
    yield from _measure(key, rule)
    if rule.fallback:
        yield from _field_named(book, f"{key}.fallback", rule.fallback)
        if book.field_type(rule.fallback) not in (None, kind):
            yield f"{key}.fallback", f"{rule.fallback} is no {kind}"
    if rule.default is not None and not isinstance(rule.default, _DEFAULTS.get(kind or "", ())):
        yield f"{key}.default", f"is no {kind}"


def _measure(key: str, rule: FieldRule) -> Faults:
    if rule.measure in ("traded_value", "volatility", "sessions_traded") and not rule.months:
        yield f"{key}.months", f"is needed for the measure {rule.measure}"
    if rule.months and rule.measure in (None, "age"):
        yield f"{key}.months", "needs a measure that looks back"
    if rule.currency and rule.measure in (None, "age", "sessions_traded"):
        yield f"{key}.currency", "needs a measure in money, or volatility"


def _cycle(book: RuleBook) -> Faults:
    sources = {
        "market_cap_usd": ["shares_outstanding"],
        "free_float_market_cap_usd": ["market_cap_usd", "free_float"],
    }
    for name, rule in book.fields.items():
        read = ["market_cap_usd"] if rule.measure == "market_cap" else sources.get(name, [])
        sources[name] = [*(rule.operands or read), *filter(None, [rule.fallback])]
    try:
        TopologicalSorter(sources).prepare()
    except CycleError as error:
        yield f"fields.{error.args[1][0]}", f"depends on itself: {' -> '.join(error.args[1])}"


def _field_named(book: RuleBook, key: str, field: str) -> Faults:
    if book.field_type(field) is None:
        hint = suggestion(field, [*BUILT_IN, *book.fields])
        yield key, f"unknown field '{field}'{hint}; a field of your own is declared under [fields]"
