"""Mergers for stock and cash, also in chains and on the day of a split or a rename."""

from decimal import Decimal

from scripts.simulation.calm.books import Company, Event, Row
from scripts.simulation.calm.happenings.actions import change_id, split_under
from scripts.simulation.calm.market import Market


def merger(market: Market) -> None:
    target, acquirer = market.pick(market.dispensable()), _pick_acquirer(market)
    target_id, acquirer_id = target.id, acquirer.id
    twist = market.random.random()
    if twist < 0.1:
        split_under(market, acquirer, acquirer.id)
    elif twist < 0.2:
        acquirer_id = market.random.choice([acquirer.id, change_id(market, acquirer)])
    elif twist < 0.25:
        target_id = market.random.choice([target.id, change_id(market, target)])
    _merge(market, target, acquirer, target_id, acquirer_id)
    if market.random.random() < 0.4:
        acquirer.count = round(acquirer.count, 6)
        market.announce(acquirer_id, "share_change", amount=acquirer.count, cause="merger")
        market.events.append(Event("count", acquirer.key, at_once=True))


def merger_chain(market: Market) -> None:
    first, second = market.pick(market.dispensable()), market.pick(market.dispensable())
    third = _pick_acquirer(market)
    _merge(market, first, second, first.id, second.id)
    _merge(market, second, third, second.id, third.id)


def _pick_acquirer(market: Market) -> Company:
    among = [company for company in market.idle() if not company.removed]
    outsiders = [company for company in among if not company.surely_member]
    return market.pick(outsiders if outsiders and market.random.random() < 0.3 else among)


def _merge(
    market: Market, target: Company, acquirer: Company, target_id: str, acquirer_id: str
) -> None:
    stock = market.random.choice([Decimal(1), Decimal(1), market.percent(30, 80)])
    ratio = round(stock * target.price / acquirer.price, 14)
    terms: Row = {}
    if stock < 1 and market.random.random() < 0.7:
        terms["amount"] = target.quote(target.price * (1 - stock))
    issued = ratio * target.count
    new_float = market.rules.all_shares and target.free_float != acquirer.free_float
    if new_float:
        floating = acquirer.count * acquirer.free_float + issued * target.free_float
        acquirer.free_float = round(floating / (acquirer.count + issued), 14)
        terms["free_float"] = acquirer.free_float
    market.announce(target_id, "merger", other=acquirer_id, new=ratio, old=1, **terms)
    growth = float(1 + issued / acquirer.count)
    event = Event("merger", target.key, count_factor=growth, other=acquirer.key, part=float(stock))
    market.events.append(event._replace(new_float=new_float))
    acquirer.count += issued
    acquirer.maybe_received = True
    target.ended = market.day
