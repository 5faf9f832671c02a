"""A Dask cluster. The caller may hold the write lock, so no failure is waited on for ever."""

import logging
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from time import monotonic, sleep
from typing import Any, TypeVar

import distributed

from ledger.calculation import calculator
from ledger.errors import BadInput, LedgerError, StoreError
from ledger.store.entry import Commit
from ledger.store.paging import last_stored_commit
from ledger.store.view import View

T = TypeVar("T")

PATIENCE_SECONDS = 30.0
"""For a scheduler that does not answer, or has no worker."""

_POLL_SECONDS = 0.05
_SHARES_PER_WORKER = 2
_dask: Any = distributed  # It is only partly annotated.


def spread(
    task: Callable[[View, Sequence[str]], list[T]],
    view: View,
    indices: Sequence[str],
    cluster: str | int,
    progress: Callable[[str], None],
) -> list[T]:
    """`cluster` is a scheduler's address, or a number of local processes."""
    stored = last_stored_commit(view)
    try:
        with _client(cluster) as client:
            shares = _shares(indices, max(1, len(client.nthreads())) * _SHARES_PER_WORKER)
            futures = [
                client.submit(_work, task, view, share, calculator.VERSION, stored, pure=False)
                for share in shares
            ]
            _wait(client, futures, progress)
            outcomes = client.gather(futures)
    except (_dask.KilledWorker, CancelledError, ImportError, OSError, RuntimeError) as error:
        raise StoreError(
            f"the Dask cluster failed ({str(error) or type(error).__name__}); nothing was "
            "recorded. Check its scheduler and workers, or run the command without them"
        ) from None
    for outcome in outcomes:
        if isinstance(outcome, LedgerError):
            raise outcome
    return [result for results in outcomes for result in results]


def _client(cluster: str | int) -> Any:
    if isinstance(cluster, str):
        try:
            return _dask.Client(cluster, timeout=PATIENCE_SECONDS, set_as_default=False)
        except ValueError:
            raise BadInput(f"'{cluster}' is no address; write it as tcp://HOST:PORT") from None
    return _dask.Client(
        n_workers=cluster,
        threads_per_worker=1,
        host="127.0.0.1",
        # Dask serves HTTP even without a dashboard, and would take a fixed port for it.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
        set_as_default=False,
    )


def _work(
    task: Callable[[View, Sequence[str]], list[T]],
    view: View,
    share: Sequence[str],
    version: str,
    stored: Commit | None,
) -> list[T] | LedgerError:
    """A refusal is handed back, since Dask would log a raised one with a traceback."""
    if version != calculator.VERSION:
        return StoreError(
            f"a worker has calculator {calculator.VERSION}, and this command has {version}; "
            "install the same release of indexledger on all"
        )
    try:
        if last_stored_commit(view) != stored:
            return StoreError(
                f"a worker's database does not hold this log up to position {view.position}: it is "
                "an older copy, or one that has diverged; give all workers the same database"
            )
        return task(view, share)
    except LedgerError as refusal:
        return refusal


def _wait(client: Any, futures: Sequence[Any], progress: Callable[[str], None]) -> None:
    """Dask gives a lost worker's share to another, but waits without end if there is none."""
    staffed, told = monotonic(), 0
    while (done := sum(future.done() for future in futures)) < len(futures):
        if done > told:
            progress(f"the workers have done {done} of {len(futures)} shares of the indices")
            told = done
        sleep(_POLL_SECONDS)
        if client.nthreads():
            staffed = monotonic()
        elif monotonic() - staffed > PATIENCE_SECONDS:
            raise TimeoutError(f"it has had no worker for {PATIENCE_SECONDS:g} seconds")


def _shares(indices: Sequence[str], count: int) -> list[Sequence[str]]:
    """Few and large, since the indices of one share read the market once."""
    size = -(-len(indices) // count)
    return [indices[start : start + size] for start in range(0, len(indices), size)]
