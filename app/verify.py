"""Checks every implementation against the oracles, with every engine."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from ..hunt.engines import Plan
from ..hunt.lazy import each
from ..hunt.result import Failure, Result
from ..hunt.search import Job, Progress, hunt, quietly, run_all
from ..hunt.space import Space
from ..hunt.workers import Workers
from ..impls import IMPLEMENTATIONS, traditional
from ..impls.brute_force import singleton_menu
from ..impls.choices import favourite
from ..impls.implementation import Implementation
from ..oracles import brute, smt
from ..spec.errors import NoConclusion
from ..spec.lists import Sides
from ..spec.market import Market, sides_of
from .reasons import wrong_menu, wrong_outcome

_ONE_SEAT = frozenset({"one-seat"})


@dataclass(frozen=True)
class _Agrees:
    """The property that an implementation passes a comparison. Raising is failing."""

    row: Implementation
    compare: Callable[[Implementation, Market], Failure | None]

    def __call__(self, market: Market) -> Failure | None:
        try:
            return self.compare(self.row, market)
        except NoConclusion:
            raise
        except Exception as error:
            return Failure("The implementation raised an exception.", error=repr(error), kind=type(error).__name__)


def _with_brute_force(row: Implementation, market: Market) -> Failure | None:
    """For a traditional implementation. It is also checked on the one-institution reports that give menus."""
    truthful = sides_of(market)
    reports = [(i, h) for i in truthful.preferences.agents for h in truthful.priorities.agents]
    for report in each(market, [None, *reports] if row.mechanism in _WITH_MENUS else [None]):
        sides = truthful if report is None else truthful.reporting(report[0], report[1:])
        if not brute.accepts(row.mechanism, sides, actual := row.run(sides)):
            failure = wrong_outcome(row.mechanism, sides, brute.outcome(row.mechanism, sides), actual)
            lie = "" if report is None else f"Suppose that {report[0]} lists only {report[1]}. "
            return replace(failure, reason=lie + failure.reason)
    return _with_traditional(row, market) if row.has_menu else None


def _with_traditional(row: Implementation, market: Market) -> Failure | None:
    sides, reference = sides_of(market), traditional(row.mechanism)
    applicants = sides.preferences.agents
    menus = [partial(_menu_differs, row, sides, i) for i in applicants if row.has_menu]
    if row.wrong:
        runs = []
    elif row.menu_step:
        runs = [partial(_choice_differs, row, sides, i) for i in applicants]
    else:
        runs = [partial(_run_differs, row, sides, i) for i in (applicants if row.menu_in_outcome else [None])]
    # An implementation that gives every menu at once reads everything, so one lazy run may as well do all.
    tests = menus + runs if row.every_menu else each(market, menus + runs)
    return next((failure for test in tests if (failure := test(reference))), None)


def _menu_differs(row: Implementation, sides: Sides, i: str, reference: Implementation) -> Failure | None:
    assert reference.outcome
    actual, expected = row.menu(sides, i), frozenset(singleton_menu(reference.outcome, *sides, i))
    return None if actual == expected else wrong_menu(row.mechanism, sides, i, expected, actual)


def _choice_differs(row: Implementation, sides: Sides, i: str, reference: Implementation) -> Failure | None:
    same = favourite(sides.preferences, i, row.menu(sides, i)) == reference.run(sides)[i]
    return None if same else _run_differs(row, sides, i, reference)


def _run_differs(row: Implementation, sides: Sides, i: str | None, reference: Implementation) -> Failure | None:
    actual, expected = row.run(sides, i), reference.run(sides)
    return None if actual == expected else replace(wrong_outcome(row.mechanism, sides, expected, actual), applicant=i)


# All implementations of a mechanism meet the same markets, so Z3 answers each question once.
@lru_cache(maxsize=8192)
def _z3_outcome(mechanism: str, market: Market) -> dict[str, str | None]:
    return smt.outcome(mechanism, sides_of(market))


@lru_cache(maxsize=8192)
def _z3_menu(mechanism: str, market: Market, i: str) -> frozenset[str]:
    return smt.menu(mechanism, sides_of(market), i)


def _with_z3(row: Implementation, market: Market) -> Failure | None:
    """The whole matching, and the menus of everyone in a small market or of the first in a larger one."""
    sides, mechanism = sides_of(market), row.mechanism
    applicants = sides.preferences.agents
    for i in applicants[: 1 if len(applicants) > 3 else 3]:
        if not row.wrong and (actual := row.run(sides, i)) != (expected := _z3_outcome(mechanism, market)):
            return replace(
                wrong_outcome(mechanism, sides, expected, actual), applicant=i if row.menu_in_outcome else None
            )
        if row.has_menu and (menu := row.menu(sides, i)) != (true := _z3_menu(mechanism, market, i)):
            return wrong_menu(mechanism, sides, i, true, menu)
    return None


_WITH_MENUS = {row.mechanism for row in IMPLEMENTATIONS.values() if row.has_menu}


def _check(row: Implementation, plan: Plan, workers: Workers, progress: Progress) -> Result:
    if plan.engine == "hypothesis":
        compare, judge = _with_z3, "the Z3 oracle"
    elif row.name == traditional(row.mechanism).name:
        compare, judge = _with_brute_force, "the brute-force oracle"
    else:
        compare, judge = _with_traditional, traditional(row.mechanism).name
    result = hunt(row.name, plan, _Agrees(row, compare), workers, progress=progress)
    return replace(result, expected="refuted" if row.wrong else "holds", scope=f"{result.scope}; against {judge}")


def jobs(row: Implementation, *, deep: bool = False, seed: int = 0) -> list[Job]:
    """One for each engine. A search for a fault that is known to exist may go on until it finds it."""
    complete = _ONE_SEAT | {"complete"}
    exhaustive = Plan("exhaustive", Space((3, 3), _ONE_SEAT if deep else complete), seed, lazy=True)
    sampled = Plan("hypothesis", Space((8, 8)), seed, effort=10_000 if row.wrong else 1000 if deep else 100)
    paths = 10_000 if row.wrong else 400
    symbolic = Plan(
        "crosshair", Space((3, 2), complete), seed, only=((2, 2), (3, 2))[: 1 + (deep or row.wrong)], effort=paths
    )
    plans = exhaustive, sampled, symbolic
    return [Job(row.name, plan.engine, partial(_check, row, plan), deep and plan is exhaustive) for plan in plans]


def verify(workers: Workers, *, deep: bool = False, seed: int = 0, progress: Progress = quietly) -> list[Result]:
    return run_all(
        [job for row in IMPLEMENTATIONS.values() for job in jobs(row, deep=deep, seed=seed)], workers, progress
    )
