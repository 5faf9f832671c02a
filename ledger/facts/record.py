"""What all facts share: they are immutable, exact, and known by a key."""

from collections.abc import Hashable
from datetime import date
from decimal import Context, Decimal
from typing import Annotated

from pydantic import BaseModel, ConfigDict, PlainSerializer

MAX_DIGITS = 34
"""The most digits that an input may have, and the most decimal places."""

_WIDE = Context(prec=200)


def plain(number: Decimal) -> str:
    """Decimal text without an exponent."""
    return format(number, "f")


def trimmed(number: Decimal) -> Decimal:
    """The same value without trailing zeros, so that 134.70 and 134.7 are one fact."""
    return Decimal(plain(number.normalize(_WIDE)))


Number = Annotated[Decimal, PlainSerializer(plain, return_type=str, when_used="json")]


class Record(BaseModel):
    """Immutable data that may be stored.

    Records carry no validators: a check that ran on replay could make history unloadable.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Fact(Record):
    """Something learned about the market. Two facts with one key contradict each other."""

    @property
    def key(self) -> Hashable:
        raise NotImplementedError

    @property
    def days(self) -> tuple[date, date]:
        """The first and last day that the fact is about."""
        raise NotImplementedError

    @property
    def subject(self) -> str:
        """The key in words."""
        raise NotImplementedError

    @property
    def content(self) -> str:
        """The value in words."""
        raise NotImplementedError

    @property
    def about(self) -> frozenset[str] | None:
        """The securities concerned, or None if any may be."""
        return None
