"""Work on many indices, in this process or over Dask, with the same results."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ledger.errors import BadInput
from ledger.store.view import View

T = TypeVar("T")

Task = Callable[[View, Sequence[str]], list[T]]
"""Reads a view and gives a result for each index. It never writes, so it can be run again."""


@dataclass(frozen=True)
class Workers:
    count: int | None = None
    """Processes of a local cluster."""
    scheduler: str | None = None
    """The address of a running cluster."""

    def __post_init__(self) -> None:
        if self.count is not None and (self.count < 1 or self.scheduler):
            raise BadInput("give either a number of workers, at least 1, or a scheduler")

    def run(self, task: Task[T], view: View, indices: Sequence[str]) -> list[T]:
        """The task's results in the order of `indices`, all read at the view's position."""
        fixed, processes = view.at(view.position), min(self.count or 1, len(indices))
        if not indices or (processes == 1 and not self.scheduler):
            return task(fixed, indices)
        try:
            from ledger.application.parallel.cluster import spread
        except ImportError:
            raise BadInput("workers need Dask: pip install 'indexledger[dask]'") from None
        return spread(task, fixed, indices, self.scheduler or processes)
