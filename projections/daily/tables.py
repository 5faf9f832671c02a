"""The six tables of one index and one published day."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from ledger.aggregates.publication import LevelKey
from ledger.arithmetic import exact
from ledger.calculation.calculator import Calculator
from ledger.calculation.rebalance.plan import RebalancePlan
from ledger.errors import NotFound
from ledger.market.feed import DAY
from ledger.replay.record.indices import completed_reviews
from ledger.replay.record.inherited import whole_series
from ledger.replay.replay import Replay
from ledger.replay.reviews.later_actions import recorded_plan
from ledger.review.record import Review
from ledger.store.view import View
from projections import arguments
from projections.daily import baskets, news
from projections.daily.baskets import Row
from projections.figures.opening import at_open
from projections.table import Table

_LEVELS = (
    *("date", "variant", "name", "currency", "level", "divisor", "isin", "ric", "bloomberg"),
    *("back_tested", "disrupted", "restated_by", "inherited"),
)


class NoCalculationDay(NotFound):
    """The index is not calculated on that day, though others may be."""


@exact
def daily_tables(view: View, index: str, day: date) -> dict[str, Table]:
    """The tables, by the names of their files."""
    replay = Replay(view)
    levels = list(_levels(replay, index, day))

    def table(columns: Sequence[str], rows: Iterable[Row]) -> Table:
        cells = [[index, *map(row.get, columns), view.position] for row in rows]
        return Table(("index", *columns, "position"), cells, view.position)

    if levels and levels[0]["inherited"]:
        tables = {"levels": table(_LEVELS, levels)}
        tables["levels"].notes.append(
            f"the level of {index} is inherited, so it has no other files"
        )
        return tables
    close = _published_close(replay, index, day)
    reviews = list(_pending_reviews(replay, index, close))
    closing = list(baskets.closing(close))
    next_open = replay.market.calendars.shift(close.rules.on(day + DAY).calendar, day, 1)
    following = close.days(next_open)[:1]
    opening = [
        row
        for next_day in following
        if close.state.members
        for row in baskets.opening(at_open(view, index, next_day), next_day)
    ]
    pro_forma = [
        row
        for review, plan in reviews
        if day < plan.days[-1]
        for row in baskets.pro_forma(close, review, plan)
    ]
    concerned = {str(row["security"]) for row in (*closing, *opening, *pro_forma)}
    tables = {
        "levels": table(_LEVELS, levels),
        "closing": table(baskets.COMPOSITION, closing),
        "opening": table(baskets.OPENING, opening),
        "actions": table(news.ACTIONS, news.actions(close, concerned, max([day, *following]))),
        "proforma": table(baskets.PRO_FORMA, pro_forma),
        "announcements": table(
            news.ANNOUNCEMENTS, news.announcements(replay, index, close, reviews)
        ),
    }
    if [row["level"] for row in levels] != [level.level for level in close.levels()]:
        tables["levels"].notes.append(
            f"the level of {index} stands as published, but its compositions use the corrected "
            "inputs and give another; see `indexledger gaps`"
        )
    return tables


def _published_close(replay: Replay, index: str, day: date) -> Calculator:
    rules, published = replay.rules(index), replay.index(index).published_through
    base, calendar = rules.first.base_date, rules.on(day).calendar
    if base < day and not replay.market.calendars.is_open(calendar, day):
        raise NoCalculationDay(f"{day} is no calculation day of {index}")
    if base <= day <= (rules.last_day or day) and (published is None or published < day):
        raise NotFound(
            f"{index} is not published for {day} at position {replay.view.position}; "
            "publish it first"
        )
    return arguments.at_close(replay, index, day)


def _levels(replay: Replay, index: str, day: date) -> Iterator[Row]:
    rules = replay.rules(index)
    book, official = rules.on(day), whole_series(replay.view, rules.first, day, day)
    live = rules.versions[-1].book.live_date or date.min
    for variant in book.variants:
        if level := official.get(LevelKey(day, variant)):
            row: Row = {"date": day, "variant": variant}
            row["back_tested"] = day < live and not level.inherited
            row |= {"name": book.name, "currency": book.currency}
            yield row | dict(book.identifiers.get(variant, ())) | level._asdict()


def _pending_reviews(
    replay: Replay, index: str, close: Calculator
) -> Iterator[tuple[Review, RebalancePlan]]:
    """The reviews that are complete by this close, and were not fully implemented before it."""
    day = close.state.day
    snapshot = replay.snapshot(index, day)
    since = snapshot.under_way_since if snapshot else date.min
    for recorded in completed_reviews(replay.view, index, since, day):
        review = recorded.event.review
        is_first = review.dates.occasion == "base"
        plan = None if is_first else recorded_plan(replay.view, recorded, close.pricing)
        if plan and review.dates.weighting_day <= day <= plan.days[-1]:
            yield review, plan
