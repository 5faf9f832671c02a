"""A source file, as the archive keeps it."""

from ledger.aggregates.governance import DocumentErased
from ledger.errors import BadInput, NotFound
from ledger.store.files.archive import Archive
from ledger.store.paging import all_commits
from ledger.store.view import View


def source(view: View, name: str, archive: Archive | None) -> bytes:
    """By the start of its digest, or by a name that only one file has had."""
    if archive is None:
        raise BadInput("name the folder that keeps the source files with --archive")
    found = {
        file.sha256: commit
        for commit in all_commits(view)
        for file in commit.sources
        if name == file.name or (len(name) >= 8 and file.sha256.startswith(name.lower()))
    }
    if len(found) != 1:
        how_many = f"{len(found):,} different files are" if found else "no file is"
        raise NotFound(f"{how_many} on record as '{name}'; give the sha256 that `log` shows")
    [(digest, commit)] = found.items()
    if any(event.sha256 == digest for _, event in view.events(DocumentErased, after=commit.last)):
        raise NotFound(f"{name} was erased; `records` says when")
    if commit.option("archive") is None and not archive.holds(digest):
        raise NotFound(
            f"commit {commit.number} was made without an archive, so {name} was not kept"
        )
    return archive.read(digest, name)
