"""A delivery against the record: what is new, what is known, and what contradicts it."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from datetime import date

from ledger.aggregates.correction import CorrectionApproved, CorrectionProposed
from ledger.errors import BadInput
from ledger.facts.change import AnyFact, Change
from ledger.facts.close import CloseTable
from ledger.facts.kinds import Kind
from ledger.facts.security import DETAILS
from ledger.intake.delivery import Row
from ledger.store.entry import Recorded
from ledger.store.view import View

MOST_CHANGES = 250_000
"""In one correction. Nobody can approve more with open eyes, and each is an object in memory."""
# What a later row may fill in, or leave out, without contradicting the record.
_OPTIONAL: dict[Kind, tuple[str, ...]] = {
    "securities": DETAILS,
    "prices": ("volume",),
    "actions": ("announced", "confirmed_on", "confirmed_amount"),
}


def check_size(changes: int) -> None:
    if changes > MOST_CHANGES:
        raise BadInput(
            f"{changes:,} rows differ from the record or change published levels, and one "
            f"correction takes at most {MOST_CHANGES:,}; check the file, or split it"
        )


def completed(old: AnyFact, row: AnyFact) -> AnyFact:
    """The row, with the record's values where it has no opinion."""
    blanks = [name for name in _OPTIONAL.get(row.kind, ()) if getattr(row, name) is None]
    if old.kind == "actions" and (old.confirmed_on or date.max) < row.days[0]:
        # An amount is confirmed after its ex-date, so one that is moved later awaits it anew.
        blanks = [name for name in blanks if not name.startswith("confirmed")]
    return row.model_copy(update={name: getattr(old, name) for name in blanks}) if blanks else row


def agree(first: AnyFact, second: AnyFact) -> bool:
    return completed(first, second) == completed(second, first)


class PastValues:
    """Values that were superseded or have been proposed. Only `correct` brings one back."""

    def __init__(self) -> None:
        self.values: dict[Hashable, list[tuple[AnyFact, str]]] = defaultdict(list)
        self._withdrawals: dict[Hashable, str] = {}

    @classmethod
    def read(
        cls, view: View, kind: Kind, index: str | None, start: date, end: date
    ) -> "PastValues":
        past, proposals = cls(), view.events(CorrectionProposed, start=start, end=end)
        undone_commits, undone_keys = _undone(view, proposals)
        for header, proposal in proposals:
            if proposal.index != index or proposal.undoes or header.commit in undone_commits:
                continue
            approved = view.count(CorrectionApproved, stream=header.stream)
            for change in proposal.changes:
                key, number = change.fact.key, proposal.id
                if change.fact.kind != kind or header.position < undone_keys.get((kind, key), 0):
                    continue
                if change.new is None:
                    past._withdrawals[key] = f"proposed as correction {number}"
                elif not approved:
                    past.values[key].append((change.new, f"proposed as correction {number}"))
                if approved and change.old:
                    past.values[key].append((change.old, f"superseded by correction {number}"))
        return past

    @property
    def facts(self) -> list[AnyFact]:
        return [fact for versions in self.values.values() for fact, _ in versions]

    def why(self, row: Row) -> str | None:
        if row.withdrawn:
            return self._withdrawals.get(row.fact.key)
        found = (why for fact, why in self.values.get(row.fact.key, ()) if agree(fact, row.fact))
        return next(found, None)


def _undone(
    view: View, proposals: Iterable[Recorded[CorrectionProposed]]
) -> tuple[set[int], dict[Hashable, int]]:
    """The commits taken back, and when each of their facts was. It has no past from before that."""
    commits, keys = set[int](), dict[Hashable, int]()
    for header, proposal in proposals:
        if proposal.undoes:
            for approval in view.headers(CorrectionApproved, stream=header.stream):
                commits.add(proposal.undoes)
                facts = (change.fact for change in proposal.changes)
                keys.update(((fact.kind, fact.key), approval.position) for fact in facts)
    return commits, keys


@dataclass
class Comparison:
    new: list[AnyFact] = field(default_factory=list)
    closes: CloseTable = field(default_factory=lambda: CloseTable.of([]))
    """The new closes."""
    replaced: dict[Hashable, AnyFact] = field(default_factory=dict)
    """The facts that new ones only add to."""
    contradictions: list[Change] = field(default_factory=list)
    known: int = 0
    absent: list[AnyFact] = field(default_factory=list)
    """What rows withdraw, though it is not on record."""
    skipped: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, row: Row, old: AnyFact | None, past: PastValues) -> None:
        """Sort one row, given the current fact under its key."""
        fact = row.fact if old is None else completed(old, row.fact)
        if (old is None) if row.withdrawn else (fact == old):
            self.known += 1
            if row.withdrawn and not past.why(row):
                self.absent.append(fact)
        elif why := past.why(row):
            self.skipped.append(f"{(old or fact).subject}: {why}")
        elif old is None:
            self.new.append(fact)
        elif not row.withdrawn and agree(old, fact):
            self.new.append(fact)
            self.replaced[fact.key] = old
        else:
            self.contradictions.append(Change(old=old, new=None if row.withdrawn else fact))

    def as_changes(self, facts: Iterable[AnyFact]) -> list[Change]:
        return [Change(old=self.replaced.get(fact.key), new=fact) for fact in facts]
