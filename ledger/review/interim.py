"""What befalls the selected between the selection day and the weighting day."""

from datetime import date

from ledger.calculation import committee
from ledger.calculation.feed import DAY
from ledger.calculation.targets import scaled_to_one
from ledger.review.sitting import Sitting, Verdict
from ledger.review.weights import Weights


def catch_up(
    sitting: Sitting, entrants: list[str] | None, current: Weights
) -> tuple[list[str] | None, Weights]:
    """Who has gone takes no weight, and who was renamed takes it under the new id.

    Returns the entrants under their new ids, and the weights that the review shares out anew.
    """
    pricing, after, through = sitting.pricing, sitting.day, sitting.dates.weighting_day
    if through > after:
        sitting.readings.advance(through)
        _rename(sitting)
        _replace_leavers(sitting, current)
        entrants = entrants and [pricing.master.id_on(name, after, through) for name in entrants]
        # Such a successor keeps its weight through the rebalance.
        sized = committee.sized_successors(pricing, through) - {*sitting.members, *sitting.selected}
        if sized & current.keys():
            current = scaled_to_one({name: w for name, w in current.items() if name not in sized})
    _drop_unpriced(sitting, current)
    return entrants, current


def _rename(sitting: Sitting) -> None:
    """All at once, since one company may take up the id that another gives up."""
    master, after, through = sitting.pricing.master, sitting.day, sitting.dates.weighting_day
    selected, seen = sitting.selected, sitting.readings.seen
    new_ids = {old: master.id_on(old, after, through) for old in [*selected, *sitting.members]}
    moving = [
        (new, sitting.verdicts[old], seen.pop(old, {}))
        for old, new in new_ids.items()
        if new != old and old in selected
    ]
    for old, new in new_ids.items():
        if new != old:
            sitting.verdicts[old] = Verdict(reason=f"continues as {new}")
        elif master.endings(old, after + DAY, through) and not master.ending(old, through):
            sitting.verdicts[old] = Verdict(reason="has gone, and another company has its id")
    for new, verdict, values in moving:
        if not sitting.verdicts[new].selected:
            sitting.verdicts[new], seen[new] = verdict, values
    sitting.members = frozenset(new_ids[security] for security in sitting.members)


def _replace_leavers(sitting: Sitting, current: Weights) -> None:
    pricing, after, through = sitting.pricing, sitting.day, sitting.dates.weighting_day
    id_on = pricing.master.id_on
    chosen = set(sitting.selected)
    for decision in committee.member_changes(pricing, after, through):
        leaver = decision.security and id_on(decision.security, decision.effective, through)
        if leaver and leaver in chosen:
            sitting.exclude(leaver, f"selected, but removed by decision {decision.id}")
            if decision.successor and decision.inherits:
                successor = id_on(decision.successor, decision.effective, through)
                sitting.admit(successor, f"succeeds {leaver} by decision {decision.id}")
                chosen.add(successor)
    for security in sitting.selected:
        if ending := sitting.readings.history(security).ending:
            sitting.exclude(security, f"selected, but its {ending.type} came on {ending.ex_date}")
            if ending.pays_in_stock and ending.other:
                _admit_acquirer(
                    sitting, id_on(ending.other, ending.ex_date - DAY, through), current
                )


def _admit_acquirer(sitting: Sitting, acquirer: str, current: Weights) -> None:
    """One that has taken its target's place in the index takes it in the review too."""
    replaces = sitting.book.actions.outside_acquirer == "replace-if-eligible"
    joined = acquirer in current and acquirer not in (*sitting.members, *sitting.selected)
    if (
        replaces
        and joined
        and sitting.having([acquirer], "weighting", *sitting.book.weighting.factors)
    ):
        sitting.admit(acquirer, "actions.outside_acquirer: replaces its target")


def _drop_unpriced(sitting: Sitting, current: Weights) -> None:
    """A spin-off that has yet to trade cannot be bought, and has no price to fix shares at."""
    pricing, day = sitting.pricing, sitting.dates.weighting_day
    fixes_shares = sitting.book.implementation.method in ("shares", "cap-factors")
    for security in sitting.selected:
        if fixes_shares or security not in current:
            spun_off = sitting.readings.history(security).spun_off_after(date.min)
            if spun_off and not pricing.quote(security, day).price:
                sitting.exclude(security, "selected, but it is a spin-off that has yet to trade")
