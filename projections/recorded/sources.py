"""A source file, as the archive keeps it."""

from ledger.errors import BadInput, NotFound
from ledger.judge.sources import citations, was_archived
from ledger.store.files.archive import Archive
from ledger.store.paging import all_commits
from ledger.store.view import View


def source(view: View, name: str, archive: Archive | None, now: View) -> bytes:
    """By the start of its digest, or a name that only one file has had. Erasures count to `now`."""
    if archive is None:
        raise BadInput("name the folder that keeps the source files with --archive")
    found = {
        file.sha256
        for commit in all_commits(view)
        for file in commit.sources
        if name == file.name or (len(name) >= 8 and file.sha256.startswith(name.lower()))
    }
    if len(found) != 1:
        how_many = f"{len(found):,} different files are" if found else "no file is"
        raise NotFound(f"{how_many} on record as '{name}'; give the sha256 that `log` shows")
    [digest] = found
    holders = [commit for commit, file in citations(now) if file.sha256 == digest]
    if not holders:
        raise NotFound(f"{name} was erased; `records` says when")
    if not archive.holds(digest) and not any(map(was_archived, holders)):
        raise NotFound(
            f"commit {holders[-1].number} was made without an archive, so {name} was not kept"
        )
    return archive.read(digest, name)
