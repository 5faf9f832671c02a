"""`verify`: every hash, any signed checkpoint, and every publication replayed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike

from ledger.application.workers import Workers
from ledger.replay.log_rules import correction_breaches
from ledger.replay.replay import Replay
from ledger.replay.verification import Replayed, Verifier
from ledger.store import integrity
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
        from ledger.store.signing import verify_checkpoint

        verdict = verify_checkpoint(view, checkpoint, key)
        result.problems += verdict.problems
        result.notices += verdict.notices
    if result.problems:
        result.notices.append("the publications of a damaged log are not replayed")
        return result
    result.problems += correction_breaches(view)
    for replayed in workers.run(_replay, view, Replay(view).ids()):
        result.levels += replayed.levels
        result.problems += replayed.problems
        result.superseded += replayed.superseded
    return result


def _replay(view: View, names: Sequence[str]) -> list[Replayed]:
    verifier = Verifier(view, whole_log=True)
    return [verifier.replayed(name) for name in names]
