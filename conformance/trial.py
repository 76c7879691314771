"""A target on trial against its specs: the property that the engines search."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..hunt.result import Counterexample, Failure, Property, TooSlow, attempt
from ..hunt.space import Space
from ..impls import IMPLEMENTATIONS, MECHANISMS, algorithm
from ..spec.market import Market, size_of
from ..spec.rules import KINDS
from ..targets.forks import Snapshot
from ..targets.function import Crash
from ..targets.process import Silent
from ..targets.programs import Command, Function, Program, PythonProgram
from ..targets.stopwatch import TICK
from ..targets.target import BuiltIn, Target, Timed
from ..text.errors import BadInput
from ..text.quoting import quoted, suggestion
from . import hangs, specs
from .options import Options
from .specs import Spec

HANG = "hang"


def _subject(options: Options, extra: str | None) -> Program | BuiltIn:
    target = options.target
    if target is None:
        return Command(options.command or "", options.seed)
    if callable(target):
        return Function(target, extra)
    if ":" in target:
        program = PythonProgram(target, extra, options.seed)
        program.start()
        return program
    if target not in (*IMPLEMENTATIONS, *MECHANISMS):
        hint = suggestion(target, IMPLEMENTATIONS)
        raise BadInput(f"TARGET: {quoted(target)} is not path.py:function, module:function or an implementation{hint}")
    return BuiltIn(algorithm(target))


def open_trial(options: Options) -> "Trial":
    chosen = [specs.find(against) for against in dict.fromkeys(options.against)]
    for spec in chosen:
        if spec.extra != chosen[0].extra:
            raise BadInput(f"--against: {chosen[0].name} and {spec.name} want different answers; check them apart")
    if options.blind and chosen[0].extra != "applicant":
        raise BadInput(f"--blind: goes with a menu spec, such as da-menu, and not with {chosen[0].name}")
    subject = _subject(options, chosen[0].extra)
    try:
        return Trial(options, chosen, subject)
    except BadInput:
        if isinstance(subject, Program):
            subject.stop()
        raise


def _space(asked: Space, chosen: Sequence[Spec], keys: Sequence[str] | None) -> Space:
    """What was asked for, as far as the specs and the target's parameters allow."""
    spaces = [specs.space_for(asked, spec, keys) for spec in chosen]
    return Space(
        (min(space.limit[0] for space in spaces), min(space.limit[1] for space in spaces)),
        frozenset[str].intersection(*(space.assume for space in spaces)),
        asked.least,
        all(space.numeric_names for space in spaces),
        tuple(rule for rule in spaces[0].rules if all(rule in space.rules for space in spaces)),
        all(space.ties for space in spaces),
    )


def _bulk(market: Market) -> tuple[int, int, int]:
    return *size_of(market), sum(market.capacities.values())


class _Errand(NamedTuple):
    """For a fresh copy of a trial, with what has been learnt since it was made."""

    markets: Sequence[Market]
    space: Space
    has_hung: bool
    grace: float


class Trial:
    def __init__(self, options: Options, chosen: Sequence[Spec], subject: Program | BuiltIn) -> None:
        self.options = options
        self.specs = chosen
        self.subject = subject
        self.space = _space(options.space, chosen, subject.keys if isinstance(subject, Program) else None)
        self._has_hung = False
        self._given_up: list[tuple[int, int, int]] = []
        self._first: list[Market] = []
        self._latest: deque[Market] = deque(maxlen=2000)
        self._snapshot: Snapshot[_Errand, Counterexample | None] | None = None

    @property
    def is_costly(self) -> bool:
        return any(spec.costly for spec in self.specs)

    def target(self, seconds: float) -> Target:
        kinds = [KINDS[name] for name, _ in self.space.rules]
        target = Timed(self.subject, seconds, kinds) if isinstance(self.subject, Program) else self.subject
        return replace(target, blind=self.options.blind)

    def judge(self, space: Space, market: Market, seconds: float) -> Failure | None:
        """Raises Silent."""
        for spec in self.specs:
            try:
                failure = spec.test(self.target(seconds), space, market)
            except Crash as crash:
                failure = crash.failure
            if failure:
                return replace(failure, against=spec.name)
        return None

    def patiently(self, space: Space) -> Property:
        """Each call gets its whole time."""
        return partial(self._test, space, False)

    def quickly(self, space: Space) -> Property:
        """Once the target has hung, a short silence on a small market counts. What this finds must be confirmed."""
        return partial(self._test, space, True)

    def _test(self, space: Space, hurry: bool, market: Market) -> Failure | None:
        timeout = self.options.timeout
        if not isinstance(self.subject, Program):
            return self.judge(space, market, timeout)
        if any(all(map(int.__le__, slow, _bulk(market))) for slow in self._given_up):
            raise TooSlow
        (self._first if len(self._first) < 300 else self._latest).append(market)
        known_to_hang = self._has_hung and hangs.is_small(market)
        short = min(timeout, max(2 * TICK, 5 * self.subject.quickest))
        try:
            return self.judge(space, market, short if hurry and known_to_hang else timeout)
        except Silent as silence:
            if known_to_hang or hangs.is_hang(partial(self.judge, space), market, space, timeout):
                self._has_hung = True
                error = f"no answer within {timeout:g} s of its own time{silence}"
                return Failure("The target hung.", error=error, kind=HANG, against=self.specs[0].name)
            self._given_up.append(_bulk(market))
            raise TooSlow from None
        except TooSlow:
            self._given_up.append((*size_of(market), 0))
            raise

    def history(self) -> list[Market]:
        """The first markets that were tried in this process, and the latest."""
        return [*self._first, *self._latest]

    def keep_fresh_state(self) -> None:
        """A function in this process cannot be restarted, so keep a copy from before its first call."""
        subject = self.subject
        if not isinstance(subject, Function):
            return

        def from_the_start(errand: _Errand) -> Counterexample | None:
            self._has_hung = errand.has_hung
            subject.allow_first_call(errand.grace)
            return self.in_turn(errand.markets, errand.space)

        self._snapshot = Snapshot(from_the_start)

    def afresh(self, markets: Sequence[Market], space: Space) -> Counterexample | None:
        """The failure on the last market, when the target has seen nothing but these."""
        if self._snapshot and isinstance(self.subject, Function):
            errand = _Errand(markets, space, self._has_hung, self.subject.grace)
            return self._snapshot(errand, 60 + 20 * self.options.timeout)
        self.stop()
        return self.in_turn(markets, space)

    def in_turn(self, markets: Sequence[Market], space: Space) -> Counterexample | None:
        return [attempt(self.patiently(space), market) for market in markets][-1]

    def stop(self) -> None:
        if isinstance(self.subject, Program):
            self.subject.stop()

    def close(self) -> None:
        self.stop()
        if self._snapshot:
            self._snapshot.close()
