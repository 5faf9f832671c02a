"""The people of a ledger that requires signatures, and what an auditor needs to check one."""

from ledger.aggregates.people import CommitSigned
from ledger.errors import NotFound
from ledger.judge.signatures import Signatures
from ledger.store.proof.canonical import signed_message
from ledger.store.view import View
from projections.table import Table


def people(view: View) -> Table:
    signatures = Signatures(view)
    rows = [
        (
            *(person.name, " ".join(person.roles) or None, person.key, person.fingerprint),
            *(person.service, "enrolled" if person.roles else "retired"),
        )
        for person in signatures.people.current
    ]
    notes = (
        [] if signatures.since else ["this ledger requires no signatures, so names are asserted"]
    )
    return Table(
        ("name", "roles", "key", "fingerprint", "service", "status"), rows, view.position, notes
    )


def signature(view: View, number: int) -> dict[str, bytes]:
    """The three files that `ssh-keygen -Y verify` takes, by name."""
    commit = view.commit(number)
    *events, last = view.at(commit.last).headers(after=commit.first - 1)
    signed = view.event_at(last.position).event
    if not isinstance(signed, CommitSigned):
        raise NotFound(f"commit {number} is not signed")
    signer = Signatures(view).before(number).named(signed.signer)
    return {
        "message": signed_message(commit, view.commit(number - 1).root, events),
        "signature": signed.signature.encode(),
        "allowed_signers": f"signer {signer.key} {signer.name}\n".encode() if signer else b"",
    }
