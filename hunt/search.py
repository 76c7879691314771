"""Runs a plan's shards until one finds a counterexample, they run out, or time does."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, takewhile
from math import inf
from time import time
from typing import NamedTuple

from ..spec.market import size_of
from ..text.errors import NoConclusion
from . import exhaustive
from .engines import Plan, coverage
from .result import Counterexample, Property, Result, witness
from .shard import Shard, Tally
from .shrink import shrink
from .space import show_size
from .workers import Workers

INTERRUPTED = "interrupted"
Progress = Callable[[str, float], None]  # What is being done, and the share of it that is done.


def quietly(doing: str, share: float) -> None:
    pass


def _run(shard: Shard, prop: Property, deadline: float) -> tuple[Shard, Tally]:
    return shard, shard.run(prop, deadline)


@dataclass
class Search:
    name: str
    plan: Plan
    prop: Property
    done: list[tuple[Shard, Tally]] = field(default_factory=list[tuple[Shard, Tally]])
    seconds: float = 0.0
    interrupted: bool = False

    @property
    def found(self) -> Counterexample | None:
        return self.done[-1][1].found if self.done else None

    def run(self, workers: Workers, seconds: float = inf, progress: Progress = quietly) -> None:
        """The first counterexample in the plan's order wins, whichever worker is quickest."""
        start, plan = time(), self.plan
        total = sum(exhaustive.count(plan.space, size) for size in plan.sizes()) if plan.engine == "exhaustive" else inf
        shards = takewhile(lambda _: time() < start + seconds, plan.shards())
        tasks: Iterator[Callable[[], tuple[Shard, Tally]]]
        tasks, covered, runs = (partial(_run, shard, self.prop, start + seconds) for shard in shards), 0, 0
        try:
            with closing(workers.run(tasks)) as results:
                for shard, tally in results:
                    self.done.append((shard, tally))
                    covered, runs = covered + tally.covered, runs + tally.runs
                    progress(f"{self.name}: {runs:,} runs", max(covered / total, (time() - start) / seconds))
                    if tally.found or tally.obstacle:
                        break
        except KeyboardInterrupt:
            self.interrupted = True
        self.seconds = time() - start

    def result(self, counterexample: Counterexample | None = None) -> Result:
        runs = sum(tally.runs for _, tally in self.done)
        result = Result(
            self.name, "unknown", self.plan.engine, "", seconds=self.seconds, seed=self.plan.seed, runs=runs
        )
        if counterexample and self.found:
            first, last = (show_size(size_of(found.market)) for found in (self.found, counterexample))
            scope = f"{self.plan.space.describe(None)}, found at {first}" + f" and shrunk to {last}" * (first != last)
            return replace(result, verdict="refuted", scope=scope, counterexample=counterexample)
        verdict, scope, size = coverage(self.plan, self.done)
        if self.interrupted:
            return replace(result, scope=f"{INTERRUPTED}; nothing was found on: {scope}", size=size)
        return replace(result, verdict=verdict, scope=scope, size=size)


def hunt(
    name: str,
    plan: Plan,
    prop: Property,
    workers: Workers | None = None,
    seconds: float = inf,
    progress: Progress = quietly,
) -> Result:
    """Searches a property that is a pure function, then shrinks what it finds."""
    search = Search(name, plan, prop)
    search.run(workers or Workers(), seconds, progress)
    if search.found is None:
        return search.result()
    start, market = time(), search.found.market
    if (again := witness(market, prop(market))) is None:
        return replace(search.result(), verdict="unknown", scope="a failure did not recur in plain Python")
    smallest = shrink(prop, again, plan.space, start + min(seconds, 30))
    search.seconds += time() - start
    return search.result(smallest)


class Job(NamedTuple):
    """Work that gives one result."""

    name: str
    engine: str
    do: Callable[[Workers, Progress], Result]
    long: bool = False
    group: str | None = None  # Jobs that share a cache run in one process.


def _do(job: Job, workers: Workers, progress: Progress) -> Result:
    start = time()
    try:
        return replace(job.do(workers, progress), seconds=time() - start)
    except NoConclusion as why:
        return Result(job.name, "unknown", job.engine, str(why), seconds=time() - start)


def _do_alone(jobs: Sequence[Job]) -> list[Result]:
    results: list[Result] = []
    for job in jobs:
        if not (results and results[-1].scope.startswith(INTERRUPTED)):
            results.append(_do(job, Workers(), quietly))
    return results


def run_all(jobs: Sequence[Job], workers: Workers, progress: Progress) -> list[Result]:
    """Runs the short jobs side by side, then each long one on all the workers.

    After Ctrl-C, those that had not finished are `unknown`.
    """
    results = [Result(job.name, "unknown", job.engine, f"{INTERRUPTED} before it ended") for job in jobs]
    groups: dict[object, list[int]] = {}
    for at, job in enumerate(jobs):
        if not job.long:
            groups.setdefault(job.group or at, []).append(at)
    short, long = list(chain(*groups.values())), [at for at, job in enumerate(jobs) if job.long]
    tasks = (partial(_do_alone, [jobs[at] for at in group]) for group in groups.values())
    side_by_side = chain.from_iterable(workers.run(tasks, ahead=len(jobs)))
    in_turn = (_do(jobs[at], workers, progress) for at in long)
    with suppress(KeyboardInterrupt):
        for done, (at, result) in enumerate(zip(short + long, chain(side_by_side, in_turn), strict=True), 1):
            results[at] = result
            progress(f"{result.name} ({done} of {len(jobs)})", done / len(jobs))
            if result.scope.startswith(INTERRUPTED):
                break
    return results
