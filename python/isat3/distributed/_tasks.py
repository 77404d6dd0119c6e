"""What all kinds of task share. Dask schedules and retries them; it cannot stop one that runs, so each asks."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from distributed import Client, Future, as_completed, get_worker

from .. import _native
from .._errors import Error, ModelWarning
from .._options import Options

RETRIES = 2
_POLL_SECONDS = 0.1


def on_worker(options: Options) -> Options:
    """The options for the task that calls this. It stops once nobody wants its result."""
    # A result carries its warning to the client, and a worker's log is read by nobody.
    warnings.simplefilter("ignore", ModelWarning)
    worker = get_worker()
    key = worker.get_current_task()

    def is_unwanted() -> bool:
        task = worker.state.tasks.get(key)
        return task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed")

    # A cancelled task can be wanted again, and must not then deliver the `unknown` of its interruption.
    def stop() -> bool:
        if is_unwanted():
            raise InterruptedError("the task was cancelled")
        return False

    return options | {"stop": stop}


def for_workers(options: Options) -> Options:
    """Raises what is wrong with the options here, and not once for each task."""
    _native.Settings(**options)
    if options.get("proof"):
        raise Error("proofs are not collected from workers; certify has each checked where it is made")
    return options | {"stop": None}


def threads(client: Client) -> int:
    """A cluster that is still starting counts as one."""
    return max(1, int(sum(client.nthreads().values())))


class Tasks:
    """Futures, each with a label, in the order in which they end."""

    def __init__(self, client: Client, stop: Callable[[], bool] | None) -> None:
        self._client, self._stop = client, stop
        self._ending = as_completed(loop=client.loop)
        self.labels: dict[Future[Any], Any] = {}

    def submit(self, label: object, function: Callable[..., Any], *arguments: object) -> None:
        future = self._client.submit(function, *arguments, pure=False, retries=RETRIES)
        self.labels[future] = label
        self._ending.add(future)

    def __iter__(self) -> Iterator[tuple[Any, Any, BaseException | None]]:
        """The label, and the result or why there is none. It ends early if it is told to stop."""
        while self.labels and not (self._stop and self._stop()):
            with self._ending.thread_condition:
                if not self._ending.has_ready():
                    self._ending.thread_condition.wait(_POLL_SECONDS)
                    continue
            future = next(self._ending)
            try:
                value, error = future.result(), None
            except BaseException as failure:
                # A cancellation or a panic is no `Exception`.
                if isinstance(failure, KeyboardInterrupt | SystemExit):
                    raise
                value, error = None, failure
            yield self.labels.pop(future), value, error
            future.release()


@contextmanager
def tasks(client: Client, stop: Callable[[], bool] | None) -> Iterator[Tasks]:
    """However the block ends, no task outlives it."""
    group = Tasks(client, stop)
    try:
        yield group
    finally:
        if group.labels and client.status == "running":
            client.cancel(list(group.labels))


def explain(error: BaseException) -> str:
    return str(error) if isinstance(error, Error) else f"{type(error).__name__}: {error}"
