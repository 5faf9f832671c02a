"""Tells which kind of facts a file seems to hold, for when it was given as another."""

from collections.abc import Sequence

from ledger.facts.kinds import Kind
from ledger.intake.tables.schema import IDENTIFIERS
from ledger.intake.values.pairs import pair_in
from ledger.intake.values.vocabulary import folded, headings

_CLOSES = ("close", "adjusted_close")
_PAYOUTS = ("dividend", "split")
_TELLTALES: list[tuple[Kind, *tuple[tuple[str, ...], ...]]] = [
    ("fx", ("base",), ("quote", "currency"), ("rate",)),
    ("actions", ("ex_date", "cum_date")),
    ("composition", IDENTIFIERS, ("weight", "shares")),
    ("prices", _CLOSES, (*IDENTIFIERS, *_PAYOUTS)),
    ("actions", _PAYOUTS),
    ("actions", ("date",), ("type",)),
    ("taxes", ("country",), ("rate",)),
    ("holidays", ("calendar",), ("date",)),
    ("securities", ("security",), ("currency",)),
]
"""A kind, and the header that gives it away: one column of each group. The first to fit counts."""
_MAJORS = {"USD", "EUR", "GBP", "JPY", "CHF"}


def likelier_kind(given: str, top: Sequence[Sequence[str]]) -> Kind | None:
    """None if the first rows could well be of the given kind. Reference data has any headings."""
    kinds = [kind for kind, *groups in _TELLTALES if any(_has(kind, row, groups) for row in top)]
    return None if given in (*kinds, "reference") else next(iter(kinds), None)


def are_currencies(names: Sequence[str]) -> bool:
    """One such code alone may as well be a ticker."""
    codes = [code for name in names for code in pair_in(name) or (name,)]
    return all(len(code) == 3 for code in codes) and len(_MAJORS & set(codes)) > 1


def _has(kind: str, row: Sequence[str], groups: Sequence[Sequence[str]]) -> bool:
    known = headings((kind, "dated", "named", "priced", "beside"))
    found = {known[key].column for key in map(folded, row[:100]) if key in known}
    if kind == "securities" and "date" in found:
        return False
    return all(found & set(group) for group in groups)
