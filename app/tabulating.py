"""Gives `table` the logic, for its built-in mechanisms."""

from collections.abc import Sequence
from dataclasses import replace

from ..conformance import table as conformance
from ..conformance.options import Options
from ..conformance.table import Table
from ..hunt.result import Result
from ..hunt.search import Progress
from ..hunt.space import Space
from ..hunt.workers import Workers
from ..proofs import built_in
from ..proofs.claim import Run, Settings
from ..proofs.domains import is_expressible
from ..proofs.solvers import Solving
from ..targets.own_formula import demand_if_any
from .checking import with_commands


def _by_logic(options: Options, space: Space) -> Result | None:
    demand = demand_if_any(options.against[0])
    if demand is None or not is_expressible(space):
        return None
    solving = Solving(seconds=options.budget, seed=options.seed, option="--budget")
    return built_in.verdict(Run(options.name, Settings(solving=solving)), options.name, demand, space)


def table(rows: Sequence[Options], named: bool, workers: Workers, progress: Progress) -> Table:
    with workers:
        found = conformance.table(rows, named, _by_logic, workers, progress)
    return replace(found, cells=[(options, with_commands(result, options)) for options, result in found.cells])
