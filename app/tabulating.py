"""Gives `table` the logic, for its built-in mechanisms."""

from collections.abc import Sequence
from dataclasses import replace

from ..harness.check.options import Options
from ..harness.markets.space import Space
from ..harness.result import Result
from ..harness.search.search import Progress
from ..harness.search.workers import Workers
from ..harness.targets.own_formula import demand_if_any
from ..proofs import built_in_mechanisms
from ..proofs import table as conformance
from ..proofs.bounded.assumptions import is_expressible
from ..proofs.claim import Run, Settings
from ..proofs.kernel.solvers import Solving
from ..proofs.table import Table
from .api.checking import with_commands


def _by_logic(options: Options, space: Space) -> Result | None:
    demand = demand_if_any(options.against[0])
    if demand is None or not is_expressible(space):
        return None
    solving = Solving(seconds=options.budget, seed=options.seed, option="--budget")
    return built_in_mechanisms.verdict(Run(options.name, Settings(solving=solving)), options.name, demand, space)


def table(rows: Sequence[Options], named: bool, workers: Workers, progress: Progress) -> Table:
    with workers:
        found = conformance.table(rows, named, _by_logic, workers, progress)
    return replace(found, cells=[(options, with_commands(result, options)) for options, result in found.cells])
