"""Checks every implementation against the oracles, with every engine.

What `verify` holds an implementation to on one market: an oracle, or the traditional implementation.
"""

from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from math import inf
from typing import Any, NamedTuple

from ...impls import IMPLEMENTATIONS, traditional
from ...impls.brute_force import singleton_menu
from ...impls.choices import favourite
from ...impls.implementation import Implementation
from ...oracles import brute_force, by_z3
from ...spec.markets.lists import Matching, Sides
from ...spec.markets.market import Market, sides_of
from ...spec.rules import RULE_FORMATS
from ...spec.text.errors import NoConclusion
from ..check import crosshair_process
from ..markets.lazy import each, unwatched
from ..markets.space import Space
from ..result import Failure, Result, SetAside
from ..search.engines.catalogue import Plan
from ..search.limits import Limit
from ..search.search import Job, Progress, hunt, quietly, run_all
from ..search.workers import Workers
from ..specs import right_answers
from ..specs.reasons import wrong_menu, wrong_outcome

Comparison = Callable[[Implementation, Market], Failure | None]
Test = Callable[[], Failure | None]
_WITH_MENUS = {row.mechanism for row in IMPLEMENTATIONS.values() if row.has_menu}


def with_brute_force(row: Implementation, market: Market) -> Failure | None:
    """For a traditional implementation. It is also checked on the one-institution reports that give menus."""
    truthful = sides_of(market)
    reports: list[tuple[str, str] | None] = [None]
    if row.mechanism in _WITH_MENUS:
        reports += [(i, h) for i in truthful.preferences.agents for h in truthful.priorities.agents]
    for report in each(market, reports):
        sides = truthful if report is None else truthful.reporting(report[0], report[1:])
        actual = row.run(sides)
        with unwatched():
            accepted = brute_force.accepts(row.mechanism, sides, actual)
        if not accepted:
            failure = wrong_outcome(row.mechanism, sides, brute_force.outcome(row.mechanism, sides), actual)
            lie = "" if report is None else f"Suppose that {report[0]} lists only {report[1]}. "
            return replace(failure, reason=lie + failure.reason)
    return with_traditional(row, market) if row.has_menu else None


def with_spec(row: Implementation, market: Market) -> Failure | None:
    """For a traditional implementation on all partial markets, where brute force would take hours."""
    sides = sides_of(market)
    actual = row.run(sides)
    if not right_answers.meets_spec(row.mechanism, sides, actual):
        return wrong_outcome(row.mechanism, sides, brute_force.outcome(row.mechanism, sides), actual)
    return with_traditional(row, market) if row.has_menu else None


def with_traditional(row: Implementation, market: Market, *, brief: bool = False) -> Failure | None:
    """If `brief`, only the first applicant is i, and what gives only menus is not asked to pick from them."""
    sides = sides_of(market)
    applicants = sides.preferences.agents[:1] if brief else sides.preferences.agents
    if row.every_menu:  # It reads everything, so one lazy run may as well test everything.
        menus = row.menus(sides)
        tests: list[Test] = [partial(_menu_differs, row, sides, i, menus[i]) for i in applicants]
        if not brief:
            tests.append(partial(_run_differs, row, sides, None))
        return _first_failure(tests)
    tests = [partial(_own_menu_differs, row, sides, i) for i in applicants if row.has_menu]
    if row.menu_in_outcome:
        tests += [partial(_run_differs, row, sides, i) for i in applicants]
    elif not row.menu_step:
        tests.append(partial(_run_differs, row, sides, None))
    elif not (brief or row.wrong):
        tests += [partial(_choice_differs, row, sides, i) for i in applicants]
    return _first_failure(each(market, tests))


def _first_failure(tests: Sequence[Test]) -> Failure | None:
    return next((failure for test in tests if (failure := test())), None)


def _menu_differs(row: Implementation, sides: Sides, i: str, actual: Set[str]) -> Failure | None:
    outcome = traditional(row.mechanism).outcome
    assert outcome
    with unwatched():
        expected: Set[str] = singleton_menu(outcome, *sides, i)
    return wrong_menu(row.mechanism, sides, i, expected, actual) if expected ^ actual else None


def _own_menu_differs(row: Implementation, sides: Sides, i: str) -> Failure | None:
    return _menu_differs(row, sides, i, row.menu(sides, i))


def _expected(row: Implementation, sides: Sides) -> Matching:
    with unwatched():
        return traditional(row.mechanism).run(sides)


def _choice_differs(row: Implementation, sides: Sides, i: str) -> Failure | None:
    choice = favourite(sides.preferences, i, row.menu(sides, i))
    return None if choice == _expected(row, sides)[i] else _run_differs(row, sides, i)


def _run_differs(row: Implementation, sides: Sides, i: str | None) -> Failure | None:
    return _differs(row, sides, i, row.run(sides, i), _expected(row, sides))


def _differs(row: Implementation, sides: Sides, i: str | None, actual: Matching, expected: Matching) -> Failure | None:
    if actual == expected:
        return None
    return replace(wrong_outcome(row.mechanism, sides, expected, actual), applicant=i if row.menu_in_outcome else None)


# All implementations of a mechanism meet the same markets, so Z3 answers each question once.
@lru_cache(maxsize=8192)
def _z3_outcome(mechanism: str, market: Market) -> Matching:
    return by_z3.outcome(mechanism, sides_of(market))


@lru_cache(maxsize=8192)
def _z3_menu(mechanism: str, market: Market, i: str) -> frozenset[str]:
    return by_z3.menu(mechanism, sides_of(market), i)


def with_z3(row: Implementation, market: Market) -> Failure | None:
    """The whole matching, and the menus of everyone in a small market or of the first in a larger one."""
    sides = sides_of(market)
    applicants = sides.preferences.agents
    for i in applicants if len(applicants) <= 3 else applicants[:1]:
        if not row.wrong and (
            failure := _differs(row, sides, i, row.run(sides, i), _z3_outcome(row.mechanism, market))
        ):
            return failure
        if row.has_menu:
            actual, expected = row.menu(sides, i), _z3_menu(row.mechanism, market, i)
            if actual != expected:
                return wrong_menu(row.mechanism, sides, i, expected, actual)
    return None


_ONE_SEAT = frozenset({"one-seat"})
_COMPLETE = _ONE_SEAT | {"complete"}
# The pitfall needs 3x2, so CrossHair takes it there, and with it the paper's algorithms for DA.
_SYMBOLIC_AT_3X2 = ("da.menu", "da.akl", "da.augmented", "da.unroll", "da.without-i")
_SAMPLES = 60  # Z3 judges each, which is slow.
_CROWDED_SAMPLES = 450
_UNTIL_FOUND = 10_000


class _Search(NamedTuple):
    plan: Plan
    runs: float


@dataclass(frozen=True)
class _Agrees:
    """The property that an implementation passes a comparison. Raising is failing."""

    row: Implementation
    compare: Comparison

    def __call__(self, market: Market) -> Failure | None:
        if self.row.refusal(sides_of(market)):
            raise SetAside
        try:
            return self.compare(self.row, market)
        except NoConclusion:
            raise
        except Exception as error:
            return Failure("The implementation raised an exception.", error=repr(error), kind=type(error).__name__)


def _judge(row: Implementation, plan: Plan) -> tuple[Comparison, str]:
    peer = traditional(row.mechanism).name
    complete = "complete" in plan.space.assume
    if plan.engine == "hypothesis":
        return with_z3, "the Z3 oracle"
    if plan.engine == "random":  # The markets have rules, which the traditional implementation may not take.
        return with_spec, "the compiled spec"
    if row.name == peer:
        return (with_brute_force, "the brute-force oracle") if complete else (with_spec, "the compiled spec")
    if complete and (plan.engine, plan.only) != ("crosshair", ((3, 2),)):
        return with_traditional, peer
    return partial(with_traditional, brief=True), f"{peer}, with d1 as i" if row.has_menu else peer


def _check(row: Implementation, plan: Plan, runs: float, workers: Workers, progress: Progress) -> Result:
    compare, judge = _judge(row, plan)
    result = hunt(row.name, plan, _Agrees(row, compare), workers, Limit(runs), progress)
    return replace(result.noting(f"against {judge}"), expected="refuted" if row.wrong else "holds")


def _check_each(row: Implementation, searches: Sequence[_Search], workers: Workers, progress: Progress) -> Result:
    """The last search is the one that goes furthest."""
    *earlier, last = searches
    usual = _check_each(row, earlier, workers, quietly) if earlier else None
    if usual and usual.verdict not in ("bounded", "sampled"):
        return replace(usual, engine=last.plan.engine)
    more = _check(row, *last, workers, progress)
    return usual.and_then(more) if usual and more.verdict == usual.verdict else more


def jobs(row: Implementation, *, deep: bool = False, seed: int = 0, runs: int | None = None) -> list[Job]:
    """One for each engine. A search for a fault that is known to exist may go on until it finds it."""

    def job(*searches: tuple[Plan, float], **more: Any) -> Job:
        cut = [_Search(plan, most if row.wrong else min(most, runs or inf)) for plan, most in searches]
        return Job(row.name, cut[0].plan.engine, partial(_check_each, row, cut), **more)

    whole = Plan("exhaustive", Space((3, 3), _COMPLETE), seed, lazy=True)
    exhaustive = job((whole, inf), weight=1)
    if deep:
        exhaustive = job((whole, inf), (replace(whole, space=Space((3, 3), _ONE_SEAT)), inf), weight=1, long=True)

    paths = Plan("crosshair", Space((3, 2), _COMPLETE), seed, only=((2, 2),), explorer=crosshair_process.explore)
    crosshair = job((paths, inf))
    if row.name in _SYMBOLIC_AT_3X2:
        crosshair = job((paths, inf), (replace(paths, only=((3, 2),)), inf), weight=5)

    sampled = Plan("hypothesis", Space((8, 8)), seed)
    samples: list[tuple[Plan, float]] = [(sampled, _UNTIL_FOUND if row.wrong else _SAMPLES)]
    if row.splits_pools or any(map(row.knows, RULE_FORMATS)):
        kinds = [kind for kind in RULE_FORMATS if row.knows(kind)] or ["pools"]
        ruled = replace(sampled, space=Space((6, 4), rules=tuple((kind, None) for kind in kinds)))
        if any(map(row.knows, RULE_FORMATS)):  # A fault in holding offers under a rule needs a crowded market.
            samples.append((replace(ruled, engine="random"), _CROWDED_SAMPLES))
        samples.append((ruled, _SAMPLES))
    return [exhaustive, job(*samples, group=row.mechanism, weight=2), crosshair]


def verify(
    workers: Workers, *, deep: bool = False, seed: int = 0, runs: int | None = None, progress: Progress = quietly
) -> list[Result]:
    every_job = [job for row in IMPLEMENTATIONS.values() for job in jobs(row, deep=deep, seed=seed, runs=runs)]
    return run_all(every_job, workers, progress)
