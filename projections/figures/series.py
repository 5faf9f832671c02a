"""An index's levels on each basis, and what was restated or left to stand."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, Unpack

from ledger.aggregates.index import index_stream
from ledger.aggregates.market import InheritanceCorrected, stream_of
from ledger.aggregates.methodology import RuleBookCorrected
from ledger.aggregates.publication import Difference, LevelsRestated
from ledger.arithmetic import exact, rounded
from ledger.calculation.calculator import Calculator, Level
from ledger.calculation.checks.sessions import is_missing_closes
from ledger.calculation.derived.calculator import DerivedCalculator
from ledger.calculation.derived.checks import lacks_its_close
from ledger.errors import BadInput, CannotCalculate
from ledger.facts.inherited import InheritedLevel
from ledger.replay.recalculation import day_before, differences, recalculate
from ledger.replay.record.inherited import whole_series
from ledger.replay.record.official import official_levels
from ledger.replay.replay import Replay
from ledger.replay.run import Run
from ledger.rulebook.schema.book import Variant
from ledger.store.entry import Recorded
from ledger.store.view import Filters, View
from projections import arguments
from projections.table import Cell, Table

LevelBasis = Literal["published", "first-published", "recalculated"]

_DIFFERENCE = ("date", "variant", "old", "new", "points", "basis_points")
_UNEXPLAINED = None, "no correction explains this; run verify"


class _LevelRow(NamedTuple):
    date: date
    variant: Variant
    level: Decimal
    divisor: Decimal | None
    back_tested: bool
    disrupted: bool
    restated_by: int | None
    inherited: bool
    """It is from before the base date. Somebody else calculated it, and nothing verifies it."""


def variants(replay: Replay, index: str, variant: str | None = None) -> tuple[Variant, ...]:
    """The one that is named, or all: the rule book's, then any that a correction has dropped."""
    book = replay.rules(index).first
    known = list(book.variants)
    if replay.view.headers(RuleBookCorrected, stream=index_stream(index), limit=1):
        # Whatever went out and is no longer calculated was withdrawn or left to stand.
        for _, event in replay.view.events(LevelsRestated, stream=index_stream(index)):
            known += [difference.variant for difference in (*event.restated, *event.standing)]
    ever = book.model_copy(update={"variants": tuple(dict.fromkeys(known))})
    return arguments.variants(ever, variant)


def levels(
    view: View,
    index: str,
    variant: str | None = None,
    start: date | None = None,
    end: date | None = None,
    basis: LevelBasis = "published",
) -> Table:
    replay, (start, end) = Replay(view), arguments.days(start, end)
    rules = replay.rules(index)
    wanted, notes = variants(replay, index, variant), list[str]()
    series: list[tuple[Level, int | None, bool]]
    if basis == "recalculated":
        series = [(level, None, False) for level in _recalculated(replay, index, start, end, notes)]
    elif basis in ("published", "first-published"):
        official = whole_series(view, rules.first, start, end, first=basis == "first-published")
        series = [
            (level.as_level(key), level.restated_by, level.inherited)
            for key, level in official.items()
        ]
        if basis == "first-published":
            notes += _earlier_currencies(replay, index)
        if replay.index(index).published_through is None:
            notes.append(f"nothing of {index} is published yet")
    else:
        raise BadInput(f"'{basis}' is no reading: published, first-published or recalculated")
    if variant and wanted[0] not in rules.first.variants:
        notes.append(f"the rule book of {index} no longer has the variant {wanted[0]}")
    live = rules.versions[-1].book.live_date or date.min
    rows = [
        _LevelRow(
            day,
            name,
            level,
            divisor,
            day < live and not inherited,
            disrupted,
            restated_by,
            inherited,
        )
        for (day, name, level, divisor, disrupted), restated_by, inherited in series
        if name in wanted
    ]
    if any(row.inherited for row in rows):
        notes.append(f"the levels before {rules.first.base_date} are inherited, and not verified")
    rows.sort(key=lambda row: (row.date, wanted.index(row.variant)))
    return Table(_LevelRow._fields, rows, view.position, notes)


def _earlier_currencies(replay: Replay, index: str) -> Iterator[str]:
    view = replay.view
    for header in view.headers(RuleBookCorrected, stream=index_stream(index)):
        before, after = (Replay(view.at(header.position - back)) for back in (1, 0))
        was, now = before.rules(index).first.currency, after.rules(index).first.currency
        if was != now and (through := before.index(index).published_through):
            yield f"the currency was corrected from {was} to {now} after {through} was published"


@exact
def _recalculated(
    replay: Replay, index: str, start: date, end: date, notes: list[str]
) -> list[Level]:
    """The levels go beyond the published days, as far as `publish` would go."""
    published = replay.index(index).published_through or replay.rules(index).first.base_date
    run = Run(
        replay, index, day_before(start), min(end, arguments.horizon(replay, index)), ahead=True
    )
    calculated: list[Level] = []
    try:
        for calculator in run.closes():
            day = calculator.state.day
            if day > published and (lacking := _lacking(calculator)):
                notes.append(f"it ends before {day}, on which {lacking}")
                break
            if start <= day <= end:
                calculated += calculator.levels()
    except CannotCalculate as error:
        if not calculated or calculated[-1].day < published:
            raise
        notes.append(f"it ends on {calculated[-1].day}: {error}")
    return calculated


def _lacking(calculator: Calculator) -> str | None:
    if isinstance(calculator, DerivedCalculator):
        return "its underlying has no close" if lacks_its_close(calculator) else None
    return "no member has a close" if is_missing_closes(calculator) else None


def difference_cells(difference: Difference) -> list[Cell]:
    """The day, the variant, the old and the new level, and the move in points and basis points."""
    levels = difference.old, difference.new
    return [*difference.key, *levels, difference.points, basis_points(difference)]


def basis_points(difference: Difference) -> Decimal | None:
    size = difference.basis_points
    return None if size is None else rounded(size, arguments.BASIS_POINT_PLACES)


def restating_events(
    view: View, index: str, **filters: Unpack[Filters]
) -> list[Recorded[LevelsRestated]]:
    """An index's restatements. To its users, the correction of an inherited level is one too."""
    filters["stream"] = index_stream(index)
    events = view.events(LevelsRestated, **filters)
    filters["stream"] = stream_of("levels", index)
    for header, event in view.events(InheritanceCorrected, **filters):
        changed = (
            Difference(old.day, old.variant, old.level, getattr(change.new, "level", None))
            for change in event.changes
            if isinstance(old := change.old, InheritedLevel)
        )
        restated = LevelsRestated(
            inputs=header.position,
            calculator="",
            first_day=event.days[0],
            last_day=event.days[1],
            proposal=event.correction,
            restated=tuple(changed),
            grounds="an inherited level is a fact, and is corrected like one",
        )
        events.append(Recorded(header, restated))
    return sorted(events, key=lambda recorded: recorded.header.position)


def restatements(
    view: View,
    index: str,
    variant: str | None = None,
    start: date | None = None,
    end: date | None = None,
) -> Table:
    """Each published level that was changed, in the order of the restatements."""
    wanted = variants(Replay(view), index, variant)
    start, end = arguments.days(start, end)
    rows: list[list[Cell]] = []
    for header, event in restating_events(view, index, start=start, end=end):
        commit = view.commit(header.commit)
        rows += [
            [
                *difference_cells(difference),
                event.proposal,
                commit.author,
                commit.time,
                header.position,
            ]
            for difference in event.restated
            if difference.moves and difference.variant in wanted and start <= difference.day <= end
        ]
    return Table((*_DIFFERENCE, "correction", "approver", "time", "position"), rows, view.position)


def withdrawal(view: View, index: str, day: date, variant: str | None) -> str | None:
    """In words, what became of a level that went out and is no longer on record."""
    official = official_levels(view, index, day, day)
    restatements = view.events(LevelsRestated, stream=index_stream(index), start=day, end=day)
    for header, event in reversed(restatements):
        for gone in event.restated:
            asked = gone.day == day and (variant is None or gone.variant == variant.upper())
            if asked and gone.old is not None and (day, gone.variant) not in official:
                return (
                    f"its {gone.variant} level of {day}, published as {gone.old:f}, was withdrawn "
                    f"when {event.proposal} was approved; explain it as it stood with "
                    f"--known-at {view.commit(header.commit).first - 1}"
                )
    return None


def gaps(view: View, index: str, start: date | None = None, end: date | None = None) -> Table:
    """Where the published level is not the recalculated one, and why it was left to stand."""
    replay, (start, end) = Replay(view), arguments.days(start, end)
    end = min(end, replay.index(index).published_through or date.min)
    official, rows, notes = official_levels(view, index, start, end), [], []
    if official:
        causes: dict[object, tuple[int | None, str]] = {
            (gap.key, gap.new): (event.proposal, event.grounds)
            for _, event in view.events(LevelsRestated, stream=index_stream(index))
            for gap in event.standing
        }
        recalculation = recalculate(replay, index, start, end)
        if recalculation.failure and recalculation.lacks(max(official).day):
            notes.append(f"{index} can no longer be calculated: {recalculation.failure}")
        rows = [
            [*difference_cells(gap), *causes.get((gap.key, gap.new), _UNEXPLAINED)]
            for gap in differences(official, recalculation.levels.values())
            if gap.moves
        ]
    columns = ("date", "variant", "published", "recalculated", "points", "basis_points")
    return Table((*columns, "correction", "grounds"), rows, view.position, notes)
