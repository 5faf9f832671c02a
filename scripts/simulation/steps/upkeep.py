"""Steps that must change no answer, and the answers that are kept to show it."""

from scripts.simulation import facts
from scripts.simulation.desk.desk import Desk
from scripts.simulation.steps.choices import some_day
from scripts.simulation.terminal import Query


def drop_the_cache(desk: Desk) -> None:
    desk.terminal.drop_cache()
    desk.count("cache dropped")


def move_the_ledger(desk: Desk) -> None:
    desk.terminal = desk.terminal.restored("moved")
    desk.count("export and restore")


def note_some_answers(desk: Desk) -> None:
    """Note some answers, which `earlier_answers_hold` asks for again."""
    random, index, day = desk.random, desk.some_index(), some_day(desk)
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
