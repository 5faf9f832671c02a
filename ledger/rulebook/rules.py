"""An index's rule books through time, and the decisions of its committee.

`Rules` starts from the text that defined the index. Each approved `amend` or `set` decision adds a
version from its effective day on, and a revoked decision is left out. So ask `rules.on(day)` for
the rule book of a day, and `rules.decided("waive")` for the decisions of a kind.
"""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from ledger.facts.decision import Decision, DecisionKind
from ledger.rulebook.loader import parse
from ledger.rulebook.schema.book import RuleBook

LASTING = ("id", "currency", "formula", "variants", "base_date", "base_level", "base_divisor")
"""These say what the index is. No amendment changes them, and a correction changes them for all."""

PLAIN_RULES = """
id = "plain"
name = "plain"
currency = "USD"
formula = "shares"
variants = ["PR"]
calendar = "weekdays"
base_date = 0001-01-01
"""
"""For questions about the market that are the same whatever index holds a security."""


class Version(NamedTuple):
    number: int
    since: date
    book: RuleBook
    text: str
    settings: Mapping[str, str]
    """Keys that `define` or the committee set over the text."""
    decision: int | None


class Rules:
    """Earlier days keep the rule book that was in force on them."""

    def __init__(
        self, text: str, settings: Mapping[str, str], decisions: Sequence[Decision] = ()
    ) -> None:
        revoked = {decision.decision for decision in decisions}
        self.decisions = sorted(
            (decision for decision in decisions if decision.id not in revoked),
            key=lambda decision: (decision.effective, decision.id),
        )
        self.first = parse(text, settings)
        self.versions = [Version(1, date.min, self.first, text, settings, None)]
        for decision in self.decided("amend", "set"):
            self.versions.append(self._next_version(decision, settings))
        self._starts = [version.since for version in self.versions]
        self.last_day = min(
            (decision.effective for decision in self.decided("terminate")), default=None
        )

    def version(self, day: date) -> Version:
        return self.versions[bisect_right(self._starts, day) - 1]

    def on(self, day: date) -> RuleBook:
        return self.versions[bisect_right(self._starts, day) - 1].book

    @property
    def underlyings(self) -> frozenset[str]:
        """The indices that any version is derived from."""
        terms = (version.book.derived for version in self.versions)
        return frozenset(derived.index for derived in terms if derived and derived.index)

    def is_live(self, day: date) -> bool:
        """False on a day that is only back-tested, and after the last."""
        return (self.versions[-1].book.live_date or date.min) <= day <= (self.last_day or date.max)

    def decided(self, *kinds: DecisionKind) -> list[Decision]:
        """The approved decisions of these kinds, in the order in which they take effect."""
        return [decision for decision in self.decisions if decision.kind in kinds]

    def disrupted_since(self, day: date) -> date | None:
        """The first day of the market disruption that lasts on this day, if one does."""
        since = None
        for decision in self.decided("disruption", "resumption"):
            if decision.effective <= day:
                since = (since or decision.effective) if decision.kind == "disruption" else None
        return since

    def _next_version(self, decision: Decision, first_settings: Mapping[str, str]) -> Version:
        """An amendment replaces the text and all that was `set`; a `set` changes one key."""
        latest = self.versions[-1]
        if decision.rulebook is not None:
            text, settings = decision.rulebook, first_settings
        else:
            assert decision.key is not None
            assert decision.value is not None
            text, settings = latest.text, {**latest.settings, decision.key: decision.value}
        lasting = {key: getattr(self.first, key) for key in LASTING}
        book = parse(text, settings).model_copy(update=lasting)
        return Version(latest.number + 1, decision.effective, book, text, settings, decision.id)
