"""Takes a calm market through its days, and draws what happens on each.

Actions crowd around the days of the reviews, where most can go wrong.
"""

from collections.abc import Callable
from random import Random

from scripts.simulation.calm.books import Books, News
from scripts.simulation.calm.happenings import actions, decisions, mergers, spin_offs
from scripts.simulation.calm.market import Market, NobodyFits
from scripts.simulation.calm.rules import DAYS, Rules

# What can happen, and how often each is drawn.
_WEIGHTS: dict[Callable[[Market], None], int] = {
    actions.dividend: 3,
    actions.split: 3,
    actions.rights: 2,
    actions.buyback: 3,
    actions.share_change: 5,
    spin_offs.spin_off: 3,
    spin_offs.dividend_in_kind: 1,
    mergers.merger: 5,
    mergers.merger_chain: 1,
    actions.rename: 3,
    actions.rename_chain: 1,
    actions.delisting: 1,
    actions.listing: 1,
    actions.changeover: 1,
    actions.suspension: 2,
    decisions.removal: 1,
    decisions.successor: 1,
}
# While a spin-off counts as 0 the level is too low, and cash that came or went at that level
# would rightly leave a trace. So only these happen until it trades.
_WITHOUT_CASH = (
    actions.split,
    actions.rename,
    actions.rename_chain,
    actions.changeover,
    actions.suspension,
    actions.listing,
)
_LATEST_NEWS = 10  # Weekdays.


def invent(random: Random, rules: Rules) -> Books:
    """The files that a vendor would send, and the truth behind them."""
    market = Market(random, rules)
    for day in range(len(DAYS)):
        market.open(day)
        for _ in range(_how_many_today(market)):
            _happen(market)
        market.close()
    return market.books


def _how_many_today(market: Market) -> int:
    *reviews, last = market.rules.reviews
    if not 0 < market.day < last.selection - 4:
        return 0
    near = any(review.selection - 1 <= market.day <= review.steps[-1] + 1 for review in reviews)
    return market.random.choice([1, 1, 2, 3] if near else [0, 0, 1, 1])


def _happen(market: Market) -> None:
    random, day = market.random, market.day
    (happening,) = random.choices(list(_WEIGHTS), list(_WEIGHTS.values()))
    if day <= market.unpriced_through and happening not in _WITHOUT_CASH:
        return
    delay = random.randint(1, _LATEST_NEWS) if random.random() < market.late_news else 0
    news = market.news = News(day, min(day + delay, market.rules.reviews[-1].selection - 1))
    try:
        happening(market)
    except NobodyFits:
        assert not news.actions, f"{happening.__name__} stopped halfway"
    if news.actions or news.decisions:
        market.books.news.append(news)
