"""Verification runs in the background, one at a time, so that no page waits for it."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from threading import Lock, Thread
from typing import Literal, Protocol

from pydantic import BaseModel

from ledger.errors import LedgerError
from ledger.store.view import View
from projections.web.query_cache import CachedView


class Outcome(Protocol):
    @property
    def levels(self) -> int: ...
    @property
    def problems(self) -> Sequence[str]: ...
    @property
    def notices(self) -> Sequence[str]: ...
    @property
    def superseded(self) -> Sequence[str]: ...


Verify = Callable[[View], Outcome]

_OUTCOME_FIELDS = ("levels", "problems", "notices", "superseded")


class Verification(BaseModel):
    """The latest run. It covers the log up to `position`, which may not be the one asked for."""

    state: Literal["running", "passed", "failed"]
    position: int
    root: str
    started_at: datetime
    finished_at: datetime | None = None
    levels: int = 0
    problems: Sequence[str] = ()
    notices: Sequence[str] = ()
    superseded: Sequence[str] = ()


class Verifier:
    def __init__(self, verify: Verify) -> None:
        self._verify, self._lock = verify, Lock()
        self.latest: Verification | None = None

    def ask(self, at: CachedView, again: bool = False) -> Verification:
        """Start a run, unless one is under way or the latest covered this position."""
        with self._lock:
            latest, root = self.latest, at.commit.root.hex()
            covered = latest and (latest.root == root or latest.position > at.view.position)
            if latest and (latest.state == "running" or (covered and not again)):
                return latest
            self.latest = started = Verification(
                state="running", position=at.view.position, root=root, started_at=datetime.now(UTC)
            )
            Thread(target=self._run, args=(at.view, started), daemon=True).start()
            return started

    def _run(self, view: View, started: Verification) -> None:
        result: dict[str, object] = {"problems": ["it broke off; run `indexledger verify`"]}
        try:
            outcome = self._verify(view)
            result = {name: getattr(outcome, name) for name in _OUTCOME_FIELDS}
        except LedgerError as error:
            result = {"problems": [str(error)]}
        finally:
            state = "failed" if result["problems"] else "passed"
            result |= {"state": state, "finished_at": datetime.now(UTC)}
            self.latest = started.model_copy(update=result)
