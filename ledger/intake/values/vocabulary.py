"""The names that people give to columns and values, read from `vocabulary.toml`."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple


class HeadingMatch(NamedTuple):
    """The column of ours that a heading names."""

    column: str
    rank: int
    """Of two headings for one column, the lower rank is taken. The user's choice has -1."""


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Only the letters and digits, without case or accents."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text.casefold()))


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


@cache
def words(group: str) -> frozenset[str]:
    return frozenset(map(folded, _vocabulary()["words"][group]))


@cache
def translations(table: str) -> Mapping[str, str]:
    """From each folded name to ours."""
    names = _vocabulary()[table].items()
    return {folded(name): ours for ours, theirs in names for name in (ours, *theirs)}


@cache
def headings(groups: tuple[str, ...]) -> Mapping[str, HeadingMatch]:
    """From each folded heading to our column and its rank. The first group to claim one has it."""
    known: dict[str, HeadingMatch] = {}
    for group in groups:
        for ours, theirs in _vocabulary()["columns"][group].items():
            for name in theirs if ours in theirs else (ours, *theirs):
                known.setdefault(folded(name), HeadingMatch(ours, len(known)))
    return known


def is_heading(text: str) -> bool:
    return len(text) < 60 and folded(text) in headings(tuple(_vocabulary()["columns"]))


@lru_cache(maxsize=4096)
def words_in(text: str) -> tuple[str, ...]:
    """The folded words of `Close (adj.)`, `close_adj` or `closeAdj`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])", " ", text)
    return tuple(filter(None, map(folded, re.split(r"[\W_]+", spaced))))


@cache
def _stems(group: str) -> re.Pattern[str]:
    stems = _vocabulary()["stems"][group]
    patterns = (".*".join(map(folded, stem.split("*"))) for stem in stems)
    return re.compile("|".join(patterns))


def mentions(text: str, group: str) -> bool:
    """Whether a word of the text fits one of a group of stems, in which `*` is any letters."""
    return any(map(_stems(group).fullmatch, words_in(text[:200])))
