"""A completed review's plan, read in the light of actions that were recorded after it.

A review fixes ids and share numbers as it takes them to be on its weighting day. If a rename or a
split of those days is reported late, or turns out to come later or never, the same ids and numbers
mean something else. They are translated here, so that the rebalance buys what the review chose,
and no action is counted twice. What the review chose, and why, is never revised.
"""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.aggregates.market import ActionsAnnounced, FactsCorrected, stream_of
from ledger.aggregates.methodology import ReviewCompleted
from ledger.arithmetic import ONE, exact
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.rebalance.plan import RebalancePlan
from ledger.facts.action import CASH, Action
from ledger.facts.change import AnyFact
from ledger.market.feed import DAY
from ledger.market.market import Market
from ledger.market.securities.company import Company
from ledger.replay.record.feed import LogFeed
from ledger.review.timing.implementation import plan_of
from ledger.store.entry import Recorded
from ledger.store.view import View


class _Revision(NamedTuple):
    """An action through the weighting day, as the review knew it or as it was recorded later."""

    action: Action
    new: Action | None
    """What has become of it; None if it was withdrawn."""


@exact
def recorded_plan(
    view: View, recorded: Recorded[ReviewCompleted], pricing: Pricing, through: date = date.max
) -> RebalancePlan | None:
    """Like `plan_of`, for a review that is in the log."""
    review, position = recorded.event.review, recorded.header.position
    plan, day = plan_of(review, pricing, through), review.dates.weighting_day
    if plan is None or not (revisions := _revisions(view, position, day)):
        return plan
    then = Pricing(pricing.rules, Market(LogFeed(view.at(position))))
    until = min(review.dates.adjustment_day, through)
    ids = {security: security for security in plan.target.securities}
    shares = dict(zip(ids, plan.target.shares or (), strict=False))
    for planned in plan.target.securities:
        if not (own := revisions.get(planned)):
            continue
        is_reused = False
        if renamed := [action.ex_date for action, _ in own if action.type == "rename"]:
            eve = min(renamed) - DAY
            former = then.master.company(planned, day).name_on(eve)
            if (present := pricing.master.id_on(former, eve, day)) != planned:
                # The rebalance follows an id that has ended, but not one that another has taken.
                is_reused = present != former and bool(
                    pricing.master.reused_on(former, eve + DAY, day)
                )
                ids[planned] = present if is_reused else former
        if planned in shares:
            company = pricing.master.company(ids[planned], day)
            if is_reused:
                factor = then.value(planned, day) / (pricing.value(ids[planned], day) or ONE)
            else:
                factor = _unforeseen_splits(then, planned, company)
            shares[planned] *= factor
            postponed = (_is_postponed(revision, pricing.market, day, until) for revision in own)
            if plan.share_counts and (factor != ONE or any(postponed)):
                shares[planned] = company.share_count(_last_day(company)) or shares[planned]
    if len(set(ids.values())) < len(ids):
        return plan  # The review took one company for two; only doing it again can tell which.
    columns = {"securities": tuple(ids.values()), "shares": tuple(shares.values()) or None}
    return replace(plan, target=plan.target.model_copy(update=columns))


def _revisions(view: View, position: int, day: date) -> dict[str, list[_Revision]]:
    """What was added, changed or withdrawn since a position, by the securities that it names."""
    kinds, stream = (ActionsAnnounced, FactsCorrected), stream_of("actions")
    versions: list[tuple[AnyFact, AnyFact | None]] = []
    for _, event in view.events(*kinds, stream=stream, start=date.min, end=day, after=position):
        if isinstance(event, ActionsAnnounced):
            versions += zip(event.facts, event.facts, strict=True)
        elif isinstance(event, FactsCorrected):
            versions += ((side, change.new) for change in event.changes for side in change.sides)
    found = defaultdict(list)
    for action, new in versions:
        # Cash changes no id and no count.
        if action.kind == "actions" and action.ex_date <= day and action.type not in CASH:
            for security in action.about:
                found[security].append(_Revision(action, new if isinstance(new, Action) else None))
    return found


def _is_postponed(revision: _Revision, market: Market, day: date, until: date) -> bool:
    """Whether it was moved to after a day, or withdrawn and given again for before `until`."""
    action, new = revision
    if new:
        return new.ex_date > day
    return any(
        again.type == action.type for again in market.actions_of(action.security, day, until)
    )


def _unforeseen_splits(then: Pricing, planned: str, company: Company) -> Decimal:
    """How many of the weighting day's shares one share is, as the review priced it.

    A close is in the shares of its own day, so only splits since the review's last close count.
    """
    close = then.find(planned, company.day)
    if close is None or close.day == company.day:
        return ONE
    assumed = then.master.company(planned, company.day).splits(close.day, company.day)
    return company.splits(close.day, _last_day(company)) / assumed


def _last_day(company: Company) -> date:
    """The rebalance itself follows a company from the eve of an ending that the review missed."""
    return company.ending.ex_date - DAY if company.ending else company.day
