"""A time limit on Python code in this process."""

import ctypes
import signal
import threading
from collections.abc import Generator
from contextlib import AbstractContextManager, contextmanager
from time import monotonic


class Overtime(BaseException):
    """Not an Exception, so that the code it interrupts does not catch it."""


def _ring(*_: object) -> None:
    raise Overtime


def time_limit(seconds: float) -> AbstractContextManager[None]:
    """Raises Overtime in the code that runs under it. Code in C is not interrupted."""
    by_signal = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    return (_by_signal if by_signal else _by_thread)(min(seconds, 1e6))


@contextmanager
def _by_thread(seconds: float) -> Generator[None]:
    """Signals reach only the main thread, and a Dask worker runs its tasks in another."""
    thread = ctypes.c_ulong(threading.get_ident())
    timer = threading.Timer(seconds, ctypes.pythonapi.PyThreadState_SetAsyncExc, (thread, ctypes.py_object(Overtime)))
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


@contextmanager
def _by_signal(seconds: float) -> Generator[None]:
    start, handler = monotonic(), signal.signal(signal.SIGALRM, _ring)
    outer, interval = signal.setitimer(signal.ITIMER_REAL, seconds, 0.05)  # Rings until it is heard.
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
        if outer:
            signal.setitimer(signal.ITIMER_REAL, max(outer - (monotonic() - start), 0.001), interval)
