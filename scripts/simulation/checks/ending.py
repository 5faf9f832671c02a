"""Once all is corrected, the levels are those of a ledger that had the right facts from the start.

That ledger gets the true facts, the true rule books and the decisions in force, and publishes once.
It conducts its own reviews, and the promise holds only given the same ones. So:

- Where all indices are back-tested, every approval redoes the reviews. These must then be the same
  in both ledgers, to the places that the ledger compares. With the same digits, so is every level.
- Elsewhere a review that was traded on stands, though its inputs were wrong. Levels are compared up
  to the weighting day of the first review that differs. None may be missing, though.
"""

import json
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from scripts.simulation import facts
from scripts.simulation.checks import invariants
from scripts.simulation.desk import remedies
from scripts.simulation.desk.desk import Desk
from scripts.simulation.invented.market import DAY
from scripts.simulation.terminal import Failure, Query, Terminal

_INVARIANT = "right from the start"
_PLACES = {"weight": 10, "shares": 6, "free_float": 10, "cap_factor": 10}


class _Review(NamedTuple):
    """All that the calculator takes from a review. The calendars say when it comes in."""

    weighting_day: date
    selection_day: str
    terms: str
    figures: tuple[str, ...]
    rounded: tuple[Decimal, ...]
    """To the places from which the ledger calls a review different, and conducts it again."""


def correct_everything(desk: Desk) -> None:
    desk.today = desk.world.last
    remedies.put_right(desk)
    remedies.publish_to(desk, desk.world.last)
    through = desk.published_through()
    for index in desk.world.books:
        if (open_days := _open_days(desk, index)) and through.get(index, date.min) < open_days[-1]:
            message = f"{index} is published only through {through.get(index)}"
            raise Failure("way out", message, desk.terminal.as_command(Query("indices")))


def restate_everything(desk: Desk) -> None:
    """Close the gaps, and redo the reviews that late facts have changed."""
    if desk.world.leaves_gaps or desk.world.back_tested:
        result = desk.propose(["restate", "--reason", "All is corrected"])
        if result.proposal:
            result = desk.approve(result.proposal, "all")
        if not result.ok:
            raise Failure("way out", result.said, result.command)


def levels_are_those_of_a_right_ledger(desk: Desk) -> None:
    ours, right = desk.terminal, _right_ledger(desk)
    our_reviews, right_reviews = _reviews(ours, desk), _reviews(right, desk)
    for index in desk.world.books:
        query = Query("reviews", index)
        held, due = ({row["review"] for row in terminal.rows(query)} for terminal in (ours, right))
        if due - held:
            message = f"{index} lacks the {min(due - held)}"
            raise Failure(_INVARIANT, message, ours.as_command(query), right.as_command(query))
        differing = min(our_reviews[index] ^ right_reviews[index], default=None)
        coarse = [set(map(_as_compared, side[index])) for side in (our_reviews, right_reviews)]
        if desk.world.back_tested and (other := min(coarse[0] ^ coarse[1], default=None)):
            query = Query("reviews", index, on=other.selection_day)
            message = f"the review of {index} on {other.selection_day} differs"
            raise Failure(_INVARIANT, message, ours.as_command(query), right.as_command(query))
        query = Query("levels", index, end=differing.weighting_day - DAY if differing else None)
        found, expected = invariants.levels(ours, query), invariants.levels(right, query)
        invariants.expect_same(
            _INVARIANT, found, expected, ours.as_command(query), right.as_command(query)
        )
        desk.count(f"check: right ledger, {'up to a review' if differing else 'every level'}")


def _open_days(desk: Desk, index: str) -> list[date]:
    return [day for day in desk.world.open_days(index) if day <= desk.last_day(index)]


def _right_ledger(desk: Desk) -> Terminal:
    world, right = desk.world, Terminal(desk.terminal.workspace, "right", "init")
    deliveries = facts.by_topic(
        fact for fact in world.truth.values() if world.due(fact) <= world.last
    )
    for topic, delivery in deliveries.items():
        if not topic.of_index:
            right.must("import", *facts.write(right, delivery))
    for book in world.books.values():
        right.must("define", desk.book_file(book))
    for topic, delivery in deliveries.items():
        if topic.of_index:
            right.must("import", *facts.write(right, delivery))
    for decision in (desk.decisions[number] for number in desk.in_force):
        # One that is refused, such as the end of a disruption since revoked, must have no effect.
        if number := right.run(*decision.words()).proposal:
            right.must("approve", number, by="oversight")
    right.run("publish", "--through", world.last, "--carry-on")
    return right


def _reviews(terminal: Terminal, desk: Desk) -> dict[str, set[_Review]]:
    """`reviews` says which ones count, and the export has their digits."""
    lines = (terminal.workspace.folder / terminal.export()).read_text(encoding="utf-8").splitlines()
    events = (json.loads(line) for line in lines if '"review.completed"' in line)
    recorded = {str(event["leaf"]["position"]): event["body"]["review"] for event in events}
    return {
        index: {
            _review(recorded[row["position"]]) for row in terminal.rows(Query("reviews", index))
        }
        for index in desk.world.books
    }


def _review(body: dict[str, Any]) -> _Review:
    dates = body["dates"]
    terms = [body.get(term) for term in ("method", "days", "postponed", "reserve")]
    # These methods fix no weights. Their record only shows the index's own, as known then.
    unweighted = body.get("method") in ("drift", "hold", "unchanged")
    numbers: list[tuple[Decimal, int]] = []
    for candidate in body["candidates"]:
        if candidate["selected"] or candidate["member"]:
            terms += map(candidate.get, ("security", "member", "selected"))
            numbers += [
                (Decimal(candidate[name]), places)
                for name, places in _PLACES.items()
                if name in candidate and not (unweighted and name == "weight")
            ]
    return _Review(
        date.fromisoformat(dates["weighting_day"]),
        dates["selection_day"],
        str(terms),
        # The last digits of a quotient depend on factors that cancel out.
        tuple(f"{number:.30e}" for number, _ in numbers),
        tuple(round(number, places) for number, places in numbers),
    )


def _as_compared(review: _Review) -> _Review:
    return review._replace(figures=())
