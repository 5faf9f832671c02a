"""The findings that go out with a new day, and those on which publication stops."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from ledger.aggregates.index import Index
from ledger.calculation import calculator as calculating
from ledger.calculation.checks.findings import Finding, by_cause
from ledger.errors import CannotCalculate
from ledger.judge.judge import Judge
from ledger.judge.versions import rank
from ledger.replay.findings import acceptances
from ledger.replay.recalculation import differences, recalculated
from ledger.replay.record.official import official_levels
from ledger.replay.replay import Replay

_NAMED = 5


class FoundFault(CannotCalculate):
    """`--strict` has stopped on a finding."""


class Checks:
    def __init__(self, replay: Replay, strict: bool, carry_on: bool) -> None:
        self._replay, self._judge = replay, Judge(replay.view)
        self._strict, self._carry_on = strict, carry_on

    def of_day(self, index: Index, day: date, found: list[Finding], first: bool) -> list[Finding]:
        """Add to a day's own findings, or stop. The first new day is held against the record."""
        last = index.published_through
        if first and last:
            found = [*found, *_other_calculators(self._judge, index, day)]
        if found and (self._strict or any(finding.check == "quiet" for finding in found)):
            accepted = acceptances(self._replay.view, index.id)
            self._stop_on(index, day, [finding for finding in found if finding.key not in accepted])
        if first and last and index.left_standing:
            found = [*found, *_steps_over_a_gap(self._replay, index, last, day)]
        return found

    def ahead(self, index: Index, later: Iterator[list[Finding]]) -> str:
        """What the days after a stop would bring, so that all can be put right at once."""
        accepted, found = acceptances(self._replay.view, index.id), list[Finding]()
        with suppress(CannotCalculate):
            for findings in later:
                found += (finding for finding in findings if finding.key not in accepted)
        lines = _first_few([cause.line for cause in by_cause(found)])
        return "\n  ".join(["\nLater days have findings too:", *lines]) if lines else ""

    def _stop_on(self, index: Index, day: date, found: list[Finding]) -> None:
        for quiet in (finding for finding in found if finding.check == "quiet"):
            if not self._carry_on:
                raise CannotCalculate(
                    f"{quiet.message}; import that day's closes, declare a disruption, or use "
                    "--carry-on"
                )
        stopping = [finding for finding in found if finding.check != "quiet"]
        if self._strict and stopping:
            messages = _first_few([cause.largest.message for cause in by_cause(stopping)])
            raise FoundFault(
                f"{day}: {'; '.join(messages)}\nPut that right, or sign it off with "
                f"`accept {index.id} --on {day} --reason TEXT`"
            )


def _first_few(lines: list[str]) -> list[str]:
    if rest := len(lines[_NAMED:]):
        return [*lines[:_NAMED], f"and {rest:,} more, which --dry-run lists"]
    return lines


def _other_calculators(judge: Judge, index: Index, day: date) -> list[Finding]:
    """After an upgrade the record is judged once, and then until a difference is settled."""
    if index.agrees_with == calculating.VERSION:
        return []
    judged = judge.verify(index.id)
    if judged.problems and rank(index.agrees_with or "") > rank(calculating.VERSION):
        raise CannotCalculate(
            f"calculator {index.agrees_with} has published it, and this is calculator "
            f"{calculating.VERSION}, which differs; upgrade indexledger"
        )
    return [Finding(day=day, check="calculator", message=line) for line in judged.outdated]


def _steps_over_a_gap(replay: Replay, index: Index, last: date, day: date) -> Iterator[Finding]:
    """Where the last day was left to stand, part of the next day's move is its error."""
    official = official_levels(replay.view, index.id, last, last)
    causes = ", ".join(map(str, index.left_standing))
    for gap in differences(official, recalculated(replay, index.id, last, last)):
        if gap.points:
            message = (
                f"{gap.variant} steps by {gap.points:+f} points: after correction {causes}, {last} "
                f"stands at {gap.old:f} and recalculates to {gap.new:f}"
            )
            yield Finding(day=day, check="step", message=message)
