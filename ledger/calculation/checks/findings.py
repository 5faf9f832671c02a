"""What a check has found, and how findings are grouped so that none hides another."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, get_args

from ledger.facts.record import Number, Record

Check = Literal[
    # The level is likely to be wrong.
    "calculator",
    "fixing",
    "hundredfold",
    "weight",
    "split",
    "duplicate",
    "dividend",
    "jump",
    "level",
    "zero",
    "ex-price",
    "quiet",
    "coverage",
    # The members may be wrong.
    "stopped",
    "size",
    "twins",
    "ceased",
    "acquirer",
    "successor",
    "count",
    # An input is old or missing.
    "closed",
    "amount",
    "untraded",
    "stale",
    "reference",
    # The procedure was unusual.
    "step",
    "notice",
]
_GRAVITY = {check: rank for rank, check in enumerate(get_args(Check))}


class Finding(Record):
    day: date
    check: Check
    security: str | None = None
    message: str
    basis_points: Number | None = None
    """The part of that day's level that rests on what looks wrong, where that can be known."""

    @property
    def key(self) -> tuple[date | None, Check, str]:
        """What an acceptance signs off, so a message gives the figures that are in doubt.

        That of a stale price also covers its reminders.
        """
        return None if self.check == "stale" else self.day, self.check, self.message


class Suspicion(NamedTuple):
    """A finding as a check gives it, with its effect as a fraction of the level."""

    check: Check
    security: str | None
    message: str
    effect: float | None = None

    def on(self, day: date) -> Finding:
        size = None if self.effect is None else Decimal(f"{self.effect * 10_000:z.1f}")
        return Finding(
            day=day,
            check=self.check,
            security=self.security,
            message=self.message,
            basis_points=size,
        )


class Cause(NamedTuple):
    """The findings of one check about one security, or about the whole index."""

    largest: Finding
    first_day: date
    last_day: date
    findings: int

    @property
    def line(self) -> str:
        finding = self.largest
        size = f" ({finding.basis_points:+,f} bp)" if finding.basis_points else ""
        more = f"; one of {self.findings:,} from {self.first_day} to {self.last_day}"
        return f"{finding.day}: {finding.message}{size}{more if self.findings > 1 else ''}"


def by_cause(findings: Iterable[Finding]) -> list[Cause]:
    """The gravest check first, and within it the largest effect."""
    groups: dict[tuple[Check, str | None], list[Finding]] = defaultdict(list)
    for finding in findings:
        # A finding about no security begins with what it is about, such as a currency pair.
        begins = finding.message.partition(" ")[0]
        subject = begins if finding.check in ("fixing", "stale", "reference") else None
        groups[finding.check, finding.security or subject].append(finding)
    causes = []
    for group in groups.values():
        days = [finding.day for finding in group]
        causes.append(Cause(max(group, key=_size), min(days), max(days), len(group)))
    return sorted(causes, key=lambda cause: (_GRAVITY[cause.largest.check], -_size(cause.largest)))


def _size(finding: Finding) -> Decimal:
    return abs(finding.basis_points or Decimal(0))
