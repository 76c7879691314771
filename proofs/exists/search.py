"""Runs `exists`: tries the built-in mechanisms, and then searches for markets on which no mechanism will do.

If a built-in mechanism has the properties, the answer is yes. Otherwise the search goes through stages, each of which
solves some sets of markets of one size. A conflict in any set is a no. If every size is solved in full with no
conflict, that is a yes. If the work runs out first, the answer is unknown, and says what was tried.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import count
from math import inf
from time import time
from typing import NamedTuple

from ...harness.markets.space import show_size
from ...harness.result import Size, Verdict
from ...impls import MECHANISMS
from ...oracles.solving.limits import A_MINUTE, A_SECOND, OutOfWork, SolverBudget, clocks_of
from ...spec.text.errors import Disagreement, NoConclusion, OutOfTime
from ...spec.text.quoting import counted, listing
from .. import built_in_mechanisms
from ..bounded.assumptions import sizes
from ..bounded.sweep import sweep
from ..claim import ClaimRun
from ..kernel.solvers import Solving
from .clashes import clashes, conflict, reading_cost
from .market_sets import FEW_MARKETS, ClosedSet, Neighbourhood, closed_sets, count_markets
from .question import Answer, OneSeatMarket, PicklableQuestion, Question, load_question
from .readable_proof import impossibility
from .uniqueness import is_the_only_one

_LARGEST = 4  # Agents a side, in the search for a conflict. A market's edits and matchings multiply with its size.
# A size is also solved in full after two rounds of neighbourhoods, if it is within both of these. The first bounds the
# time that this takes, and the second the memory.
_MOST_MARKETS = 500_000
_MOST_IN_ONE_SET = 50_000
# How many neighbourhoods the first round tries, by the number of agents; 10 for any other number. Each later round
# tries a quarter as many, down to two, and makes them four times as large, up to 64 times their first size.
_NEIGHBOURHOODS = {5: 20, 6: 200}
_FIRST_NEIGHBOURHOOD = 100  # Markets. Small ones are quick, and give short proofs.
_SHORT_PROOF = 3  # Markets. A conflict this small is not worth more work to improve on.
_FOR_A_BUILT_IN = A_MINUTE // 2  # The work for each built-in mechanism, on all the sizes together.
_FOR_THE_SEARCH = 2 * A_MINUTE  # For all the sets together: a minute on two cores. With --runs it is for each set.
_TO_CONFIRM = 5  # Seconds past the user's --timeout, so that a conflict which was found in time is not lost.


class Reach(NamedTuple):
    """How far one built-in mechanism was shown to have the properties."""

    sizes: Sequence[Size]  # It has them on every market of these sizes.
    holds: bool | None  # Whether it has them on the whole space. None if that is not settled.
    is_proved: bool = False  # Theorems settled it, with no need for Z3.
    clocks: tuple[str, ...] = ()


def _reach(run: ClaimRun, asked: PicklableQuestion, name: str) -> Reach:
    question, solving = load_question(asked), run.settings.solving
    space = question.space
    try:
        unproved = [it for it in question.properties if not built_in_mechanisms.proved(run, name, it, space)]
    except NoConclusion as why:
        return Reach((), None, clocks=clocks_of(why))
    claims = [claim for prop in unproved for claim in built_in_mechanisms.statements(name, prop, space)]
    # The work is counted even under --timeout, so that one hard formula cannot use up the time for finding a conflict.
    steps = _FOR_A_BUILT_IN if solving.seconds is None else solving.seconds * A_SECOND * _FOR_A_BUILT_IN / A_MINUTE
    swept = sweep(run, claims, sizes(space, built_in_mechanisms.LARGEST), solving.effort(steps))
    if swept.ended_at:
        return Reach(swept.done, False if swept.refuted else None, clocks=swept.clocks)
    is_settled = not claims or max(space.limit) <= built_in_mechanisms.LARGEST
    return Reach(swept.done, True if is_settled else None, is_proved=not claims)


class SetResult(NamedTuple):
    """What came of one set of markets. With no `conflict` and no `why`, there is a way to pick on all of them."""

    markets: int
    steps: int
    conflict: list[OneSeatMarket] | None = None
    why: NoConclusion | None = None


def _solve(
    asked: PicklableQuestion, market_set: ClosedSet | Neighbourhood, solving: Solving, steps: float, runs: float
) -> SetResult:
    """The task of one worker. A set with more than `runs` markets is only counted, and not solved."""
    question, effort = load_question(asked), solving.effort(steps)
    markets: list[OneSeatMarket] = []
    try:
        markets = market_set.markets(question, effort)
        found = conflict(clashes(question, markets, effort), effort) if len(markets) <= runs else None
    except (OutOfWork, OutOfTime) as why:
        return SetResult(len(markets), effort.spent, why=why.with_traceback(None))
    return SetResult(len(markets), effort.spent, found)


class Stage(NamedTuple):
    """Some sets of markets of one size. If `is_whole`, they hold every market of the size between them."""

    size: Size
    sets: Sequence[ClosedSet] | Sequence[Neighbourhood]
    is_whole: bool


def _stages(question: Question, open_sizes: Sequence[Size], seed: int, settled: set[Size]) -> Iterator[Stage]:
    """The stages, quickest first. The caller adds to `settled` as it goes, and they end once every size is in it."""

    def whole(size: Size) -> Stage:
        return Stage(size, list(closed_sets(question, size)), True)

    def neighbourhoods(size: Size, round_: int) -> Stage:
        number, markets = _NEIGHBOURHOODS.get(sum(size), 10), _FIRST_NEIGHBOURHOOD * 4 ** min(round_, 3)
        seeds = (f"{seed} {round_} {at}" for at in range(max(2, number // 4**round_)))
        return Stage(size, [Neighbourhood(size, own_seed, markets) for own_seed in seeds], False)

    for size in open_sizes:
        yield whole(size) if count_markets(question, size) <= FEW_MARKETS else neighbourhoods(size, 0)
    for round_ in count(1):
        if settled.issuperset(open_sizes):
            return
        for size in open_sizes:
            if size not in settled:
                yield neighbourhoods(size, round_)
        for size in open_sizes:
            if round_ == 1 and size not in settled and (markets := count_markets(question, size)) <= _MOST_MARKETS:
                stage = whole(size)
                if markets <= _MOST_IN_ONE_SET * len(stage.sets):
                    yield stage


class _Search:
    """One search, with its counts of markets and of work.

    A set's limits are fixed when its stage begins, and the sets' counts are added up in order. So the search ends at
    the same set however many workers there are.
    """

    def __init__(self, run: ClaimRun, asked: PicklableQuestion) -> None:
        self.solving = run.settings.solving.for_all_queries()
        self.run = run.solving_by(self.solving)
        self.question = load_question(asked)
        self.asked = asked.shipped() if run.workers.cluster else asked  # For the workers.
        self.most_markets = run.settings.runs or inf
        self.most_steps = _FOR_THE_SEARCH if self.solving.seconds is None and not run.settings.runs else inf
        self.markets = 0
        self.steps = 0
        self.clocks: list[str] = []
        self.is_late = False  # A clock has cut the work on a set short.

    def _show_progress(self, doing: str) -> None:
        seconds = self.solving.seconds
        by_time = 0 if seconds is None else 1 - (self.solving.deadline - time()) / seconds
        self.run.progress(doing, max(by_time, self.steps / self.most_steps, self.markets / self.most_markets))

    def answer(self, verdict: Verdict, extent: str) -> Answer:
        return Answer(self.run.name, verdict, "z3", extent, size=self.question.space.limit)

    def _scoped(self, verdict: Verdict, scope: str) -> Answer:
        """An answer whose scope opens with the kinds of markets that it is about."""
        return self.answer(verdict, f"{self.question.space.describe(None)}; {scope}")

    def reaches(self) -> dict[str, Reach]:
        here = ClaimRun(self.run.name, self.run.settings)  # Without the workers, so that it can be sent to one.
        tasks = (partial(_reach, here, self.asked, name) for name in MECHANISMS)
        found: dict[str, Reach] = {}
        for name, reach in zip(MECHANISMS, self.run.workers.run(tasks, deadline=self.solving.deadline), strict=True):
            self._show_progress(f"tried {name}")
            self.clocks += reach.clocks
            found[name] = reach
        return found

    def by_built_in(self, reaches: dict[str, Reach]) -> Answer:
        names = [name for name, reach in reaches.items() if reach.holds]
        ways = [f"{name} by {'theorems' if reaches[name].is_proved else 'Z3'}" for name in names]
        scope = f"every market up to {show_size(self.question.space.limit)}: {listing(ways)}"
        if undecided := [name for name, reach in reaches.items() if reach.holds is None]:
            scope += f"; not settled for {listing(undecided)}"
        answer = replace(self._scoped("bounded", scope), mechanisms=names)
        self._show_progress("looking for a second mechanism")
        try:
            return replace(answer, only=is_the_only_one(self.run, self.question, names))
        except Disagreement:
            raise
        except OutOfTime as why:
            self.clocks.append(f"{why} in the search for a second mechanism")
            return answer
        except NoConclusion as why:
            return replace(answer, notes=(f"in the search for a second mechanism, {why}",))

    def _no(self, markets: Sequence[OneSeatMarket]) -> Answer:
        proof = impossibility(self.question, markets, SolverBudget(A_MINUTE, self.solving.deadline + _TO_CONFIRM))
        few = counted(len(markets), "market")
        scope = f"no mechanism whose domain includes the {few} shown; every choice was tried again in plain Python"
        return replace(self._scoped("refuted", scope), proof=proof, size=max(market.size for market in markets))

    @property
    def _is_over(self) -> bool:
        return self.is_late or self.markets > self.most_markets or self.steps >= self.most_steps

    def _conflicts(self, stage: Stage) -> tuple[list[list[OneSeatMarket]], int]:
        """Runs a stage. It returns the conflicts that were found, and how many sets were solved."""
        steps = min(_FOR_THE_SEARCH, self.most_steps - self.steps) if self.solving.seconds is None else inf
        solve = partial(_solve, self.asked, solving=self.solving, steps=steps, runs=self.most_markets - self.markets)
        tasks = (partial(solve, market_set) for market_set in stage.sets)
        # A quick stage is finished even after a conflict, in case a later set has a shorter one.
        is_quick = stage.is_whole and count_markets(self.question, stage.size) <= FEW_MARKETS
        found: list[list[OneSeatMarket]] = []
        solved = 0
        doing = f"{'every market' if stage.is_whole else 'neighbourhoods'} of {show_size(stage.size)}"
        with closing(self.run.workers.run(tasks, deadline=self.solving.deadline)) as outcomes:
            for outcome in outcomes:
                self._show_progress(doing)
                self.markets += outcome.markets
                self.steps += outcome.steps
                if self.markets > self.most_markets:
                    break
                self.clocks += clocks_of(outcome.why)
                self.is_late = isinstance(outcome.why, OutOfTime)
                solved += outcome.why is None
                if outcome.conflict:
                    found.append(outcome.conflict)
                if self._is_over or (found and len(found[-1]) <= _SHORT_PROOF and not is_quick):
                    break
        return found, solved

    def by_markets(self, reaches: dict[str, Reach]) -> Answer:
        space = self.question.space
        settled = {size for reach in reaches.values() for size in reach.sizes}
        if "applicants" in self.question.touches:  # The same mechanism must then serve once applicants have left.
            settled = {size for size in settled if any(self._covers(reach, size) for reach in reaches.values())}
        open_sizes = [size for size in sizes(space, _LARGEST) if size not in settled]
        sampled: set[Size] = set()
        for stage in _stages(self.question, open_sizes, self.solving.seed, settled):
            found, solved = self._conflicts(stage)
            if found:
                return self._no(min(found, key=reading_cost))
            if stage.is_whole and solved == len(stage.sets):
                settled.add(stage.size)
            elif solved:
                sampled.add(stage.size)
            if self._is_over:
                break
        if max(space.limit) <= _LARGEST and settled.issuperset(open_sizes):
            scope = f"every market up to {show_size(space.limit)}: a choice of matchings for all of them was found"
            return self._scoped("bounded", scope)
        tried = [f"no built-in mechanism was shown to have them up to {show_size(space.limit)}"]
        if settled:
            tried.append(f"some mechanism has them at {listing(map(show_size, sorted(settled)), 40)}")
        if sampled - settled:
            tried.append(f"no conflict was met in parts of {listing(map(show_size, sorted(sampled - settled)))}")
        if self.markets > self.most_markets:
            tried.append(f"--runs {self.most_markets} stopped the search")
        elif self.steps >= self.most_steps:
            tried.append(f"the search reached its limit on work after {counted(self.markets, 'market')}")
        if max(space.limit) <= built_in_mechanisms.LARGEST:
            tried.append(f"{'more --runs' if self.markets > self.most_markets else 'a longer --timeout'} may settle it")
        return self._scoped("unknown", "; ".join(tried))

    def _covers(self, reach: Reach, size: Size) -> bool:
        """Whether the mechanism was shown to have the properties at this size, and with any fewer applicants."""
        below = ((fewer, size[1]) for fewer in range(1, size[0] + 1))
        return set(filter(self.question.space.has_size, below)) <= set(reach.sizes)


def exists(run: ClaimRun, asked: PicklableQuestion) -> Answer:
    start = time()
    load_question.cache_clear()  # A user's file may have changed since the last question.
    search = _Search(run, asked)
    try:
        reaches = search.reaches()
        is_built_in = any(reach.holds for reach in reaches.values())
        answer = search.by_built_in(reaches) if is_built_in else search.by_markets(reaches)
    except OutOfTime as why:
        search.clocks.append(str(why))
        answer = search.answer("unknown", "no conclusion")
    except NoConclusion as why:
        answer = search.answer("unknown", str(why))
    except KeyboardInterrupt:
        answer = replace(search.answer("unknown", "interrupted before it ended"), interrupted=True)
    statements = {prop.name: prop.statement for prop in search.question.properties}
    return replace(answer, statements=statements, clocks=tuple(dict.fromkeys(search.clocks)), seconds=time() - start)
