"""`erase` takes a document away from one record, and from the archive with the last that has it."""

from dataclasses import dataclass

from ledger.aggregates.governance import DocumentErased, Governance, GovernanceRecord
from ledger.errors import BadInput, NotAllowed
from ledger.judge.sources import citations, was_archived
from ledger.replay.record.governance import attachment
from ledger.replay.replay import Replay
from ledger.store.draft import Draft
from ledger.store.entry import Commit
from ledger.store.files.archive import Archive


@dataclass(frozen=True)
class Erasure:
    digest: str
    deletes: bool
    """The file leaves the archive. It stays for another record, and it may have been lost."""
    copies: list[str]
    """The other records that have the same content, in words."""


def erase(
    draft: Draft, index: str, record: int, name: str, reason: str, archive: Archive
) -> Erasure:
    """No file goes without a commit, so one that came back from a backup is erased anew."""
    if not reason.strip():
        raise BadInput("an erasure needs a reason")
    (filed, _), document = attachment(draft, Replay(draft).index(index).id, record, name)
    if not document.archived:
        raise NotAllowed(
            f"{name} was attached without an archive, so it is part of the log and cannot be erased"
        )
    digest, cited = document.sha256, list(citations(draft))
    holders = {commit.number: commit for commit, source in cited if source.sha256 == digest}
    is_repeated = holders.pop(filed.commit, None) is None
    for commit in holders.values():
        if not commit.verb.startswith("record "):
            raise NotAllowed(f"{name} is also an input of commit {commit.number}, and must be kept")
    copies = [_copy(draft, commit) for commit in holders.values()]
    deletes = archive.holds(digest) and not any(map(was_archived, holders.values()))
    if is_repeated and not deletes:
        left = "; ".join(copies) or f"the archive {archive.folder} does not hold it"
        raise NotAllowed(f"{name} is already erased from record {record}; {left}")
    # A document that was lost from the right folder can still be put on record as erased.
    if not archive.holds(digest) and not any(archive.holds(file.sha256) for _, file in cited):
        raise BadInput(
            f"{archive.folder} holds neither {name} nor any other file of this ledger; "
            "check --archive"
        )
    event = DocumentErased(record=record, sha256=digest, reason=reason)
    draft.save(draft.load(Governance, filed.stream), event)
    return Erasure(digest, deletes, copies)


def _copy(draft: Draft, commit: Commit) -> str:
    header, event = draft.events(GovernanceRecord, after=commit.first - 1, limit=1)[0]
    where = "the archive, until it is erased there too" if was_archived(commit) else "the log"
    index = header.stream.partition(":")[2]
    return f"record {event.number} of {index} keeps the same content in {where}"
