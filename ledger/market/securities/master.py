"""One place that follows securities through their lives.

An id stands for a company only for a while: a rename passes the company on to another id, a merger
or a delisting ends it, and the id may then go to another company. The calculator, the reviews,
pending rebalances and the checks all ask here.

    master.ending("A", day)                    # the action after which "A" stands for nobody
    master.id_on("A", then, day)               # what the company that was "A" then is called now
    master.ex_date(day, held).acquirer(...)    # who succeeds it
    master.company("A", day).share_count(day)  # its past, under all of its ids

Only `company` reads a whole history. The other questions read the days that they name.
"""

from collections.abc import Callable, Collection, Container, Iterable, Sequence
from datetime import date
from decimal import Decimal

from ledger.arithmetic import ZERO
from ledger.facts.action import ENDINGS, Action
from ledger.market.feed import DAY
from ledger.market.market import Market
from ledger.market.securities.company import Company
from ledger.market.securities.ex_date import ExDate

Growth = Callable[[str, date], Decimal]


class SecurityMaster:
    def __init__(self, market: Market, growth: Growth, adjusted_on: Sequence[date] = ()) -> None:
        """`growth` tells how many shares in issue one becomes on an ex-date, which takes prices.

        On the days in `adjusted_on`, a committee has described an action that has no row.
        """
        self.market, self.growth, self.adjusted_on = market, growth, adjusted_on

    def company(self, security: str, day: date) -> Company:
        """The company that has this id on a day, or was the last to have it."""
        return Company(self, security, day)

    def currency(self, security: str, day: date) -> str:
        return self.market.securities.currency(security, day)

    def ex_date(self, day: date, held: Collection[str], also: Iterable[str] = ()) -> ExDate:
        """A day's actions on some securities, and on those that are linked to them.

        Each id in `held` is known to stand for a company of its own on the evening before.
        """
        rows = self.market.action_book(day, day).between(day - DAY, day)
        if any(row.other for row in rows):
            rows = _linked(rows, {*held, *also})
        given_up = {row.security for row in rows if row.type in ENDINGS}

        def is_taken(security: str) -> bool:
            return security in held or (security in given_up and self._is_known(security, day))

        return ExDate(rows, self.market.securities, is_taken)

    def actions_on(self, security: str, day: date) -> list[Action]:
        """Those of the company that had this id the evening before, under either of its ids."""
        rows = self.market.action_book(day, day).of(security, day - DAY, day)
        if not any(row.type == "rename" for row in rows):
            return rows
        actions = self.ex_date(day, [security]).actions
        return [action for action in actions if action.security == security]

    def renames_into(self, security: str, day: date) -> list[Action]:
        """The renames that bring a company to this id on a day, each from its old id."""
        rows = self.market.action_book(day, day).into.get(security, ())
        if not any(row.type == "rename" and row.ex_date == day for row in rows):
            return []
        renames = self.ex_date(day, (), also=[security]).renames.values()
        return [rename for rename in renames if rename.other == security]

    def id_on(self, security: str, then: date, day: date) -> str:
        """The id on a day of the company that had this one at an earlier close."""
        for row in self.market.actions_of(security, then, day) if then < day else ():
            if row.type == "rename":
                rename = self.ex_date(row.ex_date, [security]).renames.get(security)
                if rename and rename.other:
                    return self.id_on(rename.other, row.ex_date, day)
        return security

    def ending(self, security: str, day: date, since: date = date.min) -> Action | None:
        """The first action from `since` on after which the id stands for nobody through a day."""
        for row in self.endings(security, since, day):
            if not self.reused_on(security, row.ex_date, day):
                return row
        return None

    def endings(self, security: str, since: date, day: date) -> list[Action]:
        """Each action by which a company gave up this id, from one day through another."""
        rows = self.market.action_book(since, day).of(security, date.min, day)
        return [row for row in rows if row.type in ENDINGS and row.ex_date >= since]

    def reused_on(self, security: str, since: date, day: date) -> date | None:
        """When another company took up an id that was given up on `since`."""
        for row in self.market.action_book(since, day).into.get(security, ()):
            if row.type == "spin_off" and since < row.ex_date <= day:
                return row.ex_date
            renames = row.type == "rename" and since <= row.ex_date <= day
            if renames and self.renames_into(security, row.ex_date):
                return row.ex_date
        return None

    def absorbs(self, rename: Action) -> bool:
        """Whether a rename leads into a company with a life of its own, such as a share class.

        That one has traded and has reference data. Early closes alone are when-issued ones.
        """
        assert rename.other is not None
        eve = rename.ex_date - DAY
        close = self.market.is_described(rename.other, eve) and self.market.last_close(
            rename.other, eve
        )
        return bool(close and not self.endings(rename.other, close[0], rename.ex_date))

    def issued_for(self, ex_date: ExDate, merger: Action, counted: Container[str]) -> Decimal:
        """The shares that an acquirer issues in a merger, as far as its target's count is known.

        Those for `counted` companies are left out, also if they have merged into the target.
        """
        if not merger.ratio or merger.security in counted:
            return ZERO
        target = self.company(merger.security, merger.ex_date - DAY)
        return merger.ratio * (target.count_on_leaving(ex_date, counted) or ZERO)

    def has_traded(self, security: str, since: date, day: date) -> bool:
        """Whether it has a close in these days, other than one with a volume of 0."""
        last = self.market.last_close(security, day)
        for start in (last[0], since) if last and last[0] >= since else ():
            closes = self.market.panel(start, day).history(security, start, day)
            if any(volume != 0 for _, _, volume in closes):
                return True
        return False

    def _is_known(self, security: str, before: date) -> bool:
        eve, market = before - DAY, self.market
        return bool(market.last_close(security, eve)) or market.is_described(security, eve)


def _linked(rows: Sequence[Action], securities: set[str]) -> list[Action]:
    links = [row.about for row in rows if row.other]
    while reached := [link for link in links if link & securities and not link <= securities]:
        securities = securities.union(*reached)
    return [row for row in rows if row.security in securities]
