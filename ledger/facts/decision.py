"""What an index committee can decide."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.facts.record import Number, Record, plain

DecisionKind = Literal[
    "remove",
    "successor",
    "price",
    "disregard",
    "exchange-rate",
    "waive",
    "set",
    "keep-class",
    "adjust",
    "rebalance",
    "postpone",
    "amend",
    "terminate",
    "disruption",
    "resumption",
    "revoke",
]


class _Terms(NamedTuple):
    needed: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()


_TERMS: dict[DecisionKind, _Terms] = {
    "remove": _Terms(needed=("security",), optional=("price",)),
    "successor": _Terms(
        needed=("successor",),
        optional=(
            *("security", "price", "weight", "by_size"),
            *("shares", "free_float", "cap_factor", "offer_price"),
        ),
    ),
    "price": _Terms(needed=("security", "price"), optional=("until",)),
    "disregard": _Terms(optional=("security", "field", "action", "pair", "source", "until")),
    "exchange-rate": _Terms(needed=("source",), optional=("pair", "until")),
    "waive": _Terms(needed=("screen",), optional=("security", "until")),
    "set": _Terms(needed=("key", "value")),
    "keep-class": _Terms(needed=("security",), optional=("until",)),
    "adjust": _Terms(needed=("security",), optional=("shares_factor", "price_factor")),
    "rebalance": _Terms(optional=("review", "selection_day")),
    "postpone": _Terms(needed=("until",)),
    "amend": _Terms(needed=("rulebook",)),
    "terminate": _Terms(),
    "disruption": _Terms(),
    "resumption": _Terms(),
    "revoke": _Terms(needed=("decision",)),
}
_LONGEST_POSTPONEMENT = 180
TERMS = tuple(
    dict.fromkeys(name for terms in _TERMS.values() for name in terms.needed + terms.optional)
)


class Decision(Record):
    """A decision about one index. It counts from the open of its `effective` day.

    A rebalance happens at that day's close, and a terminated index has its last level on it.
    """

    id: int
    kind: DecisionKind
    reason: str
    announced: date
    effective: date
    until: date | None = None
    """The last day. Without it, a price or a disregarded close or fixing is for one day, a waiver
    is for the next review, and anything else lasts."""
    security: str | None = None
    successor: str | None = None
    price: Number | None = None
    weight: Number | None = None
    by_size: bool | None = None
    """The successor's weight is its share of the members' free float market cap."""
    shares: Number | None = None
    free_float: Number | None = None
    cap_factor: Number | None = None
    offer_price: Number | None = None
    """The successor joins at this, and not at its last close."""
    field: str | None = None
    action: str | None = None
    pair: str | None = None
    source: str | None = None
    screen: str | None = None
    key: str | None = None
    value: str | None = None
    shares_factor: Number | None = None
    price_factor: Number | None = None
    review: str | None = None
    selection_day: date | None = None
    rulebook: str | None = None
    decision: int | None = None
    """The decision that is revoked, as if it had never been taken."""

    @property
    def last_day(self) -> date:
        return self.until or self.effective

    @property
    def inherits(self) -> bool:
        """Whether a successor takes over a leaver's weight, and has none of its own."""
        return self.successor is not None and not (self.weight or self.by_size or self.shares)

    @property
    def terms(self) -> str:
        """The terms in words, apart from a rule book's text."""
        terms = ((name, getattr(self, name)) for name in TERMS if name != "rulebook")
        return ", ".join(
            f"{name} {plain(value) if isinstance(value, Decimal) else value}"
            for name, value in terms
            if value is not None
        )

    def covers(self, base: str, quote: str) -> bool:
        """Whether the decision is about this currency pair, in either direction."""
        return self.pair in (None, f"{base}/{quote}", f"{quote}/{base}")

    def faults(self) -> Iterator[str]:
        """Why these terms make no sense for any index."""
        needed, optional = _TERMS[self.kind]
        for name in TERMS:
            given = getattr(self, name) is not None
            if name in needed and not given:
                yield f"a '{self.kind}' decision needs its {name}"
            if given and name not in needed + optional:
                yield f"a '{self.kind}' decision takes no {name}"
        if not self.reason.strip():
            yield "a decision needs a reason"
        if self.until and self.until < self.effective:
            yield f"it would end on {self.until}, before it takes effect on {self.effective}"
        if (
            self.kind == "postpone"
            and (self.last_day - self.effective).days > _LONGEST_POSTPONEMENT
        ):
            yield f"an adjustment can be postponed by {_LONGEST_POSTPONEMENT} days at most"
        if self.selection_day and self.selection_day > self.effective:
            yield f"the selection day {self.selection_day} lies after the rebalance"
        yield from self._number_faults()
        yield from self._choice_faults()

    def _number_faults(self) -> Iterator[str]:
        if self.price is not None and (self.price < 0 or (self.kind == "price" and not self.price)):
            yield f"the price must be above 0, not {self.price}; only a removal can be at 0"
        if self.weight is not None and not 0 < self.weight < 1:
            yield f"the weight must lie between 0 and 1, not {self.weight}"
        for name in ("shares", "offer_price"):
            if (figure := getattr(self, name)) is not None and figure <= 0:
                yield f"the {name} must be above 0, not {figure}"
        if self.free_float is not None and not 0 < self.free_float <= 1:
            yield f"the free_float must lie between 0 and 1, not {self.free_float}"
        for factor in (self.shares_factor, self.price_factor, self.cap_factor):
            if factor is not None and factor <= 0:
                yield f"a factor must be above 0, not {factor}"

    def _choice_faults(self) -> Iterator[str]:
        if self.kind == "adjust" and not (self.shares_factor or self.price_factor):
            yield "an 'adjust' decision needs a shares_factor, a price_factor or both"
        sizes = sum(map(bool, (self.weight, self.by_size, self.shares)))
        if self.kind == "successor" and not (self.security or sizes):
            yield (
                "a successor needs the security whose weight it inherits, a weight, by_size or "
                "shares"
            )
        if sizes > 1:
            yield "a successor has either a weight or by_size or shares, not several"
        if (self.free_float or self.cap_factor) and not self.shares:
            yield "a free_float or a cap_factor goes with shares"
        if self.successor and self.successor == self.security:
            yield f"{self.security} cannot succeed itself"
        inputs = [self.security, self.action, self.pair]
        if self.kind == "disregard" and sum(name is not None for name in inputs) != 1:
            yield "name one input: a security (for its close, or a field), an action or a pair"
        if self.field and not self.security:
            yield "a disregarded field needs its security"
