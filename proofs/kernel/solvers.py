"""Has Z3 or cvc5 decide an SMT-LIB script, and writes the scripts out for any other solver."""

import hashlib
import os
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from math import inf
from pathlib import Path
from time import time

from ...oracles.solving.limits import A_MINUTE, Effort
from ...oracles.solving.z3_session import Session
from ...spec.text.errors import BadInput, NoConclusion, OutOfTime
from . import by_cvc5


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

    def effort(self, steps: float | None = None) -> Effort:
        """For one query or one size. Unless `steps` are named, the user's seconds take the place of a count."""
        if steps is None:
            steps = A_MINUTE if self.seconds is None else inf
        return Effort(steps, self.for_all_queries().deadline, self.option)

    def is_unsatisfiable(self, name: str, script: str) -> bool:
        return self.answer(name, script) == "unsat"

    def answer(self, name: str, script: str, effort: Effort | None = None) -> str:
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


def _answer(solving: Solving, script: str, effort: Effort) -> str:
    seed = solving.seed % 2**31
    try:
        if solving.solver == "cvc5":
            return by_cvc5.answer(script, effort, seed)
        session = Session(effort, seed, logic=None)
        session.add(script)
        return "sat" if session.check().is_possible else "unsat"
    except OutOfTime:
        raise
    except NoConclusion:
        return "unknown"
