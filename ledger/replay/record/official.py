"""The levels on record: as first published, and as they are after restatements."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.aggregates.index import index_stream
from ledger.aggregates.publication import Difference, LevelKey, LevelsPublished, LevelsRestated
from ledger.calculation.calculator import Level
from ledger.store.view import View


class OfficialLevel(NamedTuple):
    level: Decimal
    divisor: Decimal | None
    disrupted: bool
    position: int
    """Of the publication or restatement that gave this level."""
    restated_by: int | None = None
    """The id of the correction or decision."""
    inherited: bool = False

    def as_level(self, key: LevelKey) -> Level:
        return Level(*key, self.level, self.divisor, self.disrupted)


def official_levels(
    view: View, index: str, start: date = date.min, end: date = date.max, first: bool = False
) -> dict[LevelKey, OfficialLevel]:
    """In no particular order. With `first`, what went out originally."""
    levels: dict[LevelKey, OfficialLevel] = {}
    stream = index_stream(index)
    for header, event in view.events(
        LevelsPublished, LevelsRestated, stream=stream, start=start, end=end
    ):
        if isinstance(event, LevelsPublished):
            for day, variant, level, divisor, disrupted in event.levels:
                if start <= day <= end:
                    published = OfficialLevel(level, divisor, disrupted, header.position)
                    levels[LevelKey(day, variant)] = published
        elif isinstance(event, LevelsRestated):
            for day, variant, old, new, divisor, disrupted in event.restated:
                if not start <= day <= end or (first and (day, variant) in levels):
                    continue
                if new is None:
                    levels.pop(LevelKey(day, variant), None)
                elif new == old and (before := levels.get(LevelKey(day, variant))):
                    levels[LevelKey(day, variant)] = before._replace(
                        divisor=divisor, disrupted=disrupted
                    )
                else:
                    restated = OfficialLevel(
                        new, divisor, disrupted, header.position, event.proposal
                    )
                    levels[LevelKey(day, variant)] = restated
    return levels


def gaps_on_record(view: View, index: str) -> dict[LevelKey, Difference]:
    """For each level that was left to stand, what it recalculated to at the time."""
    gaps: dict[LevelKey, Difference] = {}
    for _, event in view.events(LevelsRestated, stream=index_stream(index)):
        for restated in event.restated:
            gaps.pop(restated.key, None)
        gaps.update((gap.key, gap) for gap in event.standing)
    return gaps


def is_explained(
    key: LevelKey,
    level: Level | None,
    official: Mapping[LevelKey, OfficialLevel],
    gaps: Mapping[LevelKey, Difference],
) -> bool:
    """Whether a recalculated level is the official one, or a gap on record with that very value."""
    claim = official[key].as_level(key) if key in official else None
    return level == claim or (key in gaps and level == gaps[key].recalculated)
