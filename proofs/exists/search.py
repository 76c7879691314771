"""`exists`: tries the built-in mechanisms, and then searches for markets on which no mechanism will do."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import count
from math import inf
from time import time
from typing import NamedTuple

from ...harness.markets.space import show_size
from ...harness.result import Size
from ...impls import MECHANISMS
from ...oracles.solving.limits import A_MINUTE, A_SECOND, OutOfWork, SolverBudget, clocks_of
from ...spec.text.errors import Disagreement, NoConclusion, OutOfTime
from ...spec.text.quoting import counted, listing
from .. import built_in_mechanisms
from ..bounded.assumptions import sizes
from ..bounded.sweep import sweep
from ..claim import Run
from ..kernel.solvers import Solving
from .answer import Answer
from .clashes import bulk, clashes, conflict
from .market_sets import ClosedSet, Neighbourhood, how_many, parts
from .question import OneSeatMarket, PicklableQuestion, Question, load_question
from .readable_proof import impossibility
from .uniqueness import is_the_only_one

_LARGEST = 4  # A side, in the search for a conflict.
_FEW_MARKETS, _MOST_MARKETS = 5000, 500_000  # A size with few is solved whole at once, and one with more at last.
_MOST_IN_ONE_PART = 50_000
_BALLS = {3: 10, 4: 10, 5: 20, 6: 200}  # In the first round, by the number of agents.
_BALL_MARKETS = 100
_SHORT_PROOF = 3
_FOR_A_BUILT_IN = A_MINUTE // 2  # The work for each one, on all the sizes together.
_FOR_THE_SEARCH = 2 * A_MINUTE  # For all the pieces together: a minute on two cores. With --runs it is for each.
_TO_CONFIRM = 5  # Seconds past the user's --timeout. A conflict in hand is worth them.


class Reach(NamedTuple):
    """How far a built-in mechanism has the properties."""

    sizes: Sequence[Size]
    holds: bool | None  # On the whole space. None if it is not settled.
    is_proved: bool = False
    clocks: tuple[str, ...] = ()


def _reach(run: Run, asked: PicklableQuestion, name: str) -> Reach:
    question, solving = load_question(asked), run.settings.solving
    space = question.space
    try:
        unproved = [it for it in question.demands if not built_in_mechanisms.proved(run, name, it, space)]
    except NoConclusion as why:
        return Reach((), None, clocks=clocks_of(why))
    claims = [claim for demand in unproved for claim in built_in_mechanisms.statements(name, demand, space)]
    # Under --timeout too it is a count, so that one hard formula cannot leave the search for a conflict no time.
    steps = _FOR_A_BUILT_IN if solving.seconds is None else solving.seconds * A_SECOND * _FOR_A_BUILT_IN / A_MINUTE
    swept = sweep(run, claims, sizes(space, built_in_mechanisms.LARGEST), solving.effort(steps))
    if swept.ended_at:
        return Reach(swept.done, False if swept.refuted else None, clocks=swept.clocks)
    return Reach(
        swept.done, True if not claims or max(space.limit) <= built_in_mechanisms.LARGEST else None, not claims
    )


class SetResult(NamedTuple):
    """Of one piece. With no conflict and no reason `why` not, there is a choice on all of its markets."""

    markets: int
    steps: int
    conflict: list[OneSeatMarket] | None = None
    why: NoConclusion | None = None


def _solve(
    asked: PicklableQuestion, piece: ClosedSet | Neighbourhood, solving: Solving, steps: float, runs: float
) -> SetResult:
    """A piece with more markets than `runs` is only counted."""
    question, effort = load_question(asked), solving.effort(steps)
    profiles: list[OneSeatMarket] = []
    try:
        profiles = piece.profiles(question, effort)
        found = conflict(clashes(question, profiles, effort), effort) if len(profiles) <= runs else None
    except (OutOfWork, OutOfTime) as why:
        return SetResult(len(profiles), effort.spent, why=why.with_traceback(None))
    return SetResult(len(profiles), effort.spent, found)


class Stage(NamedTuple):
    size: Size
    pieces: Sequence[ClosedSet] | Sequence[Neighbourhood]
    is_whole: bool


def _stages(question: Question, open_sizes: Sequence[Size], seed: int, settled: set[Size]) -> Iterator[Stage]:
    """The quick ones first. It ends only once every size is settled."""

    def whole(size: Size) -> Stage:
        return Stage(size, list(parts(question, size)), True)

    def balls(size: Size, round_: int) -> Stage:
        number, markets = _BALLS.get(sum(size), 10), _BALL_MARKETS * 4 ** min(round_, 3)
        seeds = (f"{seed} {round_} {at}" for at in range(max(2, number // 4**round_)))
        return Stage(size, [Neighbourhood(size, ball_seed, markets) for ball_seed in seeds], False)

    for size in open_sizes:
        yield whole(size) if how_many(question, size) <= _FEW_MARKETS else balls(size, 0)
    for round_ in count(1):
        if settled.issuperset(open_sizes):
            return
        for size in open_sizes:
            if size not in settled:
                yield balls(size, round_)
        for size in open_sizes:
            if round_ == 1 and size not in settled and (markets := how_many(question, size)) <= _MOST_MARKETS:
                stage = whole(size)
                if markets <= _MOST_IN_ONE_PART * len(stage.pieces):
                    yield stage


class _Search:
    """Keeps the counts. A piece's limits are set when its stage begins, and pieces are added up in their order.

    So the search ends at the same piece however many workers there are.
    """

    def __init__(self, run: Run, asked: PicklableQuestion) -> None:
        self.solving = run.settings.solving.for_all_queries()
        self.run = run.solving_by(self.solving)
        self.question = load_question(asked)
        self.asked = asked.shipped() if run.workers.cluster else asked  # For the workers.
        self.most_markets = run.settings.runs or inf
        self.most_steps = _FOR_THE_SEARCH if self.solving.seconds is None and not run.settings.runs else inf
        self.markets = 0
        self.steps = 0
        self.clocks: list[str] = []
        self.is_late = False  # A clock has ended a piece.

    def _tell(self, doing: str) -> None:
        seconds = self.solving.seconds
        by_time = 0 if seconds is None else 1 - (self.solving.deadline - time()) / seconds
        self.run.progress(doing, max(by_time, self.steps / self.most_steps, self.markets / self.most_markets))

    def _answer(self, scope: str) -> Answer:
        space = self.question.space
        return Answer("unknown", f"{space.describe(None)}; {scope}", space.limit)

    def reaches(self) -> dict[str, Reach]:
        here = Run(self.run.name, self.run.settings)
        tasks = (partial(_reach, here, self.asked, name) for name in MECHANISMS)
        found: dict[str, Reach] = {}
        for name, reach in zip(MECHANISMS, self.run.workers.run(tasks, deadline=self.solving.deadline), strict=True):
            self._tell(f"tried {name}")
            self.clocks += reach.clocks
            found[name] = reach
        return found

    def by_built_in(self, reaches: dict[str, Reach]) -> Answer:
        names = [name for name, reach in reaches.items() if reach.holds]
        ways = [f"{name} by {'theorems' if reaches[name].is_proved else 'Z3'}" for name in names]
        scope = f"every market up to {show_size(self.question.space.limit)}: {listing(ways)}"
        if undecided := [name for name, reach in reaches.items() if reach.holds is None]:
            scope += f"; not settled for {listing(undecided)}"
        answer = replace(self._answer(scope), answer="yes", mechanisms=names)
        self._tell("looking for a second mechanism")
        try:
            return replace(answer, only=is_the_only_one(self.run, self.question, names))
        except Disagreement:
            raise
        except OutOfTime as why:
            self.clocks.append(f"{why} in the search for a second mechanism")
            return answer
        except NoConclusion as why:
            return replace(answer, notes=(f"in the search for a second mechanism, {why}",))

    def _no(self, profiles: Sequence[OneSeatMarket]) -> Answer:
        proof = impossibility(self.question, profiles, SolverBudget(A_MINUTE, self.solving.deadline + _TO_CONFIRM))
        markets = counted(len(profiles), "market")
        scope = f"no mechanism whose domain includes the {markets} shown; every choice was tried again in plain Python"
        return replace(self._answer(scope), answer="no", proof=proof, size=max(profile.size for profile in profiles))

    @property
    def _is_over(self) -> bool:
        return self.is_late or self.markets > self.most_markets or self.steps >= self.most_steps

    def _conflicts(self, stage: Stage) -> tuple[list[list[OneSeatMarket]], int]:
        """And how many pieces were solved."""
        steps = min(_FOR_THE_SEARCH, self.most_steps - self.steps) if self.solving.seconds is None else inf
        solve = partial(_solve, self.asked, solving=self.solving, steps=steps, runs=self.most_markets - self.markets)
        tasks = (partial(solve, piece) for piece in stage.pieces)
        is_quick = stage.is_whole and how_many(self.question, stage.size) <= _FEW_MARKETS
        found: list[list[OneSeatMarket]] = []
        solved = 0
        with closing(self.run.workers.run(tasks, deadline=self.solving.deadline)) as outcomes:
            for outcome in outcomes:
                self._tell(f"{'every market' if stage.is_whole else 'balls'} of {show_size(stage.size)}")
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
        if "applicants" in self.question.touches:  # One mechanism must then serve all the sizes below as well.
            settled = {size for size in settled if any(self._covers(reach, size) for reach in reaches.values())}
        open_sizes = [size for size in sizes(space, _LARGEST) if size not in settled]
        sampled: set[Size] = set()
        for stage in _stages(self.question, open_sizes, self.solving.seed, settled):
            found, solved = self._conflicts(stage)
            if found:
                return self._no(min(found, key=bulk))
            if stage.is_whole and solved == len(stage.pieces):
                settled.add(stage.size)
            elif solved:
                sampled.add(stage.size)
            if self._is_over:
                break
        if max(space.limit) <= _LARGEST and settled.issuperset(open_sizes):
            scope = f"every market up to {show_size(space.limit)}: a choice of matchings for all of them was found"
            return replace(self._answer(scope), answer="yes")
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
        return self._answer("; ".join(tried))

    def _covers(self, reach: Reach, size: Size) -> bool:
        below = ((fewer, size[1]) for fewer in range(1, size[0] + 1))
        return set(filter(self.question.space.has_size, below)) <= set(reach.sizes)


def exists(run: Run, asked: PicklableQuestion) -> Answer:
    start = time()
    load_question.cache_clear()
    search = _Search(run, asked)
    question = search.question
    try:
        reaches = search.reaches()
        is_built_in = any(reach.holds for reach in reaches.values())
        answer = search.by_built_in(reaches) if is_built_in else search.by_markets(reaches)
    except OutOfTime as why:
        search.clocks.append(str(why))
        answer = Answer("unknown", "no conclusion", question.space.limit)
    except NoConclusion as why:
        answer = Answer("unknown", str(why), question.space.limit)
    except KeyboardInterrupt:
        answer = Answer("unknown", "interrupted before it ended", question.space.limit, interrupted=True)
    statements = {demand.name: demand.statement for demand in question.demands}
    return replace(answer, statements=statements, clocks=tuple(dict.fromkeys(search.clocks)), seconds=time() - start)
