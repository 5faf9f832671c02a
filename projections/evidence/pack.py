"""An audit pack's files, made from a ledger or made again from the pack's own log."""

import re
from dataclasses import dataclass
from datetime import date
from hashlib import sha256
from importlib.metadata import version
from io import BytesIO, StringIO

from ledger.errors import BadInput, Damaged
from ledger.store.files.extract import extract
from ledger.store.files.opening import AnyPath, open_to_replace
from ledger.store.paging import last_commit, rebuilt_root
from ledger.store.view import View
from projections.evidence.annexes import annexes
from projections.evidence.archive import MAX_UNPACKED_BYTES, write_zip
from projections.evidence.contents import PackContents, Scope
from projections.evidence.manifest import KIND, LOG, MANIFEST, FileDigest, Manifest, this_build
from projections.evidence.procedure import overdue_or_missing
from projections.evidence.report import report
from projections.table import Table


@dataclass
class Pack:
    manifest: Manifest
    files: dict[str, bytes]
    levels: int
    """How many were replayed."""
    problems: list[str]
    """What the judge found. The report names them, and the pack fails its check."""
    attention: list[str]
    """What is overdue or missing."""
    commits: set[int]
    """Those whose records it holds, with the digests of their source files."""

    @property
    def scope(self) -> str:
        return self.manifest.scope(self.levels)

    def zipped(self) -> bytes:
        write_zip(file := BytesIO(), self.files, self.manifest.time)
        return file.getvalue()

    def write(self, path: AnyPath) -> None:
        with open_to_replace(path, KIND) as file:
            write_zip(file, self.files, self.manifest.time)


def build_pack(view: View, index: str, start: date | None = None, end: date | None = None) -> Pack:
    if rebuilt_root(view) != last_commit(view).root:
        raise Damaged("The log does not give its stored root, so no pack is made. Run `verify`.")
    pack = compiled(view, Scope(index, start, end, version("indexledger")))
    if sum(map(len, pack.files.values())) > MAX_UNPACKED_BYTES:
        raise BadInput(f"the pack would exceed {MAX_UNPACKED_BYTES:,} bytes; end it with --to")
    return pack


def compiled(view: View, scope: Scope) -> Pack:
    """The same log, scope and build always give the same bytes."""
    contents = PackContents(view, scope)
    tables, paths = annexes(contents), document_paths(contents)
    page = report(contents, tables, {path: record for (record, _), path in paths.items()})
    files = {
        "report.html": page.encode(),
        **{f"{name}.csv": _csv(table) for name, table in tables.items()},
        **{path: contents.documents[key] for key, path in paths.items()},
        # Last, when all that is needed has been read.
        LOG: b"".join(extract(view, contents.read, contents.disclosure.commits)),
    }
    manifest = Manifest(
        release=scope.release,
        build=this_build(),
        index=scope.index,
        first_day=scope.start,
        last_day=scope.end,
        size=view.position,
        root=contents.head.root.hex(),
        time=contents.time,
        files={
            name: FileDigest(size=len(content), sha256=sha256(content).hexdigest())
            for name, content in files.items()
        },
    )
    files = {MANIFEST: manifest.encoded(), **files}
    overdue = list(overdue_or_missing(contents))
    commits = set(contents.disclosure.commits)
    return Pack(manifest, files, contents.verdict.levels, contents.problems, overdue, commits)


def document_paths(contents: PackContents) -> dict[tuple[int, str], str]:
    """By record and name, a path that is safe on any system and unique by its number."""
    return {
        (record, name): f"documents/{number}-{re.sub(r'[^A-Za-z0-9.-]', '_', name)[-100:]}"
        for number, (record, name) in enumerate(contents.documents, 1)
    }


def _csv(table: Table) -> bytes:
    table.write_csv(text := StringIO())
    return text.getvalue().encode()
