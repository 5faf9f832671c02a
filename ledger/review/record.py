"""A completed review: what its selection and weighting days fixed, and why.

A `Review` is stored as an event, with one `Candidate` for every listed security. It holds the
review's whole result, so the index can be recalculated without conducting the review again. After
a correction, `differences` says how the review would have come out on the right facts.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Literal

from pydantic import Field

from ledger.arithmetic import ZERO, exact, rounded
from ledger.facts.record import Number, Record, plain, trimmed
from ledger.review.timing.dates import ReviewDates
from ledger.rulebook.schema.selection import Side

Method = Literal["weights", "shares", "cap-factors", "drift", "hold", "unchanged"]

_PLACES_COMPARED = {"weight": 10, "shares": 6, "free_float": 10, "cap_factor": 10}
_CHANGED_TERM = re.compile(
    r".* would have had (?P<term>[a-z ]+) (?P<new>[\d.]+), not (?P<old>[\d.]+)"
)
_FEW = 3


class Candidate(Record):
    """One security, in or out."""

    security: str
    selected: bool
    member: bool
    """Of this index, on the selection day."""
    reason: str
    """The key of the rule that decided, and what it found."""
    rank: int | None = None
    weight: Number | None = None
    weight_before: Number | None = None
    """Its weight in the index on the weighting day."""
    shares: Number | None = None
    free_float: Number | None = None
    cap_factor: Number | None = None
    side: Side | None = None
    """Where a shared universe put it."""
    values: dict[str, str] = Field(default_factory=dict)
    """Each field that was read, as `field` for the selection day and `field@day` for another."""


class Review(Record):
    dates: ReviewDates
    candidates: tuple[Candidate, ...]
    notes: tuple[str, ...] = ()
    """What the committee should know."""
    method: Method = "weights"
    """As `implementation.method`. `hold` takes new shares and free floats and keeps the weights;
    `unchanged` has nothing to implement."""
    days: int = 1
    """Over how many closes it is implemented."""
    postponed: bool = False
    """Whether those wait for a full day at every old and new member's exchange."""
    reserve: tuple[str, ...] | None = None
    """The reserve list, if the review draws one up: best first, by the selection day's ids."""

    @property
    def selected(self) -> list[Candidate]:
        return [candidate for candidate in self.candidates if candidate.selected]

    @property
    def members(self) -> set[str]:
        return {candidate.security for candidate in self.candidates if candidate.member}

    @property
    def weights(self) -> dict[str, Decimal]:
        return {candidate.security: candidate.weight or ZERO for candidate in self.selected}

    @property
    def joiners(self) -> list[str]:
        return [candidate.security for candidate in self.selected if not candidate.member]

    @property
    def leavers(self) -> list[str]:
        return [
            candidate.security
            for candidate in self.candidates
            if candidate.member and not candidate.selected
        ]

    @property
    @exact
    def turnover(self) -> Decimal:
        """One way: the sum of the weights that are bought, at the weighting day's prices."""
        changes = (
            (candidate.weight or ZERO) - (candidate.weight_before or ZERO)
            for candidate in self.selected
        )
        return sum((change for change in changes if change > 0), ZERO)

    def differences(self, other: "Review") -> list[str]:
        """How `other` would have come out differently, in words."""
        ours = {candidate.security: candidate for candidate in self.selected}
        theirs = {candidate.security: candidate for candidate in other.selected}
        reasons = {candidate.security: f" ({candidate.reason})" for candidate in other.candidates}
        lines = [
            f"{security} would {'' if security in theirs else 'not '}have been selected"
            + reasons.get(security, "")
            for security in sorted(ours.keys() ^ theirs.keys())
        ]
        for security in sorted(ours.keys() & theirs.keys()):
            lines.extend(self._changed_terms(ours[security], theirs[security]))
        if self.reserve != other.reserve:
            lines.append(
                f"its reserve list would have been {', '.join(other.reserve or ['empty'])}"
            )
        if not lines:
            # The rebalance treats a member that has left since otherwise than a joiner.
            lines = [
                f"{security} would {'' if security in other.members else 'not '}have been a member"
                for security in sorted(self.members ^ other.members)
            ]
        if not lines and self._implementation != other._implementation:
            lines.append(f"it would have come in {other._implementation}")
        return lines

    @property
    def _implementation(self) -> str:
        waits = ", waiting for a full day at every exchange" if self.postponed else ""
        return f"by the method '{self.method}' over {self.days} closes{waits}"

    def _changed_terms(self, ours: Candidate, theirs: Candidate) -> Iterator[str]:
        """The first term that differs; the others follow from it."""
        for term, places in _PLACES_COMPARED.items():
            if term == "weight" and self.method in ("drift", "hold", "unchanged"):
                continue  # These fix no weights.
            old, new = (_shown(getattr(candidate, term), places) for candidate in (ours, theirs))
            if old != new:
                yield f"{ours.security} would have had {term.replace('_', ' ')} {new}, not {old}"
                return


def summarised(lines: Sequence[str]) -> list[str]:
    """Lines of `differences`, each after its review's label, with other members first.

    More than a few lines about one term, such as weights, become one that names the largest.
    """
    others, changes = [], defaultdict(list)
    for line in lines:
        if found := _CHANGED_TERM.fullmatch(line):
            new, old = Decimal(found["new"]), Decimal(found["old"])
            size = abs(new - old) / (1 if found["term"] == "weight" else old or 1)
            changes[found["term"]].append((size, line))
        else:
            others.append(line)
    others.sort(key=lambda line: "have been selected" not in line)
    for term, sized in changes.items():
        if len(sized) <= _FEW:
            others += (line for _, line in sized)
            continue
        size, largest = max(sized)
        reviews = len({line.partition(": ")[0] for _, line in sized})
        by = f"{size * 10_000:,.1f} bp" if term == "weight" else f"{size:.2%}"
        where = f" in {reviews} reviews" if reviews > 1 else ""
        others.append(f"{largest} ({by}), the largest of {len(sized):,} such changes{where}")
    return others


def _shown(number: Decimal | None, places: int) -> str:
    return "none" if number is None else plain(trimmed(rounded(number, places)))
