"""Runs a plan's shards until one finds a counterexample, the shards run out, or a limit is reached.

The outcome never depends on the number of workers. They run shards ahead of their turn, but the tallies are taken in
the plan's order. A shard that started early may have had too large an allowance. For example, with `--runs 70` two
shards of 50 markets both start with 70 runs left, but the second should have had only 20. Such a shard is run again.

`search` only searches, and `hunt` also shrinks what it finds. `run_all` runs many separate checks, such as the claims
of the ledger, on the same workers.
"""

import traceback
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from ctypes import ArgumentError
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from math import inf
from pathlib import Path
from time import time
from typing import NamedTuple

from ...spec.text.errors import BadInput, NoConclusion, OutOfTime
from ..result import MarketTest, Result, attempt
from .conclusion import RUNS_NEEDED, Search, Tallied, evidence
from .engines.catalogue import Plan
from .limits import NO_END, Clocks, Limit, StepBudget, Usage
from .shard import Allowance, Dimensions, Shard, Stop, Tally, run_shard
from .shrink import SHRINKING_STEPS, shrink
from .workers import Workers

Progress = Callable[[str, float], None]  # Takes what is being done, and the fraction that is finished.
_SLOW_RUN = 0.02  # Seconds a run. At this rate a default search takes minutes, so the progress line says why.


def no_progress(doing: str, share: float) -> None:
    pass


@dataclass
class _Searching:
    """A search in progress."""

    name: str
    plan: Plan
    test: MarketTest
    workers: Workers
    limit: Limit
    progress: Progress

    def __post_init__(self) -> None:
        self._start = time()
        self._markets = self.plan.total() if self.plan.engine == "exhaustive" else inf
        self._done: list[Tallied] = []
        self._listed = self._covered = 0
        self._usage = Usage()
        self._too_slow: dict[str, tuple[Dimensions, ...]] = {}  # By family.
        self._stopped: Stop | None = None
        self._has_ended = False

    def run(self) -> Search:
        interrupted, obstacle = False, None
        try:
            self._run_shards(self.plan.opening(), until_evidence=True)
            self._run_shards(self.plan.shards())
        except KeyboardInterrupt:
            interrupted = True
        except OutOfTime:  # The workers did not answer by the deadline.
            self._stopped = "budget"
        except NoConclusion as why:  # The workers were lost.
            obstacle = why
        done = tuple(self._done)
        obstacle = obstacle or (done[-1][1].obstacle if done else None)
        seconds = time() - self._start
        return Search(self.name, self.plan, self.limit, done, seconds, self._stopped, interrupted, obstacle)

    def _has_evidence(self) -> bool:
        return evidence(self.plan.space, self._done) >= RUNS_NEEDED

    def _allowance(self, shard: Shard) -> Allowance:
        return Allowance(
            self.limit.runs - self._listed,
            self._start + self.limit.budget,
            self.limit.own_seconds - self._usage.seconds,
            self._too_slow.get(shard.family, ()),
            self._report if self.workers.here and self.progress is not no_progress else None,
        )

    def _is_stale(self, shard: Shard, given: Allowance, tally: Tally) -> bool:
        """Whether the shard might have gone differently, had it waited for the shards before it."""
        due = self._allowance(shard)
        return given.too_slow != due.too_slow or (given.runs != due.runs and tally.listed >= due.runs)

    def _run_shards(self, shards: Iterator[Shard], *, until_evidence: bool = False) -> None:
        """Runs the shards until the search ends or, if `until_evidence`, until there is enough for a pass."""
        begun: deque[tuple[Shard, Allowance]] = deque()

        def task(shard: Shard) -> Callable[[], Tally]:
            begun.append((shard, self._allowance(shard)))
            return partial(run_shard, shard, self.test, begun[-1][1])

        while not self._has_ended:
            with closing(self.workers.run(map(task, shards), deadline=self._start + self.limit.budget)) as tallies:
                for tally in tallies:
                    if self._is_stale(*begun[0], tally):
                        break
                    self._take(begun.popleft()[0], tally)
                    if self._has_ended or (until_evidence and self._has_evidence()):
                        return
                else:
                    return
            # A tally was stale, so start again from its shard.
            shards = chain([shard for shard, _ in begun], shards)
            begun.clear()

    def _take(self, shard: Shard, tally: Tally) -> None:
        self._report(tally)
        self._done.append((shard, tally))
        self._listed += tally.listed
        self._covered += tally.covered
        self._usage.add(tally.usage.calls, tally.usage.seconds)
        self._too_slow[shard.family] = (*self._too_slow.get(shard.family, ()), *tally.too_slow)
        self._stopped = tally.stopped or self._limit_reached()
        self._has_ended = bool(self._stopped or tally.found or tally.obstacle)

    def _limit_reached(self) -> Stop | None:
        if self._listed >= self.limit.runs:
            return "runs"
        if self._usage.calls >= self.limit.calls and self._has_evidence():
            return "calls"
        return "own clock" if self._usage.seconds >= self.limit.own_seconds else None

    def _report(self, under_way: Tally) -> None:
        limit = self.limit
        listed = self._listed + under_way.listed
        own_seconds = self._usage.seconds + under_way.usage.seconds
        shares = [
            listed / limit.runs,
            (self._usage.calls + under_way.usage.calls) / limit.calls,
            own_seconds / limit.own_seconds,
            (time() - self._start) / (limit.budget or inf),
            (self._covered + under_way.covered) / (self._markets or inf),
        ]
        doing = f"{listed:,} runs" if limit.runs == inf else f"{listed:,} of {limit.runs:,} runs"
        if own_seconds > _SLOW_RUN * listed > 0:
            doing += f", slow at {1000 * own_seconds / listed:,.0f} ms each"
        self.progress(f"{self.name}: {doing}", max(shares))


def search(name: str, plan: Plan, test: MarketTest, workers: Workers, limit: Limit, progress: Progress) -> Search:
    """Finds the first counterexample in the plan's order, whichever worker is quickest."""
    return _Searching(name, plan, test, workers, limit, progress).run()


def hunt(
    name: str,
    plan: Plan,
    test: MarketTest,
    workers: Workers | None = None,
    limit: Limit = NO_END,
    progress: Progress = no_progress,
) -> Result:
    """Searches, and then shrinks what it finds. The test must depend on the market alone."""
    start = time()
    ended = search(name, plan, test, workers or Workers(), limit, progress)
    if ended.found is None:
        return ended.unrefuted()
    if (again := attempt(test, ended.found.market)) is None:
        return ended.unknown("a failure did not recur in plain Python")
    effort = StepBudget(SHRINKING_STEPS, Clocks(time() + limit.budget, limit.own_seconds))
    smallest = shrink(test, replace(again, found_by=ended.found.found_by), plan.space, effort)
    result = ended.refuted(smallest)
    if effort.clocks.ran_out:
        result = result.by_clock("time ran out while the counterexample was being shrunk")
    return replace(result, seconds=time() - start)


class Job(NamedTuple):
    """Work that gives one result."""

    name: str
    engine: str
    do: Callable[[Workers, Progress], Result]
    long: bool = False  # A long job gets all the workers to itself.
    group: str | None = None  # Jobs that share a cache run in one process.
    weight: int = 0  # Roughly the seconds that a slow job takes, so that it can start first.


def _run_job(job: Job, workers: Workers, progress: Progress) -> Result:
    """Turns any error into an `unknown` result, so that one job cannot lose the results of the others."""
    start = time()
    try:
        result = job.do(workers, progress)
    except OutOfTime as why:
        result = Result(job.name, "unknown", job.engine, "no conclusion", clocks=(str(why),))
    except (BadInput, NoConclusion) as why:
        result = Result(job.name, "unknown", job.engine, str(why), bad_input=isinstance(why, BadInput))
    except Exception as error:
        if isinstance(error, ArgumentError) and "KeyboardInterrupt" in str(error):  # Ctrl-C on the way into Z3.
            raise KeyboardInterrupt from None
        place = traceback.extract_tb(error.__traceback__)[-1]
        why = f"matchproof itself raised {error!r:.300} ({Path(place.filename).name}, line {place.lineno})"
        result = Result(job.name, "unknown", job.engine, why)
    return replace(result, seconds=time() - start)


def _run_group(jobs: Sequence[Job]) -> list[Result]:
    results: list[Result] = []
    for job in jobs:
        results.append(_run_job(job, Workers(), no_progress))
        if results[-1].interrupted:
            break
    return results


def run_all(jobs: Sequence[Job], workers: Workers, progress: Progress) -> list[Result]:
    """Runs the short jobs side by side, the heaviest first, and then each long job on all the workers.

    After Ctrl-C, or the loss of the workers, the jobs that had not finished are `unknown`.
    """
    groups: dict[object, list[int]] = {}
    for at, job in enumerate(jobs):
        if not job.long:
            groups.setdefault(job.group or at, []).append(at)
    short = sorted(groups.values(), key=lambda group: -sum(jobs[at].weight for at in group))
    long = [at for at, job in enumerate(jobs) if job.long]
    tasks = (partial(_run_group, [jobs[at] for at in group]) for group in short)
    side_by_side = chain.from_iterable(workers.run(tasks, ahead=len(jobs)))
    in_turn = (_run_job(jobs[at], workers, progress) for at in long)
    results: dict[int, Result] = {}
    lost = None
    try:
        for at, result in zip(chain(*short, long), chain(side_by_side, in_turn), strict=True):
            results[at] = result
            progress(f"{result.name} ({len(results)} of {len(jobs)})", len(results) / len(jobs))
            if result.interrupted:
                break
    except NoConclusion as loss:
        lost = str(loss)
    except KeyboardInterrupt:
        pass
    why = lost or "interrupted before it ended"
    return [
        results.get(at) or Result(job.name, "unknown", job.engine, why, interrupted=not lost)
        for at, job in enumerate(jobs)
    ]
