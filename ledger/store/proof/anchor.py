"""What an auditor holds apart from the ledger, to check that its log was not rewritten."""

from typing import NamedTuple

from ledger.store.files.opening import AnyPath
from ledger.store.view import View


class Anchor(NamedTuple):
    checkpoint: AnyPath | None = None
    public_key: AnyPath | None = None
    tsa_certificate: AnyPath | None = None

    def check(self, view: View) -> tuple[list[str], list[str]]:
        """The problems, and notices of what is left unproved."""
        if all(path is None for path in self):
            return [], []
        from ledger.store.proof.signing import verify_checkpoint

        return verify_checkpoint(view, *self)
