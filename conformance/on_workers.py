"""A trial as a property that any worker can call."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from threading import Lock, Thread
from time import sleep
from uuid import uuid4

from ..hunt.result import Failure
from ..hunt.space import Space
from ..spec.market import Market
from ..targets.programs import Program
from ..targets.shipping import Cargo, Fingerprints, fingerprints, pack, require_same, unpack
from ..text.errors import NoConclusion
from .options import Options
from .trial import Trial, open_trial

_IDLE_SECONDS = 5


def _fingerprints(trial: Trial) -> Fingerprints:
    return {**fingerprints(), **(trial.subject.fingerprints() if isinstance(trial.subject, Program) else {})}


@dataclass(frozen=True)
class OnWorkers:
    options: Options
    cargo: Cargo | None = None  # For other machines: the specs, and then any target.
    expected: Fingerprints = field(default_factory=dict[str, str])
    key: str = field(default_factory=lambda: uuid4().hex)

    def __call__(self, market: Market) -> Failure | None:
        if self.key not in _kept:
            _kept[self.key] = _Kept(self.key, self._open())
        return _kept[self.key].test(market)

    def _open(self) -> Trial:
        if self.cargo is None:
            return open_trial(self.options)
        codes, specs = unpack(self.cargo), len(self.options.against)
        trial = open_trial(replace(self.options, against=tuple(codes[:specs]), target=next(iter(codes[specs:]), None)))
        try:
            require_same(self.expected, _fingerprints(trial))
        except NoConclusion:
            trial.close()
            raise
        return trial


def on_workers(trial: Trial, space: Space, *, far: bool) -> OnWorkers:
    options = replace(trial.options, space=space)
    if not far:
        return OnWorkers(options)
    cargo = pack(*options.against, *filter(None, [options.target]))
    stand_ins = replace(options, target=options.target and options.name, against=tuple(s.name for s in trial.specs))
    return OnWorkers(stand_ins, cargo, _fingerprints(trial))


class _Kept:
    """A worker keeps its target running from one shard to the next, and stops it once it lies idle."""

    def __init__(self, key: str, trial: Trial) -> None:
        self.key = key
        self.trial = trial
        self.lock = Lock()
        self.used = True
        Thread(target=self._stop_when_idle, daemon=True).start()

    def test(self, market: Market) -> Failure | None:
        with self.lock:
            try:
                return self.trial.patiently(self.trial.space)(market)
            finally:
                self.used = True

    def _stop_when_idle(self) -> None:
        while self.used:
            self.used = False
            sleep(_IDLE_SECONDS)
            with self.lock:
                if not self.used:
                    del _kept[self.key]
                    self.trial.close()


_kept: dict[str, _Kept] = {}
