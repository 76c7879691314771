"""`verify`: checks every built-in implementation with three engines.

- exhaustive: every complete market up to 3x3 with one seat each. `--deep` adds the partial ones.
- hypothesis: sampled markets up to 8x8, and up to 6x4 with rules, judged by Z3.
- crosshair: every path through the code on complete 2x2 markets, and on 3x2 for some.

Z3 is too slow for the first and the last. There, brute force or the formal definition judges each mechanism's
traditional implementation, and that implementation judges the others.
"""

from collections.abc import Callable, Sequence, Set
from dataclasses import replace
from functools import lru_cache, partial
from math import inf
from typing import Any

from ...impls import IMPLEMENTATIONS, traditional
from ...impls.brute_force_menus import singleton_menu
from ...impls.mechanism import Implementation
from ...impls.shared_steps import favourite
from ...oracles import brute_force, by_z3
from ...spec.markets.lists import Matching, Sides
from ...spec.markets.market import Market, sides_of
from ...spec.rules import RULE_FORMATS, pools
from ...spec.text.errors import NoConclusion
from ..check import crosshair_process
from ..markets.lazy import each, unwatched
from ..markets.space import Space
from ..result import Failure, Result, SetAside
from ..search.engines.catalogue import Plan
from ..search.limits import Limit
from ..search.search import Job, Progress, hunt, no_progress, run_all
from ..search.workers import Workers
from ..specs import right_answers
from ..specs.reasons import wrong_menu, wrong_outcome

Comparison = Callable[[Implementation, Market], Failure | None]
_Case = Callable[[], Failure | None]
_Search = tuple[Plan, float]  # A plan, and the most runs to make of it.
_WITH_MENUS = {impl.mechanism for impl in IMPLEMENTATIONS.values() if impl.has_menu}
_ONE_SEAT = frozenset({"one-seat"})
_COMPLETE = _ONE_SEAT | {"complete"}
# CrossHair usually stops at 2x2. The fault in da.without-i needs 3x2, so it and the paper's DA algorithms go that far.
_SYMBOLIC_AT_3X2 = ("da.menu", "da.akl", "da.augmented", "da.unroll", "da.without-i")
_SAMPLES = 60  # Few, because Z3 judges each market, which is slow.
_SAMPLES_WITH_RULES = 450  # More, because the definition judges these, and a fault needs a crowded market to show.
_UNTIL_FOUND = 10_000  # For an implementation that is wrong on purpose. Its search ends at the first failure.


def _against_brute_force(impl: Implementation, market: Market) -> Failure | None:
    """Judges a traditional implementation, also on the one-institution reports from which menus are computed."""
    truthful = sides_of(market)
    reports: list[tuple[str, str] | None] = [None]
    if impl.mechanism in _WITH_MENUS:
        reports += [(i, h) for i in truthful.preferences.agents for h in truthful.priorities.agents]
    for report in each(market, reports):
        sides = truthful if report is None else truthful.reporting(report[0], report[1:])
        actual = impl.run(sides)
        with unwatched():
            accepted = brute_force.accepts(impl.mechanism, sides, actual)
        if not accepted:
            failure = wrong_outcome(impl.mechanism, sides, brute_force.outcome(impl.mechanism, sides), actual)
            lie = "" if report is None else f"Suppose that {report[0]} lists only {report[1]}. "
            return replace(failure, reason=lie + failure.reason)
    return _against_traditional(impl, market) if impl.has_menu else None


def _against_definition(impl: Implementation, market: Market) -> Failure | None:
    """Judges the matching by the formal definition, for searches on which brute force would take hours."""
    sides = sides_of(market)
    actual = impl.run(sides)
    if not right_answers.meets_spec(impl.mechanism, sides, actual):
        return wrong_outcome(impl.mechanism, sides, brute_force.outcome(impl.mechanism, sides), actual)
    return _against_traditional(impl, market) if impl.has_menu else None


def _against_traditional(impl: Implementation, market: Market, *, brief: bool = False) -> Failure | None:
    """Compares the matchings and the menus with those of the traditional implementation.

    If `brief`, only the first applicant's menu is compared, and an algorithm that gives only menus is not asked for a
    matching.
    """
    sides = sides_of(market)
    applicants = sides.preferences.agents[:1] if brief else sides.preferences.agents
    if impl.every_menu:  # It reads every list in full, so one lazy run may as well try every case.
        menus = impl.menus(sides)
        cases: list[_Case] = [partial(_menu_differs, impl, sides, i, menus[i]) for i in applicants]
        if not brief:
            cases.append(partial(_run_differs, impl, sides, None))
        return _first_failure(cases)
    cases = [partial(_own_menu_differs, impl, sides, i) for i in applicants if impl.has_menu]
    if impl.menu_in_outcome:
        cases += [partial(_run_differs, impl, sides, i) for i in applicants]
    elif not impl.menu_step:
        cases.append(partial(_run_differs, impl, sides, None))
    elif not (brief or impl.wrong):
        cases += [partial(_choice_differs, impl, sides, i) for i in applicants]
    return _first_failure(each(market, cases))


def _first_failure(cases: Sequence[_Case]) -> Failure | None:
    return next((failure for case in cases if (failure := case())), None)


def _menu_differs(impl: Implementation, sides: Sides, i: str, actual: Set[str]) -> Failure | None:
    outcome = traditional(impl.mechanism).outcome
    assert outcome
    with unwatched():
        expected: Set[str] = singleton_menu(outcome, *sides, i)
    return wrong_menu(impl.mechanism, sides, i, expected, actual) if expected ^ actual else None


def _own_menu_differs(impl: Implementation, sides: Sides, i: str) -> Failure | None:
    return _menu_differs(impl, sides, i, impl.menu(sides, i))


def _expected(impl: Implementation, sides: Sides) -> Matching:
    with unwatched():
        return traditional(impl.mechanism).run(sides)


def _choice_differs(impl: Implementation, sides: Sides, i: str) -> Failure | None:
    """Fails unless i's favourite from her menu is her match."""
    choice = favourite(sides.preferences, i, impl.menu(sides, i))
    return None if choice == _expected(impl, sides)[i] else _run_differs(impl, sides, i)


def _run_differs(impl: Implementation, sides: Sides, i: str | None) -> Failure | None:
    return _differs(impl, sides, i, impl.run(sides, i), _expected(impl, sides))


def _differs(impl: Implementation, sides: Sides, i: str | None, actual: Matching, expected: Matching) -> Failure | None:
    if actual == expected:
        return None
    failure = wrong_outcome(impl.mechanism, sides, expected, actual)
    return replace(failure, applicant=i) if impl.menu_in_outcome else failure


# All implementations of a mechanism meet the same markets, so with these caches Z3 answers each question once.
@lru_cache(maxsize=8192)
def _z3_outcome(mechanism: str, market: Market) -> Matching:
    return by_z3.outcome(mechanism, sides_of(market))


@lru_cache(maxsize=8192)
def _z3_menu(mechanism: str, market: Market, i: str) -> frozenset[str]:
    return by_z3.menu(mechanism, sides_of(market), i)


def _against_z3(impl: Implementation, market: Market) -> Failure | None:
    """Compares the matching with Z3's, and the menus too: everyone's for up to 3 applicants, or else the first's."""
    sides = sides_of(market)
    applicants = sides.preferences.agents
    for i in applicants if len(applicants) <= 3 else applicants[:1]:
        if not impl.wrong:
            matching = impl.run(sides, i)
            if failure := _differs(impl, sides, i, matching, _z3_outcome(impl.mechanism, market)):
                return failure
        if impl.has_menu:
            actual, expected = impl.menu(sides, i), _z3_menu(impl.mechanism, market, i)
            if actual != expected:
                return wrong_menu(impl.mechanism, sides, i, expected, actual)
    return None


def _disagreement(impl: Implementation, compare: Comparison, market: Market) -> Failure | None:
    """The test that an implementation passes a comparison. An exception counts as a failure."""
    if impl.refusal(sides_of(market)):
        raise SetAside
    try:
        return compare(impl, market)
    except NoConclusion:
        raise
    except Exception as error:
        return Failure("The implementation raised an exception.", error=repr(error), kind=type(error).__name__)


def _comparison_for(impl: Implementation, plan: Plan) -> tuple[Comparison, str]:
    """The comparison for this search, and the name of its judge for the scope."""
    peer = traditional(impl.mechanism).name
    complete = "complete" in plan.space.assume
    if plan.engine == "hypothesis":
        return _against_z3, "the Z3 oracle"
    # The markets of `random` have rules, which the traditional implementation may not take.
    if plan.engine == "random" or (impl.name == peer and not complete):
        return _against_definition, "the formal definition"
    if impl.name == peer:
        return _against_brute_force, "the brute-force oracle"
    if complete and (plan.engine, plan.only) != ("crosshair", ((3, 2),)):
        return _against_traditional, peer
    return partial(_against_traditional, brief=True), f"{peer}, checking only d1's menu" if impl.has_menu else peer


def _check(impl: Implementation, plan: Plan, runs: float, workers: Workers, progress: Progress) -> Result:
    compare, judge = _comparison_for(impl, plan)
    result = hunt(impl.name, plan, partial(_disagreement, impl, compare), workers, Limit(runs), progress)
    return replace(result.noting(f"against {judge}"), expected="refuted" if impl.wrong else "holds")


def _check_each(impl: Implementation, searches: Sequence[_Search], workers: Workers, progress: Progress) -> Result:
    """Runs the searches in turn while they pass, and joins their results. The last one goes furthest."""
    *earlier, (plan, runs) = searches
    usual = _check_each(impl, earlier, workers, no_progress) if earlier else None
    if usual and usual.verdict not in ("bounded", "sampled"):
        return replace(usual, engine=plan.engine)
    more = _check(impl, plan, runs, workers, progress)
    return usual.and_then(more) if usual and more.verdict == usual.verdict else more


def jobs(impl: Implementation, *, deep: bool = False, seed: int = 0, runs: int | None = None) -> list[Job]:
    """One job for each engine. `runs` does not limit an implementation that is wrong on purpose, which must fail."""

    def job(*searches: _Search, **more: Any) -> Job:
        cut = [(plan, most if impl.wrong else min(most, runs or inf)) for plan, most in searches]
        first_plan, _ = cut[0]
        return Job(impl.name, first_plan.engine, partial(_check_each, impl, cut), **more)

    whole = Plan("exhaustive", Space((3, 3), _COMPLETE), seed, lazy=True)
    exhaustive = job((whole, inf), weight=1)
    if deep:
        exhaustive = job((whole, inf), (replace(whole, space=Space((3, 3), _ONE_SEAT)), inf), weight=1, long=True)

    paths = Plan("crosshair", Space((3, 2), _COMPLETE), seed, only=((2, 2),), explorer=crosshair_process.explore)
    crosshair = job((paths, inf))
    if impl.name in _SYMBOLIC_AT_3X2:
        crosshair = job((paths, inf), (replace(paths, only=((3, 2),)), inf), weight=5)

    sampled = Plan("hypothesis", Space((8, 8)), seed)
    samples: list[_Search] = [(sampled, _UNTIL_FOUND if impl.wrong else _SAMPLES)]
    known = [kind for kind in RULE_FORMATS if impl.knows(kind)]
    if known or impl.splits_pools:  # Splitting takes only some markets with pools, and the rest are set aside.
        ruled = replace(sampled, space=Space((6, 4), rules=tuple((kind, None) for kind in known or [pools.FORMAT.key])))
        if known:
            samples.append((replace(ruled, engine="random"), _SAMPLES_WITH_RULES))
        samples.append((ruled, _SAMPLES))
    return [exhaustive, job(*samples, group=impl.mechanism, weight=2), crosshair]


def verify(
    workers: Workers, *, deep: bool = False, seed: int = 0, runs: int | None = None, progress: Progress = no_progress
) -> list[Result]:
    every_job = [job for impl in IMPLEMENTATIONS.values() for job in jobs(impl, deep=deep, seed=seed, runs=runs)]
    return run_all(every_job, workers, progress)
