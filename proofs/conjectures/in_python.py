"""Checks a user's claim that is a plain Python function of a market.

No solver can see inside such a function, so it is never proved. It is called on sampled markets up to 6x6, and then on
every market of one small size after another.

    def claim_nobody_is_left_out(market):
        return None not in run(market).values()
"""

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
from ..claim import ClaimRun

_CALL_SECONDS = 10  # A claim that spends this long on one small market is taken to hang.
# The markets for each search. For a quick claim, the first two take a few seconds each, and the third about a minute.
_SAMPLES = 6000
_SMALL_MARKETS = 25_000
_RUNS_AT_A_SIZE = 500_000
_DEEP = 30  # --deep tries this many times as many markets.


@dataclass(frozen=True)
class PythonClaim:
    """The user's function as a test of a market. False or a failed `assert` refutes; any other error is bad input."""

    place: str  # The file and the function, for error messages.
    function: Callable[..., Any]
    seconds: float = _CALL_SECONDS
    usage: Usage = field(default_factory=Usage)
    watch: Stopwatch = field(default_factory=Stopwatch)

    def __call__(self, market: Market) -> Failure | None:
        market = market_of(parts_of(market))  # Written out in full, in case the search decides lists only as read.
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


def in_python(test: PythonClaim, run: ClaimRun) -> Result:
    """Samples come first, since they reach larger markets. Then it tries as many whole sizes as its runs allow."""
    size, solving = run.settings.size, run.settings.solving
    test = replace(test, seconds=min(solving.seconds or inf, test.seconds), usage=Usage(), watch=Stopwatch())

    def searched(plan: Plan, runs: int) -> Result:
        limit = run.limit(runs * (_DEEP if run.settings.deep else 1), OWN_SECONDS)
        return hunt(run.name, plan, test, limit=limit._replace(budget=solving.seconds or inf), progress=run.progress)

    if size:
        result = searched(Plan("exhaustive", Space(size), solving.seed, only=(size,)), _RUNS_AT_A_SIZE)
        return replace(result, verdict="unknown") if result.verdict == "sampled" else result
    sampled = searched(Plan("auto", Space((6, 6)), solving.seed, needs_evidence=True), _SAMPLES)
    if sampled.verdict != "sampled":
        return sampled
    whole = searched(Plan("exhaustive", Space(), solving.seed), _SMALL_MARKETS)
    if whole.verdict == "bounded":
        return replace(whole.and_then(sampled), verdict="bounded", engine=whole.engine, size=whole.size)
    if whole.counterexample or whole.interrupted or whole.hindered:
        return whole
    return replace(sampled, clocks=sampled.clocks + whole.clocks)
