"""What happens to the selected securities between the selection day and the weighting day.

They may be renamed, taken over, delisted or removed by the committee. The selection is not made
again for that. It is only brought up to date, so that no weight goes to a company that has gone.
"""

from datetime import date

from ledger.arithmetic import scaled_to_one
from ledger.calculation.maintenance import committee
from ledger.calculation.rebalance.plan import ConstituentSnapshot
from ledger.market.feed import DAY
from ledger.review.context import ReviewContext, Verdict
from ledger.review.weighting.weights import Weights


def catch_up(
    context: ReviewContext, entrants: list[str] | None, at_weighting: ConstituentSnapshot
) -> tuple[list[str] | None, Weights]:
    """Drop the securities that have gone, and move the renamed ones to their new ids.

    Returns the entrants under their new ids, and the weights that the review shares out anew.
    """
    pricing, after, through = context.pricing, context.day, context.dates.weighting_day
    current = at_weighting.weights
    if through > after:
        context.field_values.advance(through)
        _rename(context)
        _replace_leavers(context, at_weighting)
        entrants = entrants and [pricing.master.id_on(name, after, through) for name in entrants]
        # A successor that the committee gave a size keeps its weight through the rebalance.
        sized = committee.sized_successors(pricing, after, through)
        sized -= {*context.members, *context.selected}
        if sized & current.keys():
            current = scaled_to_one(
                {name: weight for name, weight in current.items() if name not in sized}
            )
    _drop_unpriced(context, current)
    return entrants, current


def _rename(context: ReviewContext) -> None:
    """Rename all at once, since one company may take up the id that another gives up."""
    master, after, through = context.pricing.master, context.day, context.dates.weighting_day
    selected, seen = context.selected, context.field_values.seen
    new_ids = {old: master.id_on(old, after, through) for old in [*selected, *context.members]}
    moving = [
        (new, context.verdicts[old], seen.pop(old, {}))
        for old, new in new_ids.items()
        if new != old and old in selected
    ]
    for old, new in new_ids.items():
        if new != old:
            context.verdicts[old] = Verdict(reason=f"continues as {new}")
        elif master.endings(old, after + DAY, through) and not master.ending(old, through):
            context.verdicts[old] = Verdict(reason="has gone, and another company has its id")
    for new, verdict, values in moving:
        if not context.verdicts[new].selected:
            context.verdicts[new], seen[new] = verdict, values
    context.members = frozenset(new_ids[security] for security in context.members)


def _replace_leavers(context: ReviewContext, at_weighting: ConstituentSnapshot) -> None:
    pricing, after, through = context.pricing, context.day, context.dates.weighting_day
    id_on = pricing.master.id_on
    chosen = set(context.selected)
    for decision in committee.member_changes(pricing, after, through):
        leaver = decision.security and id_on(decision.security, decision.effective, through)
        if leaver and leaver in chosen:
            context.exclude(leaver, f"selected, but removed by decision {decision.id}")
            joined = decision.inherits and decision.id not in at_weighting.void_successions
            if decision.successor and joined:
                successor = id_on(decision.successor, decision.effective, through)
                context.admit(successor, f"succeeds {leaver} by decision {decision.id}")
                chosen.add(successor)
    for security in context.selected:
        if ending := context.field_values.history(security).ending:
            context.exclude(security, f"selected, but its {ending.type} came on {ending.ex_date}")
            if ending.pays_in_stock and ending.other:
                acquirer = id_on(ending.other, ending.ex_date - DAY, through)
                _admit_acquirer(context, acquirer, at_weighting.weights)
        elif security in at_weighting.frozen and context.drops_frozen:
            context.exclude(security, "selected, but frozen after an extraordinary event")


def _admit_acquirer(context: ReviewContext, acquirer: str, current: Weights) -> None:
    """An acquirer that has taken its target's place in the index takes it in the review too."""
    replaces = context.book.actions.outside_acquirer == "replace-if-eligible"
    joined = acquirer in current and acquirer not in (*context.members, *context.selected)
    if (
        replaces
        and joined
        and context.having([acquirer], "weighting", *context.book.weighting.needs)
    ):
        context.admit(acquirer, "actions.outside_acquirer: replaces its target")


def _drop_unpriced(context: ReviewContext, current: Weights) -> None:
    """A spin-off that has yet to trade cannot be bought, and has no price to fix shares at."""
    pricing, day = context.pricing, context.dates.weighting_day
    fixes_shares = context.book.implementation.method in ("shares", "cap-factors")
    for security in context.selected:
        if fixes_shares or security not in current:
            spun_off = context.field_values.history(security).spun_off_after(date.min)
            if spun_off and not pricing.quote(security, day).price:
                context.exclude(security, "selected, but it is a spin-off that has yet to trade")
