"""Securities, and what they were called and quoted in on a given day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Literal

from ledger.errors import CannotCalculate
from ledger.facts.record import Fact

DETAILS = ("currency", "name", "country", "exchange", "isin", "ticker")


class Security(Fact):
    """A listing. A row with `since` changes the details that it names from that day on."""

    kind: Literal["securities"] = "securities"
    security: str
    currency: str | None = None
    name: str | None = None
    country: str | None = None
    exchange: str | None = None
    isin: str | None = None
    ticker: str | None = None
    since: date | None = None

    @property
    def key(self) -> tuple[str, date]:
        return self.security, self.since or date.min

    @property
    def days(self) -> tuple[date, date]:
        return self.since or date.min, self.since or date.min

    @property
    def subject(self) -> str:
        return f"details of {self.security}" + (f" from {self.since}" if self.since else "")

    @property
    def content(self) -> str:
        return ", ".join(f"{name} {value}" for name, value in self.details.items())

    @property
    def about(self) -> frozenset[str]:
        return frozenset([self.security])

    @property
    def details(self) -> dict[str, str]:
        return {name: value for name in DETAILS if (value := getattr(self, name)) is not None}


class Securities:
    """Every listed security through time. Its earliest row also stands for earlier days."""

    def __init__(self, rows: Iterable[Security]) -> None:
        self._versions: dict[str, list[Security]] = defaultdict(list)
        for row in sorted(rows, key=lambda row: row.key):
            versions = self._versions[row.security]
            if versions:
                row = versions[-1].model_copy(update={**row.details, "since": row.since})
            versions.append(row)
        self._versions = dict(self._versions)
        later = (version for versions in self._versions.values() for version in versions[1:])
        self.change_days = sorted({version.since for version in later if version.since})
        self.redenominated = frozenset(
            security
            for security, versions in self._versions.items()
            if len({version.currency for version in versions}) > 1
        )

    def __contains__(self, security: object) -> bool:
        return security in self._versions

    def __iter__(self) -> Iterator[str]:
        return iter(self._versions)

    def versions(self, security: str) -> list[Security]:
        """The security's full details after each change, oldest first."""
        return self._versions[security]

    def on(self, security: str, day: date) -> Security:
        versions = self._versions.get(security)
        if versions is None:
            raise CannotCalculate(f"{security} is not listed; import it as one of the securities")
        for version in versions[:0:-1] if len(versions) > 1 else ():
            if version.since is not None and version.since <= day:
                return version
        return versions[0]

    def currency(self, security: str, day: date) -> str:
        currency = self.on(security, day).currency
        assert currency is not None, "a security is listed with its currency"
        return currency
