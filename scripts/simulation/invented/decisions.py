"""Committee decisions of every kind, as the words of `decide`."""

from datetime import date
from random import Random
from typing import NamedTuple

from scripts.simulation.invented import rulebooks
from scripts.simulation.invented.market import DAY
from scripts.simulation.invented.world import World
from scripts.simulation.terminal import Query, Terminal


class Decision(NamedTuple):
    of_index: str
    kind: str
    effective: date
    terms: dict[str, object]

    def words(self) -> list[object]:
        days = {"effective": self.effective, "announced": self.effective - 2 * DAY}
        options = {**days, **self.terms, "reason": "Judgement"}
        words: list[object] = ["decide", self.of_index, self.kind]
        for name, value in options.items():
            words += [f"--{name}"] if value is True else [f"--{name}", value]
        return words


def invented(random: Random, world: World, terminal: Terminal, index: str, day: date) -> Decision:
    """Most concern a member of that day."""
    book, trading = world.books[index], [company.security for company in world.market.trading(day)]
    held = {row.get("security") for row in terminal.read(Query("composition", index, on=day - DAY))}
    member = random.choice([name for name in trading if name in held] or trading)
    outsider = random.choice([name for name in trading if name not in held] or trading)
    until = day + random.randint(0, 9) * DAY
    key, values = random.choice(list(rulebooks.SWITCHES.items()))
    amended = book | rulebooks.some(random, rulebooks.SWITCHES, 0.3)
    sizes: list[dict[str, object]] = [{"weight": "0.2"}, {"by-size": True}, {"security": member}]
    if book["formula"] == "divisor":
        sizes.append({"shares": 1_000_000, "free-float": "0.5", "offer-price": 40})
    choices: list[tuple[str, dict[str, object]]] = [
        ("remove", {"security": member} | random.choice([{}, {"price": 0}, {"price": 30}])),
        ("successor", {"successor": outsider, **random.choice(sizes)}),
        ("price", {"security": member, "price": 77, "until": until}),
        ("adjust", {"security": member, "price-factor": "0.8", "shares-factor": "1.25"}),
        ("disregard", {"security": member, "until": until}),
        ("disregard", {"pair": "USD/EUR", "until": until}),
        ("exchange-rate", {"source": world.sources[-1]}),
        ("set", {"key": key, "value": rulebooks.toml(random.choice(values))}),
        ("amend", {"rulebook": amended}),
        ("disruption", {}),
    ]
    actions = [fact for fact in world.truth.values() if fact.topic.kind == "actions"]
    if coming := [action for action in actions if action.day >= day]:
        choices.append(("disregard", {"action": coming[0].cells["id"]}))
    if rulebooks.selects(book):
        screen = next((key.split(".")[1] for key in book if key.startswith("screens.")), "none")
        choices += [
            ("rebalance", {"selection-day": day}),
            ("rebalance", {"selection-day": day - 7 * DAY}),
            ("postpone", {"until": until}),
            ("waive", {"screen": screen, "security": outsider}),
            ("keep-class", {"security": member}),
            ("disregard", {"security": member, "field": "free_float", "until": until}),
        ]
    if "selection.count" in book:
        count = book["selection.count"] + 1
        choices.append(("set", {"key": "selection.count", "value": count}))
    if random.random() < 0.5:
        choices.append(("terminate", {}))
    kind, terms = random.choice(choices)
    if kind == "amend":
        terms = {"rulebook": terminal.workspace.file("amended.toml", rulebooks.text(amended))}
    return Decision(index, kind, day, terms)
