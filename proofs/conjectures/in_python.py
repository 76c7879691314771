"""A user's claim that is a plain Python function of a market."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any

from ...harness.markets.space import Space
from ...harness.result import Failure, Result
from ...harness.search.engines.catalogue import Plan
from ...harness.search.limits import OWN_SECONDS, Usage
from ...harness.search.search import hunt
from ...harness.targets.stopwatch import Overtime, Stopwatch, time_limit
from ...harness.targets.user_code import describe, silenced
from ...spec.logic.terms import Term
from ...spec.markets.market import Market, market_of, parts_of
from ...spec.text.errors import BadInput, OutOfTime
from ..claim import Run

_CALL_SECONDS = 10  # Of its own time, for one market.
# Each of the first two costs a quick claim a few seconds, and the last about a minute.
_SAMPLES = 6000
_SMALL_MARKETS = 25_000
_RUNS_AT_A_SIZE = 500_000
_DEEP = 30  # Times as many.


@dataclass(frozen=True)
class Holds:
    place: str
    function: Callable[..., Any]
    seconds: float = _CALL_SECONDS
    usage: Usage = field(default_factory=Usage)
    watch: Stopwatch = field(default_factory=Stopwatch)

    def __call__(self, market: Market) -> Failure | None:
        market = market_of(parts_of(market))
        try:
            with silenced(), time_limit(self.seconds, self.watch):
                answer = self.function(market)
        except Overtime:
            raise OutOfTime(f"the claim gave no answer within {self.seconds:g} s on {market!r:.300}") from None
        except AssertionError as error:
            return Failure(f"The claim is false on this market: {describe(error)}", expected=True, actual=False)
        except (Exception, SystemExit) as error:
            raise BadInput(f"{self.place}: raised {describe(error)} on {market!r:.500}") from None
        finally:
            self.usage.add(1, self.watch.seconds - self.usage.seconds)
        if isinstance(answer, Term) or answer not in (True, False):
            raise BadInput(f"{self.place}: must return true or false, not {answer!r:.60}")
        return None if answer else Failure("The claim is false on this market.", expected=True, actual=False)


def in_python(holds: Holds, run: Run) -> Result:
    """Samples first, since those reach further, and then as many whole sizes as its runs allow."""
    size, solving = run.settings.size, run.settings.solving
    holds = replace(holds, seconds=min(solving.seconds or inf, holds.seconds), usage=Usage(), watch=Stopwatch())

    def searched(plan: Plan, runs: int) -> Result:
        limit = run.limit(runs * (_DEEP if run.settings.deep else 1), OWN_SECONDS)
        return hunt(run.name, plan, holds, limit=limit._replace(budget=solving.seconds or inf), progress=run.progress)

    if size:
        result = searched(Plan("exhaustive", Space(size), solving.seed, only=(size,)), _RUNS_AT_A_SIZE)
        return replace(result, verdict="unknown") if result.verdict == "sampled" else result
    sampled = searched(Plan("auto", Space((6, 6)), solving.seed, needs_evidence=True), _SAMPLES)
    if sampled.verdict != "sampled":
        return sampled
    whole = searched(Plan("exhaustive", Space(), solving.seed), _SMALL_MARKETS)
    if whole.verdict == "bounded":
        return replace(whole.and_then(sampled), verdict="bounded", engine=whole.engine, size=whole.size)
    return (
        whole
        if whole.counterexample or whole.interrupted or whole.hindered
        else replace(sampled, clocks=sampled.clocks + whole.clocks)
    )
