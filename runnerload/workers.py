"""One way to spread work: over this machine's cores, or over a dask cluster.

The progress bar is here and not in `report`, because it shows the work and not a result.
"""

import os
import pickle
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from runnerload.errors import ComputationError, InputError
from uncertainty import Mapper

T = TypeVar("T")
Task = Callable[[Any], Any]
_BATCHES = 128  # at most, so that a cluster's overhead for each task stays small


@dataclass(frozen=True)
class Workers:
    """`run(function, items, most)` gives the results in order; at most `most` fit in memory."""

    run: Callable[[Task, Sequence[Any], int | None], Iterator[Any]]
    progress: bool = False

    def mapper(self, what: str, most: int | None = None) -> Mapper:
        return lambda function, items: self.track(self.run(function, items, most), what, len(items))

    def track(self, items: Iterable[T], what: str, total: int) -> Iterator[T]:
        """`items`, with a progress bar on standard error while they are worked through."""
        from rich.console import Console
        from rich.progress import Progress, TextColumn

        console = Console(stderr=True)
        if not (self.progress and console.is_terminal):
            yield from items
            return
        label = TextColumn("{task.description}", markup=False)
        columns = (label, *Progress.get_default_columns()[1:])
        with Progress(*columns, console=console, transient=True) as bar:
            yield from bar.track(items, total=total, description=what)


@contextmanager
def workers(
    jobs: int | None = None, scheduler: str | None = None, progress: bool = False
) -> Iterator[Workers]:
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be 1 or more, not {jobs}")
    if scheduler is None:
        yield Workers(partial(_on_threads, jobs or os.cpu_count() or 1), progress)
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "--scheduler needs the cluster extra. In runnerload's folder, run: "
            'pip install ".[cluster]"'
        ) from error
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no dask scheduler answers at '{scheduler}'.") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except OSError as error:
            raise ComputationError(f"the scheduler at '{scheduler}' has no workers.") from error
        yield Workers(partial(_on_cluster, client), progress)


def _on_threads(jobs: int, function: Task, items: Sequence[Any], most: int | None) -> Iterator[Any]:
    """Threads suffice, since the compiled loops release the interpreter's lock."""
    if (count := min(jobs, most or jobs)) == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(count)
    try:
        yield from pool.map(function, items)
    finally:
        pool.shutdown(cancel_futures=True)


def _on_cluster(client: Any, function: Task, items: Sequence[Any], _: int | None) -> Iterator[Any]:
    from distributed import KilledWorker

    with warnings.catch_warnings():
        # Sent once, and as a task: scattered data would be lost with the worker that holds it.
        warnings.filterwarnings("ignore", "Sending large graph")
        shared = client.submit(pickle.loads, pickle.dumps(function), pure=False)
    size = -(-len(items) // _BATCHES)
    batches = [pickle.dumps(items[i : i + size]) for i in range(0, len(items), size)]
    futures = [client.submit(_batch, shared, batch, pure=False) for batch in batches][::-1]
    try:
        while futures:
            yield from futures.pop().result()
    except (KilledWorker, CancelledError, OSError, ImportError) as error:
        raise ComputationError(
            f"the cluster did not finish the work ({error}). Every worker needs this version of "
            "runnerload, and enough memory."
        ) from error


def _batch(function: Task, items: bytes) -> list[Any]:
    return [function(item) for item in pickle.loads(items)]
