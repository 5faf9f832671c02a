"""The people who may write to a ledger that requires signatures, with their keys and roles."""

from base64 import b64decode, b64encode
from collections.abc import Container, Iterable
from hashlib import sha256
from typing import Any, Literal

from ledger.aggregates.event import Aggregate, Event
from ledger.aggregates.settings import same_person
from ledger.errors import BadInput, NotAllowed
from ledger.facts.record import Record

PEOPLE, SIGNATURES = "people", "signatures"

Role = Literal["operator", "approver", "admin"]

_APPROVALS = {"correction.approved", "decision.approved"}
_SETTLING = _APPROVALS | {"correction.rejected", "decision.rejected", "findings.accepted"}
_CONSEQUENCES = {
    *("facts.corrected", "composition.corrected", "rulebook.corrected", "levels.restated"),
    *("review.completed", "review.annulled", "calendar.recorded"),
}
"""What an approval brings about."""


class Person(Record):
    name: str
    key: str
    """An Ed25519 public key, as OpenSSH writes it but without a comment."""
    roles: tuple[Role, ...]
    """None once retired."""
    service: bool = False

    @property
    def fingerprint(self) -> str:
        """As `ssh-keygen -l` prints it."""
        digest = sha256(b64decode(self.key.partition(" ")[2])).digest()
        return "SHA256:" + b64encode(digest).decode().rstrip("=")

    @property
    def description(self) -> str:
        roles = " and ".join(self.roles) or "retired"
        service = " (a service account)" if self.service else ""
        return f"{roles}{service}, with the key {self.fingerprint}"


class SignaturesRequired(Event):
    TOPIC = "signatures.required"
    admins: tuple[Person, ...]


class PersonChanged(Event):
    """Somebody is enrolled or retired, or has other roles or another key."""

    TOPIC = "person.changed"
    correction: int
    person: Person


class CommitSigned(Event):
    """The last event of its commit. `canonical.signed_message` says what is signed."""

    TOPIC = "commit.signed"
    signer: str
    signature: str
    """In the armoured SSHSIG format."""


class People(Aggregate):
    stream: str = PEOPLE
    required: bool = False
    history: tuple[Person, ...] = ()
    """Every entry that has ever held. The last under a name is the current one."""

    @property
    def current(self) -> list[Person]:
        return [person for person in self.history if self.named(person.name) is person]

    def named(self, name: str) -> Person | None:
        latest = (person for person in reversed(self.history) if same_person(person.name, name))
        return next(latest, None)

    def holding(self, key: str) -> Person:
        """The person who may sign with a key."""
        for former in (person for person in self.history if person.key == key):
            person = self.named(former.name) or former
            if person.key == key and person.roles:
                return person
            why = "has another one now" if person.roles else "is retired"
            raise NotAllowed(f"this key no longer signs: {person.name} {why}")
        raise NotAllowed("nobody is enrolled with this key; two admins can `enrol` it")

    def require(self, admins: Iterable[Person]) -> SignaturesRequired:
        if self.required:
            raise NotAllowed("this ledger requires signatures already; `enrol` adds people")
        event, people = SignaturesRequired(admins=tuple(admins)), self
        for admin in event.admins:
            if people.named(admin.name):
                raise BadInput(f"{admin.name} is named twice; it takes two admins")
            people._check_person(admin)
            people = people.apply(PersonChanged(correction=0, person=admin))
        if len(event.admins) < 2:
            raise BadInput("it takes two admins; name each with --admin NAME=FILE")
        return event

    def change(self, correction: int, person: Person) -> PersonChanged:
        if not self.required:
            raise NotAllowed("this ledger has no people; `require-signatures` names its admins")
        if self.named(person.name) == person:
            raise NotAllowed(f"{person.name} is {' and '.join(person.roles) or 'retired'} already")
        self._check_person(person)
        event = PersonChanged(correction=correction, person=person)
        if sum("admin" in other.roles for other in self.apply(event).current) < 2:
            raise NotAllowed("that would leave fewer than two admins; enrol another one first")
        return event

    def changes(self, event: Event) -> dict[str, Any]:
        if isinstance(event, SignaturesRequired):
            return {"required": True, "history": self.history + event.admins}
        return (
            {"history": (*self.history, event.person)} if isinstance(event, PersonChanged) else {}
        )

    def _check_person(self, person: Person) -> None:
        if not person.name.strip() or not person.name.isprintable():
            raise BadInput(f"{person.name!a} is no name")
        if person.service and set(person.roles) - {"operator"}:
            raise NotAllowed("a service account cannot approve, so it can only be an operator")
        for other in self.history:
            if other.key == person.key and not same_person(other.name, person.name):
                raise NotAllowed(f"one key is one person, and this one is {other.name}'s")


def roles_needed(events: Iterable[tuple[str, str]], about_people: Container[str]) -> set[Role]:
    """For a commit's events, each as its stream and topic. Anyone enrolled may file a record.

    `about_people` has the streams of the proposals that enrol or retire somebody.
    """
    events, roles = list(events), set[Role]()
    approving = any(topic in _APPROVALS for _, topic in events)
    for stream, topic in events:
        if stream == PEOPLE or stream in about_people or topic == "document.erased":
            roles.add("admin")
        elif topic in _SETTLING or (approving and topic in _CONSEQUENCES):
            roles.add("approver")
        elif stream not in (SIGNATURES, "outlines") and not stream.startswith("governance:"):
            roles.add("operator")
    return roles
