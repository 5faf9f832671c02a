"""Cells that hold words: names, codes, flags, and the marks for a missing value."""

import re
import unicodedata

from ledger.errors import suggestion
from ledger.intake.report import Unreadable, quoted
from ledger.intake.values.vocabulary import folded, words

# NA, ND and NAN are tickers, and NA is a country, so fewer marks mean a missing word than a number.
_NO_WORD = {"", "-", "--", "---", "\u2013", "\u2014", "N/A", "n/a", "nan", "NaN", "null", "<NA>"}
_NO_VALUE = {mark.lower() for mark in _NO_WORD} | {
    *("na", "n.a.", "n.a", "nd", "n/d", "n.d.", "k.a.", "none", "nat", "nil", ".", "\\n"),
}
_LOOKUP_FAILED = ("#N/A", "#N/D", "#NV", "$$ER:")

_GUARDED = re.compile(r"'+[=+\-@]|'\d+$")
_FORMULA_TEXT = re.compile(r'="([^"]*)"')
_BLANKS = re.compile(r"[\t\r\n\xa0\u2007\u2009\u202f]+")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffd]")

_HUNDREDTHS = {"GBp": "GBX", "ZAc": "ZAC", "ILa": "ILA", "pence": "GBX", "p": "GBX"}
_SIGNS = {
    "€": "EUR",
    "£": "GBP",
    "R$": "BRL",
    "US$": "USD",
    "C$": "CAD",
    "CA$": "CAD",
    "A$": "AUD",
    "AU$": "AUD",
    "HK$": "HKD",
    "S$": "SGD",
    "NZ$": "NZD",
    "NT$": "TWD",
    "₹": "INR",
    "₩": "KRW",
    "₺": "TRY",
    "₽": "RUB",
    "zł": "PLN",
    "Fr.": "CHF",
}
_SHARED_SIGNS = {
    "$": {"USD", "CAD", "AUD", "NZD", "HKD", "SGD", "TWD", "MXN", "ARS", "CLP", "COP", "BRL"},
    "¥": {"JPY", "CNY", "CNH"},
    **{sign: {"INR", "PKR", "LKR", "NPR", "MUR"} for sign in ("Rs.", "Rs")},
    "kr": {"SEK", "NOK", "DKK", "ISK"},
}
CURRENCY_SIGN = "|".join(
    ["[A-Z]{3}", *map(re.escape, [*_SIGNS, *_HUNDREDTHS, *_SHARED_SIGNS])],
)
"""A pattern for whatever may stand beside an amount to name its currency."""


def is_missing_word(text: str) -> bool:
    return text in _NO_WORD or text.startswith(_LOOKUP_FAILED)


def is_missing(text: str) -> bool:
    return text.lower() in _NO_VALUE or text.startswith(_LOOKUP_FAILED)


def is_placeholder(text: str) -> bool:
    """Missing, or a word that stands where no price was made, such as "suspended"."""
    return is_missing(text) or (not text[0].isdigit() and folded(text) in words("untraded"))


def word(text: str) -> str:
    """Text in one spelling, without the guards that keep a spreadsheet from calculating it."""
    if formula := _FORMULA_TEXT.fullmatch(text):
        text = formula[1]
    elif _GUARDED.match(text):
        text = text[1:]
    text = unicodedata.normalize("NFC", _BLANKS.sub(" ", str(text)))
    if _CONTROL.search(text):
        raise Unreadable(f"{quoted(text)} holds a control or damaged character; remove it")
    return text


def currency(text: str) -> str:
    code = _HUNDREDTHS.get(text) or _SIGNS.get(text) or text.upper()
    return _code(code, text, "[A-Z]{3}", "a three-letter currency code such as USD")


def is_currency(code: str) -> bool:
    """In ISO 4217, now or earlier, or a minor unit that we know."""
    return code.isupper() and len(code) == 3 and folded(code) in words("iso_currencies")


def currency_of_sign(sign: str, expected: str) -> str:
    """The currency that a sign stands for. One that many share can only confirm the expected."""
    if sign not in _SHARED_SIGNS:
        return currency(sign)
    if expected not in _SHARED_SIGNS[sign]:
        raise Unreadable(f"the amount is in {sign}, but the security is quoted in {expected}")
    return expected


def country(text: str) -> str:
    return _code(text.upper(), text, "[A-Z]{2}", "a two-letter country code such as US")


def exchange(text: str) -> str:
    return _code(text.upper(), text, "[A-Z0-9]{4}", "a four-character MIC such as XNYS")


def _code(code: str, text: str, form: str, what: str) -> str:
    if not re.fullmatch(form, code):
        raise Unreadable(f"{quoted(text)} is not {what}")
    return code


def isin(text: str) -> str:
    from stdnum import isin as standard
    from stdnum.exceptions import ValidationError

    try:
        return str(standard.validate(text))
    except ValidationError as error:
        raise Unreadable(f"{quoted(text)} is not an ISIN: {str(error).lower()[:-1]}") from None


def flag(text: str) -> bool:
    key = folded(text) if text[0].isalpha() else text.removesuffix(".0")
    if key in words("true") or key in ("1", "y", "t", "x"):
        return True
    if key in words("false") or key in ("0", "n", "f"):
        return False
    raise Unreadable(f"{quoted(text)} is neither true nor false")


def withdrawn(text: str) -> bool | None:
    """Whether a status takes its fact back; None for a status that says nothing we know."""
    key = folded(text)
    if key in words("withdrawn") or key in words("in_force"):
        return key in words("withdrawn")
    if hint := suggestion(key, sorted(words("withdrawn")), cutoff=0.7):
        raise Unreadable(f"{quoted(text)} is no status{hint}")
    return None
