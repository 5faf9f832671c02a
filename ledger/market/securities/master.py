"""The security master follows companies through their lives.

An id stands for a company only for a while. A rename passes the company on to another id, and a
merger or a delisting ends it. Any action by which a company gives up its id is called an ending.
After it, the id may go to another company. The calculator, the reviews, pending rebalances and the
checks all ask here, so that they agree on who is who.

    master.ending("A", day)                    # the action after which "A" stands for nobody
    master.id_on("A", then, day)               # what the company that was "A" then is called now
    master.ex_date(day, held).acquirer(...)    # whose shares its holders get in a merger
    master.company("A", day).share_count(day)  # its past, under all of its ids

Only `company` reads a whole history. The other questions read the days that they name.
"""

from collections.abc import Callable, Collection, Container, Iterable, Sequence
from datetime import date, timedelta
from decimal import Decimal

from ledger.arithmetic import ZERO
from ledger.facts.action import ENDINGS, Action
from ledger.market.feed import DAY
from ledger.market.market import Market
from ledger.market.securities.company import Company
from ledger.market.securities.ex_date import ExDate

CountFactor = Callable[[str, date], Decimal]


class SecurityMaster:
    def __init__(
        self, market: Market, count_factor: CountFactor, manual_days: Sequence[date] = ()
    ) -> None:
        """`count_factor` tells how many shares in issue one share becomes on an ex-date.

        The caller supplies it, because only prices tell whether a rights issue was taken up. On the
        `manual_days`, a committee's manual adjustment stands in for an action that has no row.
        """
        self.market, self.count_factor, self.manual_days = market, count_factor, manual_days

    def company(self, security: str, day: date) -> Company:
        """The company that has this id on a day, or was the last to have it."""
        return Company(self, security, day)

    def currency(self, security: str, day: date) -> str:
        return self.market.securities.currency(security, day)

    def ex_date(self, day: date, held: Collection[str], also: Iterable[str] = ()) -> ExDate:
        """A day's actions on some securities, and on those that are linked to them.

        Each id in `held` is known to stand for a company of its own on the evening before.
        """
        actions = self.market.action_book(day, day).between(day - DAY, day)
        if any(action.other for action in actions):
            actions = _linked(actions, {*held, *also})
        given_up = {action.security for action in actions if action.type in ENDINGS}

        def is_taken(security: str) -> bool:
            return security in held or (security in given_up and self._is_known(security, day))

        return ExDate(actions, self.market.securities, is_taken)

    def actions_on(self, security: str, day: date) -> list[Action]:
        """Those of the company that had this id the evening before, under either of its ids."""
        actions = self.market.action_book(day, day).of(security, day - DAY, day)
        if not any(action.type == "rename" for action in actions):
            return actions
        refiled = self.ex_date(day, [security]).actions
        return [action for action in refiled if action.security == security]

    def actions_around(self, action: Action, before: timedelta, after: timedelta) -> list[Action]:
        """Those of an action's company in the days around it, also under its other ids."""
        start, end = action.ex_date - before, action.ex_date + after
        book, ids = self.market.action_book(start - DAY, end), [action.security]
        for security in ids:
            linked = (*book.into.get(security, ()), *book.of(security, start - DAY, end))
            for rename in linked:
                if rename.type == "rename" and start <= rename.ex_date <= end:
                    ids += sorted(rename.about.difference(ids))
        found = [other for security in ids for other in book.of(security, start - DAY, end)]
        if ids[1:]:
            company = self.id_on(action.security, action.ex_date - DAY, end)
            return [
                other
                for other in found
                if self.id_on(other.security, other.ex_date - DAY, end) == company
            ]
        return found

    def renames_into(self, security: str, day: date) -> list[Action]:
        """The renames that bring a company to this id on a day, each from its old id."""
        actions = self.market.action_book(day, day).into.get(security, ())
        if not any(action.type == "rename" and action.ex_date == day for action in actions):
            return []
        renames = self.ex_date(day, (), also=[security]).renames.values()
        return [rename for rename in renames if rename.other == security]

    def id_on(self, security: str, then: date, day: date) -> str:
        """The id on a day of the company that had this one at an earlier close."""
        for action in self.market.actions_of(security, then, day) if then < day else ():
            if action.type == "rename":
                rename = self.ex_date(action.ex_date, [security]).renames.get(security)
                if rename and rename.other:
                    return self.id_on(rename.other, action.ex_date, day)
        return security

    def ending(self, security: str, day: date, since: date = date.min) -> Action | None:
        """The first action from `since` on after which the id stands for nobody through a day."""
        for action in self.endings(security, since, day):
            if not self.reused_on(security, action.ex_date, day):
                return action
        return None

    def endings(self, security: str, since: date, day: date) -> list[Action]:
        """Each action by which a company gave up this id, from one day through another."""
        actions = self.market.action_book(since, day).endings.get(security, ())
        return [action for action in actions if since <= action.ex_date <= day]

    def reused_on(self, security: str, since: date, day: date) -> date | None:
        """When another company took up an id that was given up on `since`."""
        for action in self.market.action_book(since, day).into.get(security, ()):
            if action.type == "spin_off" and since < action.ex_date <= day:
                return action.ex_date
            renames = action.type == "rename" and since <= action.ex_date <= day
            if renames and self.renames_into(security, action.ex_date):
                return action.ex_date
        return None

    def absorbs(self, rename: Action) -> bool:
        """Whether a rename leads into a company that exists already, such as another share class.

        Such a company has both closes and reference data. Closes alone are from when-issued
        trading.
        """
        assert rename.other is not None
        eve = rename.ex_date - DAY
        if not self.market.is_described(rename.other, eve):
            return False
        close = self.market.last_close(rename.other, eve)
        return close is not None and not self.endings(rename.other, close.day, rename.ex_date)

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
        if last is None or last.day < since:
            return False
        # The last close usually answers it, and then no earlier one is read.
        for start in (last.day, since):
            closes = self.market.panel(start, day).history(security, start, day)
            if any(volume != 0 for _, _, volume in closes):
                return True
        return False

    def _is_known(self, security: str, before: date) -> bool:
        eve, market = before - DAY, self.market
        if market.last_close(security, eve) or market.is_described(security, eve):
            return True
        # A company that has not traded since it got the id is known only by that action.
        arrivals = market.action_book(date.min, eve).into.get(security, ())
        return any(
            action.ex_date <= eve and not self.ending(security, eve, action.ex_date + DAY)
            for action in arrivals
            if action.type in ("rename", "spin_off")
        )


def _linked(actions: Sequence[Action], securities: set[str]) -> list[Action]:
    """The actions on some securities, and on all that a chain of actions ties to them."""
    links = [action.about for action in actions if action.other]
    while reached := [link for link in links if link & securities and not link <= securities]:
        securities = securities.union(*reached)
    return [action for action in actions if action.security in securities]
