"""Runs a function in a forked copy of this process, so that nothing it does can affect the original.

What the function returns or raises reaches the caller. `in_copy` forks now. A `Snapshot` forks from an earlier moment,
which is how a function that keeps state is "restarted". A copy ignores Ctrl-C, and leaves it to the caller.
"""

import os
import pickle
import signal
import traceback
import warnings
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, NamedTuple, TypeVar

from .process import reaper, require_posix
from .stopwatch import TICK, Stopwatch

A = TypeVar("A")
T = TypeVar("T")


class Lost(Exception):
    """The copy died, or did not end in time."""


class _Outcome(NamedTuple):
    value: Any = None
    error: BaseException | None = None
    frames: str = ""  # A traceback cannot be pickled.

    def result(self) -> Any:
        if self.error is None:
            return self.value
        raise self.error from RuntimeError(f"in a copy of this process:\n{self.frames}")


def _outcome_of(function: Callable[[], object]) -> _Outcome:
    try:
        return _Outcome(function())
    except SystemExit:
        return _Outcome(error=Lost())
    except BaseException as error:
        frames = traceback.format_exc()
        try:
            return _Outcome(None, pickle.loads(pickle.dumps(error)), frames)
        except Exception:
            return _Outcome(None, RuntimeError(repr(error)), frames)


class _Copy:
    def __init__(self, work: Callable[[Connection], None]) -> None:
        require_posix("Running a Python function as a target")
        theirs: Any
        self.connection, theirs = Pipe()
        with warnings.catch_warnings(action="ignore"):  # Python warns of any other thread, such as a test runner's.
            self._pid = os.fork()
        if self._pid == 0:
            try:
                signal.signal(signal.SIGINT, signal.SIG_IGN)
                self.connection.close()
                work(theirs)
            finally:
                os._exit(0)
        theirs.close()
        self._reaper = reaper(self._pid)

    def outcome(self, seconds: float, *unless: Connection) -> _Outcome:
        """Waits for the copy's outcome. Gives up after `seconds` of its own time, or when `unless` can be read."""
        watch = Stopwatch(self._pid)
        watch.start()
        with suppress(EOFError, OSError):
            while watch.read() < seconds:
                if ready := wait([self.connection, *unless], TICK):
                    return self.connection.recv() if self.connection in ready else _Outcome(error=Lost())
        return _Outcome(error=Lost())

    def close(self) -> None:
        with suppress(OSError):
            os.kill(self._pid, signal.SIGKILL)
        with self._reaper:
            self._reaper.kill()
        self.connection.close()
        with suppress(OSError):
            os.waitpid(self._pid, 0)


def _outcome_in_copy(function: Callable[[], object], seconds: float, *unless: Connection) -> _Outcome:
    with closing(_Copy(lambda theirs: theirs.send(_outcome_of(function)))) as copy:
        return copy.outcome(seconds, *unless)


def in_copy(function: Callable[[], T], seconds: float) -> T:
    """Raises what the function raises, or Lost."""
    return _outcome_in_copy(function, seconds).result()


class Snapshot(Generic[A, T]):
    """Keeps this process as it is now. Each later call runs on a new copy of that moment."""

    def __init__(self, function: Callable[[A], T]) -> None:
        def serve(connection: Connection) -> None:
            while True:
                number, argument, seconds = connection.recv()
                connection.send((number, _outcome_in_copy(partial(function, argument), seconds, connection)))

        self._copy = _Copy(serve)
        self._calls = 0

    def __call__(self, argument: A, seconds: float) -> T:
        """Raises what the function raises, or Lost."""
        self._calls += 1
        try:
            self._copy.connection.send((self._calls, argument, seconds))
            number, outcome = self._reply()
            while number != self._calls:  # It answers a call that Ctrl-C cut short.
                number, outcome = self._reply()
        except (EOFError, OSError):
            raise Lost from None
        return outcome.result()

    def _reply(self) -> tuple[int, _Outcome]:
        """Waits one tick at a time, because a signal that goes to another thread would not end one long wait."""
        while not self._copy.connection.poll(TICK):
            pass
        return self._copy.connection.recv()

    def close(self) -> None:
        self._copy.close()
