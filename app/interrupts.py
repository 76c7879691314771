"""Makes sure that Ctrl-C ends a command within two seconds.

Normally Python raises KeyboardInterrupt, and the command reports what it has covered. That can fail in three ways.

- The exception is raised inside a `__del__`, where Python drops it. We then raise it again.
- Some code catches it, or runs in C and does not return. A watchdog thread then ends the process, with exit code 130.
- That C code also holds the global interpreter lock, so that no thread can run. A small second process, the guard,
  then ends ours, with exit code 3.
"""

import _thread
import atexit
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from typing import Any

INTERRUPTED = 130  # The exit code that shells use for Ctrl-C: 128 + SIGINT.
_GRACE_SECONDS = 1.5  # For a command to end by itself. The rest of the two seconds is for the thread and the guard.
# The guard's program. It reads the numbers of the signals that we get, and passes Ctrl-C back to the watchdog thread.
# It gives that thread 0.3 seconds more than the grace, and then signals us if we are still there.
_GUARD = f"""
import os, sys, time
while signals := os.read(0, 4096):
    if {signal.SIGINT:d} in signals:
        os.write(1, signals)
        time.sleep({_GRACE_SECONDS + 0.3})
        if os.getppid() == int(sys.argv[1]):
            os.kill(os.getppid(), int(sys.argv[2]))
        break
"""

_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]

pressed = threading.Event()
tidying = threading.Lock()  # The process is not ended while this is held, so that no draft is left behind.


def watch(*, guarded: bool) -> None:
    """Watches for Ctrl-C until this process ends. Commands that run solvers or a user's code need to be `guarded`."""
    sys.unraisablehook = partial(_raise_again, sys.unraisablehook)
    signals = _through_a_guard() if guarded and hasattr(os, "fork") else _through_a_socket()
    threading.Thread(target=_end_if_stuck, args=[signals], daemon=True).start()


@contextmanager
def _handling(handler: Callable[[int, Any], object], numbers: Iterable[int]) -> Generator[None]:
    """A signal that is ignored, as under `nohup`, stays so."""
    before = {
        number: signal.signal(number, handler) for number in numbers if signal.getsignal(number) != signal.SIG_IGN
    }
    try:
        yield
    finally:
        for number, usual in before.items():
            signal.signal(number, usual)


def ending_by_exception() -> AbstractContextManager[None]:
    """Lets `finally` blocks run when the process is told to end, as they do after Ctrl-C."""

    def end(number: int, _: object) -> None:
        raise SystemExit(128 + number)  # The exit code that a shell would show for the signal.

    return _handling(end, _ENDINGS)


@contextmanager
def postponed() -> Generator[None]:
    """Holds back Ctrl-C and any request to end until the block is done."""
    caught: list[int] = []
    with tidying, _handling(lambda number, _: caught.append(number), [signal.SIGINT, *_ENDINGS]):
        yield
    for number in caught[:1]:
        signal.raise_signal(number)


def _raise_again(usual: Callable[[Any], object], dropped: Any) -> None:
    if issubclass(dropped.exc_type, KeyboardInterrupt):
        _thread.start_new_thread(_interrupt_soon, ())  # A `Thread` would wait for its start, here in the `__del__`.
    elif not pressed.is_set():  # A library that was cut short may complain as it is torn down.
        usual(dropped)


def _interrupt_soon() -> None:
    time.sleep(0.01)  # Lets the main thread leave the `__del__` first.
    if hasattr(signal, "pthread_kill"):  # Only a real signal ends a wait.
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    else:
        _thread.interrupt_main()


def _through_a_socket() -> Callable[[], bytes]:
    """Returns a function that waits for signals and gives their numbers.

    Python writes each number to the wakeup file at once, whatever the main thread is doing. On Windows that file must
    be a socket.
    """
    import socket

    reading, writing = socket.socketpair()
    writing.setblocking(False)
    signal.set_wakeup_fd(writing.detach(), warn_on_full_buffer=False)
    return partial(reading.recv, 4096)


def _through_a_guard() -> Callable[[], bytes]:
    """Starts the guard, and returns a function that waits for the signals that it passes back."""
    import ctypes
    import subprocess

    # A handler in Python would need the lock. C's `_exit` needs none, and exits with the number of the signal: 3.
    libc = ctypes.CDLL(None)
    libc.signal(signal.SIGQUIT, libc._exit)
    command = [sys.executable, "-I", "-S", "-c", _GUARD, str(os.getpid()), f"{signal.SIGQUIT:d}"]
    pipe = subprocess.PIPE
    guard = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, start_new_session=True)
    atexit.register(guard.wait)
    atexit.register(guard.kill)
    assert guard.stdin and guard.stdout
    os.set_blocking(guard.stdin.fileno(), False)
    signal.set_wakeup_fd(guard.stdin.fileno(), warn_on_full_buffer=False)
    return partial(os.read, guard.stdout.fileno(), 4096)


def _end_if_stuck(signals: Callable[[], bytes]) -> None:
    while signal.SIGINT not in (numbers := signals()):
        if not numbers:
            return
    pressed.set()
    time.sleep(_GRACE_SECONDS)
    with tidying:
        try:
            _kill_descendants()
        finally:
            os._exit(INTERRUPTED)


def _kill_descendants() -> None:
    import psutil

    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            process.kill()
