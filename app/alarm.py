"""A time limit on Python code in this process."""

import signal
import threading
from collections.abc import Generator
from contextlib import contextmanager
from time import monotonic


class Overtime(BaseException):
    """Not an Exception, so that the code it interrupts does not catch it."""


def _ring(*_: object) -> None:
    raise Overtime


@contextmanager
def time_limit(seconds: float) -> Generator[None]:
    """Signals reach only the main thread, and only on POSIX. Elsewhere there is no limit."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return
    start, handler = monotonic(), signal.signal(signal.SIGALRM, _ring)
    outer, interval = signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e8), 0.05)  # Rings until it is heard.
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
        if outer:
            signal.setitimer(signal.ITIMER_REAL, max(outer - (monotonic() - start), 0.001), interval)
