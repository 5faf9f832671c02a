"""The columns that a kind of file has, and which of them a heading names.

Each reader declares a `Schema`. The headings that vendors use are listed in `vocabulary.toml`, and
the user overrides them with `--column OURS=THEIRS`.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from ledger.errors import BadInput, suggestion
from ledger.intake.values.vocabulary import HeadingMatch, folded, headings, mentions, words_in
from ledger.intake.values.words import CURRENCY_SIGN

DATES = ("ex_date", "cum_date", "date", "from")
IDENTIFIERS = ("security", "ticker", "isin", "listing_code", "identifier")
"""Columns that name a security, the most trusted first."""
PROVENANCE = ("position", "sourcefile")
"""Folded headings that `show` adds to the facts."""

_FRACTIONS = {"weight", "rate", "tax_rate", "untaxed_fraction", "free_float", "float_factor"}
_MONEY = {"close", "adjusted_close", "amount", "dividend", "price", "level"}
_NUMBERING = re.compile(r"^\d\w?\. ")
_REMARK = re.compile(
    rf"\s*(?:[(\[]|\b(?:in|em) )(?:in |em )?(?:%|[IVX]{{1,3}}|(?P<unit>{CURRENCY_SIGN}))[)\]]?\*?$"
)
_SCALE = re.compile(
    r"\s*(?:[(\[](?:in )?|\bin )(?:(?P<cents>c|cents?|cps|¢)|(?P<thousands>'?000'?s?|[Tt]housands?)"
    r"|(?P<millions>mn?|[Mm]illions?))[)\]]?$|\s*\(?\bper (?P<per>100+)(?: units)?\)?$"
)
_SCALED = {"cents": _MONEY, "thousands": {"volume"}, "millions": {"volume"}, "per": {"rate"}}
_LAST_RESORT = 10_000
"""A rank below that of every heading that is spelt out in the vocabulary."""


@dataclass(frozen=True)
class Schema:
    kind: str
    groups: tuple[str, ...]
    """The groups of headings in `vocabulary.toml` that apply, the first taking precedence."""
    needs: tuple[tuple[str, ...], ...]
    """Groups of alternatives. A file must have a column from each group."""
    series: tuple[str, ...] = ()
    """Columns that a file may have once for each security."""
    wide_values: str | None = None
    """The column that stands under a bare name, where a file has a column for each name."""
    wide_names: str = "security"
    """The column that those names fill."""
    is_name: Callable[[str], int] | None = None
    """How surely its form makes a heading such a name. Securities have no fixed form."""
    stand_ins: tuple[str, ...] = ()
    """Columns to advise, after the first of `needs`, where a file has none of those."""

    def match(self, heading: str, overrides: Mapping[str, str]) -> HeadingMatch | None:
        for ours, theirs in overrides.items():
            if theirs and heading.casefold() == theirs.strip().casefold():
                return HeadingMatch(ours, -1)
        known = headings(self.groups)
        bare = _NUMBERING.sub("", heading)
        found = known.get(folded(_REMARK.sub("", bare))) or known.get(folded(bare))
        found = found or self._scaled(bare) or self._listing_code(bare)
        if not found or found.column in overrides:
            return None
        # "Dividend %" is a yield and "Volume (USD)" is money.
        if "%" in heading and found.column not in _FRACTIONS:
            return None
        if (unit_of(heading) or "$" in heading) and found.column not in _MONEY:
            return None
        return found

    def _scaled(self, heading: str) -> HeadingMatch | None:
        scale = _SCALE.search(heading)
        found = scale and headings(self.groups).get(folded(heading[: scale.start()]))
        if scale and found and found.column in _SCALED[scale.lastgroup or ""]:
            return found._replace(rank=_LAST_RESORT + found.rank)
        return None

    def _listing_code(self, heading: str) -> HeadingMatch | None:
        """Such as `HoldingsTicker` or `Stock Code`, but not `FundTicker` or `Sector Code`."""
        if "named" not in self.groups or len(heading) > 40 or mentions(heading, "other_codes"):
            return None
        owned = words_in(heading)[-1:] == ("code",) and mentions(heading, "code_owners")
        if not owned and not mentions(heading, "codes"):
            return None
        vague = folded(heading).endswith(("code", "isin"))
        return HeadingMatch("listing_code", _LAST_RESORT + vague)

    def check_overrides(self, overrides: Mapping[str, str]) -> None:
        columns = list(dict.fromkeys(ours for ours, _ in headings(self.groups).values()))
        for ours in overrides:
            if ours not in columns:
                raise BadInput(
                    f"--column: {self.kind} have no column '{ours}'{suggestion(ours, columns)}; "
                    "write OURS=THEIRS, our name first"
                )


@lru_cache
def unit_of(heading: str) -> str | None:
    """The currency in a heading such as `Close (EUR)`."""
    remark = _REMARK.search(heading)
    return remark["unit"] if remark else None


def power_of(heading: str) -> int:
    """The power of ten in `Volume (000)` or `Rate per 100`."""
    scale = _SCALE.search(heading)
    if scale and scale["per"]:
        return 1 - len(scale["per"])
    return {"thousands": 3, "millions": 6}.get(scale.lastgroup or "", 0) if scale else 0


@lru_cache
def is_in_cents(heading: str) -> bool:
    scale = _SCALE.search(heading)
    return bool(scale and scale["cents"])
