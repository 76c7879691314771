"""One search of a trial, by the engine that was asked for."""

from dataclasses import dataclass, replace
from functools import partial
from time import time

from ..hunt.engines import Plan
from ..hunt.opening import Opening
from ..hunt.result import Result
from ..hunt.search import Budget, Progress, Search, quietly, search
from ..hunt.space import Space
from ..hunt.workers import Workers
from ..targets.forks import Lost, in_copy
from ..targets.programs import Command, Function, Program, PythonProgram, Untimed
from ..targets.user_code import load_function, silenced
from .on_workers import on_workers
from .reference import WHOLE
from .trial import Trial


@dataclass(frozen=True)
class Searcher:
    trial: Trial
    workers: Workers
    progress: Progress

    def plan(self, space: Space) -> Plan:
        trial, options = self.trial, self.trial.options
        lazy = space.is_plain and not isinstance(trial.subject, Program)
        return Plan(options.engine, space, options.seed, lazy, needs_evidence=True, costly=trial.is_costly)

    def __call__(self, space: Space, budget: Budget) -> Search:
        trial, options = self.trial, self.trial.options
        plan = self.plan(space)
        if plan.engine == "crosshair" and isinstance(trial.subject, Program):
            return self._symbolically(plan, budget)
        here = self.workers.here
        prop = trial.patiently(space) if here else on_workers(trial, space, far=bool(self.workers.cluster))
        return search(options.name, plan, prop, self.workers, budget, self.progress)

    def _symbolically(self, plan: Plan, budget: Budget) -> Search:
        """CrossHair must have the target in its own process, so that process is a copy which may be lost."""
        trial, options, subject = self.trial, self.trial.options, self.trial.subject
        if isinstance(subject, Command):
            why = "CrossHair runs only Python functions, and cannot see inside a --command; use another engine"
            return Search(options.name, plan, budget, (), 0, obstacle=why)

        def symbolic() -> Search:
            assert isinstance(subject, PythonProgram | Function)
            function = load_function(subject.reference) if isinstance(subject, PythonProgram) else subject.target
            untimed = Trial(options, trial.specs, Untimed(function, trial.specs[0].extra))
            with silenced():
                rest = Budget(max(0, budget.seconds - (time() - start)))
                prop = partial(untimed.judge, plan.space, seconds=0)
                return search(options.name, replace(plan, needs_evidence=False), prop, Workers(), rest, quietly)

        start = time()
        prop = trial.patiently(plan.space)
        opened = search(options.name, replace(plan, effort=0), prop, Workers(), budget, self.progress)
        if opened.found or opened.interrupted:
            return replace(opened, plan=plan)
        try:
            paths = in_copy(symbolic, budget.seconds + 5 + options.timeout)
        except KeyboardInterrupt:
            return replace(opened, plan=plan, interrupted=True)
        except Lost:  # It hung, or it ended the process. An ordinary search may show on which market.
            plain = search(options.name, replace(plan, engine="auto"), prop, Workers(), budget, self.progress)
            return replace(plain, obstacle="CrossHair cannot run this target: its process died or hung")
        return replace(paths, plan=plan, done=opened.done + paths.done, seconds=time() - start)

    def unrefuted(self, ended: Search) -> Result:
        result, specs = ended.unrefuted(), self.trial.specs
        if result.verdict == "unknown":
            return result
        whole_sizes = (max(tally.largest) for shard, tally in ended.done if not isinstance(shard, Opening))
        if result.size and any(spec.samples for spec in specs) and max(whole_sizes) > WHOLE:
            result = replace(result, verdict="sampled", size=None)
        notes = [*dict.fromkeys(spec.judged for spec in specs)]
        if self.trial.options.blind:
            notes.append("no call held the list of the applicant that it asked about")
        return result.noting(*notes)
