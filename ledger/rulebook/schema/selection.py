"""How members are chosen from the universe."""

from typing import Annotated, Literal

from pydantic import Field

from ledger.rulebook.schema.screens import Limits
from ledger.rulebook.schema.table import Count, Figure, Table, Weight

Side = Literal["upper", "lower"]


class Relaxation(Limits):
    """New limits for one screen, for members and newcomers alike."""

    screen: str


class Named(Table):
    """A security on a fixed list. It is found by its ISIN, else by its key as id or ticker."""

    isin: str | None = None
    name: str | None = None


class Split(Table):
    """One universe, shared out between two indices by one field."""

    universe: str
    """The name by which the two rule books find each other."""
    side: Side
    """The side that this index takes."""
    field: str
    entry: Figure
    """A newcomer with at least this value goes to the upper side, any other to the lower."""
    upper_keeps: Figure | None = None
    """A member of the upper side stays down to this value."""
    lower_keeps: Figure | None = None
    """A member of the lower side stays up to this value."""
    acquirers: Literal["newcomers", "keep-side"] = "newcomers"
    """How a company is placed that a merger has brought into both indices."""


class Selection(Table):
    """Which of the securities that pass the screens become members. By default all do."""

    parent: str | None = None
    """The index whose members are the candidates. One that leaves it leaves this index too."""
    rank_by: str | None = None
    order: Literal["descending", "ascending"] = "descending"
    """By default the largest value has rank 1."""
    unit: Literal["security", "company"] = "security"
    """What is ranked and counted, and what is a member to the screens and the buffer."""
    count: Count | None = None
    """The largest number of members."""
    coverage: Weight | None = None
    """The best are counted until they make up this part of the universe."""
    coverage_by: str | None = None
    """The field that measures that part; by default `rank_by`."""
    entry: Count | None = None
    """A newcomer of this rank or better always joins, and the lowest member gives way."""
    buffer: Annotated[int, Field(ge=0)] = 0
    """A member stays down to this many ranks beyond `count`, and displaces the lowest newcomer."""
    most_per: dict[str, Count] = Field(default_factory=dict)
    """Fields, and how many members may have one value of each."""
    reserve: Count | None = None
    """This many of the next best fill the vacancies that arise until the next full review."""
    minimum: Count | None = None
    """The number that relaxations, or moves between the sides of a split, try to reach."""
    relaxations: dict[str, Relaxation] = Field(default_factory=dict)
    """In the order of the text. They accumulate."""
    list: dict[str, Named] = Field(default_factory=dict)
    """The first members. No security joins later, and one that leaves does so for good."""
    split: Split | None = None
