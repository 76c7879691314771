"""A target on trial against a spec: the property that the engines search."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from threading import Lock, Thread
from time import sleep
from typing import Any
from uuid import uuid4

from ..hunt.lazy import LazyMarket
from ..hunt.result import Failure, TooSlow
from ..hunt.space import Space
from ..impls import IMPLEMENTATIONS, MECHANISMS, for_menus, for_outcomes
from ..spec.market import Market
from ..targets.bundle import Bundle, pack, unpack
from ..targets.forks import Snapshot
from ..targets.function import Crash
from ..targets.kinds import Command, Function, Ours, PythonProgram, Target
from ..targets.pace import Pace
from ..text.errors import BadInput
from ..text.quoting import quoted, suggestion
from . import specs

Code = str | Callable[..., Any]


@dataclass(frozen=True)
class Setup:
    """All that a process needs to set the trial up. Calling it tries a market, on any worker."""

    target: Code | Bundle | None
    command: str | None
    against: Code | Bundle
    space: Space
    timeout: float
    seed: int
    key: str = field(default_factory=lambda: uuid4().hex)

    def __call__(self, market: Market) -> Failure | None:
        kept = _in_worker[self.key] = _in_worker.get(self.key) or _Kept(self)
        return kept(market)

    def portable(self) -> Setup:
        target, against = (pack(code) if isinstance(code, str) else code for code in (self.target, self.against))
        assert against is not None
        return replace(self, target=target, against=against)


class _Kept:
    """A worker keeps its target running from one shard to the next, and stops it once it lies idle."""

    def __init__(self, setup: Setup) -> None:
        self.key, self.trial, self.lock, self.used = setup.key, Trial(setup), Lock(), True
        Thread(target=self._stop_when_idle, daemon=True).start()

    def __call__(self, market: Market) -> Failure | None:
        with self.lock:
            try:
                return self.trial.test(market)
            finally:
                self.used = True

    def _stop_when_idle(self) -> None:
        while self.used:
            self.used = False
            sleep(5)
            with self.lock:
                if not self.used:
                    del _in_worker[self.key]
                    self.trial.close()


_in_worker: dict[str, _Kept] = {}


def _target(setup: Setup, spec: specs.Spec) -> Target:
    target = unpack(setup.target) if isinstance(setup.target, Bundle) else setup.target
    if target is None:
        return Command(setup.command or "", setup.timeout, setup.seed)
    if callable(target):
        return Function(target, spec.extra, setup.timeout)
    if ":" in target:
        return PythonProgram(target, spec.extra, setup.timeout, setup.seed)
    if target not in (*IMPLEMENTATIONS, *MECHANISMS):
        hint = suggestion(target, IMPLEMENTATIONS)
        raise BadInput(f"TARGET: {quoted(target)} is not path.py:function, module:function or an implementation{hint}")
    return Ours(for_menus(target) if spec.extra == "applicant" else for_outcomes(target))


class Trial:
    def __init__(self, setup: Setup) -> None:
        self.spec = specs.find(unpack(setup.against) if isinstance(setup.against, Bundle) else setup.against)
        self.target, self.timeout = _target(setup, self.spec), setup.timeout
        one_seat = frozenset[str]() if self.target.takes_seats else frozenset({"one-seat"})
        self.space = replace(setup.space, assume=setup.space.assume | one_seat)
        self._first: list[Market] = []
        self._latest: deque[Market] = deque(maxlen=2000)
        self._snapshot: Snapshot[tuple[Sequence[Market], Pace], Failure | None] | None = None

    def __call__(self, market: Market) -> Failure | None:
        if not isinstance(self.target, Ours):
            (self._first if len(self._first) < 300 else self._latest).append(market)
        return self.test(market)

    def test(self, market: Market, spec: specs.Spec | None = None) -> Failure | None:
        try:
            return (spec or self.spec).test(self.target, self.space, market)
        except Crash as crash:
            return specs.crashed(crash)

    def history(self) -> list[Market]:
        """The first markets that were tried in this process, and the latest."""
        return [m.example() if isinstance(m, LazyMarket) else m for m in [*self._first, *self._latest]]

    def keep_fresh_state(self) -> None:
        """A function in this process cannot be restarted, so keep a copy from before its first call."""
        if isinstance(target := self.target, Function):

            def from_the_start(task: tuple[Sequence[Market], Pace]) -> Failure | None:
                markets, target.pace = task
                return self.in_turn(markets)

            self._snapshot = Snapshot(from_the_start)

    def afresh(self, markets: Sequence[Market]) -> Failure | None:
        """The failure on the last market, when the target has seen nothing but these."""
        if self._snapshot and isinstance(self.target, Function):
            return self._snapshot((markets, self.target.pace), 60 + 20 * self.timeout)
        self.target.stop()
        return self.in_turn(markets)

    def in_turn(self, markets: Sequence[Market]) -> Failure | None:
        failure = None
        for market in markets:
            failure = None
            with suppress(TooSlow):
                failure = self.test(market)
        return failure

    def close(self) -> None:
        self.target.stop()
        if self._snapshot:
            self._snapshot.close()
