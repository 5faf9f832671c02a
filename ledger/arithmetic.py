"""Decimal arithmetic that is exact to every published digit.

A calculation runs inside `exact`, which gives it 60 digits. It calls `rounded` only for what the
rule book's `[precision]` names.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import ROUND_HALF_UP, Context, Decimal, localcontext
from functools import wraps
from itertools import repeat
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

ZERO, ONE = Decimal(0), Decimal(1)

WORKING = Context(prec=60)
_pre_round = Context(prec=45).plus
_quantize = Context(prec=120, rounding=ROUND_HALF_UP).quantize
_LAST_PLACE = [Decimal(f"1E-{places}") for places in range(64)]


def exact(function: Callable[P, T]) -> Callable[P, T]:
    """Run a function with 60 digits, whatever decimal context its caller has."""

    @wraps(function)
    def within_context(*arguments: P.args, **options: P.kwargs) -> T:
        with localcontext(WORKING):
            return function(*arguments, **options)

    return within_context


def rounded(number: Decimal, places: int | None) -> Decimal:
    """Round half up, or not at all without `places`.

    A quotient such as 1/3 is cut at 60 digits, so an exact tie can arrive as ...4999. Pre-rounding
    to 45 digits puts it back on the tie.
    """
    return number if places is None else _quantize(_pre_round(number), _LAST_PLACE[places])


def all_rounded(numbers: Iterable[Decimal], places: int) -> Iterator[Decimal]:
    """Like `rounded`, but quicker for many numbers."""
    return map(_quantize, map(_pre_round, numbers), repeat(_LAST_PLACE[places]))


def scaled_to_one(weights: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """The same proportions with a sum of 1. Weights of 0 are left out."""
    total = sum(weights.values())
    return {security: weight / total for security, weight in weights.items() if weight}
