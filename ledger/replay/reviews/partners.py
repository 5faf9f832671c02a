"""Two indices that share a universe are reviewed together, for as long as both are live."""

from datetime import date

from ledger.aggregates.methodology import ReviewCompleted
from ledger.replay.replay import Replay


def partner_on(replay: Replay, name: str, day: date) -> str | None:
    """The index that shares the universe, unless it was terminated before this day or at once."""
    partner = replay.index(name).partner
    if partner is None:
        return None
    rules = replay.rules(partner)
    retired = day > (rules.last_day or date.max) or rules.last_day == rules.first.base_date
    return None if retired else partner


def waits_for(replay: Replay, name: str, partner: str, day: date) -> bool:
    """A live index goes on without a partner that is back-tested, or has never kept up with it."""
    ours, theirs = replay.index(name), replay.index(partner)
    if replay.rules(name).is_live(day) and not replay.rules(partner).is_live(day):
        return False
    if ours.published_through is None:
        return True
    if theirs.published_through is None:
        return False
    reviews = replay.view.headers(
        ReviewCompleted,
        stream=ours.stream,
        start=theirs.published_through,
        end=ours.published_through,
    )
    return all((review.first_day or date.min) <= theirs.published_through for review in reviews)
