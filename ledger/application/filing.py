"""`record` puts a complaint, an audit or the like on file, with its documents."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from hashlib import sha256
from pathlib import Path
from typing import get_args

from ledger.aggregates.governance import (
    Attachment,
    CommunicationRecorded,
    ComplaintClosed,
    ComplaintOpened,
    DocumentAttached,
    Governance,
    GovernanceRecord,
    MethodologyReviewed,
    RecordFiled,
    RecordKind,
    governance_stream,
)
from ledger.errors import BadInput, NotAllowed, suggestion
from ledger.replay.record.governance import filed
from ledger.replay.replay import Replay
from ledger.store.draft import Draft
from ledger.store.entry import SourceFile
from ledger.store.files.opening import AnyPath, open_to_read

MAX_DOCUMENT_BYTES = 20 * 2**20
MAX_DOCUMENTS = 20

_KINDS: tuple[RecordKind, ...] = get_args(RecordKind)
_WITH_A_PARTY = ("complaint", "communication", "conflict-of-interest", "audit", "outsourcing")
_OWN_EVENTS: dict[RecordKind, type[GovernanceRecord]] = {
    event.kind: event
    for event in (ComplaintOpened, ComplaintClosed, CommunicationRecorded, MethodologyReviewed)
}


@dataclass(frozen=True)
class Filing:
    kind: RecordKind
    summary: str
    documents: Sequence[AnyPath]
    day: date | None
    party: str | None
    complaint: int | None
    consultation: int | None
    concerns: str | None
    investigator: str | None


def file_record(draft: Draft, index: str, filing: Filing) -> int:
    """Give the record's number, which counts from 1 for each index."""
    today = draft.overlay.pending.time.date()
    _check(filing, today)
    governance = draft.load(Governance, governance_stream(Replay(draft).index(index).id))
    contents, archived = _documents(filing.documents), True if draft.archive else None
    attachments = tuple(
        Attachment(name=name, sha256=sha256(data).hexdigest(), size=len(data), archived=archived)
        for name, data in contents.items()
    )
    terms = {
        "number": governance.records + 1,
        "day": filing.day or today,
        "summary": filing.summary.strip(),
        "party": filing.party and filing.party.strip(),
        "documents": attachments,
        **_own_terms(draft, index, filing, today),
    }
    event = _OWN_EVENTS.get(filing.kind, RecordFiled).model_validate(terms)
    attached = []
    for content in contents.values():
        if draft.archive:
            draft.archive(content)
        else:
            attached.append(DocumentAttached(content=b64encode(content).decode()))
    draft.save(governance, governance.file(event), *attached)
    draft.cite(*(SourceFile(name=file.name, sha256=file.sha256) for file in attachments))
    return event.number


def _own_terms(draft: Draft, index: str, filing: Filing, today: date) -> dict[str, object]:
    if filing.kind == "complaint":
        return {"concerns": filing.concerns}
    if filing.kind == "resolution":
        return {"complaint": filing.complaint, "investigator": filing.investigator}
    if filing.kind != "reply":
        return {} if filing.kind in _OWN_EVENTS else {"kind": filing.kind}
    kind = "consultation" if filing.complaint is None else "complaint"
    number = filing.consultation if filing.complaint is None else filing.complaint
    days = {event.number: event.day for _, event in filed(draft, index) if event.kind == kind}
    if number not in days:
        known = f"these are: {', '.join(map(str, days))}" if days else "none is on record"
        raise NotAllowed(f"record {number} is no {kind}; {known}")
    if (filing.day or today) < days[number]:
        raise NotAllowed(f"{kind} {number} dates from {days[number]}, and no reply comes before it")
    return {"kind": "reply", "answers": number}


def _check(filing: Filing, today: date) -> None:
    kind = filing.kind
    if kind not in _KINDS:
        raise BadInput(
            f"'{kind}' is no kind of record{suggestion(kind, _KINDS)}: {', '.join(_KINDS)}"
        )
    if not filing.summary.strip():
        raise BadInput("a record needs a summary")
    if kind in _WITH_A_PARTY and not (filing.party or "").strip():
        article = "an" if kind[0] in "aeiou" else "a"
        raise BadInput(f"{article} {kind} needs the other party; name it with --party")
    if kind == "reply":
        if (filing.complaint is None) == (filing.consultation is None):
            raise BadInput("a reply names either its --complaint or its --consultation")
    elif (kind == "resolution") != (filing.complaint is not None):
        raise BadInput("a resolution, and nothing else, names the complaint that it closes")
    only = {"concerns": "complaint", "investigator": "resolution", "consultation": "reply"}
    for option, its_kind in only.items():
        if getattr(filing, option) is not None and kind != its_kind:
            raise BadInput(f"only a {its_kind} takes --{option}")
    # East of Greenwich it may be tomorrow already.
    if filing.day and filing.day > today + timedelta(days=1):
        raise BadInput(f"{filing.day} lies in the future; record the {kind} once it has happened")


def _documents(paths: Sequence[AnyPath]) -> dict[str, bytes]:
    if len(paths) > MAX_DOCUMENTS:
        raise BadInput(f"a record takes at most {MAX_DOCUMENTS} documents; put them in a zip file")
    contents: dict[str, bytes] = {}
    for path in map(Path, paths):
        if path.name in contents:
            raise BadInput(f"two documents are called {path.name}; rename one")
        with open_to_read(path) as file:
            contents[path.name] = file.read(MAX_DOCUMENT_BYTES + 1)
        if len(contents[path.name]) > MAX_DOCUMENT_BYTES:
            raise BadInput(
                f"{path} is larger than {MAX_DOCUMENT_BYTES // 2**20} MiB, the most that a "
                "document may have; compress it or split it"
            )
    return contents
