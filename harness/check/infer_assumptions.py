"""After the first failure: what else the target fails on, and under which assumptions it passes.

Every failing market is a witness. The weakest promises that rule all witnesses out are tried next, until a whole
search passes under them or a witness keeps every promise. A witness may break a promise by accident: 8 applicants
at one school are not balanced, but they still fail beside 7 idle schools. So each is padded to keep the promises,
and tried again, before any are named.

The weakest promises that rule some markets out: assumptions, and a least size.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import chain, count, islice
from time import time

from ...spec.markets.market import Market, size_of
from ...spec.text.errors import BadInput
from ..markets.assumptions import ASSUMPTIONS, in_short
from ..markets.padding import paddings
from ..markets.space import Space
from ..result import Counterexample, Size
from ..search.conclusion import ENOUGH, Search
from ..search.engines import stress
from ..search.limits import Limit, StepBudget
from ..search.shrink import shrink, weight
from . import hangs
from .runner import Trial
from .searching import Searcher

Promise = str | Size  # An assumption, or a least size.
_LEAST_SIZES: dict[Promise, int] = {(2, 1): 3, (1, 2): 3, (3, 1): 8, (1, 3): 8}
_NARROWNESS = {name: assumption.narrowness for name, assumption in ASSUMPTIONS.items()} | _LEAST_SIZES
_TEXTBOOK: list[Promise] = ["marriage", "plain-names", (3, 3)]


def keeps(market: Market, promise: Promise) -> bool:
    if isinstance(promise, str):
        return ASSUMPTIONS[promise].holds(market)
    return all(map(int.__ge__, size_of(market), promise))


def under(space: Space, promises: Iterable[Promise]) -> Space:
    for promise in promises:
        if isinstance(promise, str):
            space = space.assuming(promise)
        else:
            space = replace(space, least=(max(space.least[0], promise[0]), max(space.least[1], promise[1])))
    return space


def as_advised(asked: Space, within: Space, needed: Collection[Promise], limited: bool) -> Space:
    """What the options of the advised command would ask for, given those of the command that was run."""
    space = under(within, needed)
    assume = in_short(asked.assume | {promise for promise in needed if isinstance(promise, str)})
    return replace(asked, assume=frozenset(assume), limit=space.limit if limited else asked.limit, least=space.least)


def narrowest(space: Space) -> list[Space]:
    """A fault that shows in each of these is no matter of promises."""
    textbook = under(space, [*_TEXTBOOK, "strict-preferences", "strict-priorities"] if space.ties else _TEXTBOOK)
    if textbook.is_empty:
        textbook = replace(textbook, least=space.least)
    return [] if textbook.is_empty else [textbook] if space.rules else [textbook, textbook.assuming("owners")]


def weakest(space: Space, failing: Collection[Market], applies: Callable[[Space], bool]) -> tuple[Promise, ...] | None:
    """Each of the markets breaks one of these. So each is needed, and none could be weaker."""
    broken = {tuple(promise for promise in _NARROWNESS if not keeps(market, promise)) for market in failing}
    hardest_first = sorted(broken, key=lambda promises: (len(promises), repr(promises)))
    waiting: list[tuple[int, int, tuple[Promise, ...]]] = [(0, 0, ())]
    seen: set[frozenset[Promise]] = set()
    while waiting:
        narrowness, _, chosen = heappop(waiting)
        open_case = next((promises for promises in hardest_first if set(chosen).isdisjoint(promises)), None)
        if open_case is None:
            return chosen
        for promise in open_case:
            more = (*chosen, promise)
            if frozenset(more) not in seen and applies(under(space, more)):
                seen.add(frozenset(more))
                heappush(waiting, (narrowness + _NARROWNESS[promise], len(seen), more))
    return None


_SURVEY = 60  # Markets: three blocks of the opening, which meet most faults that show on a small market.
_SURVEY_STEPS = 1200  # A survey stops sooner at its fourth hang, or if a market takes many calls.
_SHRINKING_STEPS = 6000  # A witness need only be small enough to show which promises it breaks.
_PROBING_STEPS = 100_000  # For markets that must all be tried, however large.
_TINY = 4  # A side. A fault that shows on such a market is no matter of size.
_PADDED_THOROUGHLY = 4  # The smallest witnesses, which are those that a user sees and may pad by hand.
_MOST_ROUNDS = 40  # Each rules out one more set of promises. Real code takes a handful.


@dataclass(frozen=True)
class Inference:
    witnesses: list[Counterexample]
    within: Space  # The runner's space, with any limit on size that was found.
    needed: tuple[Promise, ...] = ()
    passed: bool = False  # A whole search passed under those promises.
    limited: bool = False  # A limit on size was found.
    runs: int | None = None  # Of that search, unless it was the default one.
    cut_short: bool = False


class Story:
    def __init__(self, searcher: Searcher, first: Counterexample, ended: Search) -> None:
        self._searcher = searcher
        self._runner = searcher.runner
        self._ended = ended
        self._clocks = self._runner.options.clocks(spent=ended.seconds)
        self._witnesses = [first]
        self._within = self._runner.space
        self._has_begun = False
        self._padded: set[tuple[Market, tuple[Promise, ...], Space]] = set()
        self._decided_by_clock: list[str] = []

    def decided_by_clock(self) -> list[str]:
        ran_out = ["time ran out while assumptions were being tried"] if self._clocks.ran_out else []
        return [*ran_out, *self._decided_by_clock]

    def tell(self) -> Inference:
        """It may be asked again, once there are more witnesses."""
        if not self._has_begun:
            self._begin()
        for _ in range(_MOST_ROUNDS):
            if self._clocks.have_run_out():
                break
            needed = self._weakest([witness.market for witness in self._inside()])
            if needed is None:
                if self._limit_size(self._smallest_unexcused()):
                    continue
                return Inference(self._witnesses, self._within)
            space = under(self._within, needed)
            if self._survey(space, most_failures=3) or self.breaks_when_padded(self._inside(), needed):
                continue
            known = len(self._witnesses)
            for promise in needed:  # A wrong answer may hide just outside, among the crashes.
                self._survey(under(self._within, (other for other in needed if other != promise)))
            if any(space.allows(it.market) for it in self._witnesses[known:]):
                continue
            if ending := self._search(needed):
                return ending
        return Inference(self._witnesses, self._within, cut_short=True)

    def _begin(self) -> None:
        self._has_begun = True
        self._survey(self._within)
        self._limit_size_if_large(self._witnesses[0])
        for space in narrowest(self._within):  # A fault that shows in all of these ends the story at once.
            if not (self._applies(space) and self._survey(space, most_failures=3)):
                break

    def _search(self, needed: tuple[Promise, ...]) -> Inference | None:
        """The very search that would be advised. None if it met another witness."""
        ending = Inference(self._witnesses, self._within, needed, True, self._within != self._runner.space)
        options = self._runner.options
        asked = as_advised(options.space, ending.within, needed, ending.limited)
        searches: list[Search] = []
        runs = self._runs()
        for trial in self._runner.trials(asked):
            limit = Limit.given(runs, None, self._searcher.default_limit(trial))
            searches.append(self._searcher.search(trial, limit._replace(budget=self._clocks.deadline - time())))
            if searches[-1].interrupted:
                raise KeyboardInterrupt
            if found := searches[-1].found:
                self._witnesses.append(self._shrunk(found, under(self._within, needed)))
                self._limit_size_if_large(self._witnesses[-1], needed)
                return None
        result = self._searcher.unrefuted(searches)
        if result.clocks:
            self._decided_by_clock.append("a clock cut short the search under the assumptions")
        is_cut = any(ended.by_clock for ended in searches)
        if is_cut:
            runs = min(ended.listed for ended in searches if ended.stopped)
        if result.verdict == "unknown" or (is_cut and (runs or 0) < max(self._ended.listed, 3 * ENOUGH)):
            return Inference(self._witnesses, self._within, cut_short=True)
        return replace(ending, runs=runs)

    def _runs(self) -> int | None:
        """Under a long budget the first failure may come late, and a search under promises must go further still."""
        default = self._searcher.default_limit(self._trial_of(self._witnesses[0], self._within)).runs
        is_late = self._runner.options.budget is not None and 2 * self._ended.listed > default
        return self._runner.options.runs or (2 * self._ended.listed if is_late else None)

    def _applies(self, space: Space) -> bool:
        """A property about an edit is refused where the edit would leave the space."""
        try:
            self._runner.trials(space)
        except BadInput:
            return False
        return not space.is_empty

    def _weakest(self, failing: Sequence[Market]) -> tuple[Promise, ...] | None:
        return weakest(self._within, failing, self._applies)

    def _trial_of(self, found: Counterexample, space: Space) -> Trial:
        return self._runner.trial(found.against, space)

    def breaks_when_padded(self, witnesses: Iterable[Counterexample], needed: tuple[Promise, ...]) -> bool:
        """Whether one of these still fails once it keeps the promises. It is then a witness too."""
        space = under(self._within, needed)
        for at, witness in enumerate(sorted(witnesses, key=lambda it: weight(it.market))):
            if (witness.market, needed, self._within) not in self._padded:
                self._padded.add((witness.market, needed, self._within))
                trial = self._trial_of(witness, space)
                markets = paddings(witness.market, trial.space, thoroughly=at < _PADDED_THOROUGHLY)
                if self._failures(trial, markets, witness.found_by, 1, _PROBING_STEPS):
                    self._witnesses.append(self._shrunk(self._witnesses[-1], space))
                    return True
        return False

    def _opening(self, trial: Trial) -> Iterator[Market]:
        blocks = map(self._searcher.plan(trial).rich_block, count())
        return chain.from_iterable(block.markets() for block in blocks)

    def _survey(self, space: Space, most_failures: int = _SURVEY) -> bool:
        """Whether it met a failure. Unlike a search, it goes on past one."""
        self._searcher.progress("looking for what it passes under", 0)
        failures = 0
        for trial in self._runner.trials(space):
            markets = islice(self._opening(trial), _SURVEY)
            failures += self._failures(trial, markets, "opening", most_failures, _SURVEY_STEPS)
        return failures > 0

    def _failures(self, trial: Trial, markets: Iterable[Market], engine: str | None, most: int, steps: int) -> int:
        effort, failures = StepBudget(steps, self._clocks), 0
        for market in markets:
            if effort.is_spent() or failures == most:
                break
            if found := effort.attempt(trial.in_a_hurry(), market):
                self._witnesses.append(replace(found, found_by=engine))
                failures += 1
        return failures

    def _inside(self) -> list[Counterexample]:
        return [witness for witness in self._witnesses if self._within.has_size(size_of(witness.market))]

    def _shrunk(self, found: Counterexample, space: Space) -> Counterexample:
        trial = self._trial_of(found, space)
        return shrink(trial.in_a_hurry(), found, trial.space, StepBudget(_SHRINKING_STEPS, self._clocks))

    def _smallest_unexcused(self) -> Counterexample:
        return self._shrunk(unexcused(self._inside(), self._within)[0], self._within)

    def _limit_size_if_large(self, found: Counterexample, needed: tuple[Promise, ...] = ()) -> None:
        if not hangs.is_small(found.market):
            self._limit_size(found, needed)

    def _limit_size(self, found: Counterexample, needed: tuple[Promise, ...] = ()) -> bool:
        """Finds the largest square that passes by bisection, unless the fault is too small to be one of size."""
        self._witnesses.append(found)
        fails = max(size_of(found.market))
        passes = too_small = 1 if found.error else 3
        k = fails - 1  # Shrinking has often found the limit already.
        while passes < k:
            if self._fails_by_size(k, found, needed):
                fails = k
            else:
                passes = k
            k = (passes + fails) // 2
        if passes == too_small:
            return False
        self._within = _up_to(self._within, passes)
        return True

    def _fails_by_size(self, k: int, found: Counterexample, needed: tuple[Promise, ...]) -> bool:
        """Whether some market up to k a side fails, although it keeps the promises that tiny markets need."""
        tried: list[Space] = []
        while not self._clocks.have_run_out():
            space = under(self._within, needed)
            tiny = [it.market for it in self._inside() if max(size_of(it.market)) <= _TINY and space.allows(it.market)]
            limited = _up_to(under(space, weakest(space, tiny, self._applies) or ()), k)
            if limited in tried or not self._applies(limited):
                break
            tried.append(limited)
            trial = self._trial_of(found, limited)
            if not (
                self._failures(trial, stress.at_the_limit(trial.space), "stress", 1, _PROBING_STEPS)
                or self._failures(trial, islice(self._opening(trial), 20), "opening", 1, _SURVEY_STEPS)
            ):
                return False
            latest = self._witnesses[-1]
            if latest.kind != found.kind or hangs.is_small(latest.market):  # It may be another fault, and a tiny one.
                self._witnesses.append(self._shrunk(latest, limited))
        return True


def _up_to(space: Space, k: int) -> Space:
    return replace(space, limit=(min(space.limit[0], k), min(space.limit[1], k)))


def unexcused(witnesses: Iterable[Counterexample], space: Space) -> list[Counterexample]:
    """Those that keep the most promises, the smallest first."""
    by_weight = sorted(witnesses, key=lambda witness: weight(witness.market))
    textbook = narrowest(space)[:1]
    return [it for it in by_weight if all(narrow.allows(it.market) for narrow in textbook)] or by_weight
