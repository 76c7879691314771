"""Runs a function in a copy of this process, so that nothing it does can reach the original."""

import os
import signal
import warnings
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, Generic, TypeVar

from .process import reaper
from .stopwatch import TICK, Stopwatch

A = TypeVar("A")
T = TypeVar("T")


class Lost(Exception):
    """The copy died, or did not end in time."""


class _Copy:
    def __init__(self, work: Callable[[Connection], None]) -> None:
        theirs: Any
        self.connection, theirs = Pipe()
        with warnings.catch_warnings(action="ignore"):  # Python warns of any other thread, such as a test runner's.
            self._pid = os.fork()
        if self._pid == 0:
            try:
                self.connection.close()
                work(theirs)
            finally:
                os._exit(0)
        theirs.close()
        self._reaper = reaper(self._pid)

    def answer(self, seconds: float) -> Any:
        watch = Stopwatch(self._pid)
        watch.start()
        with suppress(EOFError):
            while watch.read() < seconds:
                if self.connection.poll(TICK):
                    return self.connection.recv()
        raise Lost

    def close(self) -> None:
        with self._reaper:
            self._reaper.kill()
        self.connection.close()
        with suppress(OSError):
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)


def in_copy(function: Callable[[], T], seconds: float) -> T:
    with closing(_Copy(lambda theirs: theirs.send(function()))) as copy:
        return copy.answer(seconds)


class Snapshot(Generic[A, T]):
    """Keeps this process as it is now. Each later call runs on a new copy of that moment."""

    def __init__(self, function: Callable[[A], T]) -> None:
        def serve(connection: Connection) -> None:
            while True:
                argument, seconds = connection.recv()
                try:
                    connection.send(in_copy(partial(function, argument), seconds))
                except Lost:
                    connection.send(None)

        self._copy = _Copy(serve)

    def __call__(self, argument: A, seconds: float) -> T | None:
        self._copy.connection.send((argument, seconds))
        return self._copy.connection.recv()

    def close(self) -> None:
        self._copy.close()
