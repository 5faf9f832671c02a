"""An index's complaints, communications and methodology reviews, and their documents."""

from base64 import b64decode

from ledger.aggregates.governance import (
    ComplaintClosed,
    ComplaintOpened,
    DocumentAttached,
    GovernanceRecord,
    governance_stream,
)
from ledger.errors import NotFound
from ledger.replay.replay import Replay
from ledger.store.entry import Recorded
from ledger.store.view import View
from projections.table import Cell, Table

_COLUMNS = (
    *("record", "kind", "date", "status", "complaint", "party", "summary", "documents"),
    *("author", "time", "position"),
)


def filed(view: View, index: str) -> list[Recorded[GovernanceRecord]]:
    return view.events(GovernanceRecord, stream=governance_stream(Replay(view).index(index).id))


def records(view: View, index: str) -> Table:
    """A complaint is `open` until a resolution names it."""
    recorded = filed(view, index)
    closed = {event.complaint for _, event in recorded if isinstance(event, ComplaintClosed)}
    rows: list[list[Cell]] = []
    for header, event in recorded:
        commit, status = view.commit(header.commit), None
        if isinstance(event, ComplaintOpened):
            status = "closed" if event.number in closed else "open"
        complaint = event.complaint if isinstance(event, ComplaintClosed) else None
        names = ", ".join(attachment.name for attachment in event.documents) or None
        what = event.number, event.KIND, event.day, status, complaint, event.party, event.summary
        rows.append([*what, names, commit.author, commit.time, header.position])
    return Table(_COLUMNS, rows, view.position)


def documents(view: View, record: Recorded[GovernanceRecord]) -> dict[str, bytes]:
    header, names = record.header, [attachment.name for attachment in record.event.documents]
    attached = view.at(header.position + len(names)).events(DocumentAttached, after=header.position)
    contents = (b64decode(event.content) for _, event in attached)
    return dict(zip(names, contents, strict=True))


def document(view: View, index: str, record: int, name: str) -> bytes:
    """A document, byte for byte as it was attached."""
    recorded = filed(view, index)
    if not 1 <= record <= len(recorded):
        raise NotFound(f"{index} has no record {record}; it has {len(recorded) or 'none'}")
    contents = documents(view, recorded[record - 1])
    if name not in contents:
        has = ", ".join(contents) or "none"
        raise NotFound(f"record {record} has no document '{name}'; it has {has}")
    return contents[name]
