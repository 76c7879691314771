"""`exists`: tries the built-in mechanisms, and then searches for markets on which no mechanism will do."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from time import time
from typing import NamedTuple

from ...hunt.result import Size
from ...hunt.space import show_size
from ...impls import MECHANISMS
from ...text.errors import Disagreement, NoConclusion
from ...text.quoting import counted, listing
from .. import built_in
from ..claim import Run
from ..domains import sizes
from .answer import Answer
from .cases import impossibility
from .clashes import OutOfReach, clashes
from .conflict import bulk, conflict
from .pieces import Ball, Part, how_many, parts
from .question import Asked, Profile, Question, opened
from .uniqueness import is_the_only_one

_LARGEST = 4  # A side, in the search for a conflict.
_FEW_MARKETS, _MOST_MARKETS = 5000, 500_000  # A size with few is solved whole at once, and one with more at last.
_MOST_IN_ONE_PART = 50_000
_BALLS = {3: 10, 4: 10, 5: 20, 6: 200}  # In the first round, by the number of agents.
_BALL_MARKETS = 100
_SHORT_PROOF = 3
_FOR_CONFIRMING = 0.05  # Of the time.


class Reach(NamedTuple):
    """How far a built-in mechanism has the properties."""

    sizes: list[Size]
    holds: bool | None  # On the whole space. None if time ran out.
    is_proved: bool = False


def _reach(run: Run, asked: Asked, name: str, deadline: float) -> Reach:
    question = opened(asked)
    space, done = question.space, list[Size]()
    try:
        unproved = [
            it for it in question.demands if not built_in.proved(built_in.until(run, deadline), name, it, space)
        ]
        claims = [claim for demand in unproved for claim in built_in.statements(name, demand, space)]
        for size in sizes(space, built_in.LARGEST):
            if any(claim.check(built_in.until(run, deadline), size)[0].counterexample for claim in claims):
                return Reach(done, False)
            done.append(size)
    except Disagreement:
        raise
    except NoConclusion:
        return Reach(done, None)
    return Reach(done, True if not claims or max(space.limit) <= built_in.LARGEST else None, not claims)


def _solve(asked: Asked, piece: Part | Ball, deadline: float) -> list[Profile] | OutOfReach | None:
    """A conflict, or None if the piece has none."""
    question = opened(asked)
    try:
        return conflict(clashes(question, piece.profiles(question, deadline), deadline), deadline)
    except OutOfReach as why:
        return why


class Stage(NamedTuple):
    size: Size
    pieces: Sequence[Part] | Sequence[Ball]
    is_whole: bool


def _stages(question: Question, open_sizes: Sequence[Size], seed: int, settled: set[Size]) -> Iterator[Stage]:
    """The quick ones first. It ends only once every size is settled."""

    def whole(size: Size) -> Stage:
        return Stage(size, list(parts(question, size)), True)

    def balls(size: Size, round_: int) -> Stage:
        number, markets = _BALLS.get(sum(size), 10), _BALL_MARKETS * 4 ** min(round_, 3)
        seeds = (f"{seed} {round_} {at}" for at in range(max(2, number // 4**round_)))
        return Stage(size, [Ball(size, ball_seed, markets) for ball_seed in seeds], False)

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


@dataclass(frozen=True)
class _Search:
    run: Run
    asked: Asked  # For the workers.
    question: Question
    deadline: float

    def _tell(self, doing: str) -> None:
        self.run.progress(doing, 1 - (self.deadline - time()) / self.run.settings.solving.patience)

    def _answer(self, scope: str) -> Answer:
        space = self.question.space
        return Answer("unknown", f"{space.describe(None)}; {scope}", space.limit)

    def reaches(self) -> dict[str, Reach]:
        here = Run(self.run.name, self.run.settings)
        deadline = (time() + self.deadline) / 2
        tasks = (partial(_reach, here, self.asked, name, deadline) for name in MECHANISMS)
        found: dict[str, Reach] = {}
        for name, reach in zip(MECHANISMS, self.run.workers.run(tasks, deadline=self.deadline), strict=True):
            self._tell(f"tried {name}")
            found[name] = reach
        return found

    def by_built_in(self, reaches: dict[str, Reach]) -> Answer:
        names = [name for name, reach in reaches.items() if reach.holds]
        self._tell("looking for a second mechanism")
        only = is_the_only_one(self.run, self.question, names, self.deadline)
        ways = [f"{name} by {'theorems' if reaches[name].is_proved else 'Z3'}" for name in names]
        scope = f"every market up to {show_size(self.question.space.limit)}: {listing(ways)}"
        if undecided := [name for name, reach in reaches.items() if reach.holds is None]:
            scope += f"; not settled for {listing(undecided)}"
        return replace(self._answer(scope), answer="yes", mechanisms=names, only=only)

    def _no(self, profiles: Sequence[Profile]) -> Answer:
        proof = impossibility(self.question, profiles, self.deadline + 5)
        markets = counted(len(profiles), "market")
        scope = f"no mechanism whose domain includes the {markets} shown; every choice was tried again in plain Python"
        return replace(self._answer(scope), answer="no", proof=proof, size=max(profile.size for profile in profiles))

    def _conflicts(self, stage: Stage) -> tuple[list[list[Profile]], bool]:
        """And whether every piece was solved."""
        deadline = self.deadline - _FOR_CONFIRMING * self.run.settings.solving.patience
        tasks = (partial(_solve, self.asked, piece, deadline) for piece in stage.pieces)
        found: list[list[Profile]] = []
        is_solved = True
        with closing(self.run.workers.run(tasks, deadline=self.deadline)) as outcomes:
            for outcome in outcomes:
                self._tell(f"{'every market' if stage.is_whole else 'balls'} of {show_size(stage.size)}")
                if isinstance(outcome, OutOfReach):
                    is_solved = False
                elif outcome:
                    found.append(outcome)
                is_quick = stage.is_whole and how_many(self.question, stage.size) <= _FEW_MARKETS
                if time() > deadline or (found and len(found[-1]) <= _SHORT_PROOF and not is_quick):
                    return found, False
        return found, is_solved

    def by_markets(self, reaches: dict[str, Reach]) -> Answer:
        space = self.question.space
        settled = {size for reach in reaches.values() for size in reach.sizes}
        if "applicants" in self.question.touches:  # One mechanism must then serve all the sizes below as well.
            settled = {size for size in settled if any(self._covers(reach, size) for reach in reaches.values())}
        open_sizes = [size for size in sizes(space, _LARGEST) if size not in settled]
        sampled: set[Size] = set()
        for stage in _stages(self.question, open_sizes, self.run.settings.solving.seed, settled):
            found, is_solved = self._conflicts(stage)
            if found:
                return self._no(min(found, key=bulk))
            (settled if stage.is_whole and is_solved else sampled).add(stage.size)
            if time() > self.deadline - _FOR_CONFIRMING * self.run.settings.solving.patience:
                break
        if max(space.limit) <= _LARGEST and settled.issuperset(open_sizes):
            scope = f"every market up to {show_size(space.limit)}: a choice of matchings for all of them was found"
            return replace(self._answer(scope), answer="yes")
        tried = [f"no built-in mechanism was shown to have them up to {show_size(space.limit)}"]
        if settled:
            tried.append(f"some mechanism has them at {listing(map(show_size, sorted(settled)), 40)}")
        if sampled - settled:
            tried.append(f"no conflict was met in parts of {listing(map(show_size, sorted(sampled - settled)))}")
        if max(space.limit) <= built_in.LARGEST:
            tried.append("a longer --timeout may settle it")
        return self._answer("; ".join(tried))

    def _covers(self, reach: Reach, size: Size) -> bool:
        below = ((fewer, size[1]) for fewer in range(1, size[0] + 1))
        return set(filter(self.question.space.has_size, below)) <= set(reach.sizes)


def exists(run: Run, asked: Asked) -> Answer:
    start = time()
    opened.cache_clear()
    question = opened(asked)
    search = _Search(
        run, asked.shipped() if run.workers.cluster else asked, question, start + run.settings.solving.patience
    )
    try:
        reaches = search.reaches()
        is_built_in = any(reach.holds for reach in reaches.values())
        answer = search.by_built_in(reaches) if is_built_in else search.by_markets(reaches)
    except NoConclusion as why:
        answer = Answer("unknown", str(why), question.space.limit)
    except KeyboardInterrupt:
        answer = Answer("unknown", "interrupted before it ended", question.space.limit)
    statements = {demand.name: demand.statement for demand in question.demands}
    return replace(answer, statements=statements, seconds=time() - start)
