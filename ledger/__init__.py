"""The write side of indexledger, the open book of record for equity indices.

A program opens a `Ledger` and calls its methods, as the command line does. Whatever the ledger
refuses is raised as a `LedgerError`. The read side is the package `projections`.
"""

from typing import TYPE_CHECKING

from ledger.errors import (
    BadInput,
    CannotCalculate,
    Damaged,
    LedgerError,
    NotAllowed,
    NotFound,
    StoreError,
)

if TYPE_CHECKING:
    from ledger.application.ledger import Ledger

__all__ = [
    "BadInput",
    "CannotCalculate",
    "Damaged",
    "Ledger",
    "LedgerError",
    "NotAllowed",
    "NotFound",
    "StoreError",
]


def __getattr__(name: str) -> object:
    # On demand, so that a command which only reads does not load the use cases.
    if name == "Ledger":
        from ledger.application.ledger import Ledger

        return Ledger
    raise AttributeError(f"module 'ledger' has no attribute '{name}'")
