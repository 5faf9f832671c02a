"""The actions of one ex-date, put in order by what they mean.

Ids change hands on the day of a rename, and a vendor's row may use the old id or the new one. If A
becomes B on the day that it pays a dividend, the dividend may be filed under either. `ExDate` files
every row under the ids of the evening before, and sorts the day into three parts, which its users
apply in this order:

1. `actions`: all that happens under the old ids, here the dividend of A.
2. `renames`: all at once, here A to B.
3. `new_counts`: share counts that were given under a new id, and so include the rename.

So a swap of two ids, a chain of renames and a chain of mergers come out alike however the ids sort.
"""

from collections.abc import Callable, Container, Iterator, Sequence
from datetime import date
from decimal import Decimal

from ledger.arithmetic import ONE
from ledger.facts.action import ACTION_TYPES, ENDINGS, REMOVALS, Action
from ledger.facts.security import Securities


class ExDate:
    def __init__(
        self, rows: Sequence[Action], listed: Securities, is_taken: Callable[[str], bool]
    ) -> None:
        """The rows come in the order of their types.

        `is_taken` tells whether a new id stood for a company of its own the evening before.
        """
        self._listed, self._is_taken = listed, is_taken
        self._rename_rows = [row for row in rows if row.type == "rename"]
        self.renames: dict[str, Action] = {}
        """They are keyed by the old id. A company that leaves the market today keeps its id."""
        self.new_counts: list[Action] = []
        self.actions = rows
        if any(row.other for row in rows):
            self.renames = self._effective_renames(rows)
            self.actions = _in_order(list(self._refiled(rows)))

    def removes(self, security: str) -> bool:
        return any(
            action.security == security and action.type in REMOVALS for action in self.actions
        )

    def acquirer(self, merger: Action, held: Container[str]) -> tuple[str, Decimal]:
        """Whose shares a target's holders end the day with, and how many for each of theirs."""
        assert merger.other is not None
        acquirer, ratio = merger.other, merger.ratio
        onward = {
            old: rename
            for old, rename in self.renames.items()
            if rename.other in held and rename.other not in self.renames
        }
        onward |= {action.security: action for action in self.actions if action.pays_in_stock}
        while acquirer not in held and (link := onward.pop(acquirer, None)) and link.other:
            acquirer, ratio = link.other, ratio * (link.ratio or ONE)
        return acquirer, ratio

    def _effective_renames(self, rows: Sequence[Action]) -> dict[str, Action]:
        """One for each company, from its id of the evening before to its last id of the day."""
        removed = {
            old for row in rows if row.type in REMOVALS for old in self._old_ids(row.security)
        }
        renames: dict[str, Action] = {}
        for row in self._rename_rows:
            if self._old_ids(row.security) == [row.security] and row.security not in removed:
                renames.setdefault(row.security, self._chained(row))
        return renames

    def _refiled(self, rows: Sequence[Action]) -> Iterator[Action]:
        """The other rows under their old ids. Counts under a new id go to `new_counts`."""
        given_up = {row.security for row in rows if row.type in ENDINGS}
        new_ids = {rename.other for rename in self.renames.values()} - given_up
        for row in rows:
            if row.type == "share_change" and row.security in new_ids:
                self.new_counts.append(row)
            elif row.type != "rename":
                yield from (self._filed_under(old, row) for old in self._old_ids(row.security))

    def _old_ids(self, security: str, later: tuple[str, ...] = ()) -> list[str]:
        """What an id was the evening before. There are several where companies continue as one."""
        olds = {row.security for row in self._rename_rows if row.other == security} - {*later}
        if not olds or self._is_taken(security):
            return [security]
        return [first for old in sorted(olds) for first in self._old_ids(old, (*later, security))]

    def _chained(self, rename: Action) -> Action:
        """A rename joined with those that pass the company on: A to B and B to C give A to C."""
        for row in self._rename_rows:
            if row.security == rename.other and not self._is_taken(row.security):
                rest = self._chained(row)
                terms = {"other": rest.other, "new": rename.growth * rest.growth, "old": ONE}
                return rename.model_copy(update=terms)
        return rename

    def _filed_under(self, security: str, row: Action) -> Action:
        """A row under an old id, with its terms restated so that they mean the same."""
        terms: dict[str, object] = {}
        if security != row.security:
            terms["security"] = security
            if row.amount or row.price:
                terms["currency"] = row.currency or self._listed.currency(row.security, row.ex_date)
        if row.other and (other := self._old_ids(row.other)[0]) != row.other:
            terms["other"] = other
        if row.type == "share_change" and row.amount and security in self.renames:
            terms["amount"] = row.amount / self.renames[security].growth
        return row.model_copy(update=terms) if terms else row


def _in_order(actions: Sequence[Action]) -> list[Action]:
    """Sort by type, so that a company gets shares before it passes them on or counts them."""
    links = [action for action in actions if action.other]

    def place(action: Action) -> tuple[int, int, tuple[date, int, str]]:
        kind = "merger" if action.type == "share_change" else action.type
        return ACTION_TYPES.index(kind), len(_upstream(action.security, kind, links)), action.order

    def without_circle(action: Action) -> Action:
        """Companies that merge into each other leave nobody to pay in stock."""
        if action.pays_in_stock and action.security in _upstream(action.security, "merger", links):
            return action.model_copy(update={"new": None, "old": None})
        return action

    return [without_circle(action) for action in sorted(actions, key=place)]


def _upstream(security: str, kind: str, links: Sequence[Action]) -> set[str]:
    """The companies whose holders get this security by actions of one type, directly or not."""
    found, reached = set[str](), {security}
    while reached:
        givers = {link.security for link in links if link.type == kind and link.other in reached}
        reached = givers - found
        found |= reached
    return found
