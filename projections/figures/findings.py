"""What the checks before publishing found, and who has accepted it."""

from contextlib import suppress
from datetime import date

from ledger.aggregates.publication import FindingsAccepted
from ledger.arithmetic import exact
from ledger.calculation.checks.findings import Finding, by_cause
from ledger.errors import CannotCalculate
from ledger.replay.findings import acceptances, checked_closes, published_findings
from ledger.replay.replay import Replay
from ledger.replay.run import Run
from ledger.store.view import View
from projections import arguments
from projections.table import Cell, Table


def findings(
    view: View,
    index: str,
    start: date | None = None,
    end: date | None = None,
    grouped: bool = False,
) -> Table:
    """Those that went out with their days. `grouped` gives a row for each cause."""
    name, days = Replay(view).index(index).id, arguments.days(start, end)
    found, accepted = list(published_findings(view, name, *days)), acceptances(view, name)
    if grouped:
        rows = [
            [status, *row]
            for status in ("open", "accepted")
            for row in _causes(
                [one for one, _ in found if (one.key in accepted) == (status != "open")]
            )
        ]
        return Table(("status", *_CAUSES), rows, view.position)
    listed: list[list[Cell]] = []
    for finding, position in found:
        signed = accepted.get(finding.key)
        outcome = (
            ("accepted", signed.event.by, signed.event.reason) if signed else ("open", None, None)
        )
        what = finding.day, finding.check, finding.security, finding.message
        listed.append([*what, position, finding.basis_points, *outcome])
    columns = ("date", "check", "security", "message", "position", "basis_points")
    return Table((*columns, "status", "accepted_by", "reason"), listed, view.position)


@exact
def waiting(view: View, index: str) -> Table:
    """The open findings of the first unpublished day that has any. `--strict` stops on them."""
    replay, accepted = Replay(view), acceptances(view, index)
    last, horizon = (
        replay.index(index).published_through or date.min,
        arguments.horizon(replay, index),
    )
    with suppress(CannotCalculate):
        run = Run(replay, index, last, horizon, ahead=True) if last < horizon else None
        for _, found in checked_closes(run) if run else ():
            if unsigned := [finding for finding in found if finding.key not in accepted]:
                return Table(_CAUSES, _causes(unsigned), view.position)
    return Table(_CAUSES, [], view.position)


def accepted(view: View, index: str, start: date = date.min, end: date = date.max) -> Table:
    """Each finding that was signed off, also if it was put right before its day went out."""
    stream, rows = Replay(view).index(index).stream, []
    for header, event in view.events(FindingsAccepted, stream=stream, start=start, end=end):
        signed = event.by, view.commit(header.commit).time, event.reason
        rows += [(event.day, found.check, found.message, *signed) for found in event.findings]
    columns = ("date", "check", "message", "accepted_by", "time", "reason")
    return Table(columns, rows, view.position)


_CAUSES = ("check", "security", "findings", "first", "last", "date", "basis_points", "message")


def _causes(found: list[Finding]) -> list[list[Cell]]:
    return [
        [one.check, one.security, count, first, last, one.day, one.basis_points, one.message]
        for one, first, last, count in by_cause(found)
    ]
