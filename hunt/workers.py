"""Runs independent tasks in this process, on local processes or on a Dask cluster. Results come in order."""

from __future__ import annotations

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from importlib import import_module
from itertools import islice
from threading import Thread
from typing import Any, TypeVar

from ..text.errors import BadInput, NoConclusion

T = TypeVar("T")
_MOST_LOSSES = 3


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _become_worker() -> None:
    """Ctrl-C is for the parent to handle, and a worker does not outlive it."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=follow_parent, daemon=True).start()


class Workers:
    def __init__(self, jobs: int = 1, cluster: str | None = None) -> None:
        if jobs < 1:
            raise BadInput(f"--jobs: must be 1 or more, not {jobs}")
        self.jobs, self.cluster = jobs, cluster
        self._pool: Executor | None = None
        self._client: Any = None

    @property
    def here(self) -> bool:
        return self.jobs == 1 and not self.cluster

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop_pool()
        if self._client:
            self._client.close()

    def _stop_pool(self) -> None:
        if isinstance(self._pool, ProcessPoolExecutor):
            for process in list(self._pool._processes.values()):  # Python 3.14 calls this `kill_workers`.
                process.kill()
            self._pool.shutdown(cancel_futures=True)
            self._pool = None

    def _executor(self) -> Executor:
        if self._pool is None and self.cluster:
            self._pool = self._connect(self.cluster)
        elif self._pool is None:
            method = "fork" if hasattr(os, "fork") else "spawn"
            self._pool = ProcessPoolExecutor(self.jobs, multiprocessing.get_context(method), _become_worker)
        return self._pool

    def _connect(self, address: str) -> Executor:
        try:
            distributed: Any = import_module("distributed")
        except ImportError:
            raise BadInput("--cluster: needs Dask; install matchproof with the `cluster` extra") from None
        try:
            self._client = distributed.Client(address, timeout=10, set_as_default=False)
            self._client.wait_for_workers(1, timeout=30)
        except (OSError, ValueError) as error:
            raise BadInput(f"--cluster {address}: no scheduler with a worker answers there ({error})") from None
        threads: dict[str, int] = self._client.nthreads()
        if max(threads.values(), default=1) > 1:  # Z3, CrossHair and a target's process serve one thread.
            raise BadInput(f"--cluster {address}: start each worker with `--nthreads 1 --nworkers N`")
        self.jobs = len(threads)
        return self._client.get_executor(pure=False)

    def run(self, tasks: Iterable[Callable[[], T]], ahead: int = 4) -> Generator[T]:
        """Keeps `ahead` tasks for each worker under way, so `tasks` may be endless.

        Dask gives a lost worker's tasks to another. A local pool is started again.
        """
        if self.here:
            yield from (task() for task in tasks)
            return
        self._executor()
        waiting, losses = iter(tasks), 0
        begun, futures = deque[Callable[[], T]](), deque[Future[T]]()
        try:
            while True:
                begun.extend(islice(waiting, ahead * self.jobs - len(begun)))
                if not begun:
                    return
                try:
                    futures.extend(map(self._executor().submit, islice(begun, len(futures), None)))
                    result = futures[0].result()
                except BrokenProcessPool:
                    if (losses := losses + 1) == _MOST_LOSSES:
                        raise NoConclusion("worker processes keep dying on one task") from None
                    self._stop_pool()
                    futures.clear()
                else:
                    del begun[0], futures[0]
                    losses = 0
                    yield result
        finally:
            for future in futures:
                future.cancel()
