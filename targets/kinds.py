"""What can be checked: an implementation of ours, a function in this process, or another process."""

import shlex
import sys
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any

from ..hunt.result import TooSlow
from ..impls.implementation import Implementation
from ..spec.lists import Matching
from ..spec.market import Market, as_json, sides_of
from ..text.errors import BadInput
from . import answers, function
from .alarm import Overtime, time_limit
from .function import Crash, Request
from .pace import Pace
from .process import Died, Process, Silent
from .user_code import silenced

STARTUP_SECONDS = 60


class Ours:
    """One of the paper's algorithms. It reads lists only by queries, so lazy markets pay off."""

    takes_seats = True

    def __init__(self, row: Implementation) -> None:
        self.row = row

    def matching(self, market: Market) -> Matching:
        return self.row.run(sides_of(market))

    def menu(self, market: Market, applicant: str) -> frozenset[str]:
        return self.row.menu(sides_of(market), applicant)

    def is_stable(self, market: Market, matching: Matching) -> bool:
        raise BadInput(f"{self.row.name} does not judge stability")

    def stop(self) -> None:
        pass


class Theirs:
    """A user's code. Each call is timed, and each answer's shape is checked."""

    takes_seats = True

    def __init__(self, timeout: float) -> None:
        self.pace, self._first = Pace(timeout), True

    def matching(self, market: Market) -> Matching:
        return answers.as_matching(self._ask(market, "matching"), market)

    def menu(self, market: Market, applicant: str) -> frozenset[str]:
        return answers.as_menu(self._ask(market, "menu", applicant=applicant), market)

    def is_stable(self, market: Market, matching: Matching) -> bool:
        return answers.as_verdict(self._ask(market, "verdict", matching=dict(matching)))

    def stop(self) -> None:
        pass

    def start(self) -> None:
        pass

    def answer(self, request: Request, wanted: str, seconds: float) -> Any:
        """Raises Silent when the time is up."""
        ...

    def request(self, market: Market) -> Request:
        return {key: part for key, part in as_json(market).items() if self.takes_seats or key != "capacities"}

    def _ask(self, market: Market, wanted: str, **more: object) -> Any:
        if self.pace.has_given_up_on(market):
            raise TooSlow
        request = self.request(market) | more
        self.start()
        first, self._first, start = self._first, False, monotonic()
        try:
            answer = self.answer(request, wanted, self.pace.allowance(first))
        except Silent as silence:
            if self.pace.silent(market):
                raise Crash("hang", "The target hung.", f"no answer within {self.pace.timeout:g} s{silence}") from None
            raise TooSlow from None
        self.pace.answered(market, first, monotonic() - start)
        return answer


class Function(Theirs):
    """Runs in this process, so it cannot be stopped inside C code."""

    def __init__(self, target: Callable[..., Any], extra: str | None, timeout: float) -> None:
        super().__init__(timeout)
        self.target, self.takes_seats = target, function.takes_seats(target, extra)

    def answer(self, request: Request, wanted: str, seconds: float) -> Any:
        try:
            with silenced(), time_limit(seconds):
                return function.call(self.target, request)
        except Overtime:
            raise Silent("") from None


class Untimed(Function):
    """For CrossHair, under which the clock is symbolic too."""

    def _ask(self, market: Market, wanted: str, **more: object) -> Any:
        return function.call(self.target, self.request(market) | more)


class Program(Theirs):
    """Started when it is needed, and again after it hangs or dies."""

    def __init__(self, command: list[str], timeout: float, seed: int) -> None:
        super().__init__(timeout)
        self.command, self.process = command, None
        self.environment = {"PYTHONHASHSEED": str(seed % 2**32), "PYTHONUNBUFFERED": "1"}

    def start(self) -> None:
        if self.process is None:
            self.process, self._first = Process(self.command, self.environment), True

    def stop(self) -> None:
        if self.process:
            self.process.stop()
        self.process = None

    def answer(self, request: Request, wanted: str, seconds: float) -> Any:
        assert self.process
        process = self.process
        try:
            process.send(request)
            return self.reply(process, wanted, seconds)
        except Silent:
            self.stop()
            raise Silent(process.said and f"; it printed: {process.said}") from None
        except Died as death:
            self.stop()
            raise Crash(
                "exit", "The target's process ended.", f"{death}{process.said and ': ' + process.said}"
            ) from None

    def reply(self, process: Process, wanted: str, seconds: float) -> Any: ...


class PythonProgram(Program):
    """`path.py:function` or `module:function`."""

    def __init__(self, reference: str, extra: str | None, timeout: float, seed: int) -> None:
        super().__init__([sys.executable, "-P", "-m", function.__name__, reference, extra or ""], timeout, seed)
        self.reference = reference
        self.start()

    def start(self) -> None:
        if self.process:
            return
        super().start()
        assert self.process
        try:
            hello = self.process.receive(STARTUP_SECONDS)
        except (Silent, Died) as error:
            why = str(error) or f"still loading after {STARTUP_SECONDS} s"
            hello = {"unloadable": f"{self.reference}: cannot be loaded: {why} {self.process.said}"}
        if "unloadable" in hello:
            self.stop()
            raise BadInput(hello["unloadable"])
        self.takes_seats = bool(hello["seats"])

    def reply(self, process: Process, wanted: str, seconds: float) -> Any:
        message = process.receive(seconds)
        if "crash" in message:
            raise Crash(*message["crash"])
        return message["answer"]


class Command(Program):
    def __init__(self, command: str, timeout: float, seed: int) -> None:
        try:
            words = shlex.split(command)
        except ValueError as error:
            raise BadInput(f"--command: {error}") from None
        if not words:
            raise BadInput("--command: is empty")
        super().__init__(words, timeout, seed)
        self._has_answered, self._seen = False, None

    def reply(self, process: Process, wanted: str, seconds: float) -> Any:
        start = monotonic()
        try:
            answer = self._after_startup(process, seconds)
        except Died:
            if not self._has_answered:
                self._require_loadable(2 * (monotonic() - start) + 0.3)
            raise
        self._has_answered = True
        return answers.unboxed(answer, wanted)

    def _after_startup(self, process: Process, seconds: float) -> Any:
        deadline = monotonic() + STARTUP_SECONDS
        while process is not self._seen and not process.has_read():
            with suppress(Silent):
                return process.receive(0.02)
            if monotonic() > deadline:
                self.stop()
                raise BadInput(f"--command: it did not read its input within {STARTUP_SECONDS} s")
        self._seen = process
        return process.receive(seconds)

    def _require_loadable(self, seconds: float) -> None:
        """A program that ends before it is asked anything has not failed on a market."""
        idle = Process(self.command, self.environment)
        try:
            idle.receive(seconds)
        except Silent:
            self._has_answered = True
        except Died as death:
            self.stop()
            raise BadInput(f"--command: it ends before it reads a market, with {death}. {idle.said}") from None
        finally:
            idle.stop()


Target = Ours | Theirs
