"""Runs a plan's shards until one finds a counterexample, they run out, or time does."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile
from math import ceil, inf
from time import time
from typing import NamedTuple

from ..spec.market import size_of
from ..text.errors import NoConclusion
from .coverage import ENOUGH, coverage, evidence
from .engines import Plan
from .result import Counterexample, Property, Result, attempt
from .shard import Shard, Tally
from .shrink import shrink
from .space import show_size
from .workers import Workers

Progress = Callable[[str, float], None]  # What is being done, and the share of it that is done.
_FEW_RUNS = 3000
Step = tuple[Shard, Tally]


def quietly(doing: str, share: float) -> None:
    pass


class Budget(NamedTuple):
    seconds: float = inf
    for_evidence: float = 0  # The opening may go on until then, if that is later.
    for_runs: float = 0  # The search may go on until then, while it has made few runs.
    option: str = "--budget"  # How a user would give it more.


_ENDLESS = Budget()


@dataclass(frozen=True)
class Search:
    """A search that has ended."""

    name: str
    plan: Plan
    budget: Budget
    done: tuple[Step, ...]
    seconds: float
    interrupted: bool = False
    obstacle: str | None = None

    @property
    def found(self) -> Counterexample | None:
        return self.done[-1][1].found if self.done else None

    def _result(self) -> Result:
        runs = sum(tally.runs for _, tally in self.done)
        aside = sum(tally.set_aside for _, tally in self.done)
        result = Result(self.name, "unknown", self.plan.engine, "", seconds=self.seconds, seed=self.plan.seed)
        return replace(result, runs=runs, set_aside=aside, interrupted=self.interrupted, hindered=bool(self.obstacle))

    def refuted(self, smallest: Counterexample) -> Result:
        first, last = (size_of(found.market) for found in (self.found or smallest, smallest))
        where = f"{show_size(first)} and shrunk to {show_size(last)}" if sum(first) > sum(last) else show_size(last)
        scope = f"{self.plan.space.describe(None)}, found at {where}"
        return replace(self._result(), verdict="refuted", extent=scope, counterexample=smallest)

    def unknown(self, why: str) -> Result:
        return replace(self._result(), extent=why)

    def unrefuted(self) -> Result:
        verdict, scope, size, whole = coverage(self.plan, self.done)
        if self.interrupted or self.obstacle:
            return replace(self.unknown(f"{self.obstacle or 'interrupted'}; nothing was found on: {scope}"), size=size)
        tries = evidence(self.plan.space, self.done)
        hindered = any(tally.obstacle for _, tally in self.done)
        if self.plan.needs_evidence and tries < ENOUGH and not (whole or hindered):
            thin = f"too little evidence: {tries} of the {ENOUGH} tries on rich markets that a pass needs"
            return self.unknown(f"{thin}{self._advice(tries)}; nothing was found on: {scope}")
        slow = min((tally.too_slow for _, tally in self.done if tally.too_slow), key=sum, default=None)
        return replace(self._result(), verdict=verdict, extent=scope, size=size, too_slow=slow)

    def _advice(self, tries: int) -> str:
        runs = sum(tally.runs for _, tally in self.done)
        aside = sum(tally.set_aside for _, tally in self.done)
        if aside > ENOUGH and not tries:
            return ""
        each = self.seconds / (tries or runs / 2 or 0.5)
        if runs < ENOUGH:  # The first calls are often the slowest, but a guess should not fall short.
            each = max(each, 0.02)
        return f", for which {self.budget.option} {ceil(1.5 * ENOUGH * each)} would do"


def _run(shard: Shard, prop: Property, deadline: float) -> Step:
    return shard, shard.run(prop, deadline)


def _steps(shards: Iterable[Shard], prop: Property, workers: Workers, deadline: float) -> Iterator[Step]:
    in_time = takewhile(lambda _: time() < deadline, shards)
    with closing(workers.run((partial(_run, shard, prop, deadline) for shard in in_time), deadline=deadline)) as steps:
        yield from steps


def _all_steps(plan: Plan, prop: Property, workers: Workers, budget: Budget) -> Iterator[Step]:
    start = time()
    opened: list[Step] = []
    for step in _steps(plan.opening(), prop, workers, start + max(budget.seconds, budget.for_evidence)):
        opened.append(step)
        yield step
        if evidence(plan.space, opened) >= ENOUGH:
            break
    runs = 0
    for step in _steps(plan.shards(), prop, workers, start + max(budget.seconds, budget.for_runs)):
        yield step
        runs += step[1].runs
        if budget.for_runs and runs >= _FEW_RUNS and time() > start + budget.seconds:
            break


def search(name: str, plan: Plan, prop: Property, workers: Workers, budget: Budget, progress: Progress) -> Search:
    """The first counterexample in the plan's order wins, whichever worker is quickest."""
    start = time()
    total = plan.total() if plan.engine == "exhaustive" else inf
    done: list[Step] = []
    covered = runs = 0
    try:
        for shard, tally in _all_steps(plan, prop, workers, budget):
            done.append((shard, tally))
            covered += tally.covered
            runs += tally.runs
            progress(
                f"{name}: {runs:,} runs", max(covered / (total or inf), (time() - start) / (budget.seconds or inf))
            )
            if tally.found or tally.obstacle:
                break
    except KeyboardInterrupt:
        return Search(name, plan, budget, tuple(done), time() - start, interrupted=True)
    except NoConclusion as why:
        return Search(name, plan, budget, tuple(done), time() - start, obstacle=str(why))
    return Search(name, plan, budget, tuple(done), time() - start)


def hunt(
    name: str,
    plan: Plan,
    prop: Property,
    workers: Workers | None = None,
    budget: Budget = _ENDLESS,
    progress: Progress = quietly,
) -> Result:
    """Searches a property that is a pure function, then shrinks what it finds."""
    start = time()
    ended = search(name, plan, prop, workers or Workers(), budget, progress)
    if ended.found is None:
        return ended.unrefuted()
    if (again := attempt(prop, ended.found.market)) is None:
        return ended.unknown("a failure did not recur in plain Python")
    smallest = shrink(prop, again, plan.space, time() + min(budget.seconds, 30))
    return replace(ended.refuted(smallest), seconds=time() - start)
