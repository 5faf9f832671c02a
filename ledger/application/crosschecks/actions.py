"""A second source's corporate actions against those on record."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal

from ledger.aggregates.crosscheck import Discrepancy
from ledger.application.crosschecks.outcome import Crosscheck
from ledger.calculation.checks.actions import NEARBY, are_alike, terms_of
from ledger.facts.action import CASH, SPLITS, Action
from ledger.market.market import Market


def compare(result: Crosscheck, market: Market, theirs: Sequence[Action]) -> None:
    listed = [action for action in theirs if action.security in market.securities]
    if not listed:
        return
    start, end = min(action.ex_date for action in listed), max(action.ex_date for action in listed)
    ours: dict[tuple[str, str], list[Action]] = defaultdict(list)
    for action in market.feed.actions(start - NEARBY, end + NEARBY):
        ours[action.security, _family(action)].append(action)
    result.compared += len(listed)

    def pair_off(
        actions: list[Action], fits: Callable[[Action, Action], bool], why: str | None
    ) -> list[Action]:
        left = []
        for their in actions:
            candidates = ours[their.security, _family(their)]
            fitting = (our for our in candidates if fits(our, their))
            if our := min(fitting, key=lambda our: abs(our.ex_date - their.ex_date), default=None):
                candidates.remove(our)
                if why:
                    _report_wrong(result, our, their, why)
            else:
                left.append(their)
        return left

    def agree(our: Action, their: Action) -> bool:
        return our.ex_date == their.ex_date and _same_terms(result, market, our, their)

    def is_moved(our: Action, their: Action) -> bool:
        alike = are_alike(our, their, market) or _same_terms(result, market, our, their)
        return alike and abs(our.ex_date - their.ex_date) < NEARBY / 2

    left = pair_off(listed, agree, None)
    left = pair_off(left, lambda our, their: our.ex_date == their.ex_date, "the terms differ")
    for their in pair_off(left, is_moved, "the ex-dates differ"):
        found = "missing-action", None, described(their), "it is not on record"
        result.discrepancies.append(Discrepancy(their.ex_date, their.security, *found))
        result.actions.append(their.model_copy(update={"id": ""}))
    # A file of dividends says nothing of splits, nor of other securities or years.
    securities, families = {action.security for action in listed}, set(map(_family, listed))
    for (security, family), rest in ours.items():
        for our in rest if security in securities and family in families else ():
            if start <= our.ex_date <= end:
                extra = "extra-action", described(our), None, f"they do not have {our.id}"
                result.discrepancies.append(Discrepancy(our.ex_date, security, *extra))


def described(action: Action) -> str:
    return f"{action.type} ex {action.ex_date}" + (f": {action.content}" if action.content else "")


def _family(action: Action) -> str:
    """Vendors name one event differently, as a split or as a stock dividend."""
    return "cash" if action.type in CASH else "split" if action.type in SPLITS else action.type


def _same_terms(result: Crosscheck, market: Market, our: Action, their: Action) -> bool:
    """A term that they leave out contradicts nothing."""
    if our.type in SPLITS:
        return abs(their.growth / our.growth - 1) <= max(result.tolerance, Decimal("1e-5"))
    ours, theirs = terms_of(our, market), terms_of(their, market)
    close = all(
        name in ours and abs(ours[name] - figure) <= result.tolerance * ours[name]
        for name, figure in theirs.items()
    )
    return close and their.other in (None, our.other) and our.is_special >= their.is_special


def _report_wrong(result: Crosscheck, our: Action, their: Action, why: str) -> None:
    found = "wrong-action", described(our), described(their), f"{why} from those of {our.id}"
    result.discrepancies.append(Discrepancy(their.ex_date, their.security, *found))
    # What they do not state, such as a tax rate, stays as it is.
    stated = their.model_dump(exclude_none=True, exclude={"id"})
    if our.type in CASH:
        stated["currency"] = their.currency
        stated["type"] = our.type if their.type == "dividend" else their.type
    result.actions.append(our.model_copy(update=stated))
