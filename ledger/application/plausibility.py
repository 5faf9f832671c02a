"""Checks on new facts that need the record: a file alone cannot tell."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import timedelta

from ledger.calculation.feed import DAY
from ledger.calculation.numbers import exact
from ledger.calculation.pricing import Pricing
from ledger.errors import BadInput, CannotCalculate, ImpossibleAction
from ledger.facts.action import Action
from ledger.facts.change import AnyFact
from ledger.facts.composition import Composition
from ledger.facts.security import Security
from ledger.replay.replay import Replay
from ledger.rulebook.rules import Rules
from ledger.store.view import View

# An older close says too little about the price on an ex-date.
_RECENT = timedelta(days=31)

# An action is possible or not whatever index holds it, so the plainest rules will do.
_PLAIN_RULES = """
id = "plain"
name = "plain"
currency = "USD"
formula = "shares"
variants = ["PR"]
calendar = "weekdays"
base_date = 0001-01-01
"""


def check_facts(view: View, facts: Sequence[AnyFact], index: str | None) -> list[str]:
    """Refuse what is impossible, and give warnings. `view` already holds the facts."""
    replay = Replay(view)
    problems = _impossible(replay, [fact for fact in facts if isinstance(fact, Action)])
    for fact in facts:
        if isinstance(fact, Composition) and index:
            problems += _misfits(replay, fact, index)
        if isinstance(fact, Security) and _lacks_currency(replay, fact.security):
            problems.append(f"the earliest details of {fact.security} need a currency")
    if problems:
        raise BadInput.listing(problems)
    return []


def _lacks_currency(replay: Replay, security: str) -> bool:
    listed = replay.market.securities
    return security in listed and listed.versions(security)[0].currency is None


@exact
def _impossible(replay: Replay, actions: Sequence[Action]) -> list[str]:
    costly = (a for a in actions if a.amount or a.price or a.type == "spin_off")
    paying = sorted({(a.ex_date, a.security) for a in costly})
    if not paying:
        return []
    market = replay.market
    market.horizon = paying[-1][0]
    panel = market.panel(paying[0][0] - _RECENT, market.horizon)
    market.action_book(paying[0][0] - _RECENT, market.horizon)
    pricing = Pricing(Rules(_PLAIN_RULES, {}), market)
    problems = []
    for ex_date, security in paying:
        last = panel.last_close(security, ex_date - DAY)
        if last and ex_date - last[0] <= _RECENT:
            # A missing fixing is for the publication to name.
            with suppress(CannotCalculate):
                try:
                    quote = pricing.quote(security, ex_date - DAY)
                    pricing.carry(security, quote, ex_date - DAY, ex_date)
                except ImpossibleAction as error:
                    problems.append(str(error))
    return list(dict.fromkeys(problems))


def _misfits(replay: Replay, composition: Composition, index: str) -> Iterator[str]:
    day, book = composition.day, replay.rules(index).on(composition.day)
    if day < book.base_date:
        yield f"the {composition.subject} lies before {index}'s base date {book.base_date}"
    elif day > book.base_date and not replay.market.calendars.is_open(book.calendar, day):
        yield f"the {composition.subject} is dated on no calculation day of {index}"
    sized = composition.weights is not None or composition.shares is not None
    if book.formula == "price-weighted":
        if composition.weights or any(shares != 1 for shares in composition.shares or ()):
            yield f"{index} is price-weighted, so its {composition.subject} takes members only"
    elif not sized:
        yield f"the {composition.subject} needs a weight or shares for each member"
