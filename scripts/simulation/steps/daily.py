"""The course that every seed takes: the ledger is set up, and then the days go by."""

from datetime import date

from scripts.simulation import facts
from scripts.simulation.checks import invariants
from scripts.simulation.desk import remedies
from scripts.simulation.desk.desk import Desk
from scripts.simulation.facts import Fact, Topic
from scripts.simulation.invented import mistakes, plain, rulebooks
from scripts.simulation.invented.market import DAY, weekdays
from scripts.simulation.steps import checking
from scripts.simulation.steps.choices import mistype
from scripts.simulation.terminal import Query


def set_up(desk: Desk) -> None:
    """The first facts are right, but a rule book may be mistyped."""
    world, random = desk.world, desk.random
    due = facts.by_topic(fact for fact in world.truth.values() if world.due(fact) <= desk.today)
    for topic, delivery in due.items():
        if not topic.of_index:
            desk.terminal.must("import", *facts.write(desk.terminal, delivery))
    for index, book in world.books.items():
        if index != plain.INDEX and random.random() < 0.25:
            book = mistype(desk, book)
        desk.terminal.must("define", desk.book_file(book))
        for feature in rulebooks.features(book):
            desk.count(f"rule book: {feature}")
        for first in due.get(Topic("composition", index), [])[:1]:
            desk.deliver([first.but(date=book["base_date"])])
    for fact in world.truth.values():
        if fact.topic.kind == "actions":
            desk.count(f"action: {fact.cells['type']}")


def next_days(desk: Desk, day: date) -> None:
    """The facts up to a day come in, some of them wrong or not at all. Then all is published."""
    world, random = desk.world, desk.random
    due = [fact for fact in world.truth.values() if desk.today < world.due(fact) <= day]
    desk.today = day
    for topic, delivery in facts.by_topic(due).items():
        if topic.kind not in world.unreliable:
            desk.deliver(delivery)
        elif random.random() < 0.15:
            desk.count(f"late file of {topic.kind}")
        elif delivery := [
            sent for fact in delivery for sent in _sent_in_place_of(desk, fact, len(delivery))
        ]:
            desk.deliver(delivery)
    if random.random() < 0.15:
        _publish_in_strides(desk)
    elif random.random() < 0.6:
        if random.random() < 0.25:
            checking.publish_strictly(desk)
        remedies.publish_to(desk, day)
    else:
        desk.terminal.run("publish", "--through", day, "--carry-on")


def publish_some(desk: Desk) -> None:
    flag = desk.random.choice([[], ["--strict"], ["--carry-on"]])
    desk.terminal.run("publish", desk.some_index(), *flag, "--through", desk.today)


def _publish_in_strides(desk: Desk) -> None:
    """A copy without a cache publishes in one stride what the ledger does in several."""
    ours, copy = desk.terminal, desk.terminal.restored("copy")
    days = weekdays(desk.today - 14 * DAY, desk.today)
    for day in [*sorted(desk.random.sample(days, 2)), desk.today]:
        ours.run("publish", "--through", day, "--carry-on")
    copy.run("publish", "--through", desk.today, "--carry-on")
    for index in desk.world.books:
        invariants.expect_same_answer("strides", Query("levels", index), ours, copy)
    desk.count("check: strides")


def _sent_in_place_of(desk: Desk, fact: Fact, among: int) -> list[Fact]:
    """Mostly the fact itself; else a garbled one, or nothing."""
    if desk.random.random() > min(0.15, 1 / among):
        return [fact]
    kind, fate = fact.topic.kind, desk.random.choice(["late", "late", "wrong", "wrong", "never"])
    if fate == "never" and kind not in ("prices", "fx", "holidays", "taxes"):
        fate = "late"
    desk.count(f"{fate}: {kind}")
    if fate == "never":
        del desk.world.truth[fact.key]
    return [mistakes.garbled(desk.random, desk.world, fact)] if fate == "wrong" else []
