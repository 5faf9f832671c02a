"""An index and its completed reviews, as the log has them."""

from datetime import date
from functools import reduce

from ledger.aggregates.index import Index, index_of, index_stream
from ledger.aggregates.methodology import (
    DecisionApproved,
    DecisionProposed,
    DecisionRejected,
    IndexDefined,
    IndexDerived,
    ReviewAnnulled,
    ReviewCompleted,
    RuleBookCorrected,
    UniverseInherited,
    UniverseShared,
)
from ledger.aggregates.publication import LevelsPublished
from ledger.review.timing.schedule import order
from ledger.store.entry import Recorded
from ledger.store.view import View

_RULES = (
    *(IndexDefined, UniverseShared, RuleBookCorrected),
    *(DecisionProposed, DecisionApproved, DecisionRejected),
)
_SET_BY_RULES = ("rulebook", "settings", "partner", "proposals", "decisions")


def load_index(view: View, name: str) -> Index:
    """The cache spares us the levels. Rules, proposals and the last day must be the log's own."""
    stream = index_stream(name)
    index = view.load(Index, stream)
    if not view.use_cache:
        return index
    events = (event for _, event in view.events(*_RULES, stream=stream))
    logged = reduce(Index.apply, events, Index(stream=stream))
    sound = index.stream == stream and index.published_through == published_through(view, name)
    if sound and all(getattr(index, field) == getattr(logged, field) for field in _SET_BY_RULES):
        return index
    return view.uncached().load(Index, stream)


def published_through(view: View, name: str) -> date | None:
    last = view.headers(LevelsPublished, stream=index_stream(name), newest_first=True, limit=1)
    return last[0].last_day if last else None


def with_ancestors(view: View, name: str) -> list[str]:
    """An index, its parent or underlying, and so on."""
    found = [name]
    for younger in found:
        for _, link in view.events(UniverseInherited, IndexDerived, stream=index_stream(younger)):
            if isinstance(link, UniverseInherited):
                older = link.parent if link.child == younger else None
            else:
                older = link.underlying if isinstance(link, IndexDerived) else None
            if older and older not in found:
                found.append(older)
    return found


def with_descendants(view: View, name: str) -> list[str]:
    """An index, those that take their members from it, and so on."""
    links = view.events(UniverseInherited, stream=index_stream(name))
    children = (link.child for _, link in links if link.parent == name)
    return [name, *(younger for child in children for younger in with_descendants(view, child))]


def derived_indices(view: View) -> list[str]:
    return list(dict.fromkeys(index_of(header.stream) for header in view.headers(IndexDerived)))


def completed_reviews(
    view: View, name: str, start: date = date.min, end: date = date.max
) -> list[Recorded[ReviewCompleted]]:
    """Those weighted from `start` through `end` and not annulled, in the order of their days."""
    found: dict[object, Recorded[ReviewCompleted]] = {}
    for header, event in view.events(
        ReviewCompleted, ReviewAnnulled, stream=index_stream(name), start=start, end=end
    ):
        if isinstance(event, ReviewAnnulled):
            found.pop(event.dates.key, None)
        elif isinstance(event, ReviewCompleted) and event.review.dates.weighting_day >= start:
            found[event.review.dates.key] = Recorded(header, event)
    return sorted(found.values(), key=lambda recorded: order(recorded.event.review.dates))
