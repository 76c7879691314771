"""A limit on the time that Python code in this process takes, by its stopwatch."""

import ctypes
import signal
import threading
from collections.abc import Generator
from contextlib import AbstractContextManager, contextmanager
from importlib import import_module
from time import monotonic

from .stopwatch import TICK, Stopwatch

# `signal.signal` wraps this, and takes ten times as long, to find out that a handler is no member of an enum.
_set_handler = import_module("_signal").signal


class Overtime(BaseException):
    """Not an Exception, so that the code it interrupts does not catch it."""


def time_limit(seconds: float, watch: Stopwatch | None = None) -> AbstractContextManager[None]:
    """Raises Overtime in the code that runs under it. Code in C is not interrupted.

    The clock is read at each tick and at the end, so that it does not matter where the ticks fall.
    """
    by_signal = hasattr(signal, "SIGALRM") and threading.current_thread() is threading.main_thread()
    return (_by_signal if by_signal else _by_thread)(seconds, watch or Stopwatch())


@contextmanager
def _by_thread(seconds: float, watch: Stopwatch) -> Generator[None]:
    """Signals reach only the main thread, and a Dask worker runs its tasks in another."""
    thread = ctypes.c_ulong(threading.get_ident())
    ended, reading = threading.Event(), threading.Lock()

    def keep_watch() -> None:
        while not ended.wait(TICK):
            with reading:
                if watch.read() >= seconds and not ended.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Overtime))

    threading.Thread(target=keep_watch, daemon=True).start()
    watch.start()
    try:
        yield
    finally:
        ended.set()
        with reading:
            watch.stop()
    if watch.read() >= seconds:
        raise Overtime


@contextmanager
def _by_signal(seconds: float, watch: Stopwatch) -> Generator[None]:
    start, ended = monotonic(), False

    def ring(*_: object) -> None:
        if ended:
            return
        overtime = watch.read() >= seconds
        signal.setitimer(signal.ITIMER_REAL, TICK)  # It rings until it is heard.
        if overtime:
            raise Overtime

    handler = _set_handler(signal.SIGALRM, ring)
    watch.start()
    outer, interval = signal.setitimer(signal.ITIMER_REAL, TICK)
    try:
        yield
    finally:
        ended = True
        signal.setitimer(signal.ITIMER_REAL, 0)
        watch.stop()
        _set_handler(signal.SIGALRM, handler)
        if outer:
            signal.setitimer(signal.ITIMER_REAL, max(outer - (monotonic() - start), 0.001), interval)
    if watch.read() >= seconds:
        raise Overtime
