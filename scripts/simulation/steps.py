"""What can happen at the desk. To add a feature, write a function here and give it a weight."""

from collections.abc import Callable, Sequence
from datetime import date

from scripts.simulation import decisions, facts, invariants, mistakes, plain, remedies, rulebooks
from scripts.simulation.desk import Desk
from scripts.simulation.facts import Fact, Topic
from scripts.simulation.market import DAY, weekdays
from scripts.simulation.terminal import Failure, Query, Result

Step = Callable[[Desk], None]
WEIGHTS: dict[Step, float] = {}


def step(weight: float) -> Callable[[Step], Step]:
    def register(function: Step) -> Step:
        WEIGHTS[function] = weight
        return function

    return register


def opening(desk: Desk) -> None:
    """The first facts are right, but a rule book may be mistyped."""
    world, random = desk.world, desk.random
    due = facts.by_topic(fact for fact in world.truth.values() if world.due(fact) <= desk.today)
    for topic, delivery in due.items():
        if not topic.of_index:
            desk.terminal.must("import", *facts.write(desk.terminal, delivery))
    for index, book in world.books.items():
        if index != plain.INDEX and random.random() < 0.25:
            book = _mistype(desk, book)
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
        elif delivery := [sent for fact in delivery for sent in _astray(desk, fact, len(delivery))]:
            desk.deliver(delivery)
    if random.random() < 0.15:
        _publish_in_strides(desk)
    elif random.random() < 0.6:
        remedies.publish_to(desk, day)
    else:
        desk.terminal.run("publish", "--through", day, "--carry-on")


@step(1)
def publish_some(desk: Desk) -> None:
    flag = desk.random.choice([[], ["--strict"], ["--carry-on"]])
    desk.terminal.run("publish", desk.some_index(), *flag, "--through", desk.today)


@step(4)
def late_or_right_fact(desk: Desk) -> None:
    topics = desk.random.sample(desk.world.topics, len(desk.world.topics))
    if errors := next(filter(None, map(desk.errors, topics)), None):
        _send(desk, desk.random.sample(errors, min(len(errors), desk.random.choice([1, 3]))))


@step(3)
def garbled_fact(desk: Desk) -> None:
    world, topic = desk.world, _unreliable_topic(desk)
    known = [f for f in world.truth.values() if f.topic == topic and world.due(f) <= desk.today]
    if known:
        _send(desk, [mistakes.garbled(desk.random, world, desk.random.choice(known[-40:]))])


@step(6)
def baseless_fact(desk: Desk) -> None:
    _send(desk, [mistakes.baseless(desk.random, desk.world, _some_day(desk))])


@step(1)
def withdrawn_fact(desk: Desk) -> None:
    recorded = facts.on_record(desk.terminal, _unreliable_topic(desk)).values()
    if recent := [fact for fact in recorded if fact.day >= desk.world.start]:
        result = desk.correct([desk.random.choice(recent).withdrawal()])
        if not result.ok:
            raise Failure("way out", result.said, result.command)
        _perhaps_settle(desk, result)


@step(1)
def rival_values(desk: Desk) -> None:
    """Two proposals about one close, and then the value that one of them has superseded."""
    recorded = list(facts.on_record(desk.terminal, Topic("prices")).values())
    close = desk.random.choice(recorded[-60:])
    rivals = [desk.correct([close.but(close=float(close.cells["close"]) + n)]) for n in (1, 2)]
    first = desk.carry_through(rivals[0])
    if not first.ok and "calculate" not in first.said:
        raise Failure("approval", first.said, first.command)
    desk.carry_through(rivals[1])
    if first.ok:
        _expect_outcome(desk.deliver([close]), "skipped")


@step(0.3)
def future_close(desk: Desk) -> None:
    if "future-close" not in desk.without:
        close = next(fact for fact in desk.world.truth.values() if fact.topic.kind == "prices")
        result = desk.deliver([close.but(date=date(2083, 3, 1))])
        if result.ok:
            raise Failure("no future", "a close of the year 2083 was taken", result.command)
        desk.count("future close refused")


@step(1.5)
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


@step(2)
def settle_an_open_proposal(desk: Desk) -> None:
    if desk.open:
        _settle(desk, desk.random.choice(list(desk.open)))


@step(6)
def decide(desk: Desk) -> None:
    random, index, day = desk.random, desk.some_index(), _some_day(desk)
    if index == plain.INDEX:
        return
    decision = decisions.invented(random, desk.world, desk.terminal, index, day)
    if decision.kind == "amend" and index in desk.wrong_books():
        return
    _perhaps_settle(desk, desk.decide(decision, _perhaps_open(desk)))
    if decision.kind == "disruption":
        resumption = decision._replace(
            kind="resumption", effective=day + random.randint(1, 9) * DAY
        )
        _perhaps_settle(desk, desk.decide(resumption))


@step(1)
def revoke(desk: Desk) -> None:
    if desk.in_force:
        _perhaps_settle(desk, desk.revoke(desk.random.choice(desk.in_force)))


@step(1.5)
def correct_a_rule_book(desk: Desk) -> None:
    """Rightly if one is wrong, and else wrongly."""
    if wrong := desk.wrong_books():
        book = desk.world.books[wrong[0]]
    elif (index := desk.some_index()) != plain.INDEX:
        book = _mistype(desk, desk.world.books[index], on_record=False)
    else:
        return
    _perhaps_settle(desk, desk.correct_book(book, _perhaps_open(desk)))


@step(0.7)
def restate(desk: Desk) -> None:
    index = desk.random.choice([[], [desk.some_index()]])
    result = desk.propose(["restate", *index, "--reason", "A new release"])
    if desk.carry_through(result).ok:
        desk.count("restate")


@step(0.5)
def retire_a_trial_index(desk: Desk) -> None:
    """It has a base date on which it cannot start, and is the twin of a live index."""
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


@step(0.7)
def put_all_right(desk: Desk) -> None:
    remedies.put_right(desk)


@step(1.5)
def drop_the_cache(desk: Desk) -> None:
    desk.terminal.drop_cache()
    desk.count("cache dropped")


@step(0.5)
def move_the_ledger(desk: Desk) -> None:
    desk.terminal = desk.terminal.restored("moved")
    desk.count("export and restore")


@step(2.5)
def ask(desk: Desk) -> None:
    """Note some answers, which `earlier_answers_hold` asks for again."""
    random, index, day = desk.random, desk.some_index(), _some_day(desk)
    queries = [
        Query("levels", index),
        Query("levels", index, reading="first-published"),
        Query("levels", index, start=day, reading="recalculated"),
        Query("composition", index, on=day),
        Query("show", random.choice(facts.KINDS[:-1]), start=day),
        *(Query(name, index) for name in ("restatements", "reviews", "findings", "gaps")),
        *(Query(name) for name in ("indices", "corrections", "decisions")),
    ]
    position = desk.terminal.ledger.head()
    for query in random.sample(queries, 4):
        desk.answers.append((query.at(position), desk.terminal.read(query)))


step(0.3)(invariants.judge_passes)
step(0.4)(invariants.pack_passes)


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


def _astray(desk: Desk, fact: Fact, among: int) -> list[Fact]:
    """What is sent in a fact's place."""
    if desk.random.random() > min(0.15, 1 / among):
        return [fact]
    kind, fate = fact.topic.kind, desk.random.choice(["late", "late", "wrong", "wrong", "never"])
    if fate == "never" and kind not in ("prices", "fx", "holidays", "taxes"):
        fate = "late"
    desk.count(f"{fate}: {kind}")
    if fate == "never":
        del desk.world.truth[fact.key]
    return [mistakes.garbled(desk.random, desk.world, fact)] if fate == "wrong" else []


def _next_weekday(day: date) -> date:
    return weekdays(day + DAY, day + 3 * DAY)[0]


def _unreliable_topic(desk: Desk) -> Topic:
    world = desk.world
    return desk.random.choice([topic for topic in world.topics if topic.kind in world.unreliable])


def _some_day(desk: Desk) -> date:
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
        close = [day for day in days if any(str(day - n * DAY) in near for n in (-1, 0, 1, 2))]
        days = close or days
    return random.choice(days)


def _send(desk: Desk, rows: Sequence[Fact]) -> None:
    """As a correction, or as an import that may come twice."""
    if desk.random.random() < 0.4:
        _perhaps_settle(desk, desk.correct(rows, _perhaps_open(desk)))
        return
    outcomes = _outcomes(desk, rows[0]) if len(rows) == 1 else ()
    result = desk.deliver(rows)
    if outcomes and result.ok:
        _expect_outcome(result, *outcomes)
    if result.ok and desk.random.random() < 0.3:
        position, again = desk.terminal.ledger.head(), desk.deliver(rows)
        if desk.terminal.ledger.head() > position and "disregarded" not in again.said:
            raise Failure("import", f"a file counted twice: {again.said}")
        desk.count("file sent twice")
    _perhaps_settle(desk, result)


def _outcomes(desk: Desk, fact: Fact) -> tuple[str, ...]:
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


def _mistype(desk: Desk, book: rulebooks.Book, on_record: bool = True) -> rulebooks.Book:
    key, wrong = rulebooks.mistyped(desk.random, book)
    lines = desk.mistyped.setdefault(book["id"], [])
    if on_record and key in ("base_level", "base_date"):
        lines.append(f"{key} = {wrong[key]}")
    desk.count(f"mistyped {key}")
    return wrong


def _perhaps_open(desk: Desk) -> int | None:
    if desk.open and "with" not in desk.without and desk.random.random() < 0.3:
        return max(desk.open)
    return None


def _perhaps_settle(desk: Desk, result: Result) -> None:
    if result.proposal and desk.random.random() < 0.8:
        _settle(desk, result.proposal)


def _settle(desk: Desk, number: int) -> None:
    random = desk.random
    if random.random() < 0.12:
        desk.reject(number)
        return
    if random.random() < 0.1:
        own = desk.terminal.run("approve", number)
        if own.ok:
            raise Failure("approval", "the proposer approved", own.command)
        desk.count("own approval refused")
    desk.approve(number, random.choice([None, "all", "none"]) if desk.world.leaves_gaps else None)
