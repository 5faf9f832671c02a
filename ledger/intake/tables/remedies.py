"""Advice on a missing column, which is tried on the file's values before it is given."""

import re
from collections.abc import Callable, Mapping, Sequence

from ledger.intake.report import abridged, quoted
from ledger.intake.values import action_terms, action_texts, dates
from ledger.intake.values.numbers import is_number, rough_values
from ledger.intake.values.vocabulary import mentions
from ledger.intake.values.words import is_missing

_SHOWN_HEADINGS = 15


def _is_quantity(text: str) -> bool:
    return (
        is_number(text)
        and not re.search(r"[%(]|^-|^\d{13}", text)
        and not dates.is_plain_date(text)
    )


def could_be_name(text: str) -> bool:
    return not dates.is_plain_date(text) and (text.isalnum() or not is_number(text))


_FITS: dict[str, Callable[[str], bool]] = {
    **dict.fromkeys(("date", "ex_date", "from"), dates.is_day),
    **dict.fromkeys(("close", "level", "amount", "dividend", "shares"), _is_quantity),
    **dict.fromkeys(("rate", "weight"), lambda text: _is_quantity(text.removesuffix("%"))),
    "split": lambda text: action_terms.is_pair(text) or _is_quantity(text),
    "type": action_texts.names_an_action,
    "country": lambda text: len(text) == 2 and text.isalpha(),
}


def fitting(column: str, samples: Mapping[str, Sequence[str]]) -> list[str]:
    """The headings whose values could be read as one of our columns."""
    fits = _FITS.get(column, could_be_name)
    # A few rows may be placeholders or remarks, and types are often a mixed bag.
    enough = 0 if column == "type" else 0.7
    found = []
    for heading, sample in samples.items():
        texts = [text for text in sample if not is_missing(text)]
        fitted = sum(map(fits, texts)) > enough * len(texts)
        if heading and fitted and not _would_mislead(column, heading, texts):
            found.append(heading)
    return found


def _would_mislead(column: str, heading: str, texts: Sequence[str]) -> bool:
    """Whether a column that could be read as ours plainly holds something else."""
    if column == "ex_date":
        return mentions(heading, "other_dates")
    if column == "security" and all(map(str.isdigit, texts)):
        lengths = set(map(len, texts))
        return len(lengths) > 1 or min(lengths) < 3 or mentions(heading, "market_figures")
    if column == "weight" and any(value > 100 for value in rough_values(texts, ".")):
        return True
    if column == "split" and not all(map(action_terms.is_pair, texts)):
        return not (mentions(heading, "factors") or mentions(heading, "ratios"))
    return column in ("dividend", "amount", "weight") and mentions(heading, "market_figures")


def column_remedy(columns: Sequence[str], samples: Mapping[str, Sequence[str]]) -> str:
    """The `--column` options that would work, or "" if the file has nothing that fits."""
    return ", or ".join(
        f"choose among {abridged([*map(quoted, headings)], _SHOWN_HEADINGS)} with "
        f"--column {column}=HEADING"
        for column in columns
        if (headings := fitting(column, samples))
    )


def column_option(column: str, heading: str) -> str:
    """As it must be typed, in any shell."""
    option = f"{column}={heading}"
    option = option if re.fullmatch(r"[\w=.-]+", option) else f'"{option}"'
    return f"--column {option}"
