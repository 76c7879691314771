"""Published results on which mechanisms exist, as claims that the search must find by itself."""

from dataclasses import replace

from ...hunt.result import Counterexample, Result
from ...hunt.space import Space
from ...spec.market import Market
from ...text.errors import NoConclusion
from ..checks import Check
from ..claim import Run
from .answer import Answer
from .question import Asked
from .search import exists

_AT_LEAST = 3  # Times the time-out of one query, since the search is many.


def _answer(run: Run, properties: tuple[str, ...]) -> Answer:
    solving = replace(run.settings.solving, seconds=_AT_LEAST * run.settings.solving.patience)
    patient = replace(run, settings=replace(run.settings, solving=solving))
    answer = exists(patient, Asked(properties, Space(run.settings.size or (3, 3))))
    if answer.answer == "unknown":
        raise NoConclusion(answer.scope)
    return answer


def _in_a_line(number: int, market: Market) -> str:
    lists = (f"{x}: {' '.join(row) or '-'}" for x, row in (*market.preferences.items(), *market.priorities.items()))
    return f"Market {number} is ({'; '.join(lists)})."


def _result(run: Run, answer: Answer) -> Result:
    if answer.proof is None:
        return run.result("bounded", "z3", answer.scope, size=answer.size)
    markets = answer.proof.markets
    words = [*(_in_a_line(number, market) for number, market in enumerate(markets, 1)), *answer.proof.argument]
    found = Counterexample(reason=" ".join(words), market=markets[0])
    return run.result("refuted", "z3", answer.scope, counterexample=found, figures={"markets": len(markets)})


def some_mechanism(*properties: str) -> Check:
    return lambda run: _result(run, _answer(run, properties))


def only(mechanism: str, *properties: str) -> Check:
    def check(run: Run) -> Result:
        answer = _answer(run, properties)
        if answer.proof is None and (list(answer.mechanisms), answer.only) != ([mechanism], True):
            raise NoConclusion(f"it was not shown that {mechanism} alone has them: {answer.scope}")
        return _result(run, replace(answer, scope=f"{answer.scope}; by Z3, no other mechanism has them there"))

    return check
