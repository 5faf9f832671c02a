"""Finds a security by its id, by its ticker on a day, or by its ISIN.

An id is permanent, but a ticker can pass from one company to another. So a name is looked up
together with the day of its row.
"""

from collections import defaultdict
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ledger.errors import suggestion
from ledger.facts.security import Securities, Security
from ledger.intake.report import Unreadable, abridged, quoted


class _Assignment(NamedTuple):
    """The span of days for which a ticker or an ISIN belonged to a security."""

    security: str
    since: date
    until: date
    stated: date
    """The day on record. A security's earliest row also stands for the days before it."""


class SecurityDirectory:
    def __init__(self, securities: Securities) -> None:
        self._securities = securities
        self.listed: dict[str, Security] = {}
        """Securities that this delivery adds."""

    @cached_property
    def _assignments(self) -> dict[tuple[str, str], list[_Assignment]]:
        assignments: dict[tuple[str, str], list[_Assignment]] = defaultdict(list)
        for security in self._securities:
            versions = self._securities.versions(security)
            stated = [version.since or date.min for version in versions]
            starts, ends = [date.min, *stated[1:]], [*stated[1:], date.max]
            for detail in ("ticker", "isin"):
                previous, first = None, date.min
                for version, since, until, day in zip(versions, starts, ends, stated, strict=True):
                    name = getattr(version, detail)
                    if name != previous:
                        previous, first = name, day
                    if name:
                        assignments[detail, name].append(_Assignment(security, since, until, first))
        return dict(assignments)

    def has(self, security: str) -> bool:
        return security in self._securities or security in self.listed

    def knows(self, name: str) -> bool:
        return self.has(name) or bool(self.holders(name))

    def holders(self, name: str) -> set[str]:
        """Every security that has ever had this ticker or ISIN."""
        return {assignment.security for assignment in self._assignments_of(name)}

    def _assignments_of(self, name: str) -> list[_Assignment]:
        return [
            *self._assignments.get(("ticker", name), ()),
            *self._assignments.get(("isin", name), ()),
        ]

    @cached_property
    def _spellings(self) -> dict[str, str]:
        names = (*(name for _, name in self._assignments), *self._securities)
        return {name.casefold(): name for name in names}

    def spelling(self, name: str) -> str | None:
        """The known name that differs from this one at most in case."""
        return self._spellings.get(name.casefold())

    def hint(self, name: str) -> str:
        return suggestion(self.spelling(name) or name, self._spellings.values(), cutoff=0.7)

    def list_new(self, security: str, currency: str) -> None:
        self.listed[security] = Security(security=security, currency=currency)
        self._spellings[security.casefold()] = security

    def permanent_holder(self, name: str, as_ticker: bool) -> str | None:
        """The security that a name stands for on every day, if there is one."""
        holders = self.holders(name)
        if self.has(name) and (not as_ticker or holders <= {name}):
            return name
        if len(holders) != 1:
            return None
        assignments = self._assignments_of(name)
        lasting = assignments[0].since == date.min and assignments[-1].until == date.max
        unbroken = all(before.until == after.since for before, after in pairwise(assignments))
        return holders.pop() if lasting and unbroken else None

    def find(self, name: str, day: date, as_ticker: bool = False) -> str | None:
        if self.has(name) and not as_ticker:
            return name
        found = self._holder("ticker", name, day)
        return found or (name if self.has(name) else self._holder("isin", name, day))

    def _holder(self, detail: str, name: str, day: date) -> str | None:
        assignments = self._assignments.get((detail, name), ())
        current = [
            assignment for assignment in assignments if assignment.since <= day < assignment.until
        ]
        # A delisted security keeps its ticker on record, so whoever took it up last has it.
        started = [assignment.stated for assignment in current if assignment.stated <= day]
        latest = max(started, default=None)
        found = [
            assignment.security for assignment in current if latest in (None, assignment.stated)
        ]
        if len(found) > 1:
            raise Unreadable(f"{quoted(name)} is the {detail} of {abridged(found)}; use the id")
        return found[0] if found else None

    def details(self, security: str, day: date) -> Security:
        return self.listed.get(security) or self._securities.on(security, day)

    def currency(self, security: str, day: date) -> str:
        return self.details(security, day).currency or ""

    def is_redenominated(self, security: str) -> bool:
        return security in self._securities.redenominated
