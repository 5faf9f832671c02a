"""The source files and documents that the log cites, against the archive."""

from collections.abc import Iterator

from ledger.aggregates.governance import DocumentErased
from ledger.store.files.archive import Archive
from ledger.store.paging import all_commits
from ledger.store.view import View


def archive_faults(view: View, archive: Archive) -> Iterator[str]:
    """A file is due there if its commit was made with an archive, unless it was erased since."""
    erased = {event.sha256: header for header, event in view.events(DocumentErased)}
    seen = set[str]()
    for commit in all_commits(view):
        for source in commit.sources:
            erasure = erased.get(source.sha256)
            if source.sha256 in seen or (erasure and erasure.commit > commit.number):
                continue
            if commit.option("archive") is not None or archive.holds(source.sha256):
                seen.add(source.sha256)
                if fault := archive.fault(source.sha256):
                    where = f"position {commit.first}: {source.name} of commit {commit.number}"
                    yield f"{where} {fault}"
    for digest, header in erased.items():
        if digest not in seen and archive.holds(digest):
            yield (
                f"position {header.position}: a document that was erased is still in the archive, "
                f"as {digest}; run `erase` again"
            )


def is_archived(view: View) -> bool:
    return any(
        commit.sources and commit.option("archive") is not None for commit in all_commits(view)
    )
