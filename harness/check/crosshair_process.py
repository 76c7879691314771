"""Runs CrossHair in a process that has explored nothing before, so that it always takes the same paths.

That is a copy of this process or, for a target that has a process of its own, a copy of another interpreter.
Run as a module, this file is that interpreter. Its hash seed is the target's, so that sets iterate alike.
"""

import json
import os
import pickle
import sys
from base64 import b64decode, b64encode
from dataclasses import dataclass
from functools import cached_property
from time import time
from typing import Any

from ...spec.markets.market import Market
from ...spec.rules import RULE_FORMATS
from ..markets.space import Space
from ..result import Failure, MarketTest
from ..search.engines.crosshair_paths import Explored, PathRequest
from ..specs import catalogue
from ..specs.catalogue import Spec, judge
from ..targets.forks import Lost, in_copy
from ..targets.process import ChildProcess, Died, Silent
from ..targets.programs import STARTUP_SECONDS, PythonProgram, Untimed
from ..targets.shipping import Code
from ..targets.target import Timed
from ..targets.user_code import load_function, silenced

_GRACE = 5  # Seconds for a process to end by itself, once its time is up.


def explore(prop: MarketTest, question: PathRequest) -> Explored | None:
    """A plan's `explorer`. A property that runs a user's code knows itself where to do that."""
    own_way = getattr(prop, "explore", None)
    return own_way(question) if own_way else in_fresh_copy(prop, question)


def _seconds(question: PathRequest) -> float:
    return max(0, min(question.seconds, question.deadline - time())) + _GRACE


def in_fresh_copy(prop: MarketTest, question: PathRequest) -> Explored | None:
    from ..search.engines import by_crosshair  # It takes most of a second to load, which each copy is then spared.

    def quietly() -> Explored:
        with silenced():
            return by_crosshair.explore(prop, question)

    if not hasattr(os, "fork"):
        return quietly()
    try:
        return in_copy(quietly, _seconds(question))
    except Lost:
        return None


@dataclass
class UnderCrossHair:
    """A user's function against a spec, with no time limit, since CrossHair makes the clock symbolic too."""

    code: Code
    spec: Spec
    space: Space
    blind: bool

    @cached_property
    def _target(self) -> Timed:
        function = self.code if callable(self.code) else load_function(self.code)
        kinds = [RULE_FORMATS[name] for name, _ in self.space.rules]
        return Timed(Untimed(function, self.spec.extra), 0, kinds, self.blind)

    def __call__(self, market: Market) -> Failure | None:
        return judge(self.spec, self._target, self.space, market)


def _packed(value: object) -> dict[str, str]:
    return {"pickled": b64encode(pickle.dumps(value)).decode()}


def _unpacked(message: dict[str, str]) -> Any:
    return pickle.loads(b64decode(message["pickled"]))


class Interpreter:
    def __init__(self, program: PythonProgram) -> None:
        self._program = program
        self._process: ChildProcess | None = None

    def explore(self, against: str, space: Space, blind: bool, question: PathRequest) -> Explored | None:
        command = [sys.executable, "-P", "-m", __name__, self._program.reference]
        self._process = self._process or ChildProcess(command, self._program.environment)
        try:
            self._process.send(_packed((against, space, blind, question)))
            return _unpacked(self._process.receive(STARTUP_SECONDS + _seconds(question)))
        except (Silent, Died):
            self.close()
            return None

    def close(self) -> None:
        if self._process:
            self._process.stop()
        self._process = None


def _serve(reference: str) -> None:
    """Answers one request a line. The target gets no input, and what it prints goes to standard error."""
    requests, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.argv[:] = [reference.rpartition(":")[0]]
    function = load_function(reference)
    for line in requests:
        against, space, blind, question = _unpacked(json.loads(line))
        explored = in_fresh_copy(UnderCrossHair(function, catalogue.find(against), space, blind), question)
        print(json.dumps(_packed(explored)), file=replies, flush=True)


if __name__ == "__main__":
    _serve(sys.argv[1])
