"""Several queries check their arguments, and work out their defaults, in the same way."""

from datetime import date

from ledger.calculation.calculator import Calculator
from ledger.errors import BadInput, NotFound
from ledger.replay.record.closes import last_day_with_closes
from ledger.replay.replay import Replay
from ledger.replay.run import Run
from ledger.replay.underlyings import last_day_with_inputs
from ledger.rulebook.schema.book import RuleBook, Variant

WEIGHT_PLACES = 12
BASIS_POINT_PLACES = 2


def variants(book: RuleBook, variant: str | None) -> tuple[Variant, ...]:
    """The variant that is named, or all of the rule book's."""
    chosen = tuple(name for name in book.variants if variant is None or name == variant.upper())
    if not chosen:
        raise NotFound(f"{book.id} has no variant '{variant}'; it has {', '.join(book.variants)}")
    return chosen


def days(start: date | None, end: date | None) -> tuple[date, date]:
    if start and end and end < start:
        raise BadInput(f"the range ends on {end}, before it starts on {start}")
    return start or date.min, end or date.max


def horizon(replay: Replay, index: str) -> date:
    """The last day that an index can be calculated for."""
    [last] = replay.view.commits(newest_first=True, limit=1)
    closes = last_day_with_closes(replay.view, last.today)
    inputs = last_day_with_inputs(replay, index, closes, last.today)
    known = replay.index(index).published_through, inputs
    return max([replay.rules(index).first.base_date, *filter(None, known)])


def at_close(replay: Replay, index: str, day: date) -> Calculator:
    """The calculator at the last close on or before a day. Call it inside `arithmetic.exact`."""
    rules, last = replay.rules(index), horizon(replay, index)
    if day < rules.first.base_date:
        raise NotFound(f"{index} starts on {rules.first.base_date}, after {day}")
    if rules.last_day and day > rules.last_day:
        raise NotFound(f"{index} was terminated on {rules.last_day}")
    if day > last and day >= replay.market.calendars.shift(rules.on(last).calendar, last, 1):
        raise NotFound(f"there are no closes for {day} at this position; they end on {last}")
    return Run(replay, index, day, day).to(day)
