"""The columns that a kind of file has, and which of them a heading names.

Each reader declares a `Schema`. The headings that vendors use are listed in `vocabulary.toml`, and
the user overrides them with `--column OURS=THEIRS`.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ledger.errors import BadInput, suggestion
from ledger.intake.values.vocabulary import HeadingMatch, folded, headings
from ledger.intake.values.words import CURRENCY_SIGN

DATES = ("ex_date", "cum_date", "date", "from")
IDENTIFIERS = ("security", "ticker", "isin", "identifier")
"""Columns that name a security, the most trusted first."""
PROVENANCE = ("position", "sourcefile")
"""Folded headings that `show` adds to the facts."""

_FRACTIONS = {"weight", "rate", "tax_rate", "untaxed_fraction", "free_float"}
_MONEY = {"close", "adjusted_close", "amount", "dividend", "price", "level"}
_NUMBERING = re.compile(r"^\d\w?\. ")
_REMARK = re.compile(
    rf"\s*(?:[(\[]|\b(?:in|em) )(?:in |em )?(?:%|[IVX]{{1,3}}|(?P<unit>{CURRENCY_SIGN}))[)\]]?\*?$"
)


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
    is_name: Callable[[str], bool] | None = None
    """Recognises such a name by its form. It is None for securities, which have no fixed form."""

    def match(self, heading: str, overrides: Mapping[str, str]) -> HeadingMatch | None:
        for ours, theirs in overrides.items():
            if theirs and heading.casefold() == theirs.strip().casefold():
                return HeadingMatch(ours, -1)
        known = headings(self.groups)
        bare = _NUMBERING.sub("", heading)
        found = known.get(folded(_REMARK.sub("", bare))) or known.get(folded(bare))
        if not found or found.column in overrides:
            return None
        # "Dividend %" is a yield and "Volume (USD)" is money.
        if "%" in heading and found.column not in _FRACTIONS:
            return None
        if (unit_of(heading) or "$" in heading) and found.column not in _MONEY:
            return None
        return found

    def check_overrides(self, overrides: Mapping[str, str]) -> None:
        columns = list(dict.fromkeys(ours for ours, _ in headings(self.groups).values()))
        for ours in overrides:
            if ours not in columns:
                raise BadInput(
                    f"--column: {self.kind} have no column '{ours}'{suggestion(ours, columns)}; "
                    "write OURS=THEIRS, our name first"
                )


def unit_of(heading: str) -> str | None:
    """The currency in a heading such as `Close (EUR)`."""
    remark = _REMARK.search(heading)
    return remark["unit"] if remark else None
