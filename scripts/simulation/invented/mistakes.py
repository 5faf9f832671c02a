"""Facts that are wrong: a true one garbled, or one that never happened."""

from datetime import date
from random import Random

from scripts.simulation.facts import Fact, Topic, fact
from scripts.simulation.invented import plain
from scripts.simulation.invented.market import ACTIONS, DAY, HOME, VENUES, action_terms
from scripts.simulation.invented.world import World


def garbled(random: Random, world: World, true: Fact) -> Fact:
    """The same key with another value, or the fact itself where nothing can be garbled."""
    cells, factor = true.cells, random.choice([0.5, 0.9, 1.01, 1.5, 10])
    match true.topic:
        case Topic("prices"):
            return true.but(close=float(cells["close"]) * factor)
        case Topic("fx"):
            return true.but(rate=float(cells["rate"]) * factor)
        case Topic("taxes"):
            return true.but(rate=float(cells["rate"]) / 2)
        case Topic("holidays"):
            return true.but(open=True, short=random.random() < 0.5)
        case Topic("securities") if cells["security"] not in plain.CURRENCIES:
            detail = random.choice(["currency", "country", "exchange"])
            return true.but(**{detail: getattr(random.choice(list(VENUES.values())), detail)})
        case Topic("reference") if cells["field"] in ("score", "shares_outstanding"):
            return true.but(value=round(float(cells["value"]) * factor) + 1)
        case Topic("actions") if cells["amount"] and random.random() < 0.6:
            return true.but(amount=float(cells["amount"]) * 2)
        case Topic("actions") if cells["new"] and random.random() < 0.6:
            return true.but(new=int(cells["new"]) + 1)
        case Topic("actions"):
            return true.but(ex_date=true.day + random.choice([-7, 7]) * DAY)
        case Topic("composition", str(index)):
            return world.composition(random, index, true.day)
    return true


def baseless(random: Random, world: World, day: date) -> Fact:
    """A fact of this day that the truth is unlikely to have."""
    company, other = random.sample(world.market.trading(day), 2)
    security, name = company.security, f"x{random.randrange(10**6)}"
    venue = random.choice(list(VENUES.values()))

    def action(kind: str) -> Fact:
        terms = action_terms(random, kind, company.price, company.shares, other.security, day)
        return fact("actions", id=name, ex_date=day, security=security, type=kind, **terms)

    calendar, short = random.choice([HOME, HOME, *VENUES]), random.random() < 0.2
    choices = [
        *(action(kind) for kind in (*random.sample(ACTIONS, 4), "delisting")),
        *[fact("holidays", calendar=calendar, date=day, open=short, short=short)] * 2,
        fact("prices", date=day, security=security, close=company.price, volume=500),
        fact("fx", date=day, base="EUR", quote="USD", source="WM", rate=1.3),
        fact("taxes", since=day, country=venue.country, rate=0.45),
        fact("securities", security=security, since=day, **venue._asdict()),
        fact("reference", date=day, security=security, field="score", value=random.choice([1, 99])),
    ]
    for topic in world.topics:
        if topic.of_index:
            choices.append(world.composition(random, topic.of_index, day))
    if plain.INDEX in world.books:
        close = fact("prices", date=day, security="P2", close=90, volume=1000)
        choices += [plain.action(random, name, day), close] * 2
    return random.choice([choice for choice in choices if choice.topic.kind in world.unreliable])
