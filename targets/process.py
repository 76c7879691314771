"""Another program, spoken to in lines of JSON. It may hang, flood or die, and it never outlives us."""

import fcntl
import json
import os
import select
import signal
import subprocess
import termios
from collections.abc import Mapping, Sequence
from contextlib import suppress
from time import monotonic
from typing import Any

from ..text.errors import BadInput
from ..text.quoting import printable

_LONGEST_LINE = 2**26


class Silent(Exception):
    """No answer came in time."""


class Died(Exception):
    pass


class Process:
    def __init__(self, command: Sequence[str], environment: Mapping[str, str]) -> None:
        pipe = subprocess.PIPE
        try:
            self._child = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=pipe, env={**environment, **os.environ}, start_new_session=True
            )
        except OSError as error:
            raise BadInput(f"--command: {command[0]} cannot be started: {error.strerror}") from None
        # When its input closes, this kills the program and its children, even if we were killed first.
        self._reaper = subprocess.Popen(
            ["sh", "-c", f"read _; kill -9 -{self._child.pid}"],
            stdin=pipe,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        assert self._child.stdin and self._child.stdout and self._child.stderr
        self._in, self._out, self._err = (
            f.fileno() for f in (self._child.stdin, self._child.stdout, self._child.stderr)
        )
        os.set_blocking(self._in, False)
        self._open, self._buffer, self._said, self._unsent = [self._out, self._err], bytearray(), b"", b""

    @property
    def said(self) -> str:
        """The end of what it printed, other than answers, since the last request."""
        lines = (self._said + self._buffer[-600:]).decode(errors="replace").strip().splitlines()
        return " | ".join(printable(line.strip()) for line in lines if line.strip())[-900:]

    def send(self, message: object) -> None:
        self._said, self._unsent = b"", json.dumps(message).encode() + b"\n"
        self._write()

    def _write(self) -> None:
        try:
            self._unsent = self._unsent[os.write(self._in, self._unsent) :]
        except BlockingIOError:
            pass
        except BrokenPipeError:
            self._unsent = b""

    def has_read(self) -> bool:
        """Whether it has begun to take the request. Until then it is still starting."""
        return not any(fcntl.ioctl(self._in, termios.FIONREAD, bytes(4)))

    def receive(self, seconds: float) -> Any:
        """The next line that is JSON. Other lines are the program's own talk."""
        deadline = monotonic() + seconds
        while True:
            while (end := self._buffer.find(b"\n")) >= 0:
                line, self._buffer = bytes(self._buffer[:end]), self._buffer[end + 1 :]
                with suppress(ValueError, RecursionError):
                    return json.loads(line)
                self._said = (self._said + line + b"\n")[-4000:]
            if monotonic() > deadline or len(self._buffer) > _LONGEST_LINE:
                raise Silent
            wait = min(0.05, max(0, deadline - monotonic()))
            readable, writable, _ = select.select(self._open, [self._in] if self._unsent else [], [], wait)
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
                with suppress(subprocess.TimeoutExpired):
                    self._child.wait(0.05)
        if source == self._out:
            self._buffer += data
        else:
            self._said = (self._said + data)[-4000:]

    def stop(self) -> None:
        with suppress(OSError):
            os.killpg(self._child.pid, signal.SIGKILL)
        self._reaper.kill()
        for process in (self._reaper, self._child):
            with process:  # Closes its pipes and waits for it.
                pass
