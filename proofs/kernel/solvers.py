"""Asks Z3 or cvc5 whether an SMT-LIB script is satisfiable, and exports scripts for other solvers.

A query is limited by a count of the solver's work, so that its answer does not depend on how busy the machine is. If
the user gives a time limit, that replaces the count. Z3 is the default, and cvc5 is an optional second opinion.
"""

import hashlib
import os
import re
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from importlib import import_module
from itertools import count
from math import ceil, inf
from pathlib import Path
from time import time
from typing import Any

from ...harness.targets.forks import Lost, in_copy
from ...oracles.solving.limits import A_MINUTE, A_SECOND, SolverBudget
from ...oracles.solving.z3_session import Session
from ...spec.text.errors import BadInput, NoConclusion, OutOfTime

# No one way of instantiating quantifiers suits every query, so cvc5 tries these in turn, with more work each round.
_STRATEGIES = ({"finite-model-find": "true"}, {"enum-inst": "true"}, {"mbqi": "true"})
_FIRST_ROUND = 0.01  # Each strategy's share of the allowed work. It is small, so that an unsuitable one wastes little.
_GROWTH = 5  # From one round to the next. Each round starts afresh, so slower growth would repeat more work.
_STEPS_A_UNIT = A_SECOND // 150_000  # cvc5 uses about 150,000 of its resource units in a second.
_LONGEST_SECONDS = 1e6  # cvc5 refuses a time limit that overflows.


@dataclass(frozen=True)
class Solving:
    """Which solver to use, and under what limits."""

    solver: str = "z3"
    seconds: float | None = None  # The user's time limit for each query. Without one, work is counted.
    seed: int = 0
    export: Path | None = None  # A folder to write each script to.
    option: str = "--timeout"  # The option that gave `seconds`, for messages.
    deadline: float = inf  # The `time()` by which all queries together must end.

    def for_all_queries(self) -> "Solving":
        """A copy in which the user's time limit starts now, and is shared by all later queries."""
        return self if self.seconds is None else replace(self, deadline=min(self.deadline, time() + self.seconds))

    def effort(self, steps: float | None = None) -> SolverBudget:
        """A budget for one query or one size. Unless `steps` is given, the user's time limit replaces the count."""
        if steps is None:
            steps = A_MINUTE if self.seconds is None else inf
        return SolverBudget(steps, self.for_all_queries().deadline, self.option)

    def is_unsatisfiable(self, name: str, script: str) -> bool:
        return self.answer(name, script) == "unsat"

    def answer(self, name: str, script: str, effort: SolverBudget | None = None) -> str:
        """Returns "sat", "unsat" or "unknown". Raises OutOfTime if a time limit ends the query."""
        self.write(name, script)
        return _remembered(self, script) if effort is None else _answer(self, script, effort)

    def write(self, name: str, script: str) -> None:
        """Exports the script, if asked to. The write is atomic, since a truncated script would be another query."""
        if not self.export:
            return
        stem = re.sub(r"[^A-Za-z0-9._-]", "_", name)[:80]  # A user's name for a step need not be a valid file name.
        file = self.export / f"{stem}-{hashlib.sha256(script.encode()).hexdigest()[:8]}.smt2"
        draft = self.export / f".matchproof-{os.getpid()}.part"
        try:
            try:
                draft.write_text(f"; The step holds if this is unsatisfiable.\n{script}\n(check-sat)\n", "utf-8")
                draft.replace(file)
            finally:
                draft.unlink(missing_ok=True)
        except OSError as error:
            raise BadInput(f"--export: {file} cannot be written: {error.strerror}") from None


@lru_cache(maxsize=256)  # Theorems share lemmas, so the same script comes up many times.
def _remembered(solving: Solving, script: str) -> str:
    return _answer(solving, script, solving.effort())


def _answer(solving: Solving, script: str, effort: SolverBudget) -> str:
    seed = solving.seed % 2**31  # The solvers take only a small, non-negative seed.
    try:
        if solving.solver == "cvc5":
            return answer_by_cvc5(script, effort, seed)
        session = Session(effort, seed, logic=None)
        session.add(script)
        return "sat" if session.check().is_possible else "unsat"
    except OutOfTime:
        raise
    except NoConclusion:
        return "unknown"


def require_cvc5() -> Any:
    try:
        return import_module("cvc5")
    except ImportError:
        raise BadInput("--solver cvc5: install matchproof with the `cvc5` extra") from None


def answer_by_cvc5(script: str, effort: SolverBudget, seed: int) -> str:
    """cvc5's answer: "sat", "unsat" or "unknown". Raises OutOfWork or OutOfTime if a limit ends the query."""
    if not script.startswith("(set-logic UF"):  # A check at one size has no quantifiers, so it needs no strategy.
        found = _try_cvc5(script, effort, inf, {"seed": str(seed)})
        return found if found in ("sat", "unsat") else "unknown"
    first = _FIRST_ROUND * min(effort.steps_left, A_MINUTE)
    for round_ in count():
        reasons: set[str] = set()
        for strategy in _STRATEGIES:
            found = _try_cvc5(script, effort, first * _GROWTH**round_, strategy | {"seed": str(seed)})
            if found in ("sat", "unsat"):
                return found
            reasons.add(found)
        if "RESOURCEOUT" not in reasons:  # More work would not help.
            break
    return "unknown"


def _try_cvc5(script: str, effort: SolverBudget, steps: float, options: dict[str, str]) -> str:
    """Runs cvc5 once, in a forked process: it cannot be interrupted, and Python sees no signal while it runs."""
    require_cvc5()
    effort.require_some_left()
    steps = min(steps, effort.steps_left)
    limits = {"tlimit-per": str(max(1, ceil(1000 * min(effort.seconds_left, _LONGEST_SECONDS))))}
    if steps < inf:
        limits["rlimit-per"] = str(ceil(steps / _STEPS_A_UNIT))
    run = partial(_run_cvc5, script, options | limits)
    try:
        found, units = in_copy(run, inf) if hasattr(os, "fork") else run()
    except Lost:
        return "crashed"
    effort.spent += units * _STEPS_A_UNIT
    if found == "TIMEOUT":
        raise effort.out_of_time()
    return found


def _run_cvc5(script: str, options: dict[str, str]) -> tuple[str, int]:
    """Returns "sat", "unsat" or cvc5's reason for giving neither, and the resource units that it used."""
    cvc5 = require_cvc5()
    solver = cvc5.Solver(cvc5.TermManager())
    for option, value in options.items():
        solver.setOption(option, value)
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "query")
    while not (command := parser.nextCommand()).isNull():
        command.invoke(solver, parser.getSymbolManager())
    result = solver.checkSat()
    found = "unsat" if result.isUnsat() else "sat" if result.isSat() else result.getUnknownExplanation().name
    return found, solver.getStatistics()["resource::resourceUnitsUsed"]["value"]
