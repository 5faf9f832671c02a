"""Random choices that several steps make: a day, a slip, and what becomes of a proposal."""

from datetime import date

from scripts.simulation.desk.desk import Desk
from scripts.simulation.invented import rulebooks
from scripts.simulation.invented.market import DAY
from scripts.simulation.steps.people import try_to_forge
from scripts.simulation.terminal import Failure, Query, Result


def some_day(desk: Desk) -> date:
    """Up to a week ahead, and often close to a review, where most can go wrong."""
    random, world = desk.random, desk.world
    days = [day for day in world.days if world.start + 11 * DAY < day <= desk.today + 7 * DAY]
    if random.random() < 0.5:
        reviews = desk.terminal.read(
            Query("schedule", desk.some_index(), start=days[0], end=days[-1])
        )
        near = [
            row.get(column) for row in reviews for column in ("selection_day", "adjustment_day")
        ]
        close = [
            day for day in days if any(str(day - offset * DAY) in near for offset in (-1, 0, 1, 2))
        ]
        days = close or days
    return random.choice(days)


def mistype(desk: Desk, book: rulebooks.Book, on_record: bool = True) -> rulebooks.Book:
    key, wrong = rulebooks.mistyped(desk.random, book)
    lines = desk.mistyped.setdefault(book["id"], [])
    if on_record and key in ("base_level", "base_date"):
        lines.append(f"{key} = {wrong[key]}")
    desk.count(f"mistyped {key}")
    return wrong


def perhaps_open_proposal(desk: Desk) -> int | None:
    if desk.open_proposals and "with" not in desk.without and desk.random.random() < 0.3:
        return max(desk.open_proposals)
    return None


def perhaps_resolve(desk: Desk, result: Result) -> None:
    if result.proposal and desk.random.random() < 0.8:
        resolve(desk, result.proposal)


def resolve(desk: Desk, number: int) -> None:
    random = desk.random
    if random.random() < 0.12:
        desk.reject(number)
        return
    if random.random() < 0.1:
        own = desk.terminal.run("approve", number)
        if own.ok:
            raise Failure("approval", "the proposer approved", own.command)
        desk.count("own approval refused")
        if desk.terminal.workspace.is_signed:
            try_to_forge(desk, number)
    desk.approve(number, random.choice([None, "all", "none"]) if desk.world.leaves_gaps else None)
