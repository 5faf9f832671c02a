"""The way out of any state, by ordinary commands. Where there is none, the seed fails."""

import re
from collections.abc import Callable
from datetime import date
from functools import partial

from scripts.simulation.desk.desk import Desk
from scripts.simulation.facts import Topic
from scripts.simulation.invented.decisions import Decision
from scripts.simulation.terminal import Failure, Result

Fix = Callable[[int | None], Result]
"""Proposes one change, with the open proposal that it is given."""
_NEVER = '"100%"'
"""A trigger that no weights pass."""


def put_right(desk: Desk) -> None:
    """Make the facts and rule books on record true up to today.

    A fix may be refused until another is in, or need another in the same proposal. A decision that
    rests on a wrong fact may be in the way, and is then revoked.
    """
    while desk.open_proposals:
        desk.reject(max(desk.open_proposals))
    together = "with" not in desk.without
    if together and desk.random.random() < 0.3 and _all_together(desk, _fixes(desk)).ok:
        return
    while fixes := _fixes(desk):
        results = [desk.carry_through(fix(None)) for fix in fixes]
        if all(result.ok for result in results):
            return
        if any(result.ok for result in results):
            continue
        if together:
            results.append(_all_together(desk, fixes))
        if not results[-1].ok and not _revoke_one(desk, list(desk.world.books)):
            said = "\n".join(result.said for result in results)
            raise Failure("way out", said, *(result.command for result in results))


def publish_to(desk: Desk, day: date) -> None:
    """Publish every index through a day, whatever it takes."""
    mended = False
    while True:
        result = desk.terminal.run("publish", "--through", day, "--carry-on")
        stopped = [index for index in desk.world.books if f"{index} stopped: " in result.said]
        if not stopped:
            return
        desk.count("publish stopped, and got past")
        if not mended:
            put_right(desk)
            mended = True
        elif not (_lift_step(desk, result) or _revoke_one(desk, stopped + _parents(desk, stopped))):
            raise Failure("way out", result.said, result.command)


def _lift_step(desk: Desk, stop: Result) -> bool:
    """Too few members may be left for a capping step, and then the committee must lift it."""
    named = re.search(r"(\S+) cannot meet (weighting\.steps\.\w+).* effect from (\S+)", stop.said)
    if named is None:
        return False
    terms: dict[str, object] = {"key": f"{named[2]}.trigger", "value": _NEVER}
    decision = Decision(named[1], "set", date.fromisoformat(named[3]), terms)
    tried = decision in desk.decisions.values()
    return not tried and desk.carry_through(desk.decide(decision)).ok


def _parents(desk: Desk, indices: list[str]) -> list[str]:
    return [name for index in indices if (name := desk.world.books[index].get("selection.parent"))]


def _fixes(desk: Desk) -> list[Fix]:
    def of_facts(topics: list[Topic]) -> list[Fix]:
        return [partial(desk.correct, rows) for topic in topics if (rows := desk.errors(topic))]

    topics = desk.world.topics
    return [
        *of_facts([topic for topic in topics if not topic.of_index]),
        *(partial(desk.correct_book, desk.world.books[index]) for index in desk.wrong_books()),
        *of_facts([topic for topic in topics if topic.of_index]),
    ]


def _all_together(desk: Desk, fixes: list[Fix]) -> Result:
    result = Result("", ok=True)
    for fix in fixes:
        if not (result := fix(result.proposal)).ok:
            break
    if result.proposal:
        result = desk.approve(result.proposal)
    while desk.open_proposals:
        desk.reject(max(desk.open_proposals))
    return result


def _revoke_one(desk: Desk, indices: list[str]) -> bool:
    for number in reversed(desk.in_force):
        decision = desk.decisions[number]
        if decision.terms.get("value") == _NEVER:
            continue  # The step that it lifts would be in the way again.
        if decision.of_index in indices and desk.carry_through(desk.revoke(number)).ok:
            desk.count("revoke a decision that is in the way")
            return True
    return False
