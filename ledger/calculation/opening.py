"""The open: everything that has gone ex, or taken effect, since the last calculation day."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ledger.calculation import share_changes, true_up
from ledger.calculation.actions import adjust_by_hand, apply_step, steps_of
from ledger.calculation.committee import change_members
from ledger.calculation.extraordinary import apply_event, rename_members
from ledger.calculation.maintenance import Advisor, Maintenance
from ledger.calculation.master.ex_date import ExDate
from ledger.calculation.pricing import Pricing
from ledger.calculation.state import State
from ledger.calculation.steps import Step
from ledger.facts.action import REMOVALS, Action
from ledger.facts.decision import Decision
from ledger.rulebook.book import Variant

_EVENTS = REMOVALS | {"takeover_bid", "insolvency"}


def open_day(
    state: State, values: Mapping[Variant, Decimal], pricing: Pricing, advisor: Advisor, day: date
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
    work = Maintenance(state, values, pricing, advisor, day)
    by_hand = [decision for decision in decisions if decision.kind == "adjust"]
    for ex_date in sorted(
        {action.ex_date for action in actions} | {decision.effective for decision in by_hand}
    ):
        _go_ex(work, ex_date, [decision for decision in by_hand if decision.effective == ex_date])
    share_changes.bring_in_deferred(work)
    if decisions:
        change_members(work)
    true_up.true_up(work, confirmed)
    work.finish()
    true_up.into_points(work)
    return work


def _go_ex(work: Maintenance, day: date, by_hand: list[Decision]) -> None:
    """Whoever joins on the way takes part in the rest of the day's actions."""
    ex_date = work.pricing.master.ex_date(
        day, work.members() if work.lead.slots else work.lead.basket
    )
    actions = [true_up.as_known(work, action) for action in ex_date.actions]
    actions_of = defaultdict(list)
    for action in actions:
        actions_of[action.security].append(action)
    steps: dict[str, dict[str | int, Step]] = {}

    def active(security: str) -> bool:
        return work.lead.holds(security) and security not in work.state.frozen

    def step(security: str, cause: Action | Decision) -> Step | None:
        if security not in steps:
            found = steps_of(work, security, day, actions_of[security])
            steps[security] = {step.cause.id: step for step in found}
        return steps[security].get(cause.id)

    members = set(filter(active, actions_of))
    share_changes.look_up_counts(work, ex_date, day)
    for action in actions:
        if active(action.security):
            _apply(work, ex_date, action, step(action.security, action))
        elif action.security in members:
            work.note(action, "skipped")
        elif action.pays_in_stock and action.other and active(action.other):
            share_changes.take_over_outsider(work, ex_date, action)
    for decision in by_hand:
        named = (name for name in (decision.security, *ex_date.renames) if name and active(name))
        for security in named:
            if by_decision := step(security, decision):
                adjust_by_hand(work, security, by_decision)
                break
        else:
            work.note(decision, "skipped")
    if renames := [rename for old, rename in ex_date.renames.items() if active(old)]:
        rename_members(work, renames)
    for action in ex_date.new_counts:
        if active(action.security):
            share_changes.change_shares(work, action)


def _apply(work: Maintenance, ex_date: ExDate, action: Action, step: Step | None) -> None:
    if action.type in _EVENTS:
        apply_event(work, ex_date, action)
    elif share_changes.changes_count(work, action, step):
        share_changes.change_shares(work, action, step)
    elif step:
        true_up.estimate(work, action)
        apply_step(work, action, step)
    else:
        work.note(action, "skipped")
