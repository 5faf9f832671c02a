"""Currencies and their pairs as vendors and central banks name them."""

import re
from functools import lru_cache
from typing import NamedTuple

from ledger.intake.values.vocabulary import folded, translations, words
from ledger.intake.values.words import is_currency

_PAIR = re.compile(r"([A-Z]{3})[/_ .-]?([A-Z]{3})(?:=X| Curncy)?")
_PREFIX = re.compile(r"^(?:FX_?|C:)(?=[A-Z]{6}$)")
_AGAINST_DOLLAR = re.compile(r"([A-Z]{3})=X")
_AT_START = re.compile(rf"(?:{_PAIR.pattern}|{_AGAINST_DOLLAR.pattern})(?![A-Za-z])")
_AT_END = re.compile(rf"(?<![A-Za-z]){_PAIR.pattern}$")
# These two name the quote first, and the base after it.
_SERIES_KEY = re.compile(r"(?:.* \()?(?:EXR|BBEX3)\.D\.([A-Z]{3})\.([A-Z]{3})(?:\.[A-Z0-9]+)+\)?")
_FRED_SERIES = re.compile(r"DEX(?=US|..US)([A-Z]{2})([A-Z]{2})")
_FED_SERIES = re.compile(r"RXI(\$US)?_N\.B\.([A-Z]{2})")

_UNITS = r"(?P<units>10{0,6}|1,000|10,000)"
_LOTS = (
    re.compile(rf"(?:{_UNITS} ?)?(?:units? of )?(?P<name>\D+)", re.IGNORECASE),
    re.compile(rf"(?P<name>\D+?)[ _]?\(?(?:per )?{_UNITS}(?: units?)?\)?", re.IGNORECASE),
)
_PRICE_OF = re.compile(r"(?P<quote>.+?)(?: per |/ ?(?=\d))(?P<base>.+)", re.IGNORECASE)
_EQUATION = re.compile(r"(?P<base>.+?)=(?P<quote>.+)")


class Quotation(NamedTuple):
    """What a heading or a cell says of a rate."""

    currency: str
    quote: str | None = None
    """The currency that `currency` is priced in, if it says."""
    power: int | None = None
    """2 where the rate is for 100 of `currency`. None if it gives no number."""


def pair_in(text: str) -> tuple[str, str] | None:
    """Base and quote."""
    text = _PREFIX.sub("", text)
    if found := _PAIR.fullmatch(text):
        # Any word or series name may have six letters.
        plausible = not text.isalpha() or words("currencies") & set(map(folded, found.groups()))
        return (found[1], found[2]) if plausible else None
    if found := _SERIES_KEY.fullmatch(text):
        return found[2], found[1]
    if found := _FED_SERIES.fullmatch(text):
        text = f"DEXUS{found[2]}" if found[1] else f"DEX{found[2]}US"
    if found := _FRED_SERIES.fullmatch(text):
        quote, base = (
            translations("fred_currencies").get(folded(letters)) for letters in found.groups()
        )
        return (base, quote) if base and quote else None
    found = _AGAINST_DOLLAR.fullmatch(text)
    return ("USD", found[1]) if found else None


@lru_cache(maxsize=1024)
def quotation_in(text: str) -> Quotation | None:
    """From `EUR/USD`, `Yen`, `100 JPY`, `JPY100`, `INR / 100 JPY` or `A$1=USD`."""
    if pair := pair_in(text):
        return Quotation(*pair)
    if len(text) > 80:
        return None
    if found := _PRICE_OF.fullmatch(text) or _EQUATION.fullmatch(text):
        base, quote = _lot(found["base"].strip()), _named(found["quote"].strip())
        return base._replace(quote=quote) if base and quote else None
    return _lot(text)


def _lot(text: str) -> Quotation | None:
    for pattern in _LOTS:
        if (found := pattern.fullmatch(text)) and (currency := _named(found["name"].strip())):
            return Quotation(currency, None, found["units"].count("0") if found["units"] else None)
    return None


def _named(text: str) -> str | None:
    if is_currency(text.upper()):
        return text.upper()
    return translations("currency_names").get(folded(text.replace("$", "dollar")))


def pair_in_name(text: str) -> tuple[str, str] | None:
    """The pair that a file's name begins or ends with."""
    if found := _AT_START.match(text):
        return pair_in(found[0])
    found = _AT_END.search(text)
    return (found[1], found[2]) if found and all(map(is_currency, found.groups())) else None


def is_series_key(text: str) -> bool:
    """Of a daily rate of the ECB or the Bundesbank."""
    return bool(_SERIES_KEY.fullmatch(text))
