"""What a rebalance does to the share counts that an index remembers.

A new basket of share counts replaces the remembered ones, and usually the changes that were waiting
too. `ledger.calculation.maintenance.share_changes` follows them from there to the next rebalance.
"""

from collections.abc import Set

from ledger.calculation.rebalance.plan import Basket, Holding, rounded_holding
from ledger.calculation.rebalance.targets import Target
from ledger.calculation.state import Count, State
from ledger.rulebook.schema.policies import Precision


def take_in(target: Target, state: State, old: Basket, aside: Set[str], reviewed: bool) -> None:
    """Remember the counts of a new basket. A member that was set aside keeps what it had."""
    counts, waiting = target.counts(), {}
    for security in state.members.keys() & aside:
        counts[security] = state.counts.get(security)
    for security, change in state.waiting.items():
        # An imported count that is still the old one does not overtake the newer.
        last_count = (state.counts.get(security) or Count(old[security].shares)).shares
        unchanged = not reviewed and state.members[security].shares == last_count
        if unchanged or security in aside:
            waiting[security] = change
    state.share_counts, state.reviewed_counts = True, reviewed
    state.counts, state.waiting = counts, waiting


def stop_following(state: State) -> None:
    state.share_counts = state.reviewed_counts = False
    state.counts, state.waiting = {}, {}


def refresh(target: Target, state: State, places: Precision) -> None:
    """The `hold` method: take new counts and floats, with cap factors that keep each weight."""
    if not state.share_counts:
        return
    basket, counts = dict(state.members), target.counts()
    for security, new in target.basket().items():
        shares, free_float, _ = rounded_holding(new, places)
        if security not in basket or not shares * free_float:
            continue
        if security in state.waiting and state.waiting[security].due:
            # The change is to move the weight when it is due, so no cap factor may absorb it.
            shares = basket[security].shares
        else:
            state.waiting.pop(security, None)
            state.counts.pop(security, None)
            if security in counts:
                state.counts[security] = counts[security]
        cap_factor = basket[security].units / (shares * free_float)
        basket[security] = rounded_holding(Holding(shares, free_float, cap_factor), places)
    state.baskets, state.reviewed_counts = dict.fromkeys(state.baskets, basket), True
