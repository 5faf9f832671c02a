"""Checks on new facts that need the record: a file alone cannot tell."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, timedelta

from ledger.application.imports import oddities
from ledger.arithmetic import exact, rounded
from ledger.calculation.checks.actions import NEARBY
from ledger.calculation.prices.pricing import Pricing
from ledger.errors import BadInput, CannotCalculate, ImpossibleAction
from ledger.facts.action import CASH, ENDINGS, Action
from ledger.facts.change import AnyFact
from ledger.facts.composition import Composition
from ledger.facts.inherited import InheritedLevel
from ledger.facts.security import Security
from ledger.intake.delivery import Delivery
from ledger.market.closes import DatedClose
from ledger.market.feed import DAY
from ledger.market.market import Market
from ledger.replay.replay import Replay
from ledger.rulebook.rules import PLAIN_RULES, Rules
from ledger.rulebook.schema.book import RuleBook
from ledger.store.view import View

# An older close says too little about the price on an ex-date.
_RECENT = timedelta(days=31)


def check_facts(view: View, facts: Sequence[AnyFact], index: str | None) -> list[str]:
    """Refuse what is impossible, and give warnings. `view` already holds the facts."""
    replay = Replay(view)
    actions = [fact for fact in facts if isinstance(fact, Action)]
    if days := [action.ex_date for action in actions]:
        replay.market.action_book(min(days) - NEARBY - DAY, max(days) + NEARBY)
    problems = _impossible(replay, actions)
    for fact in facts:
        if isinstance(fact, Composition) and index:
            problems += _misfits(replay, fact, index)
        if isinstance(fact, Security) and _lacks_currency(replay, fact.security):
            problems.append(f"the earliest details of {fact.security} need a currency")
    if problems:
        raise BadInput.listing(problems)
    return [
        *oddities.of_actions(replay.market, actions),
        *_unused_terms(actions),
        *_misfiled(replay, actions),
    ]


def keep_before_base(delivery: Delivery, book: RuleBook) -> None:
    """A history may end with the base level. From there on, the levels are this ledger's own."""
    earlier, problems = [], []
    for row in delivery.rows:
        fact = row.fact
        assert isinstance(fact, InheritedLevel)
        base = book.base_level_of(fact.variant) if fact.day == book.base_date else None
        if fact.day < book.base_date or row.withdrawn:
            earlier.append(row)
        elif base is None:
            problems.append(
                f"{row.origin}: {fact.day} is not before the base date {book.base_date}; leave "
                "out the rows from that day on, and compare them with `reconcile`"
            )
        elif fact.level not in (base, rounded(base, book.precision.level)):
            problems.append(
                f"{row.origin}: {fact.variant} is {fact.level:f} on the base date, but its "
                f"base_level is {base:f}; correct one of the two"
            )
    if problems:
        raise BadInput.listing(problems)
    if len(earlier) < len(delivery.rows):
        delivery.notes.append("left out the levels of the base date, which agree with base_level")
    delivery.rows = earlier


def _unused_terms(actions: Sequence[Action]) -> Iterator[str]:
    """One warning for all the rows of a type that have the same term in vain."""
    alike = defaultdict(list)
    for action in actions:
        for term, remedy in action.unused_terms():
            alike[action.type, term, remedy].append(action)
    for (_, term, remedy), (first, *others) in alike.items():
        name = "the ratio" if term == "new" else f"'{term}'"
        more = f" and of {len(others)} more like it" if others else ""
        yield f"{name} of the {first.subject}{more} does not count; {remedy}"


def _misfiled(replay: Replay, actions: Sequence[Action]) -> Iterator[str]:
    """Actions under an id that a recent rename has put out of use, or that two companies share."""
    if not actions:
        return
    master = Pricing(Rules(PLAIN_RULES, {}), replay.market).master
    days = [action.ex_date for action in actions]
    after, through = min(days) - _RECENT - DAY, max(days)
    nearby = replay.market.action_book(after, through).between(after, through)
    renamed = {name for action in nearby if action.type == "rename" for name in action.about}
    for action in actions:
        if action.security not in renamed and action.other not in renamed:
            continue
        day = action.ex_date
        for security in sorted(action.about):
            taken_anew = security == action.other and action.type in ("rename", "spin_off")
            ending = master.ending(security, day - DAY, day - _RECENT)
            if (
                ending
                and ending.type == "rename"
                and not (taken_anew or master.renames_into(security, day))
            ):
                yield (
                    f"the {action.subject} names {security}, which became {ending.other} on "
                    f"{ending.ex_date}, so it does not count for that company; write {ending.other}"
                )
        if action.type not in ENDINGS and master.endings(action.security, day, day):
            for rename in master.renames_into(action.security, day):
                yield (
                    f"the {action.subject} counts for the company that gives up this id that day; "
                    f"for the one that takes it up, write {rename.security}"
                )


def _lacks_currency(replay: Replay, security: str) -> bool:
    listed = replay.market.securities
    return security in listed and listed.versions(security)[0].currency is None


@exact
def _impossible(replay: Replay, actions: Sequence[Action]) -> list[str]:
    costly = (action for action in actions if action.amount or action.price or action.other)
    paying = sorted({(action.ex_date, action.security) for action in costly})
    if not paying:
        return []
    market = replay.market
    market.horizon = paying[-1][0]
    panel = market.panel(paying[0][0] - _RECENT, market.horizon)
    pricing = Pricing(Rules(PLAIN_RULES, {}), market)
    problems = []
    for ex_date, security in paying:
        last = panel.last_close(security, ex_date - DAY)
        if (
            last
            and ex_date - last.day <= _RECENT
            and not _is_modest(market, security, last, ex_date)
        ):
            # A missing fixing is for the publication to name.
            with suppress(CannotCalculate):
                try:
                    quote = pricing.quote(security, ex_date - DAY)
                    pricing.carry(security, quote, ex_date - DAY, ex_date)
                except ImpossibleAction as error:
                    problems.append(str(error))
    return list(dict.fromkeys(problems))


def _is_modest(market: Market, security: str, last: DatedClose, ex_date: date) -> bool:
    """Whether all that has happened since a close is one payment of less than half of it."""
    book = market.action_book(last.day, ex_date)
    since = book.of(security, last.day, ex_date)
    if len(since) != 1 or security in book.into or security in market.securities.redenominated:
        return False
    [action] = since
    is_plain = action.type in CASH and not (action.currency or action.other)
    return is_plain and 2 * (action.amount or 0) < last.price


def _misfits(replay: Replay, composition: Composition, index: str) -> Iterator[str]:
    day, book = composition.day, replay.rules(index).on(composition.day)
    if day < book.base_date:
        yield f"the {composition.subject} lies before {index}'s base date {book.base_date}"
    elif day > book.base_date and not replay.market.calendars.is_open(book.calendar, day):
        yield f"the {composition.subject} is dated on no calculation day of {index}"
    sized = composition.weights is not None or composition.shares is not None
    if book.formula == "derived":
        yield f"{index} is a derived index, and has no members"
    elif book.formula == "price-weighted":
        if composition.weights or any(shares != 1 for shares in composition.shares or ()):
            yield f"{index} is price-weighted, so its {composition.subject} takes members only"
    elif not sized:
        yield f"the {composition.subject} needs a weight or shares for each member"
