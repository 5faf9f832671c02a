"""Who makes a commit, with which options, and where its source files are kept."""

import getpass
import os
import re
import shlex
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

from ledger.aggregates.people import SIGNATURES, CommitSigned, Person
from ledger.aggregates.settings import same_person
from ledger.errors import BadInput, NotAllowed
from ledger.judge.signatures import Signatures, check_roles, required_since
from ledger.logs import info
from ledger.store.draft import Draft, dry_run_over
from ledger.store.files.archive import Archive
from ledger.store.files.opening import AnyPath
from ledger.store.store import Store
from ledger.store.view import View

if TYPE_CHECKING:
    from ledger.store.proof.ssh import Identity


@dataclass
class Author:
    """Where a ledger requires signatures, the key says who this is, and a name must agree."""

    name: str | None = None
    key_file: AnyPath | None = None
    passphrase: str | None = None

    @property
    def asserted(self) -> str:
        name = self.name
        if name is None:
            try:
                name = os.environ.get("INDEXLEDGER_USER") or getpass.getuser()
            except (KeyError, OSError):
                name = ""
        if not name.strip():
            raise BadInput("every commit needs an author; give a name with --by")
        return name.strip()

    @cached_property
    def identity(self) -> "Identity":
        from ledger.store.proof.ssh import Identity

        if not (path := self._path):
            raise NotAllowed("this ledger requires signatures; give your SSH key with --identity")
        return Identity(path, partial(self._passphrase, path))

    def enrolled(self, signatures: Signatures, key: str) -> Person:
        person = signatures.people.holding(key)
        if self.name is not None and not same_person(self.name, person.name):
            raise NotAllowed(f"this key is {person.name}'s, and cannot sign as {self.name}")
        return person

    def of(self, view: View, dry_run: bool) -> str:
        """Anyone may make a dry run, and it unlocks no key."""
        if not required_since(view) or (dry_run and not self._path):
            return self.asserted
        from ledger.store.proof.ssh import public_half

        key = public_half(self._path) if dry_run and self._path else self.identity.key
        return self.enrolled(Signatures(view), key).name

    @property
    def _path(self) -> AnyPath | None:
        return self.key_file or os.environ.get("INDEXLEDGER_IDENTITY")

    def _passphrase(self, path: AnyPath) -> str | None:
        given = self.passphrase or os.environ.get("INDEXLEDGER_PASSPHRASE")
        return given or (
            getpass.getpass(f"Passphrase for {path}: ") if sys.stdin.isatty() else None
        )


@contextmanager
def committing(
    store: Store,
    author: Author,
    archive: Archive | None,
    command: str,
    reason: str | None,
    dry_run: bool,
) -> Iterator[Draft]:
    """The draft's `author` is the name that goes on record."""
    # Before the write lock is taken, since a key may have to be unlocked.
    name = author.of(view := store.view(), dry_run)
    if dry_run:
        yield dry_run_over(view, name)
        return
    with store.commit(name, command, reason) as draft:
        signed, before = required_since(draft), draft.position
        with archive.receiving() if archive else nullcontext() as draft.archive:
            yield draft
            if signed and draft.position > before:
                _prepare_signature(draft, author, before)
    commit = draft.overlay.pending
    if commit.last >= commit.first:
        info("committed", command=commit.verb, author=commit.author, position=commit.last)


def _prepare_signature(draft: Draft, author: Author, before: int) -> None:
    person = author.enrolled(Signatures(draft.at(before)), author.identity.key)
    if person.name != draft.author:
        raise NotAllowed("the ledger's people have changed meanwhile; run the command again")
    check_roles(draft, person, draft.headers(after=before))

    def sign(message: bytes) -> None:
        signature = author.identity.sign(message)
        draft.append(SIGNATURES, CommitSigned(signer=person.name, signature=signature))

    draft.signer = sign


def check_vendor(vendor: object) -> None:
    """The log can never be erased, and a download's address often holds a password or a token."""
    if re.search(r"://\S*[@?]|\S:\S+@", str(vendor)):
        raise BadInput(
            "--vendor goes on record for good; give a name, or an address without a user, "
            "password or query"
        )


def command_line(verb: str, options: Mapping[str, object]) -> str:
    """As it could have been typed. An option that is not set is left out."""
    words = [verb]
    for name, value in options.items():
        flag, values = "--" + name.replace("_", "-"), value if isinstance(value, tuple) else [value]
        if isinstance(value, Mapping):
            values = [f"{ours}={theirs}" for ours, theirs in value.items()]
        for one in values:
            if one is not None and one is not False:
                words.append(flag if one is True else f"{flag}={shlex.quote(str(one))}")
    return " ".join(words)
