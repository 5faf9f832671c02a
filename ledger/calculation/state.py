"""All that the calculator carries from one day to the next.

That is the baskets and divisors, and whatever is still under way, such as a deferred share count or
a dividend that awaits confirmation. A calculator that resumes from a snapshot of the state gives
the same digits as one that has run from the base date.
"""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypeVar

from ledger.arithmetic import ONE, ZERO
from ledger.calculation.prices.pricing import Pricing, Quote
from ledger.calculation.rebalance.plan import Basket, Reserve
from ledger.facts.action import Action
from ledger.market.feed import DAY
from ledger.rulebook.schema.book import Variant

T = TypeVar("T")


class Count(NamedTuple):
    """A company's share count as the index last took it in."""

    shares: Decimal
    free_float: Decimal | None = None
    """The company's free float, if it differs from the holding's."""


class PendingCount(NamedTuple):
    """A newer count than the index has taken in."""

    action: Action
    shares: Decimal
    free_float: Decimal | None
    due: date | None
    """The first day of a month; without one it waits for a review."""


@dataclass
class State:
    day: date
    baskets: dict[Variant, Basket] = field(default_factory=dict)
    """One per variant in the `shares` formula; otherwise the first variant's serves all."""
    divisors: dict[Variant, Decimal] = field(default_factory=dict)
    multiples: dict[Variant, Decimal] = field(default_factory=dict)
    """Each variant's level over the price level, where dividends are reinvested at the close."""
    levels: dict[Variant, Decimal] = field(default_factory=dict)
    """Of a derived index, unrounded. It has no other state."""
    share_counts: bool = False
    """Whether the holdings follow the companies' share counts."""
    reviewed_counts: bool = False
    """Whether a review took those counts from the security master."""
    counts: dict[str, Count | None] = field(default_factory=dict)
    """The counts that differ from the holdings. A joiner's is None until it is looked up."""
    waiting: dict[str, PendingCount] = field(default_factory=dict)
    frozen: dict[str, Quote] = field(default_factory=dict)
    insolvent: set[str] = field(default_factory=set)
    """Members that count as zero on a day without a close."""
    spun_off: dict[str, date] = field(default_factory=dict)
    """Members that may have to leave after their first days of trading, and their ex-dates."""
    unselected: set[str] = field(default_factory=set)
    """Spin-offs that a rebalance could not sell, and that leave at their first close."""
    left: dict[str, date] = field(default_factory=dict)
    """Ids that have left since the last rebalance, or that it still named, and the day."""
    void_successions: set[int] = field(default_factory=set)
    """The decisions whose successor could not join."""
    reserve: Reserve | None = None
    just_rebalanced: bool = False
    """Set only with a reserve list, since a rebalance can leave places open."""
    passed_over: dict[str, str] = field(default_factory=dict)
    """The outdated ids in the last close's imported composition, each with the reason."""
    estimates: dict[str, dict[Variant, Decimal]] = field(default_factory=dict)
    """The index points of one unit of each dividend that awaits confirmation, by its id."""
    spread_from: dict[Variant, dict[str, Decimal]] = field(default_factory=dict)
    """The weights on the first day of a rebalance that takes several."""

    @property
    def members(self) -> Basket:
        return next(iter(self.baskets.values()), {})

    def basket(self, variant: Variant) -> Basket:
        return self.baskets.get(variant, self.members)

    def exact_divisor(self, variant: Variant) -> Decimal:
        """Where a divisor follows from the price divisor, the rounded one is only for show."""
        if self.multiples:
            return self.divisors["PR"] / self.multiples.get(variant, ONE)
        return self.divisors.get(variant, ONE)

    def quote(self, pricing: Pricing, security: str, day: date) -> Quote:
        """A member's price."""
        if security in self.frozen:
            return self.frozen[security]
        quote = pricing.quote(security, day)
        if security in self.insolvent and quote.day < _last_day_due(pricing, security, day):
            return quote._replace(price=ZERO, basis="insolvent")
        return quote

    def under_todays_ids(self, pricing: Pricing, values: dict[str, T]) -> dict[str, T]:
        """A frozen member keeps its id. One that may stay after a bid needs its new one."""
        if not self.frozen or pricing.rules.on(self.day).actions.bid_targets == "leave":
            return values
        new_ids = {}
        for security, quote in self.frozen.items():
            for ending in pricing.master.endings(security, quote.day, self.day)[:1]:
                new_id = pricing.master.id_on(security, ending.ex_date - DAY, self.day)
                if ending.type == "rename" and new_id not in values:
                    new_ids[security] = new_id
        return {new_ids.get(security, security): value for security, value in values.items()}

    def scale_count(self, security: str, factor: Decimal) -> None:
        """Take what is remembered of a company's count through a split or the like."""
        if count := self.counts.get(security):
            self.counts[security] = count._replace(shares=count.shares * factor)
        if waiting := self.waiting.get(security):
            self.waiting[security] = waiting._replace(shares=waiting.shares * factor)

    def rename(self, new_ids: Mapping[str, str]) -> None:
        def renamed(values: dict[str, T]) -> dict[str, T]:
            return {new_ids.get(security, security): value for security, value in values.items()}

        self.counts, self.waiting = renamed(self.counts), renamed(self.waiting)
        self.spun_off = renamed(self.spun_off)
        self.insolvent = {new_ids.get(security, security) for security in self.insolvent}
        self.unselected = {new_ids.get(security, security) for security in self.unselected}

    def forget(self, security: str) -> None:
        """Drop what is known of a member that leaves, so that the next with its id starts anew."""
        for values in (self.counts, self.waiting, self.frozen, self.spun_off):
            values.pop(security, None)
        self.insolvent.discard(security)
        self.unselected.discard(security)

    def fork(self) -> "State":
        parts = {name: copy(value) for name, value in vars(self).items()}
        parts["baskets"] = {variant: dict(basket) for variant, basket in self.baskets.items()}
        return replace(self, **parts)


def _last_day_due(pricing: Pricing, security: str, day: date) -> date:
    """The last day on which an insolvent member needed a close, to be worth anything."""
    if pricing.rules.on(day).actions.insolvency == "zero-on-trading-days":
        calendar = pricing.market.calendar_of(security, day)
        while calendar and pricing.market.calendars.session(calendar, day) != "open":
            day -= DAY
    return day
