"""Tells from their size which way round a table of rates is quoted, and for how many units.

With `--currency INR`, 82.8 under USD and 106.0 under GBP cannot be what one rupee buys, since a
pound has always been worth more than a dollar. They are what a dollar and a pound cost.
"""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

_WORTH = {
    "USD": (1.0, 1.0),
    "EUR": (0.8, 1.65),
    "GBP": (1.02, 2.7),
    "CHF": (0.3, 1.6),
    "CAD": (0.55, 1.15),
    "AUD": (0.45, 1.5),
    "SGD": (0.4, 0.95),
    "MYR": (0.18, 0.48),
    "PLN": (0.18, 0.55),
    "HKD": (0.11, 0.22),
    "CNY": (0.11, 0.3),
    "DKK": (0.08, 0.25),
    "NOK": (0.07, 0.22),
    "SEK": (0.07, 0.26),
    "CZK": (0.022, 0.075),
    "THB": (0.017, 0.05),
    "INR": (0.007, 0.08),
    "JPY": (0.003, 0.0135),
    "ISK": (0.005, 0.02),
    "HUF": (0.002, 0.016),
    "KRW": (0.0005, 0.0016),
    "IDR": (0.00004, 0.0006),
}
"""Generous bounds on what a unit has been worth in dollars since about 1990."""
_SLACK = 1.02
_FAR = 10
_QUOTED_IN_LOTS = {"JPY": (2,), "ISK": (2,), "HUF": (2,), "KRW": (2, 3), "IDR": (2, 3, 4)}


class Convention(NamedTuple):
    direct: bool
    """Each rate is the price of a foreign currency in the home one."""
    powers: Mapping[str, int]
    """The currencies whose rate is for 100 or 1,000 units, with that power of ten."""


def convention(home: str, rates: Mapping[str, float]) -> Convention:
    """Rates are what one unit of the home currency buys, unless only the other way is possible."""
    rates = {code: rate for code, rate in rates.items() if code in _WORTH and code != home}
    if _is_possible(home, rates):
        return Convention(False, {})
    small = [code for code in rates if code in _QUOTED_IN_LOTS]
    choices = [
        dict(zip(small, powers, strict=True))
        for powers in product(*((0, *_QUOTED_IN_LOTS[code]) for code in small))
    ]
    for powers in choices:
        bought = {code: 10 ** powers.get(code, 0) / rate for code, rate in rates.items()}
        if _is_possible(home, bought):
            return Convention(True, {code: power for code, power in powers.items() if power})
    return Convention(False, {})


def _is_possible(home: str, bought: Mapping[str, float]) -> bool:
    """Whether one worth of the home currency agrees with all that it buys."""
    low, high = _WORTH.get(home, (0.0, float("inf")))
    for code, amount in bought.items():
        low, high = max(low, amount * _WORTH[code][0]), min(high, amount * _WORTH[code][1])
    return low <= high * _SLACK


def knows(base: str, quote: str) -> bool:
    return base in _WORTH and quote in _WORTH


def is_far_off(base: str, quote: str, rate: float) -> bool:
    """Whether a rate lies ten times beyond any that the pair has had."""
    if not knows(base, quote):
        return False
    low, high = _WORTH[base][0] / _WORTH[quote][1], _WORTH[base][1] / _WORTH[quote][0]
    return not low / _FAR < rate < high * _FAR
