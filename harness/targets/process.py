"""A child process that is spoken to in lines of JSON.

The child may hang, flood its output or die, so no read or write here blocks. It runs in its own process group, and a
`reaper` kills that group even if matchproof itself is killed.
"""

import json
import os
import select
import signal
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from ...spec.text.errors import BadInput
from ...spec.text.quoting import printable
from .stopwatch import TICK, Stopwatch

_LONGEST_LINE = 2**26  # Bytes. A program that prints more without a newline is treated as silent, to save memory.


class Silent(BaseException):
    """No answer came in time. Not an Exception, so that a user's property does not catch it."""


class Died(Exception):
    """The process ended before it answered."""


def require_posix(doing: str) -> None:
    if not (hasattr(os, "fork") and hasattr(os, "killpg")):
        raise BadInput(f"{doing} needs POSIX processes, which this system lacks; on Windows, use WSL")


def reaper(pid: int) -> subprocess.Popen[bytes]:
    """Starts a shell that kills the process `pid`, or that group if it is negative, as soon as this process ends.

    The shell waits on a pipe, which the system closes however we end.
    """
    nowhere = subprocess.DEVNULL
    command = ["sh", "-c", f"read _; kill -9 {pid}"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere, start_new_session=True)


class ChildProcess:
    def __init__(self, command: Sequence[str], environment: Mapping[str, str]) -> None:
        require_posix("Running a target in a process of its own")
        pipe = subprocess.PIPE
        theirs, ours = os.pipe()
        self._unread = open(theirs, "rb", buffering=0)  # noqa: SIM115
        self._in = open(ours, "wb", buffering=0)  # noqa: SIM115
        try:
            self._child = subprocess.Popen(
                command, stdin=theirs, stdout=pipe, stderr=pipe, env=environment, start_new_session=True
            )
        except OSError as error:
            self._unread.close()
            self._in.close()
            raise BadInput(f"--command: {command[0]} cannot be started: {error.strerror}") from None
        self._reaper = reaper(-self._child.pid)
        self.watch = Stopwatch(self._child.pid)
        assert self._child.stdout and self._child.stderr
        self._out = self._child.stdout.fileno()
        os.set_blocking(ours, False)
        self._open = [self._out, self._child.stderr.fileno()]
        self._buffer = bytearray()
        self._printed = self._unsent = b""  # Only the last 4,000 bytes of what it printed are kept.

    @property
    def said(self) -> str:
        """The end of what it printed since the last request, other than answers, cut to fit in a message."""
        lines = (self._printed + self._buffer[-600:]).decode(errors="replace").strip().splitlines()
        return " | ".join(printable(line.strip()) for line in lines if line.strip())[-900:]

    def send(self, message: object) -> None:
        self._printed, self._unsent = b"", json.dumps(message).encode() + b"\n"
        self.watch.start()
        self._write()

    def _write(self) -> None:
        self._unsent = self._unsent[self._in.write(self._unsent) or 0 :]

    def has_read(self) -> bool:
        """Whether the child has read the request. Until then it is still starting.

        We keep a copy of the pipe's reading end for this, since only Linux says at the writing end what is unread.
        """
        return not select.select([self._unread], [], [], 0)[0]

    def close_input(self) -> None:
        self._unsent = b""
        self._in.close()

    def receive(self, seconds: float) -> Any:
        """The next line that is JSON. Other lines are kept for `said`. Raises Died, or Silent after `seconds`."""
        self.watch.start()
        try:
            return self._receive(seconds)
        finally:
            self.watch.stop()

    def _receive(self, seconds: float) -> Any:
        while True:
            while (end := self._buffer.find(b"\n")) >= 0:
                line, self._buffer = bytes(self._buffer[:end]), self._buffer[end + 1 :]
                with suppress(ValueError, RecursionError):
                    return json.loads(line)
                self._printed = (self._printed + line + b"\n")[-4000:]
            if not (self._unsent or select.select(self._open, [], [], 0)[0]):
                self.watch.still_at_work()
            if self.watch.read() >= seconds or len(self._buffer) > _LONGEST_LINE:
                raise Silent
            readable, writable, _ = select.select(self._open, [self._in] if self._unsent else [], [], TICK / 2)
            if writable:
                self._write()
            for source in readable:
                self._read(source)
            if not readable and (code := self._child.poll()) is not None:
                raise Died(f"killed by {signal.strsignal(-code)}" if code < 0 else f"exit code {code}")

    def _read(self, source: int) -> None:
        if not (data := os.read(source, 2**16)):
            self._open.remove(source)
            data = b"\n"
            if not self._open:
                self.watch.catch_up()  # While the system still knows what it used.
                with suppress(subprocess.TimeoutExpired):
                    self._child.wait(0.05)
        if source == self._out:
            self._buffer += data
        else:
            self._printed = (self._printed + data)[-4000:]

    def stop(self) -> None:
        with suppress(OSError):
            os.killpg(self._child.pid, signal.SIGKILL)
        self._reaper.kill()
        self._unread.close()
        self._in.close()
        for process in (self._reaper, self._child):
            with process:  # Closes its pipes and waits for it.
                pass
