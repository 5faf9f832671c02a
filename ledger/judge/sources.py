"""The source files and documents that the log cites, against the archive.

An erasure is about one record's document. The archive keeps each content once, so the file goes
only with the last record that holds it. It knows no earlier positions, so all of this reads the log
as it is now.
"""

from collections.abc import Container, Iterator

from ledger.aggregates.governance import DocumentErased, GovernanceRecord
from ledger.store.entry import Commit, Header, SourceFile
from ledger.store.files.archive import Archive
from ledger.store.paging import all_commits
from ledger.store.view import View


def citations(now: View) -> Iterator[tuple[Commit, SourceFile]]:
    """Each file with each commit that cites it, unless it was erased from that commit's record."""
    erased = _erasures(now)
    for commit in all_commits(now):
        for source in commit.sources:
            if (commit.number, source.sha256) not in erased:
                yield commit, source


def archive_faults(now: View, archive: Archive, commits: Container[int]) -> Iterator[str]:
    """Of some commits. A file is due in the archive if its commit was made with one."""
    due, seen = set[str](), set[str]()
    for commit, source in citations(now):
        if was_archived(commit):
            due.add(source.sha256)
        is_new = commit.number in commits and source.sha256 not in seen
        if is_new and (was_archived(commit) or archive.holds(source.sha256)):
            seen.add(source.sha256)
            if fault := archive.fault(source.sha256):
                yield f"position {commit.first}: {source.name} of commit {commit.number} {fault}"
    erased = {digest: header for (_, digest), header in _erasures(now).items()}
    for digest, header in erased.items():
        if header.commit in commits and digest not in due and archive.holds(digest):
            yield (
                f"position {header.position}: a document that was erased is still in the archive, "
                f"as {digest}; run `erase` again"
            )


def was_archived(commit: Commit) -> bool:
    return commit.option("archive") is not None


def is_archived(view: View) -> bool:
    return any(commit.sources and was_archived(commit) for commit in all_commits(view))


def _erasures(now: View) -> dict[tuple[int, str], Header]:
    """By the commit that filed the document, and its digest."""
    return {
        (record.commit, event.sha256): header
        for header, event in now.events(DocumentErased)
        for record in now.headers(GovernanceRecord, stream=header.stream)[
            event.record - 1 : event.record
        ]
    }
