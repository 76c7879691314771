"""A user's program: a function in this process, a function in a process of its own, or any command."""

import os
import shlex
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any

from ...spec.text.errors import BadInput
from ..result import SetAside
from . import answers, function
from .function import Crash, Request
from .process import ChildProcess, Died, Silent
from .shipping import Fingerprints
from .stopwatch import TICK, Overtime, Stopwatch, time_limit
from .user_code import exported_path, silenced

STARTUP_SECONDS = 60
_FIRST_CALL_SECONDS = 5.0


class Program(ABC):
    def __init__(self) -> None:
        self.keys: list[str] | None = None  # The parts of a market that it takes, besides the lists. None is any.
        # Each parameter that keeps its default, with the name that would be given if one is near it.
        self.never_given: dict[str, str | None] = {}
        self.own_seconds = 0.0  # Of all its calls, by its own clock. Short calls show once they add up to a tick.
        self._is_new = True
        self.grace = _FIRST_CALL_SECONDS  # Further time for a first call, which may import or compile.

    def ask(self, request: Request, wanted: str, seconds: float) -> Any:
        """Raises Crash, SetAside or, when its own time is up, Silent."""
        self.start()
        first, self._is_new = self._is_new, False
        watch = self._watch()
        before = watch.seconds
        try:
            answer = self._answer(request, wanted, seconds + (self.grace if first else 0))
            if first:
                watch.settle()
                self.grace = min(2 * (watch.seconds - before), _FIRST_CALL_SECONDS)
        except Silent:
            if first:
                self.grace /= 4
            raise
        finally:
            self.own_seconds += watch.seconds - before
        return answer

    def settled_seconds(self) -> float:
        """`own_seconds`, with the latest short calls too. That takes some milliseconds to find out."""
        self.start()
        watch = self._watch()
        before = watch.seconds
        watch.settle()
        self.own_seconds += watch.seconds - before
        return self.own_seconds

    @abstractmethod
    def _watch(self) -> Stopwatch: ...

    @abstractmethod
    def _answer(self, request: Request, wanted: str, seconds: float) -> Any: ...

    def start(self) -> None:
        return

    def stop(self) -> None:
        return

    def fingerprints(self) -> Fingerprints:
        """Of the modules that it has loaded in a process of its own."""
        return {}


class Function(Program):
    """Runs in this process, so it cannot be stopped inside C code."""

    def __init__(self, target: Callable[..., Any], extra: str | None) -> None:
        super().__init__()
        self.target = target
        self.keys = function.market_keys(target, extra)
        self.never_given = function.never_given(target, extra)
        self._stopwatch = Stopwatch()

    def _watch(self) -> Stopwatch:
        return self._stopwatch

    def _answer(self, request: Request, wanted: str, seconds: float) -> Any:
        try:
            with silenced(), time_limit(seconds, self._stopwatch):
                return function.call(self.target, request)
        except Overtime:
            raise Silent("") from None


class Untimed(Function):
    """For CrossHair, under which the clock is symbolic too."""

    def ask(self, request: Request, wanted: str, seconds: float) -> Any:
        return function.call(self.target, request)


class _Child(Program):
    """Started when it is needed, and again after it hangs or dies."""

    def __init__(self, command: list[str], seed: int) -> None:
        super().__init__()
        self.command = command
        self.environment: dict[str, str] = {**os.environ, "PYTHONHASHSEED": str(seed % 2**32), "PYTHONUNBUFFERED": "1"}
        self.process: ChildProcess | None = None

    def start(self) -> None:
        if self.process is None:
            self.process = ChildProcess(self.command, self.environment)
            self._is_new = True
            self._greet(self.process)

    def _greet(self, process: ChildProcess) -> None:
        return

    def _watch(self) -> Stopwatch:
        assert self.process
        return self.process.watch

    def stop(self) -> None:
        if self.process:
            self.process.stop()
        self.process = None

    def _answer(self, request: Request, wanted: str, seconds: float) -> Any:
        process = self.process
        assert process
        try:
            process.send(request)
            answer = self._reply(process, wanted, seconds)
            if process.watch.read() >= seconds:  # It came late, between two looks at the clock.
                raise Silent
            return answer
        except Silent:
            self.stop()
            raise Silent(process.said and f"; it printed: {process.said}") from None
        except Died as death:
            self.stop()
            error = f"{death}: {process.said}" if process.said else str(death)
            raise Crash(str(death), "The target's process ended.", error) from None

    @abstractmethod
    def _reply(self, process: ChildProcess, wanted: str, seconds: float) -> Any: ...


class PythonProgram(_Child):
    """`path.py:function` or `module:function`. What it takes is known once it has started."""

    def __init__(self, reference: str, extra: str | None, seed: int) -> None:
        super().__init__([sys.executable, "-P", "-m", function.__name__, reference, extra or ""], seed)
        self.reference = reference
        self.environment |= exported_path()  # With it, `load_function` finds the target in any other Python process.

    def _greet(self, process: ChildProcess) -> None:
        try:
            hello: dict[str, Any] = process.receive(STARTUP_SECONDS)
        except (Silent, Died) as error:
            why = str(error) or f"still loading after {STARTUP_SECONDS} s"
            hello = {"unloadable": f"{self.reference}: cannot be loaded: {why} {process.said}"}
        if "unloadable" in hello:
            self.stop()
            raise BadInput(hello["unloadable"])
        self.keys = hello["keys"]
        self.never_given = hello["never_given"]
        process.watch.settle()  # So that loading is no part of the first call.

    def _reply(self, process: ChildProcess, wanted: str, seconds: float) -> Any:
        message = process.receive(seconds)
        if "crash" in message:
            raise Crash(*message["crash"])
        if "set_aside" in message:
            raise SetAside
        return message["answer"]

    def fingerprints(self) -> Fingerprints:
        self.start()
        assert self.process
        self.process.send(None)
        return self.process.receive(STARTUP_SECONDS)["answer"]


class Command(_Child):
    def __init__(self, command: str, seed: int) -> None:
        try:
            words = shlex.split(command)
        except ValueError as error:
            raise BadInput(f"--command: {error}") from None
        if not words:
            raise BadInput("--command: is empty")
        super().__init__(words, seed)
        self._has_answered = False
        self._started: ChildProcess | None = None

    def _reply(self, process: ChildProcess, wanted: str, seconds: float) -> Any:
        start = monotonic()
        try:
            answer = self._after_startup(process, seconds)
        except Died:
            if not self._has_answered:
                self._require_loadable(2 * (monotonic() - start) + 0.3)
            raise
        except Silent:
            if not self._has_answered:
                self._require_flushing(process)
            raise
        self._has_answered = True
        return answers.unboxed(answer, wanted)

    def _after_startup(self, process: ChildProcess, seconds: float) -> Any:
        deadline = monotonic() + STARTUP_SECONDS
        while process is not self._started and not process.has_read():
            with suppress(Silent):
                return process.receive(TICK / 2)
            if monotonic() > deadline:
                self.stop()
                raise BadInput(f"--command: it did not read its input within {STARTUP_SECONDS} s")
        self._started = process
        return process.receive(seconds)

    def _require_loadable(self, seconds: float) -> None:
        """A program that ends before it is asked anything has not failed on a market."""
        idle = ChildProcess(self.command, self.environment)
        try:
            idle.receive(seconds)
        except Silent:
            self._has_answered = True
        except Died as death:
            self.stop()
            raise BadInput(f"--command: it ends before it reads a market, with {death}. {idle.said}") from None
        finally:
            idle.stop()

    def _require_flushing(self, process: ChildProcess) -> None:
        """A program whose answer comes out as soon as its input ends has not hung."""
        process.close_input()
        with suppress(Silent, Died):
            process.receive(3 * TICK)
            self.stop()
            raise BadInput(
                "--command: its answer came only when its input was closed. It must read one line at a time, "
                "and end each answer with a newline and a flush"
            )
