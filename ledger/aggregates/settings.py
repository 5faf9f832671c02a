"""The ledger's settings, which are its first event, and the rule of four eyes."""

import unicodedata

from ledger.aggregates.event import Event
from ledger.errors import NotAllowed

STREAM = "ledger"


class LedgerCreated(Event):
    TOPIC = "ledger.created"
    single_operator: bool
    """A proposer may approve."""

    def check_approver(self, number: int, proposer: str, approver: str) -> None:
        if same_person(proposer, approver) and not self.single_operator:
            raise NotAllowed(
                f"{proposer} proposed {number} and cannot approve it; a second person must"
            )


def same_person(one: str, other: str) -> bool:
    """Names that look the same are one, however their case, spaces and accents are encoded."""
    return _plain(one) == _plain(other)


def _plain(name: str) -> list[str]:
    visible = "".join(char for char in name if unicodedata.category(char) != "Cf")
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", visible).casefold()).split()
