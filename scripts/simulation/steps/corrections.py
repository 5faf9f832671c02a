"""Steps that send late, wrong or right facts, or take them back."""

from collections.abc import Sequence
from datetime import date

from scripts.simulation import facts
from scripts.simulation.checks import invariants
from scripts.simulation.desk.desk import Desk
from scripts.simulation.facts import Fact, Topic
from scripts.simulation.invented import mistakes, plain
from scripts.simulation.invented.market import DAY, weekdays
from scripts.simulation.steps.choices import perhaps_open_proposal, perhaps_resolve, some_day
from scripts.simulation.terminal import Failure, Query, Result


def late_or_right_fact(desk: Desk) -> None:
    topics = desk.random.sample(desk.world.topics, len(desk.world.topics))
    if errors := next(filter(None, map(desk.errors, topics)), None):
        _send(desk, desk.random.sample(errors, min(len(errors), desk.random.choice([1, 3]))))


def garbled_fact(desk: Desk) -> None:
    world, topic = desk.world, _unreliable_topic(desk)
    known = [
        fact
        for fact in world.truth.values()
        if fact.topic == topic and world.due(fact) <= desk.today
    ]
    if known:
        _send(desk, [mistakes.garbled(desk.random, world, desk.random.choice(known[-40:]))])


def baseless_fact(desk: Desk) -> None:
    _send(desk, [mistakes.baseless(desk.random, desk.world, some_day(desk))])


def withdrawn_fact(desk: Desk) -> None:
    recorded = facts.on_record(desk.terminal, _unreliable_topic(desk)).values()
    if recent := [fact for fact in recorded if fact.day >= desk.world.start]:
        result = desk.correct([desk.random.choice(recent).withdrawal()])
        if not result.ok:
            raise Failure("way out", result.said, result.command)
        perhaps_resolve(desk, result)


def rival_values(desk: Desk) -> None:
    """Two proposals about one close, and then the value that one of them has superseded."""
    recorded = list(facts.on_record(desk.terminal, Topic("prices")).values())
    close = desk.random.choice(recorded[-60:])
    rivals = [
        desk.correct([close.but(close=float(close.cells["close"]) + rise)]) for rise in (1, 2)
    ]
    first = desk.carry_through(rivals[0])
    if not first.ok and "calculate" not in first.said:
        raise Failure("approval", first.said, first.command)
    desk.carry_through(rivals[1])
    if first.ok:
        _expect_outcome(desk.deliver([close]), "skipped")


def future_close(desk: Desk) -> None:
    if "future-close" not in desk.without:
        close = next(fact for fact in desk.world.truth.values() if fact.topic.kind == "prices")
        result = desk.deliver([close.but(date=date(2083, 3, 1))])
        if result.ok:
            raise Failure("no future", "a close of the year 2083 was taken", result.command)
        desk.count("future close refused")


def undo_a_file(desk: Desk) -> None:
    """A wrong file of the next day is taken back, and then the right one imports in full."""
    world, random = desk.world, desk.random
    kind, through = random.choice(["prices", "prices", "fx", "actions"]), _next_weekday(desk.today)
    recorded = facts.on_record(desk.terminal, Topic(kind))
    listed = {
        fact.cells["security"]
        for fact in facts.on_record(desk.terminal, Topic("securities")).values()
    }
    right = [
        fact
        for fact in world.truth.values()
        if fact.topic.kind == kind and desk.today < fact.day <= through and fact.key not in recorded
        if all(fact.cells.get(column) in (None, "", *listed) for column in ("security", "other"))
    ]
    if "undo" in desk.without or not right:
        return
    wrong = [random.choice([fact, mistakes.garbled(random, world, fact)]) for fact in right]
    result = desk.deliver(wrong)
    if f" {len(wrong)} recorded" not in result.said:
        return
    commit = desk.terminal.rows(Query("log", limit=1))[0]["commit"]
    if random.random() < 0.6:
        desk.terminal.run("publish", "--through", min(through, world.last), "--carry-on")
    undone = desk.propose(["undo", commit, "--reason", "The wrong file"])
    if not undone.proposal:
        raise Failure("undo", undone.said, undone.command)
    if desk.carry_through(undone).ok:
        desk.expect_on_record([fact.withdrawal() for fact in wrong], "undo")
        if desk.carry_through(desk.deliver(right)).ok:
            desk.expect_on_record(right, "undo")
            desk.count("undo")


def _next_weekday(day: date) -> date:
    return weekdays(day + DAY, day + 3 * DAY)[0]


def _unreliable_topic(desk: Desk) -> Topic:
    world = desk.world
    return desk.random.choice([topic for topic in world.topics if topic.kind in world.unreliable])


def _send(desk: Desk, rows: Sequence[Fact]) -> None:
    """As a correction, or as an import that may come twice."""
    if desk.random.random() < 0.4:
        perhaps_resolve(desk, desk.correct(rows, perhaps_open_proposal(desk)))
        return
    outcomes = _allowed_outcomes(desk, rows[0]) if len(rows) == 1 else ()
    result = desk.deliver(rows)
    if outcomes and result.ok:
        _expect_outcome(result, *outcomes)
    if result.ok and desk.random.random() < 0.3:
        position, again = desk.terminal.ledger.head(), desk.deliver(rows)
        if desk.terminal.ledger.head() > position and "disregarded" not in again.said:
            raise Failure("import", f"a file counted twice: {again.said}")
        desk.count("file sent twice")
    perhaps_resolve(desk, result)


def _allowed_outcomes(desk: Desk, fact: Fact) -> tuple[str, ...]:
    """What `import` may do with one fact. Any row is skipped if it was proposed before."""
    recorded = facts.on_record(desk.terminal, fact.topic).get(fact.key)
    if recorded == fact:
        return ("known",)
    if recorded:
        return "held", "skipped"
    through = desk.published_through().get(plain.INDEX)
    if through and fact.cells.get("security") in plain.CURRENCIES and not fact.withdrawn:
        old, new = (invariants.plain_levels(desk, through, *more) for more in ([], [fact]))
        if old == new:
            return "recorded", "skipped"
        if not desk.world.leaves_gaps:
            return "held", "skipped"
    return ()


def _expect_outcome(result: Result, *outcomes: str) -> None:
    if not any(f" 1 {outcome}" in result.said for outcome in outcomes):
        raise Failure("import", f"expected {' or '.join(outcomes)}: {result.said}", result.command)
