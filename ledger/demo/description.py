"""The demo's two data files: the market to invent, and the tour to give."""

import tomllib
from datetime import date
from importlib.resources import files
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict

from ledger.facts.action import Action


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Bounds(NamedTuple):
    low: float
    high: float


class Sizes(NamedTuple):
    """Market caps, in billions of dollars."""

    largest: float
    smallest: float


class Listing(_Part):
    country: str
    exchange: str
    currency: str


class Segment(_Part):
    """Companies of one kind on one exchange."""

    prefix: str
    count: int
    size: Sizes
    dividend_yield: Bounds
    trades: list[str]
    listing: Listing
    reference: dict[str, bool | str | Bounds]

    @property
    def securities(self) -> list[str]:
        """Their ids, the largest company's first."""
        return [f"{self.prefix}{number + 1:02}" for number in range(self.count)]


class InventedIndex(_Part):
    id: str
    name: str
    rules_of: str
    """The shipped rule book that it copies."""
    members: str | None = None
    """The prefix of the segment that stands in, where that rule book lists its members."""


class WrongClose(_Part):
    security: str
    day: date
    factor: float


class Description(_Part):
    seed: int
    first_day: date
    base_date: date
    last_day: date
    indices: list[InventedIndex]
    words: list[str]
    actions: list[Action]
    dollar: dict[str, float]
    taxes: dict[str, float]
    segments: list[Segment]
    wrong_close: WrongClose


class Chapter(_Part):
    say: str
    run: list[str] = []
    each_index: bool = False
    refused: bool = False
    """Its commands are meant to be refused."""
    keep: str | None = None
    suggest: list[str] = []


def description() -> Description:
    return Description.model_validate(_read("market.toml"))


def chapters() -> list[Chapter]:
    return [Chapter.model_validate(chapter) for chapter in _read("tour.toml")["chapters"]]


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((files(__package__) / name).read_text(encoding="utf-8"))
