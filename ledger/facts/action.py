"""Corporate actions and extraordinary events.

One record serves every type, and each type uses a few of its terms. A 2-for-1 split has `new` 2 and
`old` 1; a merger adds the acquirer as `other`. `faults` names the terms that are impossible, and
`unused_terms` those that would count for nothing.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import compress
from operator import attrgetter
from typing import Literal, get_args

from ledger.facts.record import Fact, Number, plain, trimmed

ActionType = Literal[
    "dividend",
    "interest_on_capital",
    "special_dividend",
    "treasury_stock_dividend",
    "rights",
    "buyback",
    "spin_off",
    "split",
    "capital_reduction",
    "stock_dividend",
    "share_change",
    "merger",
    "delisting",
    "nationalisation",
    "takeover_bid",
    "insolvency",
    "rename",
]
ACTION_TYPES: tuple[ActionType, ...] = get_args(ActionType)
"""In the order in which the actions of one ex-date apply."""

CASH = frozenset({"dividend", "interest_on_capital", "special_dividend"})
DISTRIBUTIONS = CASH | {"treasury_stock_dividend"}
IN_KIND = DISTRIBUTIONS | {"stock_dividend"}
"""These may be paid in the shares of `other`."""
SPLITS = frozenset({"split", "capital_reduction", "stock_dividend"})
REMOVALS = frozenset({"merger", "delisting", "nationalisation"})
ENDINGS = REMOVALS | {"rename"}
"""After one of these, the id stands for its company no longer."""

_RANK = {name: rank for rank, name in enumerate(ACTION_TYPES)}
_NEED_A_RATIO = SPLITS | {"treasury_stock_dividend", "rights", "buyback"}
_MOVE_THE_PRICE = CASH | _NEED_A_RATIO | {"spin_off"}
_FRACTIONS = ("tax_rate", "untaxed_fraction", "free_float")
_TERMS = (
    *("amount", "currency", "new", "old", "price", "other", "tax_rate", "untaxed_fraction"),
    *("special", "confirmed_on", "confirmed_amount", "free_float", "cause", "ex_price"),
)
_terms_of = attrgetter(*_TERMS)
_TAX = ("tax_rate", "untaxed_fraction")
_USED: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(CASH, ("amount", "special", "confirmed_amount", *_TAX)),
    "treasury_stock_dividend": ("new", "special", *_TAX),
    "rights": ("new", "price", "amount"),
    "buyback": ("new", "price", "cause"),
    "spin_off": ("other", "new", "price", "special", *_TAX),
    "split": ("new",),
    "capital_reduction": ("new",),
    "stock_dividend": ("new", *_TAX),
    "share_change": ("amount", "free_float", "cause"),
    "merger": ("other", "new", "amount", "price", "free_float"),
    "delisting": ("amount", "price"),
    "nationalisation": ("amount", "price"),
    "takeover_bid": ("price",),
    "insolvency": ("price",),
    "rename": ("other", "new"),
}
"""The terms that count for each type. `old` goes with `new`, and `confirmed_on` with its amount."""
_REMEDIES = {
    "amount": "write a payment as a dividend in a row of its own",
    "new": "write a change of shares as a split, stock_dividend, spin_off or merger of its own",
    "price": "write shares that are sold as rights, and shares that are bought as a buyback",
    "other": "write another company's shares as a spin_off or merger, or a new id as a rename",
    "tax_rate": "only a dividend, or shares that are handed out, can bear tax; leave it out",
    "untaxed_fraction": "it is a part of a dividend, or of shares that have a 'tax_rate'",
    "special": "only a dividend is regular or special; leave it out",
    "confirmed_amount": "only a cash dividend is confirmed later; correct this row's terms",
    "free_float": "write a new free float in a share_change, or as reference data",
    "cause": "only a share_change or a buyback has one; leave it out",
    "ex_price": "write it in the row of the action that moves the price",
}
"""What to write instead of a term that counts for nothing."""


class Action(Fact):
    """An event in a security's life. `amount` and `price` are in `currency`, else in its own."""

    kind: Literal["actions"] = "actions"
    id: str = ""
    """Empty until the ledger gives it one."""
    ex_date: date
    security: str
    type: ActionType
    amount: Number | None = None
    currency: str | None = None
    new: Number | None = None
    old: Number | None = None
    price: Number | None = None
    other: str | None = None
    announced: date | None = None
    tax_rate: Number | None = None
    untaxed_fraction: Number | None = None
    special: bool | None = None
    confirmed_on: date | None = None
    confirmed_amount: Number | None = None
    free_float: Number | None = None
    cause: str | None = None
    ex_price: Number | None = None
    """The exchange's own price after all of that day's actions, in the security's currency."""

    @property
    def key(self) -> str:
        return self.id

    @property
    def days(self) -> tuple[date, date]:
        return self.ex_date, self.confirmed_on or self.ex_date

    @property
    def subject(self) -> str:
        return f"{self.type} of {self.security} ex {self.ex_date}"

    @property
    def content(self) -> str:
        terms = ((name, getattr(self, name)) for name in _TERMS)
        return ", ".join(
            f"{name} {plain(trimmed(value)) if isinstance(value, Decimal) else value}"
            for name, value in terms
            if value is not None
        )

    @property
    def is_announced_late(self) -> bool:
        return self.announced is not None and self.announced > self.ex_date

    @property
    def about(self) -> frozenset[str]:
        return frozenset(filter(None, [self.security, self.other]))

    @property
    def ratio(self) -> Decimal:
        """`new` for every `old`; zero where the action gives no shares."""
        return self.new / self.old if self.new and self.old else Decimal(0)

    @property
    def growth(self) -> Decimal:
        """How many shares one share becomes, if the action is taken up."""
        if self.type in ("rights", "stock_dividend"):
            return 1 + self.ratio
        if self.type == "buyback":
            return 1 - self.ratio
        converts = self.type in ("split", "capital_reduction", "rename")
        return self.ratio if converts and self.ratio else Decimal(1)

    @property
    def pays_in_stock(self) -> bool:
        return self.type == "merger" and bool(self.other and self.ratio)

    @property
    def gives_other_shares(self) -> bool:
        """A dividend in another company's shares, which counts as a spin-off."""
        return self.type in IN_KIND and bool(self.other and self.ratio) and not self.amount

    @property
    def is_special(self) -> bool:
        return self.type == "special_dividend" or bool(self.special)

    @property
    def order(self) -> tuple[date, int, str]:
        return self.ex_date, _RANK[self.type], self.security

    def faults(self) -> Iterator[tuple[str, str]]:
        """Why these terms are impossible at any price, as (column, cause)."""
        for name in ("amount", "price", "confirmed_amount"):
            if (getattr(self, name) or 0) < 0:
                yield name, "cannot be negative"
        for name in _FRACTIONS:
            if not 0 <= (getattr(self, name) or 0) <= 1:
                yield name, "must lie between 0 and 1 (or 0% and 100%)"
        if self.ex_price is not None and self.ex_price <= 0:
            yield "ex_price", "must be above 0"
        yield from self._ratio_faults()
        if self.other == self.security:
            yield "other", f"a {self.type} of {self.security} into itself is impossible"
        if self.type == "rename" and not self.other:
            yield "other", "a rename needs the security that it continues as"
        if self.type == "spin_off" and not (self.other or self.amount or self.ex_price):
            yield "other", "a spin_off needs the new security in 'other', or an 'amount'"
        if self.type == "share_change" and not self.amount:
            yield "amount", "a share_change needs the new number of shares"
        if (self.confirmed_on is None) != (self.confirmed_amount is None):
            yield "confirmed_on", "'confirmed_on' and 'confirmed_amount' go together"
        if self.confirmed_on and self.confirmed_on < self.ex_date:
            yield "confirmed_on", "lies before the ex-date; amend 'amount' instead"

    def unused_terms(self) -> Iterator[tuple[str, str]]:
        """The terms that count for nothing, as (column, what to write)."""
        given = [*compress(_TERMS, _terms_of(self))]
        if given == ["amount"] and self.type == "dividend":
            return
        used = self._used_terms()
        for name in given:
            if name not in used and name in _REMEDIES:
                yield name, self._remedy(name)
        if self.type == "special_dividend" and self.special is False:
            yield "special", "write a regular one as a dividend"
        if self.type == "rights" and self.price is None and not self.ex_price:
            yield "new", "give the subscription 'price', which is 0 for free shares"

    def _used_terms(self) -> set[str]:
        used = {*_USED["spin_off" if self.gives_other_shares else self.type]}
        if self.type == "spin_off":
            used = used if self.other else {"amount"}
        if self.type in REMOVALS and self.price is not None:
            used -= {"amount"}
        if self.type == "merger" and not self.pays_in_stock:
            used -= {"free_float"}
        if (self.type not in DISTRIBUTIONS or self.gives_other_shares) and not self.tax_rate:
            used -= {"untaxed_fraction"}
        return used | {"ex_price"} if self.type in _MOVE_THE_PRICE else used

    def _remedy(self, term: str) -> str:
        if term == "amount" and self.type in REMOVALS:
            return "'price' is all that a share is paid out at, so keep one of the two"
        if term == "amount" and self.type in ("takeover_bid", "insolvency"):
            return "write what a share is to count at under 'price'"
        if term == "amount" and self.type == "spin_off":
            return "write the value of one new share under 'price', and any cash as a dividend"
        if term == "price" and self.type in CASH:
            return "write the payment for each share under 'amount'"
        return _REMEDIES[term]

    def _ratio_faults(self) -> Iterator[tuple[str, str]]:
        needed = self.type in _NEED_A_RATIO or (self.type == "spin_off" and self.other)
        if not needed and self.new is None and self.old is None:
            return
        for name, value in (("new", self.new), ("old", self.old)):
            if value is None:
                yield name, f"a {self.type} needs its ratio, as 'new' for every 'old'"
            elif value <= 0:
                yield name, f"the ratio of a {self.type} must be above 0, not {value}"
        if self.type == "buyback" and self.new and self.old and self.new >= self.old:
            yield "new", "a buyback cannot take every share"
        if self.type == "merger" and not self.other:
            yield "other", "a merger for shares needs the acquirer"
