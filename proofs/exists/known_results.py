"""Turns a question for `exists` into a claim of the ledger.

The ledger has published results of this kind, such as Roth's. The search is given only the properties, and must find
each result by itself.
"""

from dataclasses import replace

from ...harness.markets.space import Space
from ...harness.result import Counterexample, Result
from ...spec.markets.market import Market
from ..claim import Check, ClaimRun
from .question import Answer, PicklableQuestion
from .search import exists

_TIMEOUTS = 3  # In `prove`, --timeout is for one query. A search makes many, so it gets this many times as long.


def _answer(run: ClaimRun, properties: tuple[str, ...]) -> Answer:
    solving = run.settings.solving
    if solving.seconds is not None:
        solving = replace(solving, seconds=_TIMEOUTS * solving.seconds)
    answer = exists(run.solving_by(solving), PicklableQuestion(properties, Space(run.settings.size or (3, 3))))
    if answer.interrupted:
        raise KeyboardInterrupt  # The claims after this one must stop too.
    return answer


def _in_a_line(number: int, market: Market) -> str:
    lists = (f"{x}: {' '.join(names) or '-'}" for x, names in (*market.preferences.items(), *market.priorities.items()))
    return f"Market {number} is ({'; '.join(lists)})."


def _result(run: ClaimRun, answer: Answer) -> Result:
    """The answer as a plain result, to be reported like any other claim's."""
    result = run.result(answer.verdict, "z3", answer.extent, notes=answer.notes, clocks=answer.clocks, one_seat=True)
    if answer.proof is None:
        return replace(result, size=answer.size if answer.verdict == "bounded" else None)
    markets = answer.proof.markets
    words = [*(_in_a_line(number, market) for number, market in enumerate(markets, 1)), *answer.proof.argument]
    found = Counterexample(reason=" ".join(words), market=markets[0])
    return replace(result, counterexample=found, figures={"markets": len(markets)})


def some_mechanism(*properties: str) -> Check:
    """The claim that some mechanism has all of these properties."""
    return lambda run: _result(run, _answer(run, properties))


def only(mechanism: str, *properties: str) -> Check:
    """The claim that this built-in mechanism has the properties, and that no other mechanism does."""

    def check(run: ClaimRun) -> Result:
        answer = _answer(run, properties)
        if answer.answer != "yes":
            return _result(run, answer)
        if (list(answer.mechanisms), answer.only) != ([mechanism], True):
            extent = f"it was not shown that {mechanism} alone has them: {answer.extent}"
            return _result(run, replace(answer, verdict="unknown", extent=extent))
        return _result(run, answer).noting("by Z3, no other mechanism has them there")

    return check
