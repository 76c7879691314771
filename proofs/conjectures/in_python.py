"""Checks a user's claim that is a plain Python function of a market.

No solver can see inside such a function, so it is never proved. It is called on sampled markets up to 6x6, and then on
every market of one small size after another. The markets have plain seats at first. If the function reads a rule, such
as `market.pools`, it is then tried on markets that have that rule.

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
from ...harness.targets.user_code import describe, place_of, silenced
from ...spec.logic.terms import SortError, Term
from ...spec.markets.market import Market, market_of, parts_of
from ...spec.rules import RULE_FORMATS
from ...spec.text.errors import BadInput, OutOfTime
from ..claim import ClaimRun

_CALL_SECONDS = 10  # A claim that spends this long on one small market is taken to hang.
# The markets for each search. For a quick claim, the first two take a few seconds each, and the third about a minute.
_SAMPLES = 6000
_SMALL_MARKETS = 25_000
_RUNS_AT_A_SIZE = 500_000
_DEEP = 30  # --deep tries this many times as many markets.
_FOR_A_FORMULA = "a claim with a parameter gets a real market, so to state a formula, write a function that takes none"


@dataclass(frozen=True)
class PythonClaim:
    """The user's function as a test of a market. False or a failed `assert` refutes; any other error is bad input."""

    place: str  # The file, the line and the function, for error messages.
    function: Callable[..., Any]
    seconds: float = _CALL_SECONDS
    usage: Usage = field(default_factory=Usage)
    watch: Stopwatch = field(default_factory=Stopwatch)
    read: set[str] = field(default_factory=set[str])  # The attributes of a market that it has read so far.

    def __call__(self, market: Market) -> Failure | None:
        market = market_of(parts_of(market))  # Written out in full, in case the search decides lists only as read.
        try:
            with silenced(), time_limit(self.seconds, self.watch):
                answer = self.function(market)
        except Overtime:
            raise OutOfTime(f"the claim gave no answer within {self.seconds:g} s on {market!r:.300}") from None
        except AssertionError as error:
            return Failure(f"The claim is false on this market: {describe(error)}", expected=True, actual=False)
        except SortError as error:
            raise BadInput(f"{self.place}: builds a formula ({place_of(error)}); {_FOR_A_FORMULA}") from None
        except (Exception, SystemExit) as error:
            raise BadInput(f"{self.place}: raised {describe(error)} on {market!r:.500}") from None
        finally:
            self.usage.add(1, self.watch.seconds - self.usage.seconds)
            self.read.update(vars(market))  # A market works out each attribute when it is first read, and keeps it.
        if isinstance(answer, Term):
            raise BadInput(f"{self.place}: must return true or false; {_FOR_A_FORMULA}")
        if answer not in (True, False):
            raise BadInput(
                f"{self.place}: must return true or false, not {answer!r:.60}: end it with `return` and a test"
            )
        return None if answer else Failure("The claim is false on this market.", expected=True, actual=False)


def _rules_read(attributes: set[str]) -> tuple[str, ...]:
    reads_groups = "groups" in attributes
    return tuple(key for key, kind in RULE_FORMATS.items() if key in attributes or (reads_groups and kind.uses_groups))


def in_python(test: PythonClaim, run: ClaimRun) -> Result:
    """Searches again whenever the function turns out to read a rule that the markets have not had."""
    seconds = min(run.settings.solving.seconds or inf, test.seconds)
    test = replace(test, seconds=seconds, usage=Usage(), watch=Stopwatch(), read=set())
    rules: tuple[str, ...] = ()
    while True:
        result = _searched(test, run, Space(rules=tuple((key, None) for key in rules)))
        if result.counterexample or result.interrupted or result.hindered or _rules_read(test.read) == rules:
            return result
        rules = _rules_read(test.read)


def _searched(test: PythonClaim, run: ClaimRun, space: Space) -> Result:
    """Samples come first, since they reach larger markets. Then it tries as many whole sizes as its runs allow.

    As in `check`, the verdict is `bounded` only if every market of the size that was asked for has been tried.
    """
    size, solving = run.settings.size, run.settings.solving

    def searched(plan: Plan, runs: int) -> Result:
        limit = run.limit(runs * (_DEEP if run.settings.deep else 1), OWN_SECONDS)
        return hunt(run.name, plan, test, limit=limit._replace(budget=solving.seconds or inf), progress=run.progress)

    if size:
        result = searched(Plan("exhaustive", replace(space, limit=size), solving.seed, only=(size,)), _RUNS_AT_A_SIZE)
        return replace(result, verdict="unknown") if result.verdict == "sampled" else result
    sampled = searched(Plan("auto", replace(space, limit=(6, 6)), solving.seed, needs_evidence=True), _SAMPLES)
    if sampled.verdict != "sampled":
        return sampled
    whole = searched(Plan("exhaustive", space, solving.seed), _SMALL_MARKETS)
    if whole.verdict == "bounded":
        return replace(sampled.and_then(whole), verdict="sampled", engine=sampled.engine)
    if whole.counterexample or whole.interrupted or whole.hindered:
        return whole
    return replace(sampled, clocks=sampled.clocks + whole.clocks)
