"""The findings that go out with a new day, and those on which publication stops."""

from collections.abc import Iterator
from datetime import date

from ledger.aggregates.index import Index
from ledger.calculation import calculator as calculating
from ledger.calculation.calculator import Calculator
from ledger.calculation.checks.findings import Finding, findings, is_missing_closes
from ledger.errors import CannotCalculate
from ledger.judge.judge import Judge
from ledger.judge.versions import rank
from ledger.replay.recalculation import differences, recalculated
from ledger.replay.record.official import official_levels
from ledger.replay.replay import Replay


class Checks:
    def __init__(self, replay: Replay, strict: bool, carry_on: bool) -> None:
        self._replay, self._judge = replay, Judge(replay.view)
        self._strict, self._carry_on = strict, carry_on

    def of_day(
        self, index: Index, calculator: Calculator, previous: date, is_first: bool
    ) -> list[Finding]:
        """The first new day is also held against what is published already."""
        day, last = calculator.state.day, index.published_through
        found = _of_the_close(calculator, previous, self._carry_on) if day > previous else []
        if is_first and last:
            found += _other_calculators(self._judge, index, day)
        stopping = [finding.message for finding in found if finding.check != "quiet"]
        if self._strict and stopping:
            raise CannotCalculate(f"{day}: {'; '.join(stopping)}")
        if is_first and last and index.left_standing:
            found += _steps_over_a_gap(self._replay, index, last, day)
        return found


def _of_the_close(calculator: Calculator, previous: date, carry_on: bool) -> list[Finding]:
    day = calculator.state.day
    if not is_missing_closes(calculator):
        return findings(calculator, previous)
    message = f"no member has a close on {day}, though the market was open"
    if not carry_on:
        raise CannotCalculate(
            f"{message}; import that day's closes, declare a disruption, or use --carry-on"
        )
    return [Finding(day=day, check="quiet", message=message), *findings(calculator, previous)]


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
