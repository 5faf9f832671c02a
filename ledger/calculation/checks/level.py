"""A level is a weighted average of its members' moves, so it must move like them."""

from collections.abc import Iterator, Sequence
from statistics import median

import numpy as np

from ledger.calculation.checks.day import CheckedDay
from ledger.calculation.checks.findings import Suspicion
from ledger.calculation.prices.pricing import Quote
from ledger.facts.action import DISTRIBUTIONS, Action
from ledger.facts.close import Column

_SLACK = 0.01
"""How far a level may move beyond all of its members."""
_BROAD = 10
"""With fewer members, any one of them can move the level away from the rest."""


def unlike_its_members(checked: CheckedDay) -> Iterator[Suspicion]:
    levels = {
        variant: float(checked.calculator.level(variant)) / last
        for variant, last in checked.last_levels.items()
        if last
    }
    both = (checked.closes > 0) & (checked.last_closes > 0)
    as_traded = checked.closes[both] / checked.last_closes[both]
    if both.any() and all(_is_like(checked, move, as_traded) for move in levels.values()):
        return
    moves = _member_moves(checked)
    for variant, move in levels.items() if moves else ():
        if not _is_like(checked, move, np.array(moves)):
            yield Suspicion(
                "level",
                None,
                f"{variant} moves {move - 1:+.1%}, but its members from {min(moves) - 1:+.1%} to "
                f"{max(moves) - 1:+.1%}, and the middle one {median(moves) - 1:+.1%}; "
                "`explain` shows what moves it",
                1 - median(moves) / move if move else None,
            )
            return


def _is_like(checked: CheckedDay, move: float, members: Column) -> bool:
    if not members.min() - _SLACK <= move <= members.max() + _SLACK:
        return False
    limit = float(checked.book.checks.level_gap)
    far = int((members < move - limit).sum()), int((members > move + limit).sum())
    return len(checked.state.members) < _BROAD or max(far) * 2 <= len(members)


def _member_moves(checked: CheckedDay) -> Sequence[float]:
    """In the index currency. There are none on a day when the level is meant to move otherwise."""
    pricing, state, previous, day = checked.pricing, checked.state, checked.previous, checked.day
    opening, paying, moves = checked.opening, set[str](), list[float]()
    if opening and any(opening.left_with_parent.values()):
        return []
    for cause, effect in opening.applied if opening else ():
        if not isinstance(cause, Action) or effect in ("trued up", "frozen"):
            return []
        if cause.type in DISTRIBUTIONS:
            paying.add(cause.security)
    if state.insolvent:
        return []

    def move(now: Quote, last: Quote) -> float:
        return float(pricing.convert(now, day) / pricing.convert(last, previous))

    for security in state.members:
        now = state.quote(pricing, security, day)
        if security in state.frozen:
            moves += [move(now, now)] if now.price else []
            continue
        last = pricing.find(pricing.id_before(security, previous, day), previous)
        if last is None or not last.price:
            return []  # A spin-off comes from nothing.
        moves.append(move(now, pricing.at_open(security, previous, day)))
        moves += [move(now, last)] if security in paying else []
    return [*moves, *_leaving_moves(checked)]


def _leaving_moves(checked: CheckedDay) -> Iterator[float]:
    """A leaver counts as a member, unless its price is itself a jump. A write-off is meant."""
    primary = checked.opening.primary if checked.opening else None
    for security, gain in primary.booked[primary.variant].items() if primary else ():
        if primary and (value := primary.positions[security].last_value):
            move = 1 + float(gain / value)
            if abs(move - 1) <= checked.book.checks.jump or move < 1e-9:
                yield move
