"""`verify`: every hash and signature, any checkpoint and archive, and every publication."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from ledger.application.parallel.workers import Workers, one_by_one
from ledger.errors import BadInput
from ledger.judge.judge import IndexVerdict, Judge
from ledger.judge.log_rules import correction_breaches
from ledger.judge.signatures import Signatures
from ledger.judge.sources import archive_faults, is_archived
from ledger.replay.replay import Replay
from ledger.store.files.archive import Archive
from ledger.store.paging import last_commit
from ledger.store.proof import integrity
from ledger.store.proof.anchor import Anchor
from ledger.store.view import View


@dataclass
class Verification:
    position: int
    problems: list[str]
    notices: list[str] = field(default_factory=list)
    superseded: list[str] = field(default_factory=list)
    """What an earlier calculator made otherwise, and `restate` has settled."""
    levels: int = 0
    """How many were replayed."""
    since: int = 0
    """The levels, holdings and reviews up to this position were taken on trust."""

    @property
    def passed(self) -> bool:
        return not self.problems


def verify(
    view: View,
    anchor: Anchor,
    archive: Archive | None,
    workers: Workers,
    since: int = 0,
    now: View | None = None,
) -> Verification:
    """With an earlier `view`, `now` is the whole log, which says what has left the archive."""
    if since > view.position:
        raise BadInput(f"--since names position {since}, but the log is read at {view.position}")
    workers.progress(f"checking the hashes of {view.position:,} events")
    problems, notices = anchor.check(view)
    damage = integrity.check(view)
    result = Verification(
        view.position, damage + problems, integrity.notices(view) + notices, since=since
    )
    if damage:
        result.notices.append("the publications of a damaged log are not replayed")
        return result
    workers.progress("checking signatures, corrections and source files")
    result.problems += [*Signatures(view).breaches(), *correction_breaches(view)]
    if archive:
        commits = range(last_commit(view).number + 1)
        result.problems += archive_faults(now or view, archive, commits)
    elif is_archived(view):
        result.notices.append("the source files were not checked; name their --archive for that")
    for verdict in workers.run(partial(_replay, since=since), view, Replay(view).ids()):
        result.levels += verdict.levels
        result.problems += verdict.problems
        result.superseded += verdict.superseded
    return result


def _replay(view: View, names: Sequence[str], since: int) -> list[IndexVerdict]:
    judge = Judge(view, whole_log=True)
    return [judge.verify(name, after=since) for name in one_by_one("replaying", names)]
