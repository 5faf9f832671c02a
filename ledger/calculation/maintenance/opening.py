"""The open applies all that has gone ex, or taken effect, since the last calculation day.

The ex-dates come first, oldest first, so that one on a holiday is never lost. Then come the
deferred share counts that are due, a parent index's leavers, the committee's removals and
successors, the reserves that fill vacancies, and the dividends that have been confirmed. All of it
is one maintenance, so shares and divisors are rounded once.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from ledger.calculation.actions import (
    apply_manual_adjustment,
    apply_price_adjustment,
    price_adjustments_of,
)
from ledger.calculation.maintenance import reinvestment, reserve, share_changes, true_up
from ledger.calculation.maintenance.committee import change_members
from ledger.calculation.maintenance.extraordinary import apply_event, follow_parent, rename_members
from ledger.calculation.maintenance.maintenance import Eligibility, Maintenance
from ledger.calculation.prices.adjustments import PriceAdjustment
from ledger.calculation.prices.pricing import Pricing
from ledger.calculation.state import State
from ledger.facts.action import REMOVALS, Action
from ledger.facts.decision import Decision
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
    last = state.day
    actions = pricing.market.action_book(last, day).between(last, day)
    decisions = [
        decision for decision in pricing.rules.decisions if last < decision.effective <= day
    ]
    confirmed = true_up.confirmed(state, pricing, day) if state.estimates else []
    due = decisions or confirmed or state.just_rebalanced or _is_count_due(state, day)
    if not (
        due or _concern_members(actions, state) or eligibility.outsiders(state.members.keys(), day)
    ):
        return None

    maintenance = Maintenance(state, values, pricing, eligibility, day)
    manual = [decision for decision in decisions if decision.kind == "adjust"]
    ex_dates = {action.ex_date for action in actions} | {decision.effective for decision in manual}
    for ex_date in sorted(ex_dates):
        _ExDateMaintenance(maintenance, ex_date).apply(manual)
    share_changes.bring_in_deferred(maintenance)
    follow_parent(maintenance)
    if decisions:
        change_members(maintenance)
    reserve.fill_vacancies(maintenance)
    true_up.true_up(maintenance, confirmed)
    if state.multiples:
        reinvestment.finish_open(maintenance)
    else:
        maintenance.finish()
    true_up.into_points(maintenance)
    return maintenance


def _is_count_due(state: State, day: date) -> bool:
    return any(change.due and change.due <= day for change in state.waiting.values())


def _concern_members(actions: Sequence[Action], state: State) -> bool:
    """An outsider's action does too if it can change a member's count, as its takeover does."""
    members = state.members
    counted = members if state.reviewed_counts else state.counts
    return any(action.security in members or action.other in counted for action in actions)


class _ExDateMaintenance:
    """One ex-date's part of an open. A member that joins takes part in the rest of its actions."""

    def __init__(self, maintenance: Maintenance, day: date) -> None:
        self._maintenance, self._day = maintenance, day
        primary = maintenance.primary
        members = maintenance.members() if primary.positions else primary.basket
        self._ex_date = maintenance.pricing.master.ex_date(day, members)
        self._actions = [true_up.as_known(maintenance, action) for action in self._ex_date.actions]
        self._actions_of: dict[str, list[Action]] = defaultdict(list)
        for action in self._actions:
            self._actions_of[action.security].append(action)
        self._price_adjustments: dict[str, dict[str | int, PriceAdjustment]] = {}

    def apply(self, manual_adjustments: Sequence[Decision]) -> None:
        share_changes.look_up_counts(self._maintenance, self._ex_date, self._day)
        self._apply_actions()
        for decision in manual_adjustments:
            if decision.effective == self._day:
                self._adjust_manually(decision)
        self._apply_renames()
        self._apply_new_counts()

    def _apply_actions(self) -> None:
        maintenance, is_active = self._maintenance, self._maintenance.is_active
        active_at_first = set(filter(is_active, self._actions_of))
        for action in self._actions:
            if is_active(action.security):
                self._apply_to_member(action)
            elif action.security in active_at_first:
                maintenance.note(action, "skipped")
            elif action.pays_in_stock and action.other and is_active(action.other):
                share_changes.take_over_outsider(maintenance, self._ex_date, action)

    def _apply_to_member(self, action: Action) -> None:
        maintenance = self._maintenance
        price_adjustment = self._price_adjustment(action.security, action)
        if action.type in _EVENTS:
            apply_event(maintenance, self._ex_date, action)
        elif share_changes.changes_count(maintenance, action, price_adjustment):
            share_changes.change_shares(maintenance, action, price_adjustment)
        elif price_adjustment:
            true_up.estimate(maintenance, action)
            apply_price_adjustment(maintenance, action, price_adjustment)
        else:
            maintenance.note(action, "skipped")

    def _adjust_manually(self, decision: Decision) -> None:
        """The decision may name a member by the id that it only gets today."""
        for security in (decision.security, *self._ex_date.renames):
            if not security or not self._maintenance.is_active(security):
                continue
            if price_adjustment := self._price_adjustment(security, decision):
                apply_manual_adjustment(self._maintenance, security, price_adjustment)
                return
        self._maintenance.note(decision, "skipped")

    def _apply_renames(self) -> None:
        is_active = self._maintenance.is_active
        if renames := [rename for old, rename in self._ex_date.renames.items() if is_active(old)]:
            rename_members(self._maintenance, renames)

    def _apply_new_counts(self) -> None:
        for action in self._ex_date.new_counts:
            if self._maintenance.is_active(action.security):
                share_changes.change_shares(self._maintenance, action)

    def _price_adjustment(self, security: str, cause: Action | Decision) -> PriceAdjustment | None:
        """All of a member's are worked out together, when the first is needed."""
        if security not in self._price_adjustments:
            actions = self._actions_of[security]
            self._price_adjustments[security] = price_adjustments_of(
                self._maintenance, security, self._day, actions
            )
        return self._price_adjustments[security].get(cause.id)
