"""Users' claims: each function of a file whose name starts with `claim_`."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

from ..hunt.engines import Plan
from ..hunt.lazy import LazyMarket
from ..hunt.result import Failure, Result
from ..hunt.search import hunt
from ..hunt.space import Space, show_size
from ..proofs import from_ledger
from ..proofs.bounded import Statement, smallest_first
from ..proofs.claim import Claim, Run
from ..proofs.ledger import THEOREMS
from ..proofs.theory.kernel import Proof, Refused
from ..proofs.ways import for_every_size
from ..spec.errors import BadInput, NoConclusion
from ..spec.logic import Formula
from ..spec.market import Market, as_json
from .alarm import Overtime, time_limit
from .user_code import describe, load_module, silenced

_SEARCH_SECONDS = 10


@cache
def claims_in(path: str) -> dict[str, Claim]:
    functions = {name: f for name, f in vars(load_module(path)).items() if name.startswith("claim_") and callable(f)}
    if not functions:
        raise BadInput(f"{path}: has no function whose name starts with claim_")
    return {name: _claim(path, name, function) for name, function in functions.items()}


def _claim(path: str, name: str, function: Callable[..., Any]) -> Claim:
    says = (inspect.getdoc(function) or "").partition("\n")[0]
    if inspect.signature(function).parameters:
        return Claim(name, path, says, partial(_in_python, _Holds(f"{path}: {name}", function)))
    try:
        with silenced():
            stated = function()
    except Exception as error:
        raise BadInput(f"{path}: {name}: {describe(error)}") from None
    if not isinstance(stated, Formula | Proof):
        raise BadInput(f"{path}: {name}: must take a market, or take nothing and return a formula")
    return Claim(name, path, says, partial(_in_logic, stated), proof=stated if isinstance(stated, Proof) else None)


@dataclass(frozen=True)
class _Holds:
    place: str
    function: Callable[..., Any]
    seconds: float = _SEARCH_SECONDS

    def __call__(self, market: Market) -> Failure | None:
        market = Market(**as_json(market)) if isinstance(market, LazyMarket) else market
        try:
            with silenced(), time_limit(self.seconds):
                answer = self.function(market)
        except Overtime:
            raise NoConclusion(f"the claim gave no answer within {self.seconds:g} s on {market!r:.300}") from None
        except AssertionError as error:
            return Failure(f"The claim is false on this market: {describe(error)}", expected=True, actual=False)
        except (Exception, SystemExit) as error:
            raise BadInput(f"{self.place}: raised {describe(error)} on {market!r:.500}") from None
        if answer not in (True, False):
            raise BadInput(f"{self.place}: must return true or false, not {answer!r:.60}")
        return None if answer else Failure("The claim is false on this market.", expected=True, actual=False)


def _in_python(holds: _Holds, run: Run) -> Result:
    """Samples first, since those reach further, and then as many whole sizes as time allows."""
    size, solving = run.settings.size, run.settings.solving
    seconds = min(solving.seconds, _SEARCH_SECONDS * (30 if run.settings.deep else 1))
    holds = replace(holds, seconds=min(solving.seconds, holds.seconds))
    if size:
        plan = Plan("exhaustive", Space(size), solving.seed, only=(size,))
        result = hunt(run.name, plan, holds, seconds=solving.seconds, progress=run.progress)
        return replace(result, verdict="unknown") if result.verdict == "sampled" else result
    sampled = hunt(run.name, Plan("auto", Space((6, 6)), solving.seed), holds, seconds=seconds / 2)
    if sampled.verdict != "sampled":
        return sampled
    whole = hunt(run.name, Plan("exhaustive", Space((3, 3)), solving.seed), holds, seconds=seconds / 2)
    if whole.verdict == "bounded":
        return replace(whole, scope=f"{whole.scope}; beyond that, {sampled.runs:,} runs on markets up to 6x6")
    return whole if whole.counterexample else sampled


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
