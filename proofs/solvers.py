"""Has Z3 or cvc5 decide an SMT-LIB script, and writes the scripts out for any other solver."""

import hashlib
import re
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any

from ..oracles.solver import z3
from ..text.errors import BadInput

# No one way of instantiating quantifiers suits every query, so cvc5 tries these in turn.
_CVC5_WAYS = ({"finite-model-find": "true"}, {"enum-inst": "true"}, {"mbqi": "true"})


@dataclass(frozen=True)
class Solving:
    solver: str = "z3"
    seconds: float | None = None  # The user's --timeout. Without one, work is counted.
    seed: int = 0
    export: Path | None = None

    @property
    def patience(self) -> float:
        return 60 if self.seconds is None else self.seconds

    def is_unsatisfiable(self, name: str, script: str) -> bool:
        return self.answer(name, script) == "unsat"

    def answer(self, name: str, script: str) -> str:
        """ "sat", "unsat" or "unknown"."""
        self.write(name, script)
        return _answer(self.solver, script, self.patience, self.seed % 2**31)

    def write(self, name: str, script: str) -> None:
        if self.export:
            file = (
                f"{re.sub(r'[^A-Za-z0-9._-]', '_', name)[:80]}-{hashlib.sha256(script.encode()).hexdigest()[:8]}.smt2"
            )
            (self.export / file).write_text(
                f"; The step holds if this is unsatisfiable.\n{script}\n(check-sat)\n", "utf-8"
            )


@lru_cache(maxsize=256)  # Theorems share their lemmas.
def _answer(solver: str, script: str, seconds: float, seed: int) -> str:
    if solver == "z3":
        return _z3(script, seconds, seed)
    if not script.startswith("(set-logic UF"):
        return _cvc5(script, seconds, seed, {})
    for share in (0.01, 0.05, 0.27):
        for way in _CVC5_WAYS:
            if (answer := _cvc5(script, seconds * share, seed, way)) != "unknown":
                return answer
    return "unknown"


def _milliseconds(seconds: float) -> int:
    return max(1, int(1000 * min(seconds, 1e6)))


def _z3(script: str, seconds: float, seed: int) -> str:
    solver = z3.Solver(ctx=z3.Context())
    solver.set(timeout=_milliseconds(seconds), random_seed=seed)
    solver.from_string(script)
    answer = str(solver.check())
    if answer == "unknown" and "interrupted from keyboard" in solver.reason_unknown():
        raise KeyboardInterrupt
    return answer


def require_cvc5() -> Any:
    try:
        return import_module("cvc5")
    except ImportError:
        raise BadInput("--solver cvc5: install matchproof with the `cvc5` extra") from None


def _cvc5(script: str, seconds: float, seed: int, options: dict[str, str]) -> str:
    cvc5 = require_cvc5()
    solver = cvc5.Solver(cvc5.TermManager())
    for option, value in (options | {"tlimit-per": _milliseconds(seconds), "seed": seed}).items():
        solver.setOption(option, str(value))
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "query")
    while not (command := parser.nextCommand()).isNull():
        command.invoke(solver, parser.getSymbolManager())
    answer = solver.checkSat()
    return "unsat" if answer.isUnsat() else "sat" if answer.isSat() else "unknown"
