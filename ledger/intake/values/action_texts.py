"""Actions that are given in words, such as "Bonus 1:2" or "AGM/Dividend - Rs 2.50 Per Share".

A text is read only if every part of it is plain. "Split 1:5" is not, because markets write that
ratio both ways round, and neither is a dividend in per cent of a face value.
"""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from ledger.intake.report import Unreadable
from ledger.intake.values.action_terms import written_type
from ledger.intake.values.numbers import Number
from ledger.intake.values.vocabulary import folded, mentions, words

Terms = dict[str, Any]

_LONGEST = 300
_FIGURE = r"\d{1,9}(?:\.\d{1,9})?"
_SIGNS = {"rs": "Rs", "re": "Rs", "inr": "INR", "usd": "USD", "eur": "EUR", "gbp": "GBP"}
_SIGN = rf"{'|'.join(_SIGNS)}|[$€£₹]"
_MONEY = rf"(?P<sign>{_SIGN}) ?(?P<amount>{_FIGURE})"
_FACE_VALUES = rf"(?:(?:{_SIGN}) ?)?(?P<before>{_FIGURE}) to (?:(?:{_SIGN}) ?)?(?P<after>{_FIGURE})"
_NEW_FOR_OLD = rf"(?P<new>{_FIGURE}) for (?:every )?(?P<old>{_FIGURE})"
_NEW_TO_OLD = rf"(?P<new>{_FIGURE})(?: ?: ?| for (?:every )?)(?P<old>{_FIGURE})"
_SPLIT = r"(?:(?:fv ?)?(?:split|splt|spl)|sub ?division)"
_REVERSE = r"(?:reverse split|(?:fv )?consolidation)"
_DIVIDEND = r"(?:(?P<special>special|spl) ?|(?:interim|int|final|fin) ?)?div(?:idend)?"

_YEAR = re.compile(r"\b(?:for )?(?:fy ?)?(?:19|20)\d\d(?:/\d\d)?\b|\b[qh][1-4]\b")
_DASHES = re.compile("[\u2010-\u2015]")
_PARTS = re.compile(r"/|\+|&|;|, |\band\b")
_FILLERS = re.compile(
    r"\b(?:per (?:equity )?(?:share|sh|shr|unit)|each|of|from|frm|face value|equity|shares?"
    r"|stock(?! div)|issue|cash|regular|quarterly|forward|in the ratio|ratio|first|second|third"
    r"|\d(?:st|nd|rd|th))\b|[()]|\.(?!\d)|(?<=r[se])\.|(?<!\d)-|-(?!\d)"
)


def _ratio(kind: str, new: str, old: str, grows: bool | None = None) -> Terms | None:
    shares = Decimal(new), Decimal(old)
    contradicts = grows is not None and (shares[0] > shares[1]) != grows
    return (
        None
        if contradicts or not all(shares)
        else {"type": kind, "new": shares[0], "old": shares[1]}
    )


def _money(found: re.Match[str]) -> Number:
    return Number(Decimal(found["amount"]), sign=_SIGNS.get(found["sign"], found["sign"]))


def _dividend(found: re.Match[str]) -> Terms:
    return {"type": "special_dividend" if found["special"] else "dividend", "amount": _money(found)}


def _reverse_split(found: re.Match[str]) -> Terms | None:
    """It leaves fewer shares, whichever way round its ratio is written."""
    new, old = sorted((found["new"], found["old"]), key=Decimal)
    return _ratio("split", new, old)


def _rights(found: re.Match[str]) -> Terms | None:
    terms = _ratio("rights", found["new"], found["old"])
    return terms and {**terms, "price": _money(found)}


def _either_way(kind: str, terms: str) -> list[str]:
    return [f"{kind} {terms}", f"{terms} {kind}"]


_FORMS: list[tuple[list[str], Callable[[re.Match[str]], Terms | None]]] = [
    (_either_way(_DIVIDEND, _MONEY), _dividend),
    (
        [rf"{_SPLIT}(?: {_SPLIT})? {_FACE_VALUES}"],
        lambda found: _ratio("split", found["before"], found["after"], grows=True),
    ),
    (
        [rf"{_REVERSE} {_FACE_VALUES}"],
        lambda found: _ratio("split", found["before"], found["after"], grows=False),
    ),
    (_either_way(_SPLIT, _NEW_FOR_OLD), lambda found: _ratio("split", found["new"], found["old"])),
    (
        _either_way(_REVERSE, _NEW_TO_OLD),
        _reverse_split,
    ),
    (
        _either_way("bonus", _NEW_TO_OLD),
        lambda found: _ratio("stock_dividend", found["new"], found["old"]),
    ),
    (
        _either_way("(?:stock dividend|bonus)", rf"(?P<new>{_FIGURE}) ?%"),
        lambda found: _ratio("stock_dividend", found["new"], "100"),
    ),
    ([rf"rights? {_NEW_TO_OLD} ?(?:@|at) ?{_MONEY}"], _rights),
]


def actions_in(text: str) -> list[Terms] | None:
    """None unless all of it is plain. A meeting or the like gives no action."""
    if len(text) > _LONGEST:
        return None
    found = []
    for part in _PARTS.split(_DASHES.sub("-", text.lower()).replace("/-", " ")):
        if not part.strip() or folded(part) in words("no_action"):
            continue
        if (terms := _action_in(" ".join(_FILLERS.sub(" ", part).split()))) is None:
            return None
        found.append(terms)
    return found


def _action_in(part: str) -> Terms | None:
    # "Split 1 to 5" may count shares or face values, unless a currency stands in it.
    if " to " in part and not re.search(rf"fv|(?<![a-z])(?:{_SIGN}) ?\d", part):
        return None
    for patterns, terms in _FORMS:
        for pattern in patterns:
            if found := re.fullmatch(pattern, part):
                return terms(found)
    return None


def known_type(text: str) -> str | None:
    try:
        return written_type(text)
    except Unreadable:
        bare = _YEAR.sub(" ", _FILLERS.sub(" ", text.lower()))
        found = re.fullmatch(_DIVIDEND, " ".join(bare.split()))
        return ("special_dividend" if found["special"] else "dividend") if found else None


def names_an_action(text: str) -> bool:
    return bool(known_type(text) or mentions(text, "actions"))
