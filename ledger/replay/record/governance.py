"""An index's governance records, and the documents attached to them."""

from typing import cast

from ledger.aggregates.governance import AnyRecord, Attachment, GovernanceRecord, governance_stream
from ledger.errors import NotFound
from ledger.store.entry import Recorded
from ledger.store.view import View


def filed(view: View, index: str) -> list[Recorded[AnyRecord]]:
    records = view.events(GovernanceRecord, stream=governance_stream(index))
    return cast(list[Recorded[AnyRecord]], records)


def attachment(
    view: View, index: str, record: int, name: str
) -> tuple[Recorded[AnyRecord], Attachment]:
    records = filed(view, index)
    if not 1 <= record <= len(records):
        raise NotFound(f"{index} has no record {record}; it has {len(records) or 'none'}")
    documents = {document.name: document for document in records[record - 1].event.documents}
    if name not in documents:
        has = ", ".join(documents) or "none"
        raise NotFound(f"record {record} has no document '{name}'; it has {has}")
    return records[record - 1], documents[name]
