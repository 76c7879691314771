"""A Dask cluster, whose workers may be lost, or may have another matchproof."""

import asyncio
import hashlib
import logging
from collections.abc import Awaitable, Callable, Generator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from time import time
from typing import Any, TypeVar

from ...spec.text.errors import BadInput, NoConclusion, OutOfTime

T = TypeVar("T")
_LOUD = ("distributed", "distributed.client", "tornado", "tornado.application")  # A traceback for each lost connection.
_PATIENCE = 10  # Seconds for the scheduler to answer, or for a lost worker to come back.
GRACE = 5  # Seconds past a deadline, for a task that is under way to end and for its result to arrive.
POLL = 0.5  # Seconds between looks at the workers, while we wait for a result.


@cache
def _fingerprint() -> str:
    """Of matchproof's source when this process was first asked."""
    package = Path(__file__).parents[2]
    files = sorted(file for init in package.glob("*/__init__.py") for file in init.parent.rglob("*.py"))
    return hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()


def _with_our_code(fingerprint: str, task: Callable[[], T]) -> T:
    if _fingerprint() != fingerprint:
        raise NoConclusion("a worker runs another version of matchproof; install this one there, and restart it")
    return task()


async def _fetch(future: Awaitable[T]) -> T:
    return await future


# Sent as text, since a worker with another matchproof might not even unpack a function of ours.
_ASK_FINGERPRINT = f"__import__('importlib').import_module({__name__!r})._fingerprint()"


class Cluster:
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
        with self._losses():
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
        """Empty if some worker does not answer. Each task checks its own worker's version too."""
        ask = partial(self._client.run, eval, _ASK_FINGERPRINT, on_error="return")
        with self._losses(), suppress(TimeoutError):
            return self._client.sync(ask, callback_timeout=GRACE)
        return {}

    @contextmanager
    def _losses(self) -> Generator[None]:
        try:
            yield
        except self._dask.KilledWorker:
            raise NoConclusion("workers of the cluster keep dying on one task") from None
        except Exception as error:
            if self._client.status != "running" or isinstance(error, OSError | CancelledError):
                raise NoConclusion("the connection to the cluster's scheduler was lost") from None
            raise

    def submit(self, task: Callable[[], object]) -> Any:
        with self._losses():
            return self._client.submit(partial(_with_our_code, _fingerprint(), task), pure=False)

    def result(self, future: Any, deadline: float) -> Any:
        """Waits until the result is here, and not only until its task has ended.

        A worker may be lost in between. Dask then runs the task again, which takes as long as the first time.
        """
        with self._losses():
            fetched = asyncio.run_coroutine_threadsafe(_fetch(future), self._client.loop.asyncio_loop)
            self._wait_for(fetched, deadline)
            error = fetched.exception()
            if not (isinstance(error, OSError) and future.status == "error"):
                return fetched.result()
        raise NoConclusion(f"a task failed on a worker of the cluster: {error}")

    def _wait_for(self, fetched: Future[Any], deadline: float) -> None:
        start = staffed = time()
        while not wait([fetched], POLL).done:
            if self._client.status != "running":
                raise ConnectionError
            if self._threads():
                staffed = time()
            elif time() > min(staffed + _PATIENCE, deadline):
                raise NoConclusion("the cluster has no worker left")
            if time() > max(start, deadline) + GRACE:
                raise OutOfTime(f"a worker of the cluster had not answered {GRACE} s after the time was up")

    def close(self) -> None:
        with suppress(Exception):  # A client whose scheduler is gone may fail in any way as it closes.
            self._client.close(timeout=1)
