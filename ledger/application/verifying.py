"""`verify`: every hash, any signed checkpoint, and every publication replayed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike

from ledger.application.parallel.workers import Workers
from ledger.judge.judge import IndexVerdict, Judge
from ledger.judge.log_rules import correction_breaches
from ledger.replay.replay import Replay
from ledger.store.proof import integrity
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

    @property
    def passed(self) -> bool:
        return not self.problems


def verify(
    view: View,
    checkpoint: str | PathLike[str] | None,
    key: str | PathLike[str] | None,
    workers: Workers,
) -> Verification:
    result = Verification(view.position, integrity.check(view), integrity.notices(view))
    if checkpoint is not None or key is not None:
        from ledger.store.proof.signing import verify_checkpoint

        signature = verify_checkpoint(view, checkpoint, key)
        result.problems += signature.problems
        result.notices += signature.notices
    if result.problems:
        result.notices.append("the publications of a damaged log are not replayed")
        return result
    result.problems += correction_breaches(view)
    for verdict in workers.run(_replay, view, Replay(view).ids()):
        result.levels += verdict.levels
        result.problems += verdict.problems
        result.superseded += verdict.superseded
    return result


def _replay(view: View, names: Sequence[str]) -> list[IndexVerdict]:
    judge = Judge(view, whole_log=True)
    return [judge.verify(name) for name in names]
