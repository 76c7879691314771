"""A user's claim that is a plain Python function of a market."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ..hunt.engines import Plan
from ..hunt.result import Failure, Result
from ..hunt.search import Budget, hunt
from ..hunt.space import Space
from ..spec.market import Market, market_of, parts_of
from ..spec.terms import Term
from ..targets.alarm import Overtime, time_limit
from ..targets.user_code import describe, silenced
from ..text.errors import BadInput, NoConclusion
from .claim import Run

_SEARCH_SECONDS = 10


@dataclass(frozen=True)
class Holds:
    place: str
    function: Callable[..., Any]
    seconds: float = _SEARCH_SECONDS

    def __call__(self, market: Market) -> Failure | None:
        market = market_of(parts_of(market))
        try:
            with silenced(), time_limit(self.seconds):
                answer = self.function(market)
        except Overtime:
            raise NoConclusion(f"the claim gave no answer within {self.seconds:g} s on {market!r:.300}") from None
        except AssertionError as error:
            return Failure(f"The claim is false on this market: {describe(error)}", expected=True, actual=False)
        except (Exception, SystemExit) as error:
            raise BadInput(f"{self.place}: raised {describe(error)} on {market!r:.500}") from None
        if isinstance(answer, Term) or answer not in (True, False):
            raise BadInput(f"{self.place}: must return true or false, not {answer!r:.60}")
        return None if answer else Failure("The claim is false on this market.", expected=True, actual=False)


def in_python(holds: Holds, run: Run) -> Result:
    """Samples first, since those reach further, and then as many whole sizes as time allows."""
    size, solving = run.settings.size, run.settings.solving
    seconds = min(solving.patience, _SEARCH_SECONDS * (30 if run.settings.deep else 1))
    holds = replace(holds, seconds=min(solving.patience, holds.seconds))
    if size:
        plan = Plan("exhaustive", Space(size), solving.seed, only=(size,))
        result = hunt(run.name, plan, holds, budget=Budget(solving.patience), progress=run.progress)
        return replace(result, verdict="unknown") if result.verdict == "sampled" else result
    plan = Plan("auto", Space((6, 6)), solving.seed, needs_evidence=True)
    sampled = hunt(run.name, plan, holds, budget=Budget(seconds / 2, solving.patience, option="--timeout"))
    if sampled.verdict != "sampled":
        return sampled
    whole = hunt(run.name, Plan("exhaustive", Space((3, 3)), solving.seed), holds, budget=Budget(seconds / 2))
    if whole.verdict == "bounded":
        return whole.noting(f"also {sampled.runs:,} runs with {sampled.extent}")
    return whole if whole.counterexample or whole.interrupted or whole.hindered else sampled
