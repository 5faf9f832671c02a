"""A company pays its holders in the shares of another, which is new or already listed."""

from scripts.simulation.calm.books import Company, Event
from scripts.simulation.calm.market import Market, NobodyFits
from scripts.simulation.calm.rules import DAYS


def spin_off(market: Market) -> None:
    parent = market.pick([company for company in market.idle() if company.price > 10])
    old, part = market.random.randint(1, 4), market.percent(15, 40)
    child = market.list_company(parent=parent, ratio=old)
    child.price, child.known_from = parent.price * part * old, market.news.arrives
    child.first_close = market.day + market.random.choice([0, 0, 1, 3])
    child.busy_through = child.first_close + market.rules.spin_offs_leave
    child.maybe_received = True
    priced = market.random.random() < 0.4 or not _may_go_unpriced(market, parent, child)
    if not priced and child.first_close > market.day:
        market.unpriced_through = child.first_close
        market.books.unpriced.update(range(market.day, child.first_close))
        parent.busy_through = child.first_close
    terms = {"price": parent.quote(child.price)} if priced else {}
    market.announce(parent.id, "spin_off", other=child.id, new=1, old=old, **terms)
    market.events.append(Event("spin_off", parent.key, other=child.key, part=float(part)))
    parent.price *= 1 - part


def _may_go_unpriced(market: Market, parent: Company, child: Company) -> bool:
    if market.rules.formula == "price-weighted":
        return False
    if child.first_close == market.day:
        return True
    deferred = market.rules.threshold and DAYS[child.first_close].month != DAYS[market.day].month
    waiting = any(
        company.first_close >= market.day for company in market.companies if company is not child
    )
    return parent.trades(market.day) and not (deferred or waiting or market.rules.spin_offs_leave)


def dividend_in_kind(market: Market) -> None:
    if market.rules.spin_offs_leave:
        raise NobodyFits
    payer = market.pick()
    other = market.pick([company for company in market.idle() if not company.removed])
    old = int(other.price / payer.price * 10) + 1
    priced = market.rules.formula == "price-weighted" or market.random.random() < 0.5
    terms = {"price": payer.quote(other.price)} if priced else {}
    market.announce(payer.id, "spin_off", other=other.id, new=1, old=old, **terms)
    part = other.price / old / payer.price
    market.events.append(Event("in kind", payer.key, other=other.key, part=float(part)))
    payer.price *= 1 - part
    other.maybe_received = True
