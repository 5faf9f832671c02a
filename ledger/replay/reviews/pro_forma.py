"""A pro forma review, which must work on whatever an analyst has imported so far."""

from datetime import date
from typing import NamedTuple

from ledger.arithmetic import ONE
from ledger.calculation.calculator import starting_value
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance.plan import ConstituentSnapshot, Holding
from ledger.errors import CannotCalculate
from ledger.facts.composition import Composition
from ledger.replay.record.facts import current
from ledger.replay.replay import Replay
from ledger.replay.reviews.partners import partner_on
from ledger.replay.run import Run, as_parent
from ledger.review.conduct import conduct
from ledger.review.record import Review
from ledger.review.timing.schedule import pro_forma


class _Members(NamedTuple):
    constituents: ConstituentSnapshot
    notes: tuple[str, ...] = ()
    run: Run | None = None


def pro_forma_review(replay: Replay, name: str, day: date, kind: str | None) -> Review:
    """Call it inside `arithmetic.exact`."""
    rules, partner = replay.rules(name), partner_on(replay, name, day)
    dates = pro_forma(rules, day, kind)
    constituents, notes, run = _members(replay, name, day)
    members = frozenset(_members(replay, partner, day).constituents.basket) if partner else None
    earlier = run.earlier_reviews(dates) if run else ()
    pricing = Pricing(rules, replay.market)
    partner_rules = replay.rules(partner) if partner else None
    parent = rules.first.selection.parent
    universe = as_parent(replay, parent, day, day).universe(dates) if parent else None
    review = conduct(
        dates,
        pricing,
        constituents,
        constituents,
        earlier,
        members or None,
        partner_rules,
        universe,
    )
    return review.model_copy(update={"notes": (*notes, *review.notes)})


def _members(replay: Replay, name: str, day: date) -> _Members:
    """The members on a day. An index that is neither published nor imported has none yet."""
    index, book = replay.index(name), replay.rules(name).first
    imported: list[Composition] = current(replay.view, "composition", end=day, index=name)
    if day < book.base_date or not (index.published_through or imported):
        return _Members(ConstituentSnapshot(day, {}, {}, starting_value(book)))
    try:
        run = Run(replay, name, day, day, reviewing=index.published_through is not None)
        return _Members(run.constituents(day), run=run)
    except CannotCalculate as error:
        if index.published_through:
            raise
        latest = max(imported, key=lambda composition: composition.day)
        sizes = latest.weights or [ONE] * len(latest.securities)
        weights = {
            security: size / sum(sizes)
            for security, size in zip(latest.securities, sizes, strict=True)
        }
        basket = dict(zip(latest.securities, map(Holding, latest.shares or sizes), strict=True))
        note = f"the members are those of the {latest.subject}, as {name} has no level: {error}"
        return _Members(ConstituentSnapshot(day, basket, weights, starting_value(book)), (note,))
