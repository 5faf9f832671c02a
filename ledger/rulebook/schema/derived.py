"""An index that is worked out from another series, and holds no members."""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from ledger.facts.inherited import Variant
from ledger.rulebook.schema.table import Count, Figure, Table


class RiskControl(Table):
    """Sets each day's exposure to the target over the underlying's volatility."""

    target: Annotated[Figure, Field(gt=0)]
    """A volatility a year."""
    windows: Annotated[tuple[Annotated[Count, Field(le=2520)], ...], Field(min_length=1)]
    """Numbers of daily returns. The window with the largest volatility counts."""
    lag: Annotated[int, Field(ge=0, le=252, strict=True)]
    """A window's last return is that of this many calculation days before the day."""
    max_exposure: Annotated[Figure, Field(gt=0)] = Decimal(1)


class Derived(Table):
    security: str | None = None
    """The underlying, by its closes."""
    index: str | None = None
    """Or an index of this ledger, by its official levels."""
    variant: Variant | None = None
    """That index's; by default each variant follows the one of its own name."""
    exposure: Figure = Decimal(1)
    """The multiple of the underlying's daily return. With 0 no underlying is needed."""
    rate: str | None = None
    """The name of a series of interest rates."""
    spread: Figure = Decimal(0)
    """Added to the rate."""
    cash: Figure | None = None
    """The part that earns interest, or pays it if negative; by default 1 less the exposure."""
    fee: Figure = Decimal(0)
    """A decrement a year, as a fraction."""
    points: Figure = Decimal(0)
    """A decrement a year, in index points."""
    basis: Annotated[Figure, Field(ge=1)] = Decimal(360)
    """Days in a year."""
    chain: Literal["unrounded", "rounded"] = "unrounded"
    """Which of the last day's levels the next one starts from."""
    risk_control: RiskControl | None = None
