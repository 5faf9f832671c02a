"""One universe shared between two indices. Both work out the same sides, and each takes one.

A field's value puts a security on the upper or the lower side. A member keeps its side within a
buffer. If one side falls short of the minimum, the nearest securities of the other move over.
"""

from decimal import Decimal
from typing import NamedTuple

from ledger.review.context import ReviewContext
from ledger.review.fields.parsing import shown
from ledger.rulebook.schema.selection import Side, Split

_OTHER: dict[Side, Side] = {"upper": "lower", "lower": "upper"}


class _Placement(NamedTuple):
    side: Side
    why: str


def share_out(context: ReviewContext, split: Split, universe: list[str]) -> None:
    values = {security: context.field_values.number(security, split.field) for security in universe}
    held = _sides_held(context, split)
    placed = {
        security: _place(split, value, held.get(_holder(context, security)))
        for security, value in values.items()
    }
    minimum = context.book.selection.minimum or 0
    for side, other in _OTHER.items():
        donors = sorted(security for security in universe if placed[security].side == other)
        donors.sort(key=values.__getitem__, reverse=side == "upper")
        moves = min(minimum - (len(universe) - len(donors)), len(donors) - minimum)
        for security in donors[: max(moves, 0)]:
            placed[security] = _Placement(side, f"but it is moved so that each side has {minimum}")
    for security, (side, why) in placed.items():
        reason = f"selection.split: {side} side; {split.field} is {shown(values[security])}, {why}"
        (context.admit if side == split.side else context.exclude)(security, reason)
        context.verdicts[security].side = side


def _place(split: Split, value: Decimal, held: Side | None) -> _Placement:
    if held == "lower" and split.lower_keeps is not None:
        side: Side = "lower" if value <= split.lower_keeps else "upper"
        return _Placement(side, f"and a lower member stays up to {shown(split.lower_keeps)}")
    if held == "upper" and split.upper_keeps is not None:
        side = "upper" if value >= split.upper_keeps else "lower"
        return _Placement(side, f"and an upper member stays down to {shown(split.upper_keeps)}")
    side = "upper" if value >= split.entry else "lower"
    return _Placement(side, f"and the upper side begins at {shown(split.entry)}")


def _sides_held(context: ReviewContext, split: Split) -> dict[str, Side]:
    """A merger or a spin-off can have put a company in both indices."""
    ours = {_holder(context, security) for security in context.members}
    theirs = {_holder(context, security) for security in context.partners}
    held = dict.fromkeys(ours - theirs, split.side)
    held |= dict.fromkeys(theirs - ours, _OTHER[split.side])
    if split.acquirers == "keep-side" and (both := ours & theirs):
        last = {_holder(context, name): side for name, side in context.last_sides().items()}
        held |= {holder: last[holder] for holder in both & last.keys()}
    return held


def _holder(context: ReviewContext, security: str) -> str:
    """A side belongs to the company, so that it outlasts a change of share class."""
    return context.company(security) if context.book.share_classes else security
