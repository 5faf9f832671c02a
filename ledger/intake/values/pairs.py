"""Currency pairs as vendors and central banks name them."""

import re

from ledger.intake.values.vocabulary import folded, translations, words

_PAIR = re.compile(r"([A-Z]{3})[/_ .-]?([A-Z]{3})(?:=X| Curncy)?")
_AGAINST_DOLLAR = re.compile(r"([A-Z]{3})=X")
_AT_START = re.compile(rf"(?:{_PAIR.pattern}|{_AGAINST_DOLLAR.pattern})(?![A-Za-z])")
# These two name the quote first, and the base after it.
_SERIES_KEY = re.compile(r"(?:.* \()?(?:EXR|BBEX3)\.D\.([A-Z]{3})\.([A-Z]{3})(?:\.[A-Z0-9]+)+\)?")
_FRED_SERIES = re.compile(r"DEX(?=US|..US)([A-Z]{2})([A-Z]{2})")


def pair_in(text: str) -> tuple[str, str] | None:
    """Base and quote."""
    if found := _PAIR.fullmatch(text):
        # Any word or series name may have six letters.
        plausible = not text.isalpha() or words("currencies") & set(map(folded, found.groups()))
        return (found[1], found[2]) if plausible else None
    if found := _SERIES_KEY.fullmatch(text):
        return found[2], found[1]
    if found := _FRED_SERIES.fullmatch(text):
        quote, base = (
            translations("fred_currencies").get(folded(letters)) for letters in found.groups()
        )
        return (base, quote) if base and quote else None
    found = _AGAINST_DOLLAR.fullmatch(text)
    return ("USD", found[1]) if found else None


def leading_pair(text: str) -> tuple[str, str] | None:
    found = _AT_START.match(text)
    return pair_in(found[0]) if found else None


def is_series_key(text: str) -> bool:
    """Of a daily rate of the ECB or the Bundesbank."""
    return bool(_SERIES_KEY.fullmatch(text))
