"""The maintenance of one index between two closes, and the record that it leaves.

A `Maintenance` is handed to every function that applies an action or a decision. It holds a divisor
adjustment for each basket: one in all, or one for each variant in the `shares` formula. A change is
booked in each of them, and then noted:

    for divisor_adjustment in maintenance.divisor_adjustments:
        divisor_adjustment.convert("A", split)
    maintenance.note(action)

All baskets have the same members, so questions about a member go to the first, `primary`. Once
`finish` has written the changes into the state, the checks and the reports read the record.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, Protocol

from ledger.calculation.maintenance.divisor_adjustment import DivisorAdjustment
from ledger.calculation.prices.pricing import Pricing, Quote
from ledger.calculation.rebalance.set_aside import still_in_parents
from ledger.calculation.state import State
from ledger.facts.action import Action
from ledger.facts.decision import Decision
from ledger.rulebook.schema.book import Variant

Effect = Literal[
    "applied", "skipped", "deferred", "frozen", "removed", "taken as zero", "trued up", "noted"
]


class Applied(NamedTuple):
    cause: Action | Decision
    effect: Effect


class Remark(NamedTuple):
    """Something that could not be done as its terms ask, for the checks to report."""

    check: Literal["acquirer", "successor"]
    security: str | None
    message: str


class Eligibility(Protocol):
    """What the calculator needs to know of an index's universe."""

    def eligible(self, security: str, day: date) -> bool: ...

    def size(self, security: str, day: date, field: str = ...) -> Decimal: ...

    def outsiders(self, securities: Set[str], day: date) -> dict[str, Decimal | None]:
        """Those outside a parent index at an open, with any price that it removed them at."""

    def companies(self, securities: Sequence[str], day: date) -> list[str]: ...


class Maintenance:
    """The changes to an index's baskets from the close of `state.day` to the open of `day`."""

    def __init__(
        self,
        state: State,
        values: Mapping[Variant, Decimal],
        pricing: Pricing,
        eligibility: Eligibility,
        day: date,
    ) -> None:
        self.state, self.pricing, self.eligibility, self.day = state, pricing, eligibility, day
        self.book = book = pricing.rules.on(day)
        self.variants = tuple(dict.fromkeys((*book.variants, *state.divisors)))
        """The price variant is among them wherever dividends are reinvested at the close."""
        self.divisor_adjustments = [
            DivisorAdjustment(
                self._variants_served_by(variant), values[variant], state, pricing, book
            )
            for variant in state.baskets
        ]
        self.primary = self.divisor_adjustments[0]
        self.applied: list[Applied] = []
        self.proceeds: dict[str, list[Decimal]] = {}
        """What each leaver brought in each basket, for a successor to inherit."""
        self.remarks: list[Remark] = []
        self.joined: set[str] = set()
        self.left_with_parent: dict[str, Decimal | None] = {}
        """The members that a parent index has dropped, each with any price that it set."""
        self.from_reserve: list[str] = []
        self.old_ids: dict[str, str] = {}
        """The old id of each member that was renamed, by its new one."""
        self.received: dict[str, Decimal] = defaultdict(Decimal)
        """For each company whose shares the index was handed, what the givers were worth."""
        self.recounted: dict[str, date] = {}
        """The members whose new count came in, and the ex-date of the change."""
        self.estimates: dict[str, dict[Variant, Decimal]] = {}
        """The value of one unit of each dividend that is to be trued up."""
        self.dividends: dict[Variant, dict[str, Decimal]] = {}
        """The cash that is to be reinvested at the close, by currency."""
        self.offer_prices: dict[str, Decimal] = {}
        """At which successors join, where that is not their last close."""

    def note(self, cause: Action | Decision, effect: Effect = "applied") -> None:
        self.applied.append(Applied(cause, effect))

    def __contains__(self, security: object) -> bool:
        """Whether it is a member at this point of the open."""
        return isinstance(security, str) and self.primary.holds(security)

    def members(self) -> set[str]:
        touched = self.primary.positions
        untouched = self.primary.basket.keys() - touched.keys()
        return untouched | {security for security in touched if security in self}

    def is_active(self, security: str) -> bool:
        """Whether it is a member that actions still apply to, which a frozen one is not."""
        return self.primary.holds(security) and security not in self.state.frozen

    def note_received(self, security: str, giver: str) -> None:
        """Note that a member's merger, spin-off or rename hands the index another's shares."""
        self.received[security] += self.primary.value_of(giver)

    def remove(self, security: str, price: Decimal | None = None) -> None:
        self.proceeds[security] = [
            divisor_adjustment.remove(security, price)
            for divisor_adjustment in self.divisor_adjustments
        ]
        self.state.forget(security)

    def sell(self, security: str, price: Decimal | None) -> None:
        """Remove a member that lives on. Its last close includes any unpriced spin-offs since."""
        children = self._spun_off_since_close(security) if price is None else []
        self.remove(security, price)
        for child in children:
            if child in self and not self.primary.price_of(child):
                self.remove(child)

    def make_way(self, security: str, ex_date: date) -> None:
        """A frozen member that has given up its id leaves when another company takes it."""
        frozen = self.state.frozen.get(security)
        if frozen and self.pricing.master.endings(security, frozen.day, ex_date):
            self.remove(security)

    def join(self, security: str) -> None:
        """Note a new member. Its holding comes from another's, and is no count of its shares."""
        self.joined.add(security)
        self.state.left.pop(security, None)
        if self.state.share_counts:
            self.state.counts[security] = None

    def opening_quote(self, security: str) -> Quote:
        """An outsider's last price, adjusted for its own actions up to this open."""
        if price := self.offer_prices.get(security):
            return Quote(price, self.pricing.master.currency(security, self.day), self.state.day)
        return self.pricing.at_open(security, self.state.day, self.day)

    def finish(self) -> None:
        for adjustment in self.divisor_adjustments:
            adjustment.finish(self.day)

    def _spun_off_since_close(self, security: str) -> list[str]:
        old, basket, state = self.old_ids.get(security, security), self.primary.basket, self.state
        earlier = still_in_parents({old: basket[old]}, state, self.pricing) if old in basket else {}
        return [self.pricing.master.id_on(child, state.day, self.day) for child in earlier] + [
            cause.other or ""
            for cause, _ in self.applied
            if isinstance(cause, Action)
            and cause.type == "spin_off"
            and cause.security in (security, old)
        ]

    def _variants_served_by(self, variant: Variant) -> Sequence[Variant]:
        return [variant] if self.book.formula == "shares" else self.variants
