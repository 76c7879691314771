"""Runs independent tasks in this process, on local processes or on a Dask cluster. Results come in order."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import BrokenExecutor, wait
from contextlib import suppress
from importlib import import_module
from itertools import islice
from math import inf
from threading import Thread
from time import time
from typing import Any, TypeVar

from ...spec.text.errors import BadInput, NoConclusion, OutOfTime
from .cluster import GRACE, POLL, Cluster

T = TypeVar("T")
_MOST_LOSSES = 3
_MOST_JOBS = 1024


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _may_start_workers() -> bool:
    """Neither a daemonic process, such as a worker of `multiprocessing.Pool`, nor a worker of loky may."""
    depth = getattr(sys.modules.get("loky.process_executor"), "_CURRENT_DEPTH", 0)
    return not (multiprocessing.current_process().daemon or depth)


def _has_stopped_child() -> bool:
    import psutil

    with suppress(psutil.Error):
        return any(child.status() == psutil.STATUS_STOPPED for child in psutil.Process().children())
    return False


def _become_worker() -> None:
    """Ctrl-C is for the parent to handle, and a worker does not outlive it."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=follow_parent, daemon=True).start()


class _Local:
    """Copies of this process. Unlike Python's own pool, loky's can stop a worker in the middle of a task."""

    def __init__(self, jobs: int) -> None:
        loky: Any = import_module("loky")
        self.size = jobs
        context = multiprocessing.get_context("fork" if hasattr(os, "fork") else "spawn")
        self._pool = loky.ProcessPoolExecutor(jobs, context=context, initializer=_become_worker)

    def submit(self, task: Callable[[], object]) -> Any:
        return self._pool.submit(task)

    def result(self, future: Any, deadline: float) -> Any:
        while not wait([future], POLL).done:
            if time() > deadline + GRACE and _has_stopped_child():
                raise OutOfTime("the time was up while a worker process was suspended")
        return future.result()

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)


class Workers:
    def __init__(self, jobs: int = 1, cluster: str | None = None) -> None:
        if not 1 <= jobs <= _MOST_JOBS:
            raise BadInput(f"--jobs: must be from 1 to {_MOST_JOBS}, not {jobs}")
        self.jobs = jobs
        self.cluster = cluster
        self._pool: _Local | Cluster | None = None

    @property
    def here(self) -> bool:
        return not self.cluster and (self.jobs == 1 or not _may_start_workers())

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    def _close(self) -> None:
        if self._pool:
            self._pool.close()
        self._pool = None

    def _open(self) -> _Local | Cluster:
        self._pool = self._pool or (Cluster(self.cluster) if self.cluster else _Local(self.jobs))
        return self._pool

    def run(self, tasks: Iterable[Callable[[], T]], ahead: int = 4, deadline: float = inf) -> Generator[T]:
        """Keeps `ahead` tasks for each worker under way, so `tasks` may be endless.

        Dask gives a lost worker's tasks to another. A local pool is started again.
        Tasks must end themselves at the `deadline`, by `time()`. A worker that stays silent past it raises OutOfTime.
        """
        if self.here:
            yield from (task() for task in tasks)
            return
        waiting = iter(tasks)
        begun: deque[Callable[[], T]] = deque()
        futures: deque[Any] = deque()
        losses = 0
        try:
            while True:
                pool = self._open()
                begun.extend(islice(waiting, ahead * pool.size - len(begun)))
                if not begun:
                    return
                try:
                    futures.extend(map(pool.submit, islice(begun, len(futures), None)))
                    result = pool.result(futures[0], deadline)
                except BrokenExecutor:
                    losses += 1
                    self._close()
                    futures.clear()
                    if losses == _MOST_LOSSES:
                        raise NoConclusion("worker processes keep dying on one task") from None
                else:
                    del begun[0], futures[0]
                    losses = 0
                    yield result
        finally:
            if futures and isinstance(self._pool, _Local):
                self._close()
            futures.clear()  # Dask cancels a task whose future is dropped.
