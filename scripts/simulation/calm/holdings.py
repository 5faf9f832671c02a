"""What the rules allow each holding to be worth after a day's actions and decisions.

A basket lists for each company the stakes that it may have. Mostly that is one. Where the rules
leave a choice there are several, and where they say nothing the value is `ANY`. Values are
relative: cash that is spread over all members changes none of them.
"""

from collections.abc import Iterable
from math import isnan, nan
from typing import NamedTuple

from scripts.simulation.calm.books import Event
from scripts.simulation.calm.rules import Rules

ANY = nan


class Stake(NamedTuple):
    value: float
    lag: float = 1  # The company's count over the one that the index last took in.
    due: bool = False  # A change above the threshold waits for the next month.

    def scaled(self, factor: float) -> "Stake":
        return self._replace(value=self.value * factor)

    def caught_up(self) -> "Stake":
        return Stake(self.value * self.lag if self.value else 0)


Basket = dict[int, list[Stake]]
ABSENT = Stake(0)
UNKNOWN = Stake(ANY, ANY)


def distinct(stakes: Iterable[Stake]) -> list[Stake]:
    return list(
        {f"{stake.value:.11e} {stake.lag:.11e} {stake.due}": stake for stake in stakes}.values()
    )


class Holder:
    """Takes a basket through events: the index's own, or that of a `pending` rebalance."""

    def __init__(self, rules: Rules, pending: bool = False) -> None:
        self.rules, self.pending = rules, pending
        self.fixed_weights = pending and rules.method == "weights"
        self.freezes = rules.freeze and not pending
        # The manual does not say whether these hold share counts or weights.
        self.may_follow_counts = rules.method in ("shares", "imported shares")

    def follow(self, before: Basket, events: list[Event], new_month: bool) -> Basket:
        basket = dict(before)
        for event in events:
            stakes = basket.get(event.company, [ABSENT])
            if event.other >= 0:
                received = [
                    after
                    for own in basket.get(event.other, [ABSENT])
                    for stake in stakes
                    for after in self._receiver(event, own, stake)
                ]
                basket[event.other] = distinct(received)
            basket[event.company] = distinct(
                after for stake in stakes for after in self._subject(event, stake)
            )
        self._pass_through_outsiders(before, basket, events)
        if new_month and self.rules.threshold:
            for key, stakes in basket.items():
                was_due = not self.pending and all(stake.due for stake in before.get(key, [ABSENT]))
                basket[key] = [
                    after for stake in stakes for after in self._new_month(stake, was_due)
                ]
        return basket

    def _subject(self, event: Event, stake: Stake) -> list[Stake]:
        if stake.value == 0:
            return [ABSENT]
        match event.kind:
            case "exit" | "merger":
                return [stake._replace(lag=1, due=False) if self.freezes else ABSENT]
            case "removal" | "successor":
                return [ABSENT]
            case "spin_off" | "in kind":
                reinvested = self.pending and self.rules.method != "cap-factors"
                return [stake.scaled(1 - event.part), *([stake] if reinvested else [])]
            case "count":
                return self._recounted(
                    stake._replace(lag=stake.lag * event.count_factor), event.at_once
                )
        if self.fixed_weights:
            return [stake]
        held = stake.scaled(event.price_factor * event.holding_factor)
        if self.pending and self.rules.method == "shares":
            repriced = [stake.scaled(event.price_factor)] if event.kind != "terms" else []
            return [stake, held, *repriced]
        if self.rules.formula == "shares":
            return [stake]
        if event.kind == "terms" or (event.kind == "buyback" and not self.rules.threshold):
            return [held]
        untendered = stake.scaled(event.price_factor)._replace(lag=stake.lag * event.count_factor)
        if self.rules.threshold:
            return self._recounted(untendered, False) + ([held] if self.pending else [])
        return [untendered, held, *self._recounted(untendered, False)]

    def _recounted(self, stake: Stake, at_once: bool) -> list[Stake]:
        if not self.rules.follows_counts:
            return [stake, stake.caught_up()] if self.may_follow_counts else [stake]
        if at_once or not self.rules.threshold:
            return [stake.caught_up()]
        if self._large(stake):
            return [stake._replace(due=True)]
        return [stake]

    def _large(self, stake: Stake) -> bool:
        return abs(stake.lag - 1) > (self.rules.threshold or 0)

    def _new_month(self, stake: Stake, was_due: bool) -> list[Stake]:
        if was_due and self._large(stake):
            return [stake.caught_up()]
        if stake.due or self._large(stake) or isnan(stake.lag):
            return [stake, stake.caught_up()]
        return [stake]

    def _receiver(self, event: Event, own: Stake, giver: Stake) -> list[Stake]:
        if event.kind == "merger":
            return self._acquirer(event, own, giver)
        if giver.value == 0:
            return [own]
        if event.kind == "successor":
            return [UNKNOWN if self.pending else Stake(giver.value)]
        if self.rules.formula == "price-weighted":
            return [own]
        value = own.value + giver.value * event.part
        lags = [giver.lag, 1] if event.kind == "spin_off" else [ANY]
        return [Stake(value, lag) for lag in lags] + ([own] if self.pending else [])

    def _acquirer(self, event: Event, own: Stake, target: Stake) -> list[Stake]:
        paid = target.value * event.part
        if own.value == 0:
            replaces = self.rules.acquirer_replaces and target.value != 0 and not self.freezes
            return [ABSENT, Stake(paid), Stake(target.value)] if replaces else [ABSENT]
        # The index takes in the new shares, for all of the target's or for those that it knew.
        issued = event.count_factor - 1
        lags = [event.count_factor / (1 / own.lag + issued / lag) for lag in (1, target.lag)]
        if target.value == 0 or self.freezes:
            if event.new_float and self.rules.follows_counts:
                return [UNKNOWN]
            behind = own._replace(lag=own.lag * event.count_factor)
            # The rules do not say when shares that were paid to outsiders come in.
            stakes = [behind, *self._recounted(behind, False), *self._recounted(behind, True)]
            if target.value != 0:  # The frozen member may stand for them until the next review.
                stakes += [own._replace(lag=lag) for lag in lags]
            if self.rules.follows_counts:  # They may come in while an earlier change still waits.
                growth = 1 + (event.count_factor - 1) * own.lag
                stakes.append(Stake(own.value * growth, behind.lag / growth, own.due))
            return stakes
        return [Stake(own.value + paid, lag, own.due or target.due) for lag in lags]

    def _pass_through_outsiders(self, before: Basket, basket: Basket, events: list[Event]) -> None:
        """A member that reaches another by way of an outsider may count as stock or as cash."""
        mergers = {event.company: event for event in events if event.kind == "merger"}
        for first in mergers.values():
            second = mergers.get(first.other)
            if second and any(stake.value == 0 for stake in before.get(first.other, [ABSENT])):
                if self.rules.follows_counts:  # The outsider's own shares scale either choice.
                    basket[second.other] = [UNKNOWN]
                basket[second.other] = basket[second.other] + [
                    Stake(own.value + stake.value * first.part * second.part, ANY)
                    for own in basket[second.other]
                    for stake in before.get(first.company, [])
                    if own.value != 0 or self.rules.acquirer_replaces
                ]
