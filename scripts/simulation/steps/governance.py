"""Steps about an index itself: decisions, corrected rule books and restatements."""

from scripts.simulation.desk.desk import Desk
from scripts.simulation.invented import decisions, plain
from scripts.simulation.invented.market import DAY
from scripts.simulation.steps.choices import (
    mistype,
    perhaps_open_proposal,
    perhaps_resolve,
    resolve,
    some_day,
)
from scripts.simulation.terminal import Failure


def resolve_an_open_proposal(desk: Desk) -> None:
    if desk.open_proposals:
        resolve(desk, desk.random.choice(list(desk.open_proposals)))


def decide(desk: Desk) -> None:
    random, index, day = desk.random, desk.some_index(), some_day(desk)
    if index == plain.INDEX:
        return
    decision = decisions.invented(random, desk.world, desk.terminal, index, day)
    if decision.kind == "amend" and index in desk.wrong_books():
        return
    perhaps_resolve(desk, desk.decide(decision, perhaps_open_proposal(desk)))
    if decision.kind == "disruption":
        resumption = decision._replace(
            kind="resumption", effective=day + random.randint(1, 9) * DAY
        )
        perhaps_resolve(desk, desk.decide(resumption))


def revoke(desk: Desk) -> None:
    if desk.in_force:
        perhaps_resolve(desk, desk.revoke(desk.random.choice(desk.in_force)))


def correct_a_rule_book(desk: Desk) -> None:
    """Put a mistyped rule book right. If there is none, mistype one."""
    if wrong := desk.wrong_books():
        book = desk.world.books[wrong[0]]
    elif (index := desk.some_index()) != plain.INDEX:
        book = mistype(desk, desk.world.books[index], on_record=False)
    else:
        return
    perhaps_resolve(desk, desk.correct_book(book, perhaps_open_proposal(desk)))


def restate(desk: Desk) -> None:
    index = desk.random.choice([[], [desk.some_index()]])
    result = desk.propose(["restate", *index, "--reason", "A new release"])
    if desk.carry_through(result).ok:
        desk.count("restate")


def retire_a_stray_index(desk: Desk) -> None:
    """Define the twin of an index with a base date on which it cannot start, and end it."""
    if "retirement" in desk.without:
        return
    name, day = f"TRIAL{desk.terminal.ledger.head()}", desk.world.start - 70 * DAY
    file = desk.book_file(desk.world.books[desk.some_index()])
    desk.terminal.must("define", file, "--id", name, "--base-date", day)
    if desk.random.random() < 0.7:
        retired = desk.carry_through(desk.decide(decisions.Decision(name, "terminate", day, {})))
        if not retired.ok:
            raise Failure("way out", retired.said, retired.command)
    desk.count("trial index")
