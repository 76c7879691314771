"""Users' claims: each function of a file whose name starts with `claim_`."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

from ..hunt.result import Result
from ..hunt.space import show_size
from ..spec.logic import Formula
from ..targets.user_code import describe, load_module, silenced
from ..text.errors import BadInput, NoConclusion
from . import from_ledger
from .bounded import Statement, smallest_first
from .claim import Claim, Run
from .ledger import THEOREMS
from .python_claims import Holds, in_python
from .theory.kernel import Proof, Refused
from .ways import for_every_size


@cache
def claims_in(path: str) -> dict[str, Claim]:
    functions = {name: f for name, f in vars(load_module(path)).items() if name.startswith("claim_") and callable(f)}
    if not functions:
        raise BadInput(f"{path}: has no function whose name starts with claim_")
    return {name: _claim(path, name, function) for name, function in functions.items()}


def _claim(path: str, name: str, function: Callable[..., Any]) -> Claim:
    says = (inspect.getdoc(function) or "").partition("\n")[0]
    if inspect.signature(function).parameters:
        return Claim(name, path, says, partial(in_python, Holds(f"{path}: {name}", function)))
    try:
        with silenced():
            stated = function()
    except Exception as error:
        raise BadInput(f"{path}: {name}: {describe(error)}") from None
    if not isinstance(stated, Formula | Proof):
        raise BadInput(f"{path}: {name}: must take a market, or take nothing and return a formula")
    return Claim(name, path, says, partial(_in_logic, stated), proof=stated if isinstance(stated, Proof) else None)


def _in_logic(stated: Formula | Proof, run: Run) -> Result:
    statement = Statement(stated.statement if isinstance(stated, Proof) else stated)
    if run.settings.size:
        return statement.at(run, run.settings.size)
    sizes, results, why = smallest_first(4), list[Result](), "no proof for every size was found"
    try:
        for result in statement.search(run, sizes[: sizes.index((3, 3)) + 1]):
            results += [result]
    except NoConclusion as error:
        why = str(error)
    if results and results[-1].counterexample:
        return results[-1]
    if not (
        met := [result for result in results if result.size]
    ):  # A claim that nothing meets would be an empty theorem.
        return run.result(
            "unknown", run.settings.solving.solver, "no small market meets its hypotheses" if results else why
        )
    try:
        proved = (
            for_every_size(run, stated) if isinstance(stated, Proof) else from_ledger.attempt(run, stated, THEOREMS)
        )
    except NoConclusion as error:
        proved, why = None, str(error)
    except Refused as error:
        raise BadInput(f"{run.name}: {error}") from None
    best = max(met, key=lambda result: min(result.size or (0, 0)))
    assert best.size
    return proved or replace(best, scope=f"{statement.kinds()}, every market up to {show_size(best.size)}; {why}")
