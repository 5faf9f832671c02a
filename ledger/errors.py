"""The errors with which the ledger refuses a request.

Each message is a sentence with the cause and, where there is one, the remedy. The command line
prints any `LedgerError` as it is, with no traceback.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from difflib import get_close_matches

SHOWN_PROBLEMS = 20


class LedgerError(Exception):
    """The ledger refused a request and recorded nothing of it."""


class BadInput(LedgerError):
    """A file, rule book or argument cannot be taken as it is."""

    @classmethod
    def listing(cls, problems: Sequence[str], count: int | None = None) -> "BadInput":
        """Report all faults at once. `count` is their total if `problems` holds only the first."""
        count = count or len(problems)
        if count == 1:
            return cls(problems[0])
        lines = [f"{count:,} problems:", *(f"  {line}" for line in problems[:SHOWN_PROBLEMS])]
        if count > SHOWN_PROBLEMS:
            lines.append(f"  ... and {count - SHOWN_PROBLEMS:,} more")
        return cls("\n".join(lines))


class NotFound(LedgerError):
    """No such index, day, variant or proposal at this position."""


class NotAllowed(LedgerError):
    """The request is well formed, but a rule of the ledger forbids it."""


class CannotCalculate(LedgerError):
    """A level or a review needs a fact or a decision that the ledger lacks."""


class ImpossibleAction(CannotCalculate):
    """A corporate action would leave a price at or below zero."""


class StoreError(LedgerError):
    """The database cannot be opened, read or written."""


class Damaged(LedgerError):
    """A ledger, export or audit pack is not what its hashes say."""


class LeftOut(Damaged):
    """An audit pack lacks the body of an event that was asked for."""

    def __init__(self, message: str, days: tuple[date, date] | None = None) -> None:
        super().__init__(message)
        self.days = days
        """The first and last day that the event is about."""


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A hint to append to a refusal, or nothing if no known word comes close."""
    names = list(known)
    nearest = [name for name in names if name != word and name.casefold() == word.casefold()]
    nearest = nearest or get_close_matches(word, names, n=1, cutoff=cutoff)
    return f" (did you mean '{nearest[0]}'?)" if nearest else ""
