"""Run tasks on Dask, only a few at a time in memory."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from stormpeak.messages import InputError

CONNECT_SECONDS = 20
TASKS_PER_THREAD = 3


@contextmanager
def connected(scheduler: str | None, workers: int | None) -> Iterator[Any]:
    """A client of a scheduler, or of local worker processes with one thread each."""
    try:
        import dask
        from distributed import Client
    except ImportError:
        raise InputError("A map needs Dask: pip install 'stormpeak[dask]'.") from None
    if scheduler is None:
        # A worker's profiler keeps an hour of call stacks, for a dashboard that is not shown.
        with dask.config.set({"distributed.worker.profile.enabled": False}):
            client = Client(
                n_workers=workers or os.cpu_count(),
                threads_per_worker=1,
                dashboard_address=None,
                # Dask serves a status page even so. On its usual port, a second run would warn.
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                silence_logs=logging.CRITICAL,
                set_as_default=False,
            )
    else:
        try:
            client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from error
    with client:
        yield client


def threads(client: Any) -> int:
    """How many tasks the cluster runs at once just now."""
    return max(1, sum(client.nthreads().values()))


def completed(
    client: Any, function: Callable[..., Any], tasks: Iterator[tuple[Any, ...]]
) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """Each task's arguments with its result, or with the exception that it ended in.

    Dask gives the tasks of a lost worker to another.
    """
    from distributed import as_completed

    running: dict[Any, tuple[Any, ...]] = {}
    finishing = as_completed(loop=client.loop)
    while True:
        for arguments in islice(tasks, max(0, TASKS_PER_THREAD * threads(client) - len(running))):
            future = client.submit(function, *arguments, pure=False)
            running[future] = arguments
            finishing.add(future)
        if not running:
            return
        future = next(finishing)
        if future.cancelled():
            raise InputError("The scheduler was lost. Run the same command again to resume.")
        try:
            result = future.result()
        except Exception as error:
            result = error
        yield running.pop(future), result
