"""After the first failure: what else the target fails on, and under which promises it passes.

Every failing market is a witness. The weakest promises that rule all witnesses out are tried next, until
a whole search passes under them or a witness keeps every promise.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from time import time
from typing import NamedTuple

from ..hunt import stress
from ..hunt.result import Counterexample, Result, attempt
from ..hunt.search import Budget
from ..hunt.shrink import shrink, weight
from ..hunt.space import Space
from ..spec.market import Market, size_of
from . import hangs, promises
from .promises import Promise, under
from .searching import Searcher
from .trial import HANG

_SURVEY = 60  # Markets.
_SURVEY_SECONDS = 3
_SHRINK_SECONDS = 2
_SHORTEST_SEARCH = 3


class Clock(NamedTuple):
    each_search: float  # Seconds.
    soft_end: float  # Since the epoch. Searches are cut short from then on.
    hard_end: float  # Even where evidence is lacking.


@dataclass(frozen=True)
class Ending:
    witnesses: list[Counterexample]
    within: Space  # The trial's space, with any limit on size that was found.
    needed: tuple[Promise, ...] = ()
    passed: Result | None = None  # The search under those promises.
    limited: bool = False  # A limit on size was found.
    cut_short: bool = False


class Story:
    def __init__(self, searcher: Searcher, first: Counterexample, clock: Clock) -> None:
        self._searcher = searcher
        self._trial = searcher.trial
        self._clock = clock
        self._witnesses = [first]
        self._within = self._trial.space

    def tell(self) -> Ending:
        self._survey(self._within)
        self._limit_size_if_large(self._witnesses[0])
        for space in promises.narrowest(self._within):  # A fault that shows in all of these ends the story at once.
            if not self._survey(space, most_failures=3):
                break
        while time() < self._clock.hard_end:
            needed = self._next_promises()
            if needed is None:
                if self._limit_size(self._smallest_unexcused()):
                    continue
                return Ending(self._witnesses, self._within)
            space = under(self._within, needed)
            if self._survey(space, most_failures=3):
                continue
            for promise in needed:  # A wrong answer may hide just outside, among the crashes.
                self._survey(under(self._within, (other for other in needed if other != promise)))
            ended = self._searcher(space, self._budget())
            if ended.found is None:
                result = self._searcher.unrefuted(ended)
                if result.verdict == "unknown":
                    break
                return Ending(self._witnesses, self._within, needed, result, self._within != self._trial.space)
            self._witnesses.append(self._shrunk(ended.found, space))
            self._limit_size_if_large(self._witnesses[-1])
        return Ending(self._witnesses, self._within, cut_short=True)

    def _budget(self) -> Budget:
        clock, now = self._clock, time()
        seconds = min(clock.each_search, max(_SHORTEST_SEARCH, clock.soft_end - now), clock.hard_end - now)
        return Budget(max(seconds, 0.001), clock.hard_end - now)

    def _markets(self, space: Space) -> Iterator[Market]:
        blocks = (block.markets() for block in self._searcher.plan(space).rich_blocks())
        return islice(chain.from_iterable(blocks), _SURVEY)

    def _survey(self, space: Space, most_failures: int = _SURVEY) -> list[Counterexample]:
        """Unlike a search, it goes on past a failure."""
        self._searcher.progress("looking for what it passes under", 0)
        return self._failures(space, self._markets(space), most_failures)

    def _failures(self, space: Space, markets: Iterable[Market], most: int) -> list[Counterexample]:
        deadline = min(time() + _SURVEY_SECONDS, self._clock.hard_end)
        found: list[Counterexample] = []
        for market in markets:
            if time() > deadline or len(found) == most or sum(it.kind == HANG for it in found) == 2:
                break
            if failure := attempt(self._trial.quickly(space), market):
                found.append(failure)
        self._witnesses += found
        return found

    def _inside(self) -> list[Counterexample]:
        return [witness for witness in self._witnesses if self._within.has_size(size_of(witness.market))]

    def _next_promises(self) -> tuple[Promise, ...] | None:
        return promises.weakest(self._within, [witness.market for witness in self._inside()])

    def _shrunk(self, found: Counterexample, space: Space) -> Counterexample:
        deadline = min(time() + _SHRINK_SECONDS, self._clock.hard_end)
        return shrink(self._trial.quickly(space), found, space, deadline)

    def _smallest_unexcused(self) -> Counterexample:
        return self._shrunk(unexcused(self._inside(), self._within)[0], self._within)

    def _limit_size_if_large(self, found: Counterexample) -> None:
        if not hangs.is_small(found.market):
            self._limit_size(found)

    def _limit_size(self, found: Counterexample) -> bool:
        """Finds the largest square that passes by bisection, unless the fault is too small to be one of size."""
        self._witnesses.append(found)
        fails = max(size_of(found.market))
        passes = 1 if found.error else 3
        space = under(self._within, promises.weakest(self._within, self._small_markets()) or ())
        k = fails - 1  # Shrinking has often found the limit already.
        while passes < k:
            limited = _up_to(space, k)
            probes = chain(stress.at_the_limit(limited), islice(self._markets(limited), 20))
            if time() > self._clock.hard_end or limited.is_empty or self._failures(limited, probes, 1):
                fails = k
            else:
                passes = k
            k = (passes + fails) // 2
        if passes == (1 if found.error else 3):
            return False
        self._within = _up_to(self._within, passes)
        return True

    def _small_markets(self) -> list[Market]:
        return [witness.market for witness in self._inside() if max(size_of(witness.market)) <= 4]


def _up_to(space: Space, k: int) -> Space:
    return replace(space, limit=(min(space.limit[0], k), min(space.limit[1], k)))


def unexcused(witnesses: Iterable[Counterexample], space: Space) -> list[Counterexample]:
    """Those that keep the most promises, the smallest first."""
    by_weight = sorted(witnesses, key=lambda witness: weight(witness.market))
    textbook = promises.narrowest(space)[:1]
    return [it for it in by_weight if all(narrow.allows(it.market) for narrow in textbook)] or by_weight
