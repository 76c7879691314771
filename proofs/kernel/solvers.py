"""Has Z3 or cvc5 decide an SMT-LIB script, and writes the scripts out for any other solver.

Has cvc5, the second solver, decide an SMT-LIB script within a count of work.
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


@dataclass(frozen=True)
class Solving:
    solver: str = "z3"
    seconds: float | None = None  # The user's limit on each query. Without one, work is counted.
    seed: int = 0
    export: Path | None = None
    option: str = "--timeout"  # Where `seconds` came from.
    deadline: float = inf  # The `time()` by which all queries together must end.

    def for_all_queries(self) -> "Solving":
        """From now on, the user's seconds are for all the queries together."""
        return self if self.seconds is None else replace(self, deadline=min(self.deadline, time() + self.seconds))

    def effort(self, steps: float | None = None) -> SolverBudget:
        """For one query or one size. Unless `steps` are named, the user's seconds take the place of a count."""
        if steps is None:
            steps = A_MINUTE if self.seconds is None else inf
        return SolverBudget(steps, self.for_all_queries().deadline, self.option)

    def is_unsatisfiable(self, name: str, script: str) -> bool:
        return self.answer(name, script) == "unsat"

    def answer(self, name: str, script: str, effort: SolverBudget | None = None) -> str:
        """ "sat", "unsat" or "unknown". Where a clock ends the query, it raises OutOfTime."""
        self.write(name, script)
        return _remembered(self, script) if effort is None else _answer(self, script, effort)

    def write(self, name: str, script: str) -> None:
        """Whole or not at all: a script that is cut short asks another question."""
        if not self.export:
            return
        stem = re.sub(r"[^A-Za-z0-9._-]", "_", name)[:80]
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


@lru_cache(maxsize=256)  # Theorems share their lemmas.
def _remembered(solving: Solving, script: str) -> str:
    return _answer(solving, script, solving.effort())


def _answer(solving: Solving, script: str, effort: SolverBudget) -> str:
    seed = solving.seed % 2**31
    try:
        if solving.solver == "cvc5":
            return answer(script, effort, seed)
        session = Session(effort, seed, logic=None)
        session.add(script)
        return "sat" if session.check().is_possible else "unsat"
    except OutOfTime:
        raise
    except NoConclusion:
        return "unknown"


# No one way of instantiating quantifiers suits every query, so cvc5 tries these in turn, with more work each round.
_WAYS = ({"finite-model-find": "true"}, {"enum-inst": "true"}, {"mbqi": "true"})
_FIRST_ROUND = 0.01  # Of the work that is allowed, for each way.
_GROWTH = 5
_STEPS_A_UNIT = A_SECOND // 150_000  # cvc5 uses about so many of its resource units in a second.
_LONGEST = 1e6  # Seconds. cvc5 refuses a limit that overflows.


def require_cvc5() -> Any:
    try:
        return import_module("cvc5")
    except ImportError:
        raise BadInput("--solver cvc5: install matchproof with the `cvc5` extra") from None


def answer(script: str, effort: SolverBudget, seed: int) -> str:
    """ "sat", "unsat" or "unknown". It raises OutOfWork or OutOfTime where a limit ends the query."""
    if not script.startswith("(set-logic UF"):
        found = _try(script, effort, inf, {"seed": str(seed)})
        return found if found in ("sat", "unsat") else "unknown"
    first = _FIRST_ROUND * min(effort.steps_left, A_MINUTE)
    for round_ in count():
        ends: set[str] = set()
        for way in _WAYS:
            found = _try(script, effort, first * _GROWTH**round_, way | {"seed": str(seed)})
            if found in ("sat", "unsat"):
                return found
            ends.add(found)
        if "RESOURCEOUT" not in ends:  # More work would not help.
            break
    return "unknown"


def _try(script: str, effort: SolverBudget, steps: float, options: dict[str, str]) -> str:
    """cvc5 cannot be interrupted, and Python sees no signal while it runs. So it runs in a copy of this process."""
    require_cvc5()
    effort.require_some_left()
    steps = min(steps, effort.steps_left)
    limits = {"tlimit-per": str(max(1, ceil(1000 * min(effort.seconds_left, _LONGEST))))}
    if steps < inf:
        limits["rlimit-per"] = str(ceil(steps / _STEPS_A_UNIT))
    run = partial(_run, script, options | limits)
    try:
        found, units = in_copy(run, inf) if hasattr(os, "fork") else run()
    except Lost:
        return "crashed"
    effort.spent += units * _STEPS_A_UNIT
    if found == "TIMEOUT":
        raise effort.out_of_time()
    return found


def _run(script: str, options: dict[str, str]) -> tuple[str, int]:
    """ "sat", "unsat" or cvc5's word for why it is neither, and the resource units that it used."""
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
