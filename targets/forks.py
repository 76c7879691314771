"""Runs a function in a copy of this process, so that nothing it does can reach the original."""

import os
import signal
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, Generic, TypeVar

A = TypeVar("A")
T = TypeVar("T")


class Lost(Exception):
    """The copy died, or did not end in time."""


def _fork(work: Callable[[Connection], None]) -> tuple[int, Connection]:
    ours: Any
    theirs: Any
    ours, theirs = Pipe()
    with warnings.catch_warnings(action="ignore"):  # Python warns of any other thread, such as a test runner's.
        pid = os.fork()
    if pid == 0:
        try:
            ours.close()
            work(theirs)
        finally:
            os._exit(0)
    theirs.close()
    return pid, ours


def _end(pid: int, connection: Connection) -> None:
    connection.close()
    with suppress(OSError):
        os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)


def in_copy(function: Callable[[], T], seconds: float) -> T:
    pid, connection = _fork(lambda theirs: theirs.send(function()))
    try:
        with suppress(EOFError):
            if connection.poll(min(seconds, 1e6)):
                return connection.recv()
        raise Lost
    finally:
        _end(pid, connection)


class Snapshot(Generic[A, T]):
    """Keeps this process as it is now. Each later call runs on a new copy of that moment."""

    def __init__(self, function: Callable[[A], T]) -> None:
        def serve(connection: Connection) -> None:
            while True:
                argument, seconds = connection.recv()
                try:
                    connection.send(in_copy(lambda argument=argument: function(argument), seconds))
                except Lost:
                    connection.send(None)

        self._pid, self._connection = _fork(serve)

    def __call__(self, argument: A, seconds: float) -> T | None:
        self._connection.send((argument, seconds))
        return self._connection.recv()

    def close(self) -> None:
        _end(self._pid, self._connection)
