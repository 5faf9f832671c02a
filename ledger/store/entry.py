"""What the log holds: events under their headers, in commits.

An event has a position in the whole log and a version in its own stream, such as that of one index.
Its header says where it stands and which days it is about, so that it can be found without
decoding its body. A commit groups the events of one command, and says who ran it, when and why.
"""

import shlex
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Generic, NamedTuple, TypeVar

from ledger.aggregates.event import Event
from ledger.facts.record import Record

E_co = TypeVar("E_co", bound=Event, covariant=True)


class Header(NamedTuple):
    """What anyone may know of an event without its body. Positions and versions count from 1."""

    position: int
    commit: int
    stream: str
    version: int
    topic: str
    first_day: date | None
    last_day: date | None
    body_digest: bytes


class Recorded(NamedTuple, Generic[E_co]):
    header: Header
    event: E_co


class SourceFile(Record):
    """A file from which a commit took its facts."""

    name: str
    sha256: str


class Commit(NamedTuple):
    """The events of one command: positions `first` to `last`."""

    number: int
    first: int
    last: int
    time: datetime
    author: str
    command: str
    reason: str | None = None
    sources: tuple[SourceFile, ...] = ()
    root: bytes = b""
    """The Merkle root of positions 1 to `last`; empty while the commit is a draft."""
    withheld: bytes = b""
    """The digest of the commit's record, where an audit pack leaves the record itself out."""

    @property
    def verb(self) -> str:
        """The command without its options, such as `import prices`."""
        return self.command.partition(" --")[0]

    @property
    def options(self) -> str:
        return self.command[len(self.verb) + 1 :]

    def option(self, name: str) -> str | None:
        """The value of one that the command was run with. That of a flag is empty."""
        with suppress(ValueError):
            for word in shlex.split(self.options):
                if word.partition("=")[0] == f"--{name}":
                    return word.partition("=")[2]
        return None

    @property
    def today(self) -> date:
        """The latest date anywhere on earth at its time. No close, fixing or level lies beyond."""
        return (self.time + timedelta(hours=14)).date()


class CalculatorSnapshot(NamedTuple):
    """A calculation's state after a day, as worked out from the log up to a position."""

    day: date
    position: int
    state: bytes
