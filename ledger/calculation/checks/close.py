"""Runs the checks on one close."""

from collections.abc import Iterator

from ledger.calculation.checks import actions, fixings, level, prices, sessions
from ledger.calculation.checks.day import CheckedDay
from ledger.calculation.checks.findings import Finding, Suspicion
from ledger.calculation.checks.weights import unexplained_moves


def check_close(checked: CheckedDay) -> list[Finding]:
    found = [
        *_of_the_members(checked),
        *actions.of_the_open(checked),
        *fixings.of_the_members(checked),
        *sessions.of_the_days(checked),
        *prices.of_the_members(checked),
    ]
    explained = sum(suspicion.effect or 0 for suspicion in found)
    for odd in level.unlike_its_members(checked):
        if odd.effect is None or abs(odd.effect - explained) > abs(odd.effect) / 2:
            found.append(odd)
    return [suspicion.on(checked.day) for suspicion in found]


def _of_the_members(checked: CheckedDay) -> Iterator[Suspicion]:
    for security, why in checked.state.passed_over.items():
        message = f"the composition of {checked.previous} names {security} {why}"
        yield Suspicion("ceased", security, message)
    if (maintenance := checked.opening) is None:
        return
    yield from (Suspicion(*remark) for remark in maintenance.remarks)
    for security, message in unexplained_moves(maintenance, checked.previous):
        yield Suspicion("weight", security, message)
    least, count = maintenance.book.committee.successor_below, len(checked.state.members)
    if least and maintenance.proceeds and count < least:
        message = f"{count} members are left; below {least} a successor is due"
        yield Suspicion("successor", None, message)
