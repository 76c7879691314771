"""A trial as a property that any worker can call."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from threading import Lock, Thread
from time import sleep
from uuid import uuid4

from ...spec.markets.market import Market
from ...spec.text.errors import NoConclusion
from ..result import Failure
from ..search.engines.crosshair_paths import Explored, PathRequest
from ..search.limits import Usage
from ..targets.programs import Program
from ..targets.shipping import Cargo, Fingerprints, fingerprints, pack, require_same, unpack
from .options import CheckOptions
from .runner import Runner, Trial

_IDLE_SECONDS = 5


def _fingerprints(runner: Runner) -> Fingerprints:
    return {**fingerprints(), **(runner.subject.fingerprints() if isinstance(runner.subject, Program) else {})}


@dataclass(frozen=True)
class OnWorkers:
    options: CheckOptions
    name: str  # Of the spec, which is the only one in `options`.
    cargo: Cargo | None = None  # For other machines: the spec, and then any target.
    expected: Fingerprints = field(default_factory=dict[str, str])
    key: str = field(default_factory=lambda: uuid4().hex)
    usage: Usage = field(default_factory=Usage)

    def __call__(self, market: Market) -> Failure | None:
        with self._trial() as trial:
            failure = trial(market)
        return failure and replace(failure, against=self.name)

    def explore(self, question: PathRequest) -> Explored | None:
        with self._trial() as trial:
            return trial.explore(question)

    @contextmanager
    def _trial(self) -> Generator[Trial]:
        with _lock:
            if self.key not in _kept:
                _kept[self.key] = _Kept(self.key, self._open())
            kept = _kept[self.key]
            kept.trial.usage = self.usage
            try:
                yield kept.trial
            finally:
                kept.used = True

    def _open(self) -> Trial:
        runner = self._runner()
        (trial,) = runner.trials(self.options.space)
        return trial

    def _runner(self) -> Runner:
        if self.cargo is None:
            return Runner(self.options)
        against, *target = unpack(self.cargo)
        runner = Runner(replace(self.options, against=(against,), target=next(iter(target), None)))
        try:
            require_same(self.expected, _fingerprints(runner))
        except NoConclusion:
            runner.close()
            raise
        return runner


def on_workers(trial: Trial, *, far: bool) -> OnWorkers:
    runner, name = trial.runner, trial.spec.name
    against = dict(zip(runner.specs, dict.fromkeys(runner.options.against), strict=True))[name]
    options = replace(runner.options, against=(against,), space=replace(trial.space, rules=runner.options.space.rules))
    if not far:
        return OnWorkers(options, name)
    cargo = pack(against, *filter(None, [options.target]))
    stand_ins = replace(options, target=options.target and options.name, against=(name,))
    return OnWorkers(stand_ins, name, cargo, _fingerprints(runner))


class _Kept:
    """A worker keeps its target running from one shard to the next, and stops it once it lies idle."""

    def __init__(self, key: str, trial: Trial) -> None:
        self.key = key
        self.trial = trial
        self.used = True
        Thread(target=self._stop_when_idle, daemon=True).start()

    def _stop_when_idle(self) -> None:
        while self.used:
            self.used = False
            sleep(_IDLE_SECONDS)
            with _lock:
                if not self.used:
                    del _kept[self.key]
                    self.trial.runner.close()


_kept: dict[str, _Kept] = {}
_lock = Lock()
