"""Runs independent tasks in this process, in local processes or on a Dask cluster, and yields results in order.

`Workers`, at the end, is the interface. `_LocalPool` and `_Cluster` each have `submit`, `result` and `close`. Most of
their code is for workers that die, hang or run another version of matchproof. None of these may block a search for
ever or change its verdict.
"""

from __future__ import annotations

import asyncio
import hashlib
import logging
import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Awaitable, Callable, Generator, Iterable
from concurrent.futures import BrokenExecutor, CancelledError, Future, wait
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from itertools import islice
from math import inf
from pathlib import Path
from threading import Thread
from time import time
from typing import Any, TypeVar

from ...spec.text.errors import BadInput, NoConclusion, OutOfTime

T = TypeVar("T")
_MOST_LOSSES = 3  # If the local pool dies this many times in a row, the task itself is taken to be the cause.
_MOST_JOBS = 1024  # Each job is a process, so a mistyped --jobs could swamp the machine.
# These loggers print a traceback for each lost connection, which we report in one sentence instead.
_LOUD = ("distributed", "distributed.client", "tornado", "tornado.application")
_PATIENCE = 10  # Seconds for the scheduler to answer, or for a lost worker to come back.
GRACE = 5  # Seconds past a deadline, for a task that is under way to end and for its result to arrive.
POLL = 0.5  # Seconds between looks at the workers, while we wait for a result.


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _may_start_workers() -> bool:
    """False inside a daemonic process, such as a worker of `multiprocessing.Pool`, and in a worker of loky."""
    depth = getattr(sys.modules.get("loky.process_executor"), "_CURRENT_DEPTH", 0)
    return not (multiprocessing.current_process().daemon or depth)


def _has_stopped_child() -> bool:
    import psutil

    with suppress(psutil.Error):
        return any(child.status() == psutil.STATUS_STOPPED for child in psutil.Process().children())
    return False


def _become_worker() -> None:
    """Leaves Ctrl-C to the parent, and makes this worker exit when the parent does."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=follow_parent, daemon=True).start()


class _LocalPool:
    """Copies of this process. It uses loky, which unlike Python's own pool can stop a worker in mid-task."""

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


@cache
def _fingerprint() -> str:
    """A hash of matchproof's source, as it was when this process first computed the hash."""
    package = Path(__file__).parents[2]
    files = sorted(file for init in package.glob("*/__init__.py") for file in init.parent.rglob("*.py"))
    return hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()


def _with_our_code(fingerprint: str, task: Callable[[], T]) -> T:
    if _fingerprint() != fingerprint:
        raise NoConclusion("a worker runs another version of matchproof; install this one there, and restart it")
    return task()


async def _fetch(future: Awaitable[T]) -> T:
    return await future


# Sent as text, since a worker with another matchproof might not even unpickle a function of ours.
_ASK_FINGERPRINT = f"__import__('importlib').import_module({__name__!r})._fingerprint()"


class _Cluster:
    """A connection to a Dask scheduler, whose workers must all run this version of matchproof."""

    def __init__(self, address: str) -> None:
        try:
            self._dask: Any = import_module("distributed")
        except ImportError:
            raise BadInput("--cluster: needs Dask; install matchproof with the `cluster` extra") from None
        for name in _LOUD:
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            self._client = self._dask.Client(address, timeout=_PATIENCE, set_as_default=False)
            self._client.wait_for_workers(1, timeout=3 * _PATIENCE)
        except (OSError, ValueError) as error:
            raise BadInput(f"--cluster {address}: no scheduler with a worker answers there ({error})") from None
        with self._reporting_losses():
            threads = self._threads()
        versions = self._versions()
        if max(threads.values(), default=1) > 1:  # Z3, CrossHair and a target's process serve one thread.
            raise BadInput(f"--cluster {address}: start each worker with `--nthreads 1 --nworkers N`")
        for worker in (worker for worker, version in versions.items() if version != _fingerprint()):
            self.close()
            raise NoConclusion(f"the worker {worker} lacks this version of matchproof; install it, and restart")
        self.size = max(1, len(threads))

    def _threads(self) -> dict[str, int]:
        return self._client.nthreads(callback_timeout=_PATIENCE)

    def _versions(self) -> dict[str, object]:
        """Each worker's fingerprint, or nothing if one does not answer. Every task checks its worker again."""
        ask = partial(self._client.run, eval, _ASK_FINGERPRINT, on_error="return")
        with self._reporting_losses(), suppress(TimeoutError):
            return self._client.sync(ask, callback_timeout=GRACE)
        return {}

    @contextmanager
    def _reporting_losses(self) -> Generator[None]:
        """Turns Dask's errors for a lost worker or scheduler into NoConclusion."""
        try:
            yield
        except self._dask.KilledWorker:
            raise NoConclusion("workers of the cluster keep dying on one task") from None
        except Exception as error:
            if self._client.status != "running" or isinstance(error, OSError | CancelledError):
                raise NoConclusion("the connection to the cluster's scheduler was lost") from None
            raise

    def submit(self, task: Callable[[], object]) -> Any:
        with self._reporting_losses():
            return self._client.submit(partial(_with_our_code, _fingerprint(), task), pure=False)

    def result(self, future: Any, deadline: float) -> Any:
        """Waits until the result is here, and not only until its task has ended.

        A worker may be lost in between. Dask then runs the task again, which takes as long as the first time.
        """
        with self._reporting_losses():
            fetched = asyncio.run_coroutine_threadsafe(_fetch(future), self._client.loop.asyncio_loop)
            self._wait_for(fetched, deadline)
            error = fetched.exception()
            if not (isinstance(error, OSError) and future.status == "error"):
                return fetched.result()
        raise NoConclusion(f"a task failed on a worker of the cluster: {error}")

    def _wait_for(self, fetched: Future[Any], deadline: float) -> None:
        start = last_had_workers = time()
        while not wait([fetched], POLL).done:
            if self._client.status != "running":
                raise ConnectionError
            if self._threads():
                last_had_workers = time()
            elif time() > min(last_had_workers + _PATIENCE, deadline):
                raise NoConclusion("the cluster has no worker left")
            if time() > max(start, deadline) + GRACE:
                raise OutOfTime(f"a worker of the cluster had not answered {GRACE} s after the time was up")

    def close(self) -> None:
        with suppress(Exception):  # A client whose scheduler is gone may fail in any way as it closes.
            self._client.close(timeout=1)


class Workers:
    """Where tasks run, as `--jobs` and `--cluster` ask. The pool starts when it is first needed."""

    def __init__(self, jobs: int = 1, cluster: str | None = None) -> None:
        if not 1 <= jobs <= _MOST_JOBS:
            raise BadInput(f"--jobs: must be from 1 to {_MOST_JOBS}, not {jobs}")
        self.jobs = jobs
        self.cluster = cluster
        self._pool: _LocalPool | _Cluster | None = None

    @property
    def here(self) -> bool:
        """Whether tasks run in this process."""
        return not self.cluster and (self.jobs == 1 or not _may_start_workers())

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    def _close(self) -> None:
        if self._pool:
            self._pool.close()
        self._pool = None

    def _open(self) -> _LocalPool | _Cluster:
        self._pool = self._pool or (_Cluster(self.cluster) if self.cluster else _LocalPool(self.jobs))
        return self._pool

    def run(self, tasks: Iterable[Callable[[], T]], ahead: int = 4, deadline: float = inf) -> Generator[T]:
        """Yields the tasks' results in order. It starts only `ahead` tasks for each worker, so `tasks` may be endless.

        If a worker is lost, Dask gives its tasks to another, and a local pool is started again. Tasks must end
        themselves at the `deadline`, which is a value of `time()`. A worker that stays silent past it raises
        OutOfTime.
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
            if futures and isinstance(self._pool, _LocalPool):
                self._close()
            futures.clear()  # Dask cancels a task whose future is dropped.
