"""The actions of one ex-date, put in order by what they mean.

Ids change hands on the day of a rename, and a row may use either. Here every row names its
companies by the ids of the evening before, and all renames happen at once after the other actions.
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
        self._renamings = [row for row in rows if row.type == "rename"]
        self.renames: dict[str, Action] = {}
        """By the old id. A company that leaves the market today keeps its id."""
        self.new_counts: list[Action] = []
        """Share changes under a new id. They include the rename, so they come after it."""
        self.actions = rows
        """All the others."""
        if any(row.other for row in rows):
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
        while acquirer not in held and (step := onward.pop(acquirer, None)) and step.other:
            acquirer, ratio = step.other, ratio * (step.ratio or ONE)
        return acquirer, ratio

    def _refiled(self, rows: Sequence[Action]) -> Iterator[Action]:
        removed = {
            old for row in rows if row.type in REMOVALS for old in self._old_ids(row.security)
        }
        for row in self._renamings:
            if self._old_ids(row.security) == [row.security] and row.security not in removed:
                self.renames.setdefault(row.security, self._whole(row))
        given_up = {row.security for row in rows if row.type in ENDINGS}
        new_ids = {rename.other for rename in self.renames.values()} - given_up
        for row in rows:
            if row.type == "share_change" and row.security in new_ids:
                self.new_counts.append(row)
            elif row.type != "rename":
                yield from (self._under(old, row) for old in self._old_ids(row.security))

    def _old_ids(self, security: str, later: tuple[str, ...] = ()) -> list[str]:
        """There are several where two companies continue as one."""
        olds = {row.security for row in self._renamings if row.other == security} - {*later}
        if not olds or self._is_taken(security):
            return [security]
        return [first for old in sorted(olds) for first in self._old_ids(old, (*later, security))]

    def _whole(self, rename: Action) -> Action:
        """A rename together with those that pass the same company on."""
        for row in self._renamings:
            if row.security == rename.other and not self._is_taken(row.security):
                rest = self._whole(row)
                terms = {"other": rest.other, "new": rename.growth * rest.growth, "old": ONE}
                return rename.model_copy(update=terms)
        return rename

    def _under(self, security: str, row: Action) -> Action:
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
    """By type. Shares are handed to a company before it passes them on, or counts them."""
    links = [action for action in actions if action.other]

    def givers(security: str, kind: str) -> set[str]:
        """Whoever hands out its shares, and whoever hands out theirs, and so on."""
        found, reached = set[str](), {security}
        while (
            reached := {a.security for a in links if a.type == kind and a.other in reached} - found
        ):
            found |= reached
        return found

    def place(action: Action) -> tuple[int, int, tuple[date, int, str]]:
        kind = "merger" if action.type == "share_change" else action.type
        return ACTION_TYPES.index(kind), len(givers(action.security, kind)), action.order

    # Companies that merge into each other leave nobody to pay in stock.
    return [
        action.model_copy(update={"new": None, "old": None})
        if action.pays_in_stock and action.security in givers(action.security, "merger")
        else action
        for action in sorted(actions, key=place)
    ]
