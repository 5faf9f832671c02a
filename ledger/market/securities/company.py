"""A company as of one day, followed back through every id that it has had.

A company's life is a row of spans, one for each id. If A was renamed B in March, then
`master.company("B", june)` finds its closes, actions and reference data under B since March, and
under A before. Whatever another company did under either id is left out.

The share count is a fact about the market, and no index's holding. It is the latest count that was
given, as reference data or in a `share_change`, taken through the actions since. A count that is
dated on the day of an action already includes it.
"""

from collections.abc import Container, Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property
from math import prod
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ledger.arithmetic import ONE, ZERO
from ledger.facts.action import CASH, SPLITS, Action
from ledger.facts.close import Column
from ledger.facts.reference import UNSET, ReferenceValue
from ledger.market.feed import DAY
from ledger.market.securities.ex_date import ExDate

if TYPE_CHECKING:
    from ledger.market.securities.master import SecurityMaster


class Span(NamedTuple):
    """The days at whose close an id stood for a company."""

    security: str
    first: date
    last: date
    rename: Action | None = None
    """The rename that began the span, if one did."""


class Company:
    def __init__(self, master: "SecurityMaster", security: str, day: date) -> None:
        self.security, self.day = security, day
        self._master, self._market = master, master.market
        self._action_book = master.market.action_book(date.min, day)
        self._spans = list(self._spans_back())

    @property
    def names(self) -> list[str]:
        """Its own id, then those that it had before."""
        return [span.security for span in self._spans]

    @property
    def renames(self) -> list[Action]:
        """Those that gave it its ids, the latest first."""
        return [span.rename for span in self._spans if span.rename]

    def name_on(self, day: date) -> str:
        return next((span for span in self._spans if span.first <= day), self._spans[-1]).security

    @cached_property
    def actions(self) -> list[Action]:
        """Its own actions under all of its ids, oldest first."""
        actions: list[Action] = []
        for security, first, last, rename in reversed(self._spans):
            if rename:
                ex_date = self._master.ex_date(first, [rename.security])
                actions += [
                    action for action in ex_date.actions if action.security == rename.security
                ]
                actions += [rename]
                actions += [action for action in ex_date.new_counts if action.security == security]
            actions += self._action_book.of(security, first, last)
        return actions

    @cached_property
    def _changes(self) -> list[Action]:
        """Those that are no payment in cash, which most are."""
        return [action for action in self.actions if action.type not in CASH]

    @property
    def ending(self) -> Action | None:
        """The action after which no review selects it. A new id does not undo an insolvency."""
        insolvencies = (action for action in self._changes if action.type == "insolvency")
        return self._master.ending(self.security, self.day) or next(insolvencies, None)

    def spun_off_after(self, day: date) -> bool:
        return (self.spun_off_on or date.min) > day

    @cached_property
    def spun_off_on(self) -> date | None:
        """A company that was on the market already is no spin-off, though others pay in its shares.

        Such a company has both closes and reference data. Closes alone are from when-issued
        trading.
        """
        for day in (action.ex_date for action in self._incoming if action.type == "spin_off"):
            described = any(self._market.is_described(name, day - DAY) for name in self.names)
            return None if described and self.has_close_before(day) else day
        return None

    def has_close_before(self, day: date) -> bool:
        close = self._market.last_close(self.name_on(day - DAY), day - DAY)
        return close is not None and close.day >= self._spans[-1].first

    def takeovers_after(self, day: date) -> list[Action]:
        """The actions by which other companies have become part of it, for its shares."""
        return [
            action
            for action in self._incoming
            if action.ex_date > day and (action.pays_in_stock or action.type == "rename")
        ]

    def closes(self, start: date, end: date) -> list[tuple[date, Decimal, int | None]]:
        """Each close as traded, with its day and volume."""
        panel = self._market.panel(start, end)
        return [
            close
            for security, first, last, _ in reversed(self._spans)
            for close in panel.history(security, max(start, first), min(end, last))
        ]

    def series(self, start: date, end: date) -> tuple[list[int], Column]:
        """The same days as ordinals, with the closes as floats."""
        panel = self._market.panel(start, end)
        parts = [
            panel.series(security, max(start, first), min(end, last))
            for security, first, last, _ in reversed(self._spans)
        ]
        return [day for days, _ in parts for day in days], np.concatenate(
            [part for _, part in parts]
        )

    def splits(self, after: date, through: date) -> Decimal:
        """How many shares one share has become without any payment."""
        free = (
            action for action in self.actions if action.type in SPLITS or action.type == "rename"
        )
        return prod(
            (action.growth for action in free if after < action.ex_date <= through), start=ONE
        )

    def reference(self, field: str, day: date) -> ReferenceValue | None:
        """The value that held on a day, as it was given."""
        value = self._latest_value(field, day)
        return value if value and value.value != UNSET else None

    def share_count(self, day: date) -> Decimal | None:
        count, since = self._given_number("shares_outstanding", day)
        for action in self._changes:
            if action.type == "share_change" and since < action.ex_date <= day:
                # Start again from this newer count, which `_count_after` reads on its ex-date.
                count, since = None, action.ex_date - DAY
        ex_dates = {
            action.ex_date
            for action in (*self._changes, *self._incoming)
            if action.type not in CASH
        }
        for ex_date in sorted({*ex_dates, *self._master.manual_days}):
            if since < ex_date <= day:
                count = self._count_after(ex_date, count)
        return count

    def given_on(self, field: str, day: date) -> date | None:
        """The date of a field's latest value. A `share_change` gives a new count."""
        value = self.reference(field, day)
        changes = [
            action.ex_date
            for action in self._changes
            if field == "shares_outstanding" and action.type == "share_change"
            if action.ex_date <= day
        ]
        return max([value.day, *changes] if value else changes, default=None)

    def count_on_leaving(self, ex_date: ExDate, counted: Container[str] = ()) -> Decimal | None:
        """Its share count as it merges or is renamed on the next day.

        The shares that it issues that day for the companies in `counted` are left out.
        """
        return self._count_before_renames(
            ex_date, self.day + DAY, self.security, self.share_count(self.day), counted
        )

    def free_float(self, day: date) -> Decimal | None:
        free_float, since = self._given_number("free_float", day)
        changes = [action for action in self._incoming if action.pays_in_stock]
        changes += [action for action in self._changes if action.type == "share_change"]
        for action in sorted(changes, key=lambda action: action.ex_date):
            if action.free_float and since < action.ex_date <= day:
                free_float = action.free_float
        return free_float

    @cached_property
    def _incoming(self) -> list[Action]:
        """Other companies' actions that name it as their `other`."""
        ex_dates = {
            action.ex_date
            for security, first, last, _ in self._spans
            for action in self._action_book.into.get(security, ())
            if first <= action.ex_date <= min(last + DAY, self.day)
        }
        received: list[Action] = []
        for day in sorted(ex_dates):
            security = self.name_on(day - DAY)
            ex_date = self._master.ex_date(day, [security])
            received += [action for action in ex_date.actions if action.other == security]
            received += self._absorbed(ex_date, security, self.name_on(day))
        return received

    def _spans_back(self) -> Iterator[Span]:
        span = self._span(self.security, self.day)
        while span.rename:
            yield span
            span = self._span(span.rename.security, span.first - DAY)
        yield span

    def _span(self, security: str, last: date) -> Span:
        """The span of an id that runs up to `last`. A rename or a spin-off may have begun it."""
        master = self._master
        for action in reversed(self._action_book.into.get(security, ())):
            day = action.ex_date
            if day > last:
                continue
            if action.type == "spin_off" and master.ending(security, day - DAY):
                return Span(security, day, last)
            renames = master.renames_into(security, day) if action.type == "rename" else []
            if renames and not master.absorbs(renames[0]):
                # Where two companies continue as one, the past is that of the larger.
                rename = max(renames, key=self._shares_brought) if len(renames) > 1 else renames[0]
                return Span(security, day, last, rename)
        return Span(security, date.min, last)

    def _shares_brought(self, rename: Action) -> Decimal:
        eve = rename.ex_date - DAY
        count = self._master.company(rename.security, eve).share_count(eve)
        return rename.growth * (count or ZERO)

    def _latest_value(self, field: str, day: date) -> ReferenceValue | None:
        """The latest under any of its ids. Once it has a new id, a value under that one wins."""
        latest, latest_day = None, date.min
        for span in self._spans:
            first, last = self._own_days(span)
            value = self._market.reference(span.security, field, min(day, last))
            if value and value.day >= first:
                counts_from = min(value.day, span.last + DAY)
                if latest is None or counts_from > latest_day:
                    latest, latest_day = value, counts_from
        return latest

    def _own_days(self, span: Span) -> tuple[date, date]:
        """The days on which data under an id can be about no other company."""
        first, last = date.min, date.max
        if span.first > date.min:
            endings = self._master.endings(span.security, date.min, span.first)
            first = endings[-1].ex_date if endings else first
        if span.last < self.day:
            reused = self._master.reused_on(span.security, span.last + DAY, self.day)
            last = reused - DAY if reused else last
        return first, last

    def _given_number(self, field: str, day: date) -> tuple[Decimal | None, date]:
        """A number from the reference data, and the day on which it was given."""
        value = self._latest_value(field, day)
        if value is None or value.value == UNSET:
            return None, value.day if value else date.min
        number = Decimal(value.value)
        if field == "shares_outstanding" and value.security != self.name_on(value.day):
            # A count that is given early under a new id is in the new shares.
            spans = self._spans[self.names.index(value.security) :]
            renames = (span.rename for span in spans if span.rename and span.first > value.day)
            number /= prod(rename.growth for rename in renames)
        return number, value.day

    def _count_after(self, day: date, count: Decimal | None) -> Decimal | None:
        """A count of the evening before, taken through an ex-date."""
        old, new = self.name_on(day - DAY), self.name_on(day)
        ex_date = self._master.ex_date(day, [old])
        count = self._count_before_renames(ex_date, day, old, count)
        if count:
            renames = (span.rename for span in self._spans if span.rename and span.first == day)
            count *= next((rename.growth for rename in renames), 1)
            for action in self._absorbed(ex_date, old, new):
                shares = self._master.company(action.security, day - DAY).count_on_leaving(ex_date)
                count += action.growth * (shares or ZERO)
        return next(
            (action.amount for action in ex_date.new_counts if action.security == new), count
        )

    def _count_before_renames(
        self,
        ex_date: ExDate,
        day: date,
        security: str,
        count: Decimal | None,
        counted: Container[str] = (),
    ) -> Decimal | None:
        """A count of the evening before, taken through the day's splits, issues and mergers."""
        count = count and count * self._master.count_factor(security, day)
        for action in ex_date.actions:
            if action.type == "share_change" and action.security == security:
                count = action.amount
            elif count and action.type == "merger" and action.other == security:
                count += self._master.issued_for(ex_date, action, counted)
        return count

    @staticmethod
    def _absorbed(ex_date: ExDate, old: str, new: str) -> list[Action]:
        """The renames by which other companies become part of this one."""
        if old == new and (old in ex_date.renames or ex_date.removes(old)):
            return []
        return [
            action
            for action in ex_date.renames.values()
            if action.other == new and action.security != old
        ]
