"""What happens to one company: payments, changes of its shares, and its listing."""

from decimal import Decimal

from scripts.simulation.calm.books import Company, Event
from scripts.simulation.calm.market import Market
from scripts.simulation.calm.rules import DAYS


def dividend(market: Market) -> None:
    company = market.pick()
    _pay(market, company, company.id)
    if market.random.random() < 0.3:
        split_under(market, company, company.id)


def _pay(market: Market, company: Company, security: str) -> None:
    kinds = ["dividend", "special_dividend", "interest_on_capital", "spin_off"]
    kind = market.random.choice([*kinds, "treasury_stock_dividend"])
    paid = company.price * market.percent(1, 15)
    if kind == "treasury_stock_dividend":
        paid = company.price / 21
        market.announce(security, kind, new=1, old=20)
    elif market.random.random() < 0.2:
        market.announce(security, kind, amount=round(paid, 10), currency="USD")
    else:
        market.announce(security, kind, amount=company.quote(paid))
    market.reprice(company, company.price - paid)


def split(market: Market) -> None:
    company = market.pick()
    split_under(market, company, company.id)


def split_under(market: Market, company: Company, security: str) -> None:
    more = [("split", 2, 1), ("split", 3, 2), ("stock_dividend", 1, 4)]
    fewer = [("split", 1, 3), ("capital_reduction", 1, 4)]
    kind, new, old = market.random.choice(more if company.price > 50 else fewer)
    shares = Decimal(new) / old + (kind == "stock_dividend")
    market.announce(security, kind, new=new, old=old)
    market.reprice(company, company.price / shares, shares)


def rights(market: Market) -> None:
    company = market.pick()
    old, cost = market.random.randint(1, 5), company.price * market.percent(40, 90)
    market.announce(company.id, "rights", new=1, old=old, price=company.quote(cost))
    market.reprice(company, (company.price * old + cost) / (old + 1), 1 + Decimal(1) / old)


def buyback(market: Market) -> None:
    company = market.pick()
    old, premium = market.random.choice([4, 5, 25]), market.random.choice([0, 20])
    offer = company.price * (100 + premium) / 100
    market.announce(company.id, "buyback", new=1, old=old, price=company.quote(offer))
    price, left = (company.price * old - offer) / (old - 1), 1 - Decimal(1) / old
    kind = "buyback" if premium else "buyback at market"
    market.events.append(
        Event(kind, company.key, float(price / company.price), float(left), float(left))
    )
    company.price, company.count = price, company.count * left


def share_change(market: Market) -> None:
    company = market.pick()
    _recount(market, company, company.id)


def _recount(market: Market, company: Company, security: str) -> None:
    growth = Decimal(market.random.choice(["1.0005", "1.03", "0.96", "1.27", "0.83"]))
    count, terms = round(company.count * growth), {}
    factor = count / company.count
    if not (market.one_float or market.rules.threshold) and market.random.random() < 0.3:
        terms = {"free_float": market.percent(30, 100)}
        factor *= terms["free_float"] / company.free_float
        company.free_float = terms["free_float"]
    market.announce(security, "share_change", amount=count, **terms)
    market.events.append(Event("count", company.key, count_factor=float(factor)))
    company.count = Decimal(count)


def delisting(market: Market) -> None:
    delist(market, market.pick(market.dispensable()))


def delist(market: Market, company: Company) -> None:
    kinds = ["delisting", "nationalisation", "merger"]
    kind = market.random.choice(kinds if market.rules.freeze else [*kinds, "insolvency"])
    term = market.random.choice(["price", "amount"]) if kind == "merger" else "price"
    priced = market.random.random() < 0.5
    market.announce(company.id, kind, **({term: company.quote(company.price)} if priced else {}))
    market.events.append(Event("exit", company.key))
    company.ended = market.day


def listing(market: Market) -> None:
    market.list_company()


def changeover(market: Market) -> None:
    company = market.pick([company for company in market.idle() if company.currency == "TRL"])
    company.currency = "TRY"
    market.first_fixing.setdefault("TRY", market.day)
    market.books.add(
        "securities", security=company.id, currency="TRY", **{"from": DAYS[market.day]}
    )


def suspension(market: Market) -> None:
    last = market.rules.reviews[-1].selection - 1
    company = market.pick(
        [company for company in market.idle() if company.key % 4]
    )  # Some always trade.
    company.suspended_through = min(market.day + market.random.randint(0, 6), last)
    company.busy_through = market.day - 1


def rename(market: Market) -> None:
    company = market.pick()
    old_id, twist = company.id, market.random.random()
    if twist < 0.3:
        new, old = (5, 4) if company.price > 50 else (1, 2)
        change_id(market, company, new=new, old=old)
        market.reprice(company, company.price * old / new, Decimal(new) / old)
        return
    security = market.random.choice([old_id, change_id(market, company)])
    if twist < 0.55:
        split_under(market, company, security)
    elif twist < 0.8 and market.day > market.unpriced_through:
        market.random.choice([_pay, _recount])(market, company, security)


def rename_chain(market: Market) -> None:
    """One company takes the id that another gives up on the same day."""
    first = market.pick()
    second = market.pick(
        [company for company in market.idle() if company.currency == first.currency]
    )
    vacated = second.id
    change_id(market, second)
    change_id(market, first, vacated)


def change_id(market: Market, company: Company, to: str | None = None, **ratio: int) -> str:
    to = to or market.new_id(company.currency)
    market.announce(company.id, "rename", other=to, **ratio)
    market.events.append(Event("terms", company.key))
    company.former_ids, company.id = (*company.former_ids, company.id), to
    if market.news.arrives > market.day:
        company.suspended_through = -1  # Or nothing on record would price the new id.
    return to
