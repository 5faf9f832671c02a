"""An index's levels over a range of days, as a table and as the shapes of a chart."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from ledger.aggregates.publication import Difference, LevelKey, LevelsRestated
from ledger.arithmetic import exact
from ledger.replay.record.inherited import inherited_levels, whole_series
from ledger.replay.record.official import OfficialLevel
from ledger.replay.replay import Replay
from ledger.store.view import View
from projections import arguments
from projections.figures.series import basis_points, variants
from projections.table import Cell, Table
from projections.web.chart.marks import marks
from projections.web.chart.scales import DayScale, ValueScale, line

_COLUMNS = (
    *("date", "variant", "level", "change", "divisor", "first_published", "basis_points"),
    *("restated_by", "back_tested", "disrupted", "inherited"),
)
_STRIPS = 90
_MARK_COLUMNS = 120
_NAMED_IN_A_MARK = 4


class Line(NamedTuple):
    variant: str
    points: str
    first_published: str | None


class DayLink(NamedTuple):
    """A place in the chart that links to the explanation of a day's level."""

    x: float
    day: date
    title: str
    variant: str | None = None
    y: float = 0


@dataclass
class Chart:
    days: DayScale
    values: ValueScale
    lines: list[Line]
    strips: list[DayLink]
    lanes: dict[str, list[DayLink]]
    actions_since: date
    back_tested: float | None
    """The share of the width before the index went live."""
    inherited: float | None
    """The share of the width before the index came to this ledger."""
    differences: ValueScale | None
    stems: list[DayLink]


@exact
def levels_and_chart(
    view: View, index: str, variant: str | None, start: date | None, end: date | None
) -> tuple[Table, Chart | None]:
    """The table has the newest day first."""
    replay, (start, end) = Replay(view), arguments.days(start, end)
    book, stream = replay.rules(index).versions[-1].book, replay.index(index).stream
    wanted, live = variants(replay, index, variant), book.live_date or date.min
    official = whole_series(view, book, start, end)
    levels = {key: official[key] for key in sorted(official) if key.variant in wanted}
    wanted = tuple(name for name in wanted if any(key.variant == name for key in levels))
    first: dict[LevelKey, Decimal] = {}
    for _, event in view.events(LevelsRestated, stream=stream, start=start, end=end):
        for difference in event.restated:
            if difference.old is not None and difference.moves and difference.key in levels:
                first.setdefault(difference.key, difference.old)
    for key, recorded in inherited_levels(view, book, start, end, first=True).items():
        if key in levels and recorded.level != levels[key].level:
            first.setdefault(key, recorded.level)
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
        for (day, name), (level, divisor, disrupted, _, restated_by, inherited) in levels.items():
            if name == variant:
                move = moved.get(LevelKey(day, name))
                was = (move.old, basis_points(move)) if move else (None, None)
                change = None if before is None else level - before
                flags = restated_by, day < live and not inherited, disrupted, inherited
                rows.append((day, variant, level, change, divisor, *was, *flags))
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
    days = DayScale(min(levels).day, max(levels).day)
    now = {key: float(official.level) for key, official in levels.items()}
    then = {key: float(move.old or 0) for key, move in moved.items()}
    values = ValueScale.around([*now.values(), *then.values()], 6)

    def drawn(heights: Mapping[LevelKey, float], variant: str) -> str:
        points = [(day, height) for (day, name), height in heights.items() if name == variant]
        return line(points, days, values)

    restated = {variant for _, variant in moved}
    lines = [
        Line(name, drawn(now, name), drawn(now | then, name) if name in restated else None)
        for name in wanted
    ]
    marked = marks(view, index, days.first, days.last)
    lanes = {
        "Rebalances": _lane(marked.rebalances, days),
        "Actions": _lane(marked.actions, days),
        "Restated": _lane({day: ["restated"] for day, _ in moved}, days),
    }
    own = next((day for (day, _), level in levels.items() if not level.inherited), days.last)
    inherited = days.x(own) if levels[min(levels)].inherited else None
    back_tested = days.x(min(live, days.last)) if live > own else None
    strips, stems = _strips(levels, days), _stems(moved.values(), days)
    return Chart(
        days, values, lines, strips, lanes, marked.actions_since, back_tested, inherited, *stems
    )


def _strips(levels: Mapping[LevelKey, OfficialLevel], days: DayScale) -> list[DayLink]:
    """The plot is cut into upright strips, and each links to the last day in it."""
    last = {days.column(day, _STRIPS): day for day in dict.fromkeys(day for day, _ in levels)}
    drawn = sorted({variant for _, variant in levels}, reverse=True)
    strips = []
    for day in last.values():
        keys = (LevelKey(day, variant) for variant in drawn)
        named = [f"{key.variant} {levels[key].level:f}" for key in keys if key in levels]
        strips.append(DayLink(days.x(day), day, ", ".join([f"{day}", *named])))
    return strips


def _lane(named: Mapping[date, list[str]], days: DayScale) -> list[DayLink]:
    """Marks that would overlap become one, which leads to the first of their days."""
    links = []
    for _, group in groupby(sorted(named), lambda day: days.column(day, _MARK_COLUMNS)):
        near = list(group)
        lines = [f"{day}: {name}" for day in near for name in named[day]]
        if len(lines) > _NAMED_IN_A_MARK:
            lines[_NAMED_IN_A_MARK:] = [f"and {len(lines) - _NAMED_IN_A_MARK} more"]
        links.append(DayLink(days.x(near[0]), near[0], "\n".join(lines)))
    return links


def _stems(moved: Iterable[Difference], days: DayScale) -> tuple[ValueScale | None, list[DayLink]]:
    """The largest difference of each variant in each column."""
    sizes = {move: float(move.basis_points or 0) for move in moved}
    if not sizes:
        return None, []
    largest = {
        (days.column(move.day, _MARK_COLUMNS), move.variant): move
        for move in sorted(sizes, key=lambda move: abs(sizes[move]))
    }
    scale, stems = ValueScale.around([0, *sizes.values()], 3), []
    for move in largest.values():
        title = f"{move.day} {move.variant}: {move.old:f} to {move.new:f}, {sizes[move]:+.2f} bp"
        stems.append(DayLink(days.x(move.day), move.day, title, move.variant, scale.y(sizes[move])))
    return scale, stems
