"""An index's levels over a range of days, as a table and as the shapes of a chart."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from ledger.aggregates.publication import Difference, LevelKey, LevelsRestated
from ledger.arithmetic import exact
from ledger.replay.record.official import OfficialLevel, official_levels
from ledger.replay.replay import Replay
from ledger.store.view import View
from projections import arguments
from projections.figures.series import basis_points, variants
from projections.table import Cell, Table
from projections.web.marks import marks
from projections.web.scales import Days, Values, line

_COLUMNS = (
    *("date", "variant", "level", "change", "divisor", "first_published", "basis_points"),
    *("restated_by", "back_tested", "disrupted"),
)
_STRIPS = 90
_MARK_COLUMNS = 120
_NAMED_IN_A_MARK = 4


class Line(NamedTuple):
    variant: str
    points: str
    first_published: str | None


class Spot(NamedTuple):
    """A place that leads to a day's explanation."""

    x: float
    day: date
    title: str
    variant: str | None = None
    y: float = 0


@dataclass
class Chart:
    days: Days
    values: Values
    lines: list[Line]
    strips: list[Spot]
    lanes: dict[str, list[Spot]]
    actions_since: date
    back_tested: float | None
    """The share of the width before the index went live."""
    differences: Values | None
    stems: list[Spot]


@exact
def levels_and_chart(
    view: View, index: str, variant: str | None, start: date | None, end: date | None
) -> tuple[Table, Chart | None]:
    """The table has the newest day first."""
    replay, (start, end) = Replay(view), arguments.days(start, end)
    book, stream = replay.rules(index).versions[-1].book, replay.index(index).stream
    wanted, live = variants(replay, index, variant), book.live_date or date.min
    official = official_levels(view, index, start, end)
    levels = {key: official[key] for key in sorted(official) if key[1] in wanted}
    wanted = tuple(name for name in wanted if any(key[1] == name for key in levels))
    first: dict[LevelKey, Decimal] = {}
    for _, event in view.events(LevelsRestated, stream=stream, start=start, end=end):
        for each in event.restated:
            if each.old is not None and each.moves and (each.day, each.variant) in levels:
                first.setdefault(each.key, each.old)
    moved = {key: Difference(*key, old, levels[key].level) for key, old in first.items()}
    table = Table(_COLUMNS, _rows(levels, moved, wanted, live), view.position)
    return table, _chart(view, index, levels, moved, wanted, live) if levels else None


def _rows(
    levels: Mapping[LevelKey, OfficialLevel],
    moved: Mapping[LevelKey, Difference],
    wanted: Sequence[str],
    live: date,
) -> list[Sequence[Cell]]:
    rows: list[Sequence[Cell]] = []
    for variant in wanted:
        before: Decimal | None = None
        for key, (level, divisor, disrupted, _, restated_by) in levels.items():
            if key[1] == variant:
                was = (moved[key].old, basis_points(moved[key])) if key in moved else (None, None)
                change = None if before is None else level - before
                flags = restated_by, key[0] < live, disrupted
                rows.append((*key, level, change, divisor, *was, *flags))
                before = level
    return sorted(rows, key=lambda row: row[0] or date.min, reverse=True)


def _chart(
    view: View,
    index: str,
    levels: Mapping[LevelKey, OfficialLevel],
    moved: Mapping[LevelKey, Difference],
    wanted: Sequence[str],
    live: date,
) -> Chart:
    days = Days(min(levels)[0], max(levels)[0])
    now = {key: float(each.level) for key, each in levels.items()}
    then = {key: float(each.old or 0) for key, each in moved.items()}
    values = Values.around([*now.values(), *then.values()], 6)

    def drawn(heights: Mapping[LevelKey, float], variant: str) -> str:
        points = [(day, height) for (day, of), height in heights.items() if of == variant]
        return line(points, days, values)

    restated = {variant for _, variant in moved}
    lines = [
        Line(v, drawn(now, v), drawn(now | then, v) if v in restated else None) for v in wanted
    ]
    marked = marks(view, index, days.first, days.last)
    lanes = {
        "Rebalances": _lane(marked.rebalances, days),
        "Actions": _lane(marked.actions, days),
        "Restated": _lane({day: ["restated"] for day, _ in moved}, days),
    }
    back_tested = days.x(min(live, days.last)) if live > days.first else None
    strips, stems = _strips(levels, days), _stems(moved.values(), days)
    return Chart(days, values, lines, strips, lanes, marked.actions_since, back_tested, *stems)


def _strips(levels: Mapping[LevelKey, OfficialLevel], days: Days) -> list[Spot]:
    """Each stands for the last day in it, and reaches back to the one before."""
    last = {days.column(day, _STRIPS): day for day in dict.fromkeys(day for day, _ in levels)}
    drawn = sorted({variant for _, variant in levels}, reverse=True)
    return [
        Spot(days.x(day), day, ", ".join([f"{day}", *named]))
        for day in last.values()
        for named in [
            [f"{v} {levels[LevelKey(day, v)].level:f}" for v in drawn if (day, v) in levels]
        ]
    ]


def _lane(named: Mapping[date, list[str]], days: Days) -> list[Spot]:
    """Marks that would overlap become one, which leads to the first of their days."""
    spots = []
    for _, group in groupby(sorted(named), lambda day: days.column(day, _MARK_COLUMNS)):
        near = list(group)
        lines = [f"{day}: {name}" for day in near for name in named[day]]
        if len(lines) > _NAMED_IN_A_MARK:
            lines[_NAMED_IN_A_MARK:] = [f"and {len(lines) - _NAMED_IN_A_MARK} more"]
        spots.append(Spot(days.x(near[0]), near[0], "\n".join(lines)))
    return spots


def _stems(moved: Iterable[Difference], days: Days) -> tuple[Values | None, list[Spot]]:
    """The largest difference of each variant in each column."""
    sized = [(float(each.basis_points or 0), each) for each in moved]
    if not sized:
        return None, []
    largest = {
        (days.column(each.day, _MARK_COLUMNS), each.variant): (size, each)
        for size, each in sorted(sized, key=lambda pair: abs(pair[0]))
    }
    scale = Values.around([0, *(size for size, _ in sized)], 3)
    return scale, [
        Spot(days.x(day), day, f"{day} {of}: {old:f} to {new:f}, {size:+.2f} bp", of, scale.y(size))
        for size, (day, of, old, new, *_) in largest.values()
    ]
