"""An index's governance records, such as complaints and audits, and their documents."""

from base64 import b64decode

from ledger.aggregates.governance import (
    AnyRecord,
    ComplaintClosed,
    ComplaintOpened,
    DocumentAttached,
    DocumentErased,
    RecordFiled,
)
from ledger.errors import NotFound
from ledger.replay.record.governance import attachment, filed
from ledger.replay.replay import Replay
from ledger.store.entry import Recorded
from ledger.store.files.archive import Archive
from ledger.store.view import View
from projections.table import Cell, Table

_COLUMNS = (
    *("record", "kind", "date", "status", "complaint", "party", "summary", "documents"),
    *("author", "time", "position", "consultation", "concerns", "investigator", "archived"),
)


def records(view: View, index: str) -> Table:
    """A complaint is `open` until a resolution names it."""
    recorded = filed(view, Replay(view).index(index).id)
    closed = {event.complaint for _, event in recorded if isinstance(event, ComplaintClosed)}
    rows: list[list[Cell]] = []
    for header, event in recorded:
        commit = view.commit(header.commit)
        row: dict[str, Cell] = {"record": event.number, "kind": event.kind, "date": event.day}
        row |= {"party": event.party, "summary": event.summary, "author": commit.author}
        row |= {"time": commit.time, "position": header.position}
        row["documents"] = ", ".join(document.name for document in event.documents) or None
        row["archived"] = _archived(view, Recorded(header, event))
        if isinstance(event, ComplaintOpened):
            row |= {"status": "closed" if event.number in closed else "open"}
            row["concerns"] = event.concerns
        elif isinstance(event, ComplaintClosed):
            row |= {"complaint": event.complaint, "investigator": event.investigator}
        elif isinstance(event, RecordFiled) and event.answers:
            row[recorded[event.answers - 1].event.kind] = event.answers
        rows.append([row.get(column) for column in _COLUMNS])
    return Table(_COLUMNS, rows, view.position)


def documents(view: View, record: Recorded[AnyRecord]) -> dict[str, bytes]:
    """Those that lie in the log."""
    header, event = record
    names = [document.name for document in event.documents if not document.archived]
    attached = view.at(header.position + len(names)).events(DocumentAttached, after=header.position)
    contents = (b64decode(event.content) for _, event in attached)
    return dict(zip(names, contents, strict=True))


def readable(view: View, index: str) -> list[tuple[int, str]]:
    """The record and name of each document that lies in the log."""
    attached = ((event.number, file) for _, event in filed(view, index) for file in event.documents)
    return [(record, file.name) for record, file in attached if not file.archived]


def document(
    view: View, index: str, record: int, name: str, archive: Archive | None, now: View
) -> bytes:
    """A document, byte for byte as it was attached. Erasures count up to `now`."""
    recorded, attached = attachment(view, Replay(view).index(index).id, record, name)
    if not attached.archived:
        return documents(view, recorded)[name]
    if erasure := _erasures(now, recorded).get(attached.sha256):
        header, event = erasure
        raise NotFound(f"{name} was erased by commit {header.commit}: {event.reason}")
    if archive is None:
        raise NotFound(f"{name} is kept in the archive; name its folder with --archive")
    return archive.read(attached.sha256, name)


def _archived(view: View, record: Recorded[AnyRecord]) -> str | None:
    kept = [document for document in record.event.documents if document.archived]
    erasures = _erasures(view, record) if kept else {}
    erased = {digest: f"erased by commit {at.commit}" for digest, (at, _) in erasures.items()}
    states = (f"{file.name} ({erased.get(file.sha256, file.sha256)})" for file in kept)
    return ", ".join(states) or None


def _erasures(view: View, record: Recorded[AnyRecord]) -> dict[str, Recorded[DocumentErased]]:
    """The first of each of a record's documents, by digest."""
    header, event = record
    later = view.events(DocumentErased, stream=header.stream, after=header.position)
    return {
        found.event.sha256: found for found in later[::-1] if found.event.record == event.number
    }
