"""A limit on the time that Python code in this process takes, by its stopwatch."""

import ctypes
import os
import signal
import threading
from collections.abc import Generator
from contextlib import AbstractContextManager, contextmanager
from time import monotonic

from .stopwatch import TICK, Stopwatch


class Overtime(BaseException):
    """Not an Exception, so that the code it interrupts does not catch it."""


def time_limit(seconds: float) -> AbstractContextManager[None]:
    """Raises Overtime in the code that runs under it. Code in C is not interrupted."""
    by_signal = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    return (_by_signal if by_signal else _by_thread)(seconds)


@contextmanager
def _by_thread(seconds: float) -> Generator[None]:
    """Signals reach only the main thread, and a Dask worker runs its tasks in another."""
    thread = ctypes.c_ulong(threading.get_ident())
    watch, ended = Stopwatch(os.getpid()), threading.Event()

    def keep_watch() -> None:
        while not ended.wait(TICK):
            if watch.read() >= seconds and not ended.is_set():
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Overtime))

    threading.Thread(target=keep_watch, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


@contextmanager
def _by_signal(seconds: float) -> Generator[None]:
    start, watch = monotonic(), Stopwatch(os.getpid())

    def ring(*_: object) -> None:
        overtime = watch.read() >= seconds
        signal.setitimer(signal.ITIMER_REAL, TICK)  # It rings until it is heard.
        if overtime:
            raise Overtime

    handler = signal.signal(signal.SIGALRM, ring)
    outer, interval = signal.setitimer(signal.ITIMER_REAL, TICK)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
        if outer:
            signal.setitimer(signal.ITIMER_REAL, max(outer - (monotonic() - start), 0.001), interval)
