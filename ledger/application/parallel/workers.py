"""Work on many indices, in this process or over Dask, with the same results."""

from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

from ledger.errors import BadInput
from ledger.store.view import View

T = TypeVar("T")

Task = Callable[[View, Sequence[str]], list[T]]
"""Reads a view and gives a result for each index. It never writes, so it can be run again."""
_PROGRESS: ContextVar[Callable[[str], None]] = ContextVar("progress", default=lambda step: None)


def one_by_one(verb: str, indices: Sequence[str]) -> Iterator[str]:
    """For a task, to say which index it has reached. On a cluster nobody hears it."""
    for number, name in enumerate(indices, 1):
        _PROGRESS.get()(f"{verb} {name} ({number:,} of {len(indices):,})")
        yield name


@dataclass(frozen=True)
class Workers:
    count: int | None = None
    """Processes of a local cluster."""
    scheduler: str | None = None
    """The address of a running cluster."""
    progress: Callable[[str], None] = lambda step: None

    def __post_init__(self) -> None:
        if self.count is not None and (self.count < 1 or self.scheduler):
            raise BadInput("give either a number of workers, at least 1, or a scheduler")

    def run(self, task: Task[T], view: View, indices: Sequence[str]) -> list[T]:
        """The task's results in the order of `indices`, all read at the view's position."""
        fixed, processes = view.at(view.position), min(self.count or 1, len(indices))
        if indices:
            what = f"{len(indices):,} indices" if len(indices) > 1 else indices[0]
            self.progress(f"calculating {what}")
        if not indices or (processes == 1 and not self.scheduler):
            listening = _PROGRESS.set(self.progress)
            try:
                return task(fixed, indices)
            finally:
                _PROGRESS.reset(listening)
        try:
            from ledger.application.parallel.cluster import spread
        except ImportError:
            raise BadInput("workers need Dask: pip install 'indexledger[dask]'") from None
        return spread(task, fixed, indices, self.scheduler or processes, self.progress)
