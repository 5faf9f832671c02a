"""Which mismatches a change of calculator can excuse.

Only what an earlier version made can be excused, and only if no later version had written before
it. Otherwise anyone could pass a wrong level off as an old release's.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, cached_property

from ledger.aggregates.index import index_stream
from ledger.aggregates.methodology import ReviewCompleted
from ledger.aggregates.publication import Assertion, LevelsRestated
from ledger.calculation import calculator
from ledger.judge.mismatches import Mismatch
from ledger.store.entry import Recorded
from ledger.store.view import View

_PAGE = 1000


def rank(version: str) -> tuple[int, str]:
    """Versions count up, so 10 follows 9."""
    return len(version), version


class Versions:
    def __init__(self, view: View, stream: str | None = None) -> None:
        """Of the whole log, or of one stream."""
        self._view, self._stream = view, stream
        self._restatements = cache(self._restatements_of)

    @staticmethod
    def is_earlier(version: str) -> bool:
        return rank(version) < rank(calculator.VERSION)

    def can_excuse(self, mismatch: Mismatch) -> bool:
        return self.is_earlier(mismatch.calculator) and not self._later_writer(mismatch)

    def supersedes(self, index: str, mismatch: Mismatch) -> bool:
        """Whether a later calculator has restated the index since."""
        return self.can_excuse(mismatch) and any(
            header.position > mismatch.position
            and rank(event.calculator) > rank(mismatch.calculator)
            for header, event in self._restatements(index)
        )

    def remark(self, mismatch: Mismatch) -> str:
        """Why a mismatch of another version is not excused."""
        made = f"; calculator {mismatch.calculator} made it"
        if rank(mismatch.calculator) > rank(calculator.VERSION):
            return f"{made}, and this is {calculator.VERSION}: upgrade indexledger"
        if later := self._later_writer(mismatch):
            return f"{made} after calculator {later} had written, so nothing excuses it"
        return ""

    def _later_writer(self, mismatch: Mismatch) -> str | None:
        for version, position in self._first_positions.items():
            if position < mismatch.position and rank(version) > rank(mismatch.calculator):
                return version
        return None

    @cached_property
    def _first_positions(self) -> dict[str, int]:
        first: dict[str, int] = {}
        after, stream = 0, self._stream
        while page := self._view.events(
            Assertion, ReviewCompleted, stream=stream, after=after, limit=_PAGE
        ):
            for header, event in page:
                assert isinstance(event, Assertion | ReviewCompleted)
                first.setdefault(event.calculator, header.position)
            after = page[-1].header.position
        return first

    def _restatements_of(self, index: str) -> list[Recorded[LevelsRestated]]:
        restatements = self._view.events(LevelsRestated, stream=index_stream(index))
        return [recorded for recorded in restatements if recorded.event.supersedes]


def version_differences(index: str, mismatches: Sequence[Mismatch]) -> Iterator[str]:
    """A line for each earlier calculator whose results differ, with the remedy."""
    by_version: dict[str, list[Mismatch]] = defaultdict(list)
    for mismatch in sorted(mismatches, key=lambda mismatch: (mismatch.key is None, mismatch.day)):
        by_version[mismatch.calculator].append(mismatch)
    for version, found in sorted(by_version.items()):
        days = sorted({mismatch.day for mismatch in found if mismatch.key})
        what = f"in its reviews or holdings from {found[0].day}"
        if days:
            what = f"on {len(days):,} days from {days[0]} to {days[-1]}"
            what = what if days[1:] else f"on {days[0]}"
        yield (
            f"{index} was published by calculator {version}, and calculator {calculator.VERSION} "
            f"differs {what} (position {found[0].position}: {found[0].text}); "
            f"settle that with `restate {index} --reason TEXT` and its approval"
        )
