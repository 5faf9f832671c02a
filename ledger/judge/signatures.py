"""Who signed each commit, and whether they had the right to at its position.

It needs only headers, the signatures and the people, all of which every audit pack holds. A change
of people counts only if its own commit passes, so a forged enrolment lets nobody in.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal

from ledger.aggregates.correction import CorrectionApproved, CorrectionProposed, correction_stream
from ledger.aggregates.event import Event
from ledger.aggregates.outline import CorrectionOutlined
from ledger.aggregates.people import (
    PEOPLE,
    SIGNATURES,
    CommitSigned,
    People,
    Person,
    PersonChanged,
    SignaturesRequired,
    roles_needed,
)
from ledger.aggregates.settings import STREAM, LedgerCreated, same_person
from ledger.errors import LedgerError, NotAllowed
from ledger.store.entry import Commit, Header
from ledger.store.proof.canonical import signed_message
from ledger.store.view import View

Proof = Literal["signed", "asserted", "forged"]
"""How far a commit's author is known. A forged commit lacks a signature that it needs."""

_PAGE = 200


def required_since(view: View) -> int | None:
    """The number of the commit after which every other must be signed."""
    headers = view.headers(SignaturesRequired, limit=1)
    return headers[0].commit if headers else None


def settings(view: View) -> LedgerCreated:
    """Signatures end a single operator's right to approve their own proposals."""
    if required_since(view):
        return LedgerCreated(single_operator=False)
    return view.events(LedgerCreated, stream=STREAM)[0].event


def check_roles(view: View, person: Person, events: Sequence[Header]) -> None:
    """Refuse the events of a commit that a person may not make."""
    streams = {header.stream for header in events if header.stream.startswith("correction:")}
    proposals = (header for name in streams for header in view.headers(stream=name, limit=1))
    about_people = {header.stream for header in proposals if _is_about_people(view, header)}
    needed = roles_needed(((header.stream, header.topic) for header in events), about_people)
    for role in sorted(needed.difference(person.roles)):
        has = " and ".join(person.roles)
        raise NotAllowed(f"this takes an {role}, and {person.name} is only an {has}")


def _is_about_people(view: View, proposal: Header) -> bool:
    """Its outline comes right after it."""
    outlines = view.at(min(proposal.position + 1, view.position))
    found = outlines.events(CorrectionOutlined, after=proposal.position)
    return any(outline.people for _, outline in found)


class Signatures:
    def __init__(self, view: View) -> None:
        self._view, self.since = view, required_since(view)
        self._changed_in, self._states = [0], [People()]
        self._breaches: list[str] = []
        self._proofs: dict[int, Proof] = {}
        for header, event in view.events(stream=PEOPLE) if self.since else ():
            if fault := self._fault_of_change(header, event):
                self._breaches.append(f"position {header.position}: {fault}")
            elif header.commit == self.since or self.proof(header.commit) == "signed":
                self._changed_in.append(header.commit)
                self._states.append(self.people.apply(event))

    @property
    def people(self) -> People:
        return self._states[-1]

    def before(self, commit: int) -> People:
        return self._states[bisect_left(self._changed_in, commit) - 1]

    def proof(self, commit: int) -> Proof:
        if self.since is None or commit <= self.since:
            return "asserted"
        if commit not in self._proofs:
            [(_, fault)] = self._faults(commit, 1)
            self._proofs[commit] = "forged" if fault else "signed"
        return self._proofs[commit]

    def breaches(self) -> Iterator[str]:
        yield from self._breaches
        after = self.since
        while after and (page := list(self._faults(after + 1, _PAGE))):
            for commit, fault in page:
                self._proofs[commit.number] = "forged" if fault else "signed"
                if fault:
                    yield f"position {commit.first}: commit {commit.number} {fault}"
            after += len(page)

    def _faults(self, first: int, count: int) -> Iterator[tuple[Commit, str | None]]:
        previous, *commits = self._view.commits(after=first - 2, limit=count + 1)
        if not commits:
            return
        span = self._view.at(min(commits[-1].last, self._view.position))
        signatures = dict(span.events(CommitSigned, after=previous.last))
        groups = groupby(span.headers(after=previous.last), lambda header: header.commit)
        for commit, (_, headers) in zip(commits, groups, strict=True):
            *events, last = headers
            yield commit, self._fault(commit, previous.root, events, signatures.get(last))
            previous = commit

    def _fault(
        self, commit: Commit, root: bytes, events: list[Header], signed: CommitSigned | None
    ) -> str | None:
        from ledger.store.proof.ssh import is_signed

        if signed is None or any(header.stream == SIGNATURES for header in events):
            return "is not signed, though the ledger requires signatures"
        person = self.before(commit.number).named(signed.signer)
        if person is None or not person.roles:
            return f"is signed as {signed.signer}, who was not enrolled then"
        if not is_signed(signed_message(commit, root, events), signed.signature, person.key):
            return f"has a signature that {person.name} did not make for it"
        if not commit.withheld and not same_person(commit.author, person.name):
            return f"names {commit.author} as its author, but {person.name} signed it"
        try:
            check_roles(self._view, person, events)
        except NotAllowed as lack:
            return f"is beyond its signer's roles: {lack}"
        return None

    def _fault_of_change(self, header: Header, event: Event) -> str | None:
        try:
            if isinstance(event, SignaturesRequired):
                self.people.require(event.admins)
            elif isinstance(event, PersonChanged):
                self.people.change(event.correction, event.person)
                return self._fault_of_approval(header, event)
        except LedgerError as breach:
            return f"changes the people against the rules: {breach}"
        return None

    def _fault_of_approval(self, header: Header, event: PersonChanged) -> str | None:
        steps = self._view.at(header.position).events(stream=correction_stream(event.correction))
        match [(step.commit, what) for step, what in steps]:
            case [
                (made, CorrectionProposed(person=event.person)),
                (header.commit, CorrectionApproved()),
            ]:
                proposer, approver = (self._view.commit(number) for number in (made, header.commit))
                two = self.proof(made) == "signed" and not same_person(
                    proposer.author, approver.author
                )
                if two and _is_about_people(self._view, steps[0].header):
                    return None
        return f"changes {event.person.name} without the signatures of two admins"
