"""`verify-pack`: rebuild the root, recalculate every level, and hold the files against the log."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from ledger.aggregates.outline import CorrectionOutlined
from ledger.errors import Damaged
from ledger.store.files.extract import read_extract
from ledger.store.files.opening import AnyPath, open_to_read
from ledger.store.proof import integrity
from ledger.store.proof.anchor import Anchor
from ledger.store.view import View
from projections.evidence.archive import Archive
from projections.evidence.contents import PackContents, Scope
from projections.evidence.manifest import LOG, MANIFEST, this_build
from projections.evidence.other_builds import StoredFiles
from projections.evidence.pack import Pack, compiled
from projections.evidence.procedure import overdue_or_missing
from projections.evidence.relevance import unaccounted_corrections


@dataclass
class PackVerification:
    root: str
    problems: list[str]
    scope: str = ""
    """What was recalculated, in words."""
    notices: list[str] = field(default_factory=list)
    attention: list[str] = field(default_factory=list)
    """What the report lists as overdue or missing. It fails no check."""

    @property
    def passed(self) -> bool:
        return not self.problems


def verify_pack(file: AnyPath, anchor: Anchor) -> PackVerification:
    """Check an audit pack with no ledger at hand. One that cannot be read raises `Damaged`."""
    with open_to_read(file) as opened:
        archive = Archive(opened, os.fspath(file))
        manifest = archive.manifest
        with archive.open(LOG) as log:
            view = read_extract(log, f"{os.fspath(file)}: {LOG}", manifest.size, manifest.time)
        result = PackVerification(manifest.root, integrity.check(view))
        problems, result.notices = anchor.check(view)
        result.problems += problems
        if anchor.checkpoint is None:
            result.notices.append(
                "without a signed checkpoint, nothing shows that this is the ledger's own log"
            )
        if result.problems:
            return result
        scope = Scope(manifest.index, manifest.first_day, manifest.last_day, manifest.release)
        check = _check_bytes if manifest.build == this_build() else _check_contents
        try:
            check(result, archive, view, scope)
        except (ArithmeticError, AssertionError, LookupError, ValueError) as error:
            # Sound hashes over invented events break what the code may assume of a real log.
            raise Damaged(f"{LOG} holds events that no ledger records ({error!r}).") from None
    if unknown := unaccounted_corrections(view, scope.end or date.max):
        result.notices.append(
            f"nothing shows that the corrections left out ({', '.join(map(str, unknown))}) concern "
            "only other indices, since they were proposed before outlines were recorded"
        )
    return result


def _check_bytes(result: PackVerification, archive: Archive, view: View, scope: Scope) -> None:
    """The code that wrote a pack writes it again."""
    pack = compiled(view, scope)
    result.scope, result.attention = pack.scope, pack.attention
    result.problems = [*pack.problems, *_changed_files(archive, pack)]


def _check_contents(result: PackVerification, archive: Archive, view: View, scope: Scope) -> None:
    """Another build wrote the pack, so its files are compared by what they state."""
    contents = PackContents(view, scope, stored_format=archive.manifest.version)
    files = StoredFiles(archive, contents)
    result.scope = archive.manifest.scope(contents.verdict.levels)
    result.attention = list(overdue_or_missing(contents))
    result.problems = [*contents.problems, *files.problems]
    result.notices += files.notices
    outdated = contents.verdict.outdated
    if archive.manifest.version == 1 and contents.verdict.only_reviews_outdated:
        # Format 1 takes completed reviews as given, and its holder cannot have them restated.
        result.problems = [problem for problem in result.problems if problem not in outdated]
        result.notices += [
            f"the levels follow from the reviews on record, which are not confirmed: {line}"
            for line in outdated
        ]
    elif outdated:
        result.notices.append(
            "this calculator cannot confirm levels that an earlier one worked out otherwise, nor "
            f"gaps.csv; check the pack with indexledger {scope.release!a}, which made it"
        )
    if archive.manifest.version == 1 and view.headers(CorrectionOutlined, limit=1):
        result.problems.append(f"{MANIFEST} was changed: no pack in format 1 has such a log")


def _changed_files(archive: Archive, pack: Pack) -> Iterator[str]:
    """The archive has held each file against its manifest, so digests can stand for them."""
    found, due = archive.manifest.files, pack.manifest.files
    for name in sorted(found.keys() | due.keys()):
        if name not in found:
            yield f"{name} is missing"
        elif name not in due:
            yield f"{name!a} was added: the log gives no such file"
        elif found[name] != due[name]:
            yield f"{name} was changed: it is not what the log gives"
    if found == due and archive.manifest_bytes != pack.files[MANIFEST]:
        yield f"{MANIFEST} was changed: it is not what the log gives"
