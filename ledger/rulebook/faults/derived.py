"""The keys of a derived index, which exclude those of an index with members."""

from ledger.rulebook.faults.fields import Faults
from ledger.rulebook.schema.book import RuleBook
from ledger.rulebook.schema.derived import Derived

_FOR_MEMBERS = (
    *("base_selection_day", "special_dividends", "reinvest", "withholding"),
    *("actions", "reviews", "fields", "screens", "quarters", "fast_track", "share_classes"),
    *("selection", "weighting", "implementation"),
)


def derived_faults(book: RuleBook) -> Faults:
    if book.formula != "derived":
        if book.derived:
            yield "derived", 'needs formula = "derived"'
        return
    for key in _FOR_MEMBERS:
        if key in book.model_fields_set:
            yield key, "a derived index has no members, so this would count for nothing"
    if book.base_divisor:
        yield "base_divisor", "a derived index has no divisor; give a base_level"
    if book.derived is None:
        yield "derived", "this table is needed; name the underlying's index or security in it"
    else:
        yield from _underlying(book, book.derived)
        yield from _terms(book.derived)


def _underlying(book: RuleBook, terms: Derived) -> Faults:
    if terms.security and terms.index:
        yield "derived.security", "name either a security or an index"
    if not (terms.security or terms.index) and (terms.exposure or terms.risk_control):
        yield "derived", "name an index or a security to follow, or set exposure = 0"
    if terms.variant and not terms.index:
        yield "derived.variant", "needs a derived.index"
    if book.variants[1:] and (terms.variant or not terms.index):
        yield "variants", "all would follow one series; keep one"


def _terms(terms: Derived) -> Faults:
    if terms.risk_control and "exposure" in terms.model_fields_set:
        yield "derived.exposure", "risk_control sets it; a limit is risk_control.max_exposure"
    if terms.cash and not (terms.rate or terms.spread):
        yield "derived.cash", "needs a rate or a spread to earn or pay"
    no_cash = terms.cash == 0 or (terms.cash is None and terms.exposure == 1)
    if (terms.rate or terms.spread) and no_cash and not (terms.risk_control and terms.cash is None):
        yield "derived.cash", "is 0, so no interest would count; -1 gives an excess return"
    fractions = {"derived.fee": terms.fee, "derived.spread": terms.spread}
    if terms.risk_control:
        fractions["derived.risk_control.target"] = terms.risk_control.target
    for key, fraction in fractions.items():
        if abs(fraction) > 1:
            yield key, f'{fraction} is {fraction:.0%} a year; write a percentage as "{fraction}%"'
