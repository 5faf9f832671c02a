"""An action's type and ratio, as vendors write them."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ledger.errors import suggestion
from ledger.facts.action import ACTION_TYPES
from ledger.facts.record import trimmed
from ledger.intake.report import Unreadable, quoted
from ledger.intake.values.numbers import number
from ledger.intake.values.vocabulary import folded, translations

REVERSE_SPLIT = "reverse_split"

_NEW_FOR_OLD = re.compile(r"([\d.,]+) ?(?::|/|-?for-?) ?([\d.,]+)")
_LARGEST_OLD = 1000
_ROUNDED_DIGITS = 4


class Ratio(NamedTuple):
    """So many new shares for so many old ones."""

    new: Decimal
    old: Decimal


def written_type(text: str) -> str:
    """One of our types, or `REVERSE_SPLIT`, which says which way its ratio must point."""
    key = folded(text)
    ours = next((name for name in ACTION_TYPES if folded(name) == key), None)
    if found := ours or translations("action_types").get(key):
        return found
    raise Unreadable(
        f"unknown action type {quoted(text)}{suggestion(text.lower(), ACTION_TYPES)}; "
        f"the types are {', '.join(ACTION_TYPES)}"
    )


def action_type(text: str) -> str:
    found = written_type(text)
    return "split" if found == REVERSE_SPLIT else found


def is_pair(text: str) -> bool:
    return bool(_NEW_FOR_OLD.fullmatch(text))


def ratio(text: str, mark: str) -> Ratio:
    """New and old shares from `7:1`, `7-for-1`, or a factor such as 7, 1.5 or 0.333333."""
    if pair := _NEW_FOR_OLD.fullmatch(text):
        return Ratio(trimmed(number(pair[1], mark).value), trimmed(number(pair[2], mark).value))
    factor, percent, sign = number(text, mark)
    if percent or sign:
        raise Unreadable(f"{quoted(text)} is not a ratio; write it like 2:1")
    factor = trimmed(factor)
    near = Fraction(factor).limit_denominator(_LARGEST_OLD)
    _, digits, exponent = factor.as_tuple()
    # 0.333333 is a third that was cut short, but only if few shares explain many digits.
    cut_short = len(digits) >= _ROUNDED_DIGITS and near.denominator**2 < 10 ** (-int(exponent) - 2)
    tolerance = max(Fraction(10) ** int(exponent), Fraction(1, 10**15))
    if near == factor or (cut_short and abs(near - Fraction(factor)) < tolerance):
        return Ratio(Decimal(near.numerator), Decimal(near.denominator))
    return Ratio(factor, Decimal(1))
