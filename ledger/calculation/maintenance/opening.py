"""The open: everything that has gone ex, or taken effect, since the last calculation day."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ledger.calculation.actions import adjust_by_hand, apply_price_adjustment, price_adjustments_of
from ledger.calculation.maintenance import share_changes, true_up
from ledger.calculation.maintenance.committee import change_members
from ledger.calculation.maintenance.extraordinary import apply_event, rename_members
from ledger.calculation.maintenance.maintenance import Eligibility, Maintenance
from ledger.calculation.prices.adjustments import PriceAdjustment
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.state import State
from ledger.facts.action import REMOVALS, Action
from ledger.facts.decision import Decision
from ledger.market.securities.ex_date import ExDate
from ledger.rulebook.schema.book import Variant

_EVENTS = REMOVALS | {"takeover_bid", "insolvency"}


def open_day(
    state: State,
    values: Mapping[Variant, Decimal],
    pricing: Pricing,
    eligibility: Eligibility,
    day: date,
) -> Maintenance | None:
    """Bring the state to the open of a day. On most days there is nothing to do."""
    last, members = state.day, state.members
    actions = pricing.market.action_book(last, day).between(last, day)
    decisions = [each for each in pricing.rules.decisions if last < each.effective <= day]
    confirmed = true_up.confirmed(state, pricing, day) if state.estimates else []
    due = any((change.due or date.max) <= day for change in state.waiting.values())
    concerned = any(
        action.security in members or (state.reviewed_counts and action.other in members)
        for action in actions
    )
    if not (decisions or confirmed or due or concerned):
        return None
    maintenance = Maintenance(state, values, pricing, eligibility, day)
    by_hand = [decision for decision in decisions if decision.kind == "adjust"]
    for ex_date in sorted(
        {action.ex_date for action in actions} | {decision.effective for decision in by_hand}
    ):
        _go_ex(
            maintenance,
            ex_date,
            [decision for decision in by_hand if decision.effective == ex_date],
        )
    share_changes.bring_in_deferred(maintenance)
    if decisions:
        change_members(maintenance)
    true_up.true_up(maintenance, confirmed)
    maintenance.finish()
    true_up.into_points(maintenance)
    return maintenance


def _go_ex(maintenance: Maintenance, day: date, by_hand: list[Decision]) -> None:
    """Whoever joins on the way takes part in the rest of the day's actions."""
    ex_date = maintenance.pricing.master.ex_date(
        day, maintenance.members() if maintenance.primary.positions else maintenance.primary.basket
    )
    actions = [true_up.as_known(maintenance, action) for action in ex_date.actions]
    actions_of = defaultdict(list)
    for action in actions:
        actions_of[action.security].append(action)
    steps: dict[str, dict[str | int, PriceAdjustment]] = {}

    def active(security: str) -> bool:
        return maintenance.primary.holds(security) and security not in maintenance.state.frozen

    def price_adjustment(security: str, cause: Action | Decision) -> PriceAdjustment | None:
        if security not in steps:
            found = price_adjustments_of(maintenance, security, day, actions_of[security])
            steps[security] = {
                price_adjustment.cause.id: price_adjustment for price_adjustment in found
            }
        return steps[security].get(cause.id)

    members = set(filter(active, actions_of))
    share_changes.look_up_counts(maintenance, ex_date, day)
    for action in actions:
        if active(action.security):
            _apply(maintenance, ex_date, action, price_adjustment(action.security, action))
        elif action.security in members:
            maintenance.note(action, "skipped")
        elif action.pays_in_stock and action.other and active(action.other):
            share_changes.take_over_outsider(maintenance, ex_date, action)
    for decision in by_hand:
        named = (name for name in (decision.security, *ex_date.renames) if name and active(name))
        for security in named:
            if by_decision := price_adjustment(security, decision):
                adjust_by_hand(maintenance, security, by_decision)
                break
        else:
            maintenance.note(decision, "skipped")
    if renames := [rename for old, rename in ex_date.renames.items() if active(old)]:
        rename_members(maintenance, renames)
    for action in ex_date.new_counts:
        if active(action.security):
            share_changes.change_shares(maintenance, action)


def _apply(
    maintenance: Maintenance,
    ex_date: ExDate,
    action: Action,
    price_adjustment: PriceAdjustment | None,
) -> None:
    if action.type in _EVENTS:
        apply_event(maintenance, ex_date, action)
    elif share_changes.changes_count(maintenance, action, price_adjustment):
        share_changes.change_shares(maintenance, action, price_adjustment)
    elif price_adjustment:
        true_up.estimate(maintenance, action)
        apply_price_adjustment(maintenance, action, price_adjustment)
    else:
        maintenance.note(action, "skipped")
