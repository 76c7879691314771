"""Published results on which mechanisms exist, as claims that the search must find by itself."""

from dataclasses import replace

from ...harness.markets.space import Space
from ...harness.result import Counterexample, Result, Verdict
from ...spec.markets.market import Market
from ..checks import Check
from ..claim import Run
from .answer import Answer
from .question import PicklableQuestion
from .search import exists

_AT_LEAST = 3  # Times the user's time-out of one query, since the search is many.


def _answer(run: Run, properties: tuple[str, ...]) -> Answer:
    solving = run.settings.solving
    if solving.seconds is not None:
        solving = replace(solving, seconds=_AT_LEAST * solving.seconds)
    answer = exists(run.solving_by(solving), PicklableQuestion(properties, Space(run.settings.size or (3, 3))))
    if answer.interrupted:
        raise KeyboardInterrupt  # The claims after this one must stop too.
    return answer


def _in_a_line(number: int, market: Market) -> str:
    lists = (f"{x}: {' '.join(row) or '-'}" for x, row in (*market.preferences.items(), *market.priorities.items()))
    return f"Market {number} is ({'; '.join(lists)})."


def _result(run: Run, answer: Answer) -> Result:
    def result(verdict: Verdict) -> Result:
        return run.result(verdict, "z3", answer.extent, notes=answer.notes, clocks=answer.clocks, one_seat=True)

    if answer.answer == "unknown":
        return result("unknown")
    if answer.proof is None:
        return replace(result("bounded"), size=answer.size)
    markets = answer.proof.markets
    words = [*(_in_a_line(number, market) for number, market in enumerate(markets, 1)), *answer.proof.argument]
    found = Counterexample(reason=" ".join(words), market=markets[0])
    return replace(result("refuted"), counterexample=found, figures={"markets": len(markets)})


def some_mechanism(*properties: str) -> Check:
    return lambda run: _result(run, _answer(run, properties))


def only(mechanism: str, *properties: str) -> Check:
    def check(run: Run) -> Result:
        answer = _answer(run, properties)
        if answer.answer != "yes":
            return _result(run, answer)
        if (list(answer.mechanisms), answer.only) != ([mechanism], True):
            extent = f"it was not shown that {mechanism} alone has them: {answer.extent}"
            return _result(run, replace(answer, answer="unknown", extent=extent))
        return _result(run, answer).noting("by Z3, no other mechanism has them there")

    return check
