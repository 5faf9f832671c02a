"""One universe shared between two indices. Both work out the same sides, and each takes one."""

from decimal import Decimal

from ledger.review.context import ReviewContext
from ledger.review.fields.parsing import shown
from ledger.rulebook.schema.selection import Side, Split

_OTHER: dict[Side, Side] = {"upper": "lower", "lower": "upper"}


def share_out(context: ReviewContext, split: Split, universe: list[str]) -> None:
    values = {security: context.field_values.number(security, split.field) for security in universe}
    held = _sides_held(context, split.side)
    placed = {
        security: _place(split, value, held.get(_holder(context, security)))
        for security, value in values.items()
    }
    minimum = context.book.selection.minimum or 0
    for side, other in _OTHER.items():
        donors = sorted(security for security in universe if placed[security][0] == other)
        donors.sort(key=values.__getitem__, reverse=side == "upper")
        moves = min(minimum - (len(universe) - len(donors)), len(donors) - minimum)
        for security in donors[: max(moves, 0)]:
            placed[security] = side, f"but it is moved so that each side has {minimum}"
    for security, (side, why) in placed.items():
        reason = f"selection.split: {side} side; {split.field} is {shown(values[security])}, {why}"
        (context.admit if side == split.side else context.exclude)(security, reason)
        context.verdicts[security].side = side


def _place(split: Split, value: Decimal, held: Side | None) -> tuple[Side, str]:
    if held == "lower" and split.lower_keeps is not None:
        side: Side = "lower" if value <= split.lower_keeps else "upper"
        return side, f"and a lower member stays up to {shown(split.lower_keeps)}"
    if held == "upper" and split.upper_keeps is not None:
        side = "upper" if value >= split.upper_keeps else "lower"
        return side, f"and an upper member stays down to {shown(split.upper_keeps)}"
    side = "upper" if value >= split.entry else "lower"
    return side, f"and the upper side begins at {shown(split.entry)}"


def _sides_held(context: ReviewContext, own: Side) -> dict[str, Side]:
    """Whoever is in both indices, through a merger or a spin-off, is placed as a newcomer."""
    ours = {_holder(context, each) for each in context.members}
    theirs = {_holder(context, each) for each in context.partners}
    return dict.fromkeys(ours - theirs, own) | dict.fromkeys(theirs - ours, _OTHER[own])


def _holder(context: ReviewContext, security: str) -> str:
    """A side belongs to the company, so that it outlasts a change of share class."""
    return context.company(security) if context.book.share_classes else security
