"""The searches of one `check`: one for each spec, by the engine that was asked for, and their joint result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..markets.space import Space
from ..result import Coverage, Result
from ..search.conclusion import Search
from ..search.engines import exhaustive
from ..search.engines.catalogue import ENGINES, Plan
from ..search.engines.crosshair_paths import Paths
from ..search.limits import OWN_SECONDS, Limit
from ..search.search import Progress, search
from ..search.workers import Workers
from ..specs.right_answers import WHOLE
from ..targets.programs import Command
from ..targets.target import BuiltIn
from . import crosshair_process
from .on_workers import on_workers
from .runner import Runner, Trial

MOST_CALLS = 30_000  # By default, for a spec that makes many on each market. They cost about what 10,000 markets do.
_LAZY_RUNS = 4  # A built-in algorithm reads so little of a market that it gets this many times the runs.


@dataclass(frozen=True)
class Searcher:
    runner: Runner
    workers: Workers
    progress: Progress

    def plan(self, trial: Trial) -> Plan:
        options, subject = self.runner.options, self.runner.subject
        is_built_in = isinstance(subject, BuiltIn)
        wants_paths = options.engine == "crosshair" or not is_built_in
        return Plan(
            options.engine,
            trial.space,
            options.seed,
            lazy=trial.space.is_plain and is_built_in,
            needs_evidence=True,
            costly=trial.spec.costly,
            explorer=crosshair_process.explore if wants_paths and not isinstance(subject, Command) else None,
        )

    def default_limit(self, trial: Trial) -> Limit:
        plan, spec = self.plan(trial), trial.spec
        runs = ENGINES[plan.engine].runs * (_LAZY_RUNS if plan.lazy and plan.engine == "exhaustive" else 1)
        limit = Limit(runs, own_seconds=OWN_SECONDS)
        return limit._replace(calls=MOST_CALLS // spec.weight) if spec.calls * spec.weight > 1 else limit

    def search(self, trial: Trial, limit: Limit) -> Search:
        name, plan = self.runner.options.name, self.plan(trial)
        if not self.workers.here:
            prop = on_workers(trial, far=bool(self.workers.cluster))
            ended = search(name, plan, prop, self.workers, limit, self.progress)
            if ended.found is None or ended.found.fatal or trial.afresh(ended.found.market):
                return ended
            # The failure depends on earlier calls, which differ from worker to worker. So make them in order.
            self.runner.stop()
            again = search(name, plan, trial, Workers(), limit, self.progress)
            return again if again.found else ended
        return search(name, plan, trial, self.workers, limit, self.progress)

    def each_spec(self, asked: Space, runs: int | None, budget: float | None) -> list[Search]:
        """The searches up to the first that finds a failure, or is interrupted."""
        searches: list[Search] = []
        for trial in self.runner.trials(asked):
            searches.append(self.search(trial, Limit.given(runs, budget, self.default_limit(trial))))
            if searches[-1].found or searches[-1].interrupted:
                break
        return searches

    def unrefuted(self, searches: Sequence[Search]) -> Result:
        """The weakest of their verdicts."""
        specs = self.runner.specs
        results = {name: self._unrefuted(name, ended) for name, ended in zip(specs, searches, strict=False)}
        result = _joined(results)
        if untried := [name for name in specs if name not in results]:
            result = replace(result, against=", ".join(results)).noting(f"not tried: {', '.join(untried)}")
        if self.runner.options.blind and result.verdict != "unknown":
            return result.noting("no call held the list of the applicant that it asked about")
        return result

    def _unrefuted(self, against: str, ended: Search) -> Result:
        result, spec = ended.unrefuted(), self.runner.specs[against]
        if result.verdict == "unknown":
            return result
        sizes = (shard.size for shard, _ in ended.done if isinstance(shard, exhaustive.Cell | Paths))
        if result.size and spec.samples and max(map(max, sizes)) > WHOLE:
            result = replace(result, verdict="sampled", size=None)
        return result.noting(spec.judged)


def _joined(results: dict[str, Result]) -> Result:
    every = list(results.values())
    if len(every) == 1:
        return every[0]
    weakest = min(every, key=lambda result: ("unknown", "sampled", "bounded").index(result.verdict))
    sizes = [result.size for result in every if result.size]
    first, *others = ([f"{name}: {result.extent}", *result.notes] for name, result in results.items())
    lost = sum(result.figures.get("lost_paths", 0) for result in every)
    return replace(
        weakest,
        extent=first[0],
        notes=(*first[1:], *(words for other in others for words in other)),
        size=(min(n for n, _ in sizes), min(m for _, m in sizes)) if len(sizes) == len(every) else None,
        runs=sum(result.runs or 0 for result in every),
        set_aside=sum(result.set_aside for result in every),
        figures={"lost_paths": lost} if lost else {},
        coverage=sum((result.coverage for result in every if result.coverage), Coverage()),
        clocks=tuple(f"{name}: {clock}" for name, result in results.items() for clock in result.clocks),
        warnings=tuple(f"Against {name}: {words}" for name, result in results.items() for words in result.warnings),
        interrupted=any(result.interrupted for result in every),
        one_seat=all(result.one_seat for result in every),
    )
