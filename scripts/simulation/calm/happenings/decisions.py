"""The committee removes a member, or names its successor."""

from scripts.simulation.calm.books import Event, Row
from scripts.simulation.calm.happenings.actions import delist
from scripts.simulation.calm.market import Market


def removal(market: Market) -> None:
    member = market.pick([company for company in market.dispensable() if company.surely_member])
    market.news.decisions.append({"kind": "remove", "security": member.id})
    market.events.append(Event("removal", member.key))
    member.surely_member, member.removed = False, True


def successor(market: Market) -> None:
    outsiders = [
        company for company in market.idle() if not (company.common or company.maybe_received)
    ]
    successor = market.pick(outsiders)
    member = market.pick([company for company in market.dispensable() if company.surely_member])
    terms: Row = {"kind": "successor", "security": member.id, "successor": successor.id}
    market.news.decisions.append(terms)
    market.events.append(Event("successor", member.key, other=successor.key))
    if not market.rules.freeze and market.random.random() < 0.5:
        delist(market, member)
    member.surely_member, member.removed, successor.maybe_received = False, True, True
