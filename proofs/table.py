"""The `table` command: checks each of some targets against each of some properties.

A row is a target, a column is a property, and each cell is a job of its own. A cell is usually one run of `check`. For
a built-in mechanism, a theorem or Z3 can say more than a search can, so `built_in_mechanisms.py` is asked first.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial

from ..harness.check.check import check
from ..harness.check.options import CheckOptions
from ..harness.check.runner import Runner
from ..harness.markets.space import Space
from ..harness.result import Counterexample, Result, attempt
from ..harness.search.search import Job, Progress, run_all
from ..harness.search.shrink import shrink
from ..harness.search.workers import Workers
from ..harness.specs.own_formula import property_if_formula
from ..harness.targets.user_code import name_of
from ..impls import MECHANISMS
from ..spec.markets.market import size_of
from ..spec.mechanism_properties import MECHANISM_PROPERTIES
from ..spec.text.errors import NotApplicable
from . import built_in_mechanisms
from .bounded.assumptions import is_expressible
from .claim import ClaimRun, Settings
from .kernel.solvers import Solving


@dataclass(frozen=True)
class Skipped:
    """A cell that was left out, because the property does not apply to the target."""

    name: str
    against: str
    reason: str


@dataclass(frozen=True)
class PropertyTable:
    cells: list[tuple[CheckOptions, Result]]
    skipped: list[Skipped]

    @property
    def results(self) -> list[Result]:
        return [result for _, result in self.cells]


def table(rows: Sequence[CheckOptions], named: bool, workers: Workers, progress: Progress) -> PropertyTable:
    """A property that does not apply to a target is skipped. If the user `named` the properties, that is an error."""
    cells: list[CheckOptions] = []
    jobs: list[Job] = []
    skipped: list[Skipped] = []
    for row in rows:
        for against in row.against:
            options = replace(row, against=(against,), first=True)
            try:
                with closing(Runner(options)) as runner:
                    space = runner.space
            except NotApplicable as why:
                if named:
                    raise
                skipped.append(Skipped(row.name, name_of(against), str(why).removeprefix("--against: ")))
                continue
            # A cell with a user's code is run from here, since `check` itself ships that code to the cluster.
            long = bool(workers.cluster) and not (row.target in MECHANISMS and against in MECHANISM_PROPERTIES)
            cells.append(options)
            jobs.append(Job(row.name, options.engine, partial(_cell, options, space), long))
    with workers:
        results = run_all(jobs, workers, progress)
    labelled = [replace(result, against=name_of(cell.against[0])) for cell, result in zip(cells, results, strict=True)]
    return PropertyTable(list(zip(cells, labelled, strict=True)), skipped)


def _cell(options: CheckOptions, space: Space, workers: Workers, progress: Progress) -> Result:
    is_built_in = options.target in MECHANISMS and options.engine == "auto"
    result = _by_logic(options, replace(space, limit=options.space.limit)) if is_built_in else None
    if result is None:
        return check(options, workers, progress)
    if result.counterexample is None:
        return replace(result, findings=())
    found = _as_finding(result.counterexample, options)
    return replace(result, counterexample=found, findings=(found,))


def _by_logic(options: CheckOptions, space: Space) -> Result | None:
    """Answers a built-in mechanism's cell from its definition. None if the question cannot be put as a formula."""
    prop = property_if_formula(options.against[0])
    if prop is None or not is_expressible(space):
        return None
    solving = Solving(seconds=options.budget, seed=options.seed, option="--budget")
    return built_in_mechanisms.verdict(ClaimRun(options.name, Settings(solving=solving)), options.name, prop, space)


def _as_finding(by_solver: Counterexample, options: CheckOptions) -> Counterexample:
    """Has `check` judge and shrink the solver's market, so that the reason is worded as in any other cell."""
    found = by_solver
    with closing(Runner(options)) as runner:
        (trial,) = runner.trials(options.space)
        if again := attempt(trial, found.market):
            found = shrink(trial, again, trial.space)
    # By default the solver goes up to 3x3. Beyond five agents, it may have skipped a smaller size, such as 4x1.
    is_minimal = size_of(found.market) == size_of(by_solver.market) and sum(size_of(found.market)) <= 5
    return replace(found, against=name_of(options.against[0]), minimal=is_minimal)
