"""`require-signatures`, `enrol` and `retire`: who may write to the ledger."""

from collections.abc import Iterable, Mapping
from typing import get_args

from ledger.aggregates.people import PEOPLE, Person, Role
from ledger.application.proposals.correcting import Proposal, Proposer, propose_person
from ledger.errors import BadInput, NotFound, suggestion
from ledger.judge.signatures import Signatures
from ledger.store.draft import Draft
from ledger.store.files.opening import AnyPath

_ROLES: tuple[Role, ...] = get_args(Role)


def require_signatures(draft: Draft, admins: Mapping[str, AnyPath]) -> None:
    named = (
        Person(name=name.strip(), key=_key(file), roles=("admin",)) for name, file in admins.items()
    )
    draft.append(PEOPLE, Signatures(draft).people.require(named))


def enrol(
    draft: Draft,
    name: str,
    public_key: AnyPath | None,
    roles: Iterable[str],
    service: bool | None,
    proposer: Proposer,
) -> Proposal:
    """Of somebody who is enrolled, what is not given stays as it is."""
    known, wanted = Signatures(draft).people.named(name), set(roles)
    for role in sorted(wanted.difference(_ROLES)):
        raise BadInput(f"'{role}' is no role{suggestion(role, _ROLES)}: {', '.join(_ROLES)}")
    if known and known.roles:
        key, wanted = _key(public_key) if public_key else known.key, wanted or {*known.roles}
    elif public_key and wanted:
        key = _key(public_key)
    else:
        raise BadInput(f"to enrol {name}, give a --public-key and a --role")
    person = Person(
        name=known.name if known else name.strip(),
        key=key,
        roles=tuple(role for role in _ROLES if role in wanted),
        service=bool(known and known.service) if service is None else service,
    )
    return propose_person(draft, person, proposer)


def retire(draft: Draft, name: str, proposer: Proposer) -> Proposal:
    people = Signatures(draft).people
    if (known := people.named(name)) is None:
        hint = suggestion(name, (person.name for person in people.current))
        raise NotFound(f"nobody is enrolled as {name}{hint or '; `people` lists those who are'}")
    return propose_person(draft, known.model_copy(update={"roles": ()}), proposer)


def _key(file: AnyPath) -> str:
    from ledger.store.proof.ssh import read_public_key

    return read_public_key(file)
