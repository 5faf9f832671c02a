"""Numbers as people write them, and the decimal mark that a column of them uses."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from ledger.intake.files.cells import StoredNumber
from ledger.intake.limits import MAX_DIGITS
from ledger.intake.report import Unreadable, quoted
from ledger.intake.values.words import CURRENCY_SIGN

MARKS = {".": "decimal point", ",": "decimal comma"}

_ENOUGH_VOTES = 200
_LONGEST = 200
_SCALES = {"K": 3, "k": 3, "M": 6, "B": 9, "bn": 9, "T": 12, "Mio.": 6, "Mrd.": 9, "Tsd.": 3}
_TYPOGRAPHY = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},  # full-width forms
    **dict.fromkeys((0xA0, 0x2007, 0x2009, 0x202F), ord(" ")),
    0x2212: ord("-"),
    0x2019: ord("'"),
}
_NUMBER = re.compile(
    rf"(?:'(?=[+-]))?(?P<sign>[+-]?) ?(?:(?P<before>{CURRENCY_SIGN}) ?)?(?P<late_sign>-?)"
    r"(?P<body>[0-9.,][0-9.,' ]*?)(?:[eE](?P<exponent>[+-]?[0-9]{1,9}))?"
    rf" ?(?P<scale>{'|'.join(map(re.escape, _SCALES))})??"
    rf" ?(?:(?P<percent>%)|(?P<after>{CURRENCY_SIGN}))?"
)


def _grammar(mark: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?P<group>[{group} '])\d{{3}}(?:(?P=group)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    return re.compile(
        rf"(?=.*\d)(?P<whole>\d*|{thousands}{lakhs})(?:[{mark}](?P<fraction>\d*))?", re.ASCII
    )


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_SEPARATORS = str.maketrans("", "", ".,' ")
_GROUPING_BLANKS = str.maketrans("", "", "' ")


class Number(NamedTuple):
    value: Decimal
    percent: bool = False
    """It had a % sign; `value` is the fraction."""
    sign: str | None = None
    """The currency sign or code beside it."""


class InferredMark(NamedTuple):
    mark: str | None
    """The decimal mark shown by most of the values that fit only one mark."""
    ambiguous: str | None
    """A value such as 1,234 that either mark would read, each in its own way."""


def _parts(text: str) -> re.Match[str] | None:
    if len(text) > _LONGEST:
        return None
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    return _NUMBER.fullmatch(text if text.isascii() else text.translate(_TYPOGRAPHY))


def _marks(parts: re.Match[str]) -> list[str]:
    body = parts["body"]
    if parts["exponent"] and not body.isdigit():
        return [mark for mark in MARKS if body.replace(mark, "", 1).isdigit()]
    return [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(body)]


def is_number(text: str) -> bool:
    parts = _parts(text)
    return parts is not None and bool(_marks(parts))


def infer_mark(texts: Iterable[str]) -> InferredMark:
    votes: Counter[str] = Counter()
    ambiguous = None
    for text in texts:
        if isinstance(text, StoredNumber) or ("." not in text and "," not in text):
            continue
        marks = _marks(parts) if (parts := _parts(text)) else []
        if len(marks) == 1:
            votes[marks[0]] += 1
            if votes[marks[0]] == _ENOUGH_VOTES:
                break
        elif marks and parts and not parts["body"].translate(_GROUPING_BLANKS).isdigit():
            ambiguous = ambiguous or text
    return InferredMark(votes.most_common(1)[0][0] if votes else None, ambiguous)


def number(text: str, mark: str) -> Number:
    if isinstance(text, StoredNumber):
        mark = "."
    bare = text.replace(mark, "", 1)
    if bare.isascii() and bare.isdigit() and len(bare) <= MAX_DIGITS:
        return Number(Decimal(text.replace(",", ".")))
    parts = _parts(text)
    if len(text) > _LONGEST and bare.isdigit():
        raise _too_long(text)
    if not parts or not _marks(parts) or (parts["sign"] and parts["late_sign"]):
        raise Unreadable(f"{quoted(text)} is not a number")
    body = _GRAMMARS[mark].fullmatch(parts["body"])
    if not body or mark not in _marks(parts):
        raise Unreadable(
            f"{quoted(text)} does not fit the {MARKS[mark]} of this column; "
            "write all its numbers one way"
        )
    fraction = body["fraction"] or ""
    digits = body["whole"].translate(_SEPARATORS) + fraction
    exponent = int(parts["exponent"] or 0) + _SCALES.get(parts["scale"], 0) - len(fraction)
    exponent -= 2 if parts["percent"] else 0
    _check_length(text, digits, exponent)
    minus = "-" if "-" in (parts["sign"], parts["late_sign"]) and digits.strip("0") else ""
    value = Decimal(f"{minus}{digits}E{exponent}")
    return Number(value, bool(parts["percent"]), parts["before"] or parts["after"])


def _check_length(text: str, digits: str, exponent: int) -> None:
    significant = digits.strip("0")
    exponent += len(digits) - len(digits.rstrip("0"))
    if len(significant) + max(exponent, 0) > MAX_DIGITS or -exponent > MAX_DIGITS:
        raise _too_long(text)


def _too_long(text: str) -> Unreadable:
    return Unreadable(f"{quoted(text)} has more than the limit of {MAX_DIGITS} digits; round it")


def shifted(value: Decimal, places: int) -> Decimal:
    """Times a power of ten, exactly, whatever the precision in force."""
    sign, digits, exponent = value.as_tuple()
    return Decimal((sign, digits, int(exponent) + places))


def rough_values(texts: Sequence[str], likely_mark: str) -> list[float]:
    """For checks of plausibility only. What is no number gives NaN."""
    mark = infer_mark(texts).mark or likely_mark
    values = []
    for text in texts:
        try:
            values.append(float(number(text, mark).value))
        except Unreadable:
            values.append(float("nan"))
    return values
