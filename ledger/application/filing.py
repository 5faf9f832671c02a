"""`record`: a complaint, its resolution, a communication or a methodology review goes on file."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from hashlib import sha256
from pathlib import Path

from ledger.aggregates.governance import (
    FILED,
    Attachment,
    DocumentAttached,
    Governance,
    RecordKind,
    governance_stream,
)
from ledger.errors import BadInput, suggestion
from ledger.replay.replay import Replay
from ledger.store.draft import Draft
from ledger.store.entry import SourceFile
from ledger.store.files.opening import AnyPath, open_to_read

MAX_DOCUMENT_BYTES = 20 * 2**20
MAX_DOCUMENTS = 20


@dataclass(frozen=True)
class Filing:
    kind: RecordKind
    summary: str
    day: date | None
    party: str | None
    complaint: int | None
    documents: Sequence[AnyPath]


def file_record(draft: Draft, index: str, filing: Filing) -> int:
    """Give the record's number, which counts from 1 for each index."""
    today = draft.overlay.pending.time.date()
    _check(filing, today)
    governance = draft.load(Governance, governance_stream(Replay(draft).index(index).id))
    contents = _documents(filing.documents)
    attachments = tuple(
        Attachment(name=name, sha256=sha256(content).hexdigest(), size=len(content))
        for name, content in contents.items()
    )
    event = FILED[filing.kind](
        number=governance.records + 1,
        day=filing.day or today,
        summary=filing.summary.strip(),
        party=filing.party and filing.party.strip(),
        documents=attachments,
        **({} if filing.complaint is None else {"complaint": filing.complaint}),
    )
    attached = (
        DocumentAttached(content=b64encode(content).decode()) for content in contents.values()
    )
    draft.save(governance, governance.file(event), *attached)
    draft.cite(*(SourceFile(name=file.name, sha256=file.sha256) for file in attachments))
    return event.number


def _check(filing: Filing, today: date) -> None:
    kind = filing.kind
    if kind not in FILED:
        raise BadInput(
            f"'{kind}' is no kind of record{suggestion(kind, FILED)}: {', '.join(FILED)}"
        )
    if not filing.summary.strip():
        raise BadInput("a record needs a summary")
    if kind in ("complaint", "communication") and not (filing.party or "").strip():
        raise BadInput(f"a {kind} needs the other party; name it with --party")
    if (kind == "resolution") != (filing.complaint is not None):
        raise BadInput("a resolution, and nothing else, names the complaint that it closes")
    # East of Greenwich it may be tomorrow already.
    if filing.day and filing.day > today + timedelta(days=1):
        raise BadInput(f"{filing.day} lies in the future; record the {kind} once it has happened")


def _documents(paths: Sequence[AnyPath]) -> dict[str, bytes]:
    if len(paths) > MAX_DOCUMENTS:
        raise BadInput(f"a record takes at most {MAX_DOCUMENTS} documents; put them in an archive")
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
