"""Checks every implementation against the oracles, with every engine."""

from collections.abc import Callable, Set
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from ..hunt.engines import Plan
from ..hunt.jobs import Job, run_all
from ..hunt.lazy import each
from ..hunt.result import Failure, Result
from ..hunt.search import Progress, hunt, quietly
from ..hunt.space import Space
from ..hunt.workers import Workers
from ..impls import IMPLEMENTATIONS, traditional
from ..impls.brute_force import singleton_menu
from ..impls.choices import favourite
from ..impls.implementation import Implementation
from ..oracles import brute, smt
from ..spec.lists import Sides
from ..spec.market import Market, sides_of
from ..text.errors import NoConclusion
from . import reference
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


def _with_spec(row: Implementation, market: Market) -> Failure | None:
    """For a traditional implementation on all partial markets, where brute force would take hours."""
    sides = sides_of(market)
    if not reference.meets_spec(row.mechanism, sides, actual := row.run(sides)):
        return wrong_outcome(row.mechanism, sides, brute.outcome(row.mechanism, sides), actual)
    return _with_traditional(row, market) if row.has_menu else None


def _with_traditional(row: Implementation, market: Market, *, brief: bool = False) -> Failure | None:
    """If `brief`, only the first applicant is i, and what gives only menus is not asked to pick from them."""
    sides, peer = sides_of(market), traditional(row.mechanism)
    applicants = sides.preferences.agents[: 1 if brief else None]
    if row.every_menu:  # It reads everything, so one lazy run may as well test everything.
        menus = row.menus(sides)
        tests = [partial(_menu_differs, peer, sides, i, menus[i]) for i in applicants]
        tests += [partial(_run_differs, row, sides, None)] * (not brief)
    else:
        cases = [(_own_menu_differs, i) for i in applicants if row.has_menu]
        if row.menu_step:
            cases += [(_choice_differs, i) for i in applicants if not (brief or row.wrong)]
        else:
            cases += [(_run_differs, i) for i in applicants[: None if row.menu_in_outcome else 1]]
        tests = [partial(test, row, sides, i) for test, i in each(market, cases)]
    return next((failure for test in tests if (failure := test())), None)


def _menu_differs(peer: Implementation, sides: Sides, i: str, actual: Set[str]) -> Failure | None:
    assert peer.outcome
    expected: Set[str] = singleton_menu(peer.outcome, *sides, i)
    return wrong_menu(peer.mechanism, sides, i, expected, actual) if expected ^ actual else None


def _own_menu_differs(row: Implementation, sides: Sides, i: str) -> Failure | None:
    return _menu_differs(traditional(row.mechanism), sides, i, row.menu(sides, i))


def _choice_differs(row: Implementation, sides: Sides, i: str) -> Failure | None:
    same = favourite(sides.preferences, i, row.menu(sides, i)) == traditional(row.mechanism).run(sides)[i]
    return None if same else _run_differs(row, sides, i)


def _run_differs(row: Implementation, sides: Sides, i: str | None) -> Failure | None:
    actual, expected = row.run(sides, i), traditional(row.mechanism).run(sides)
    if actual == expected:
        return None
    return replace(wrong_outcome(row.mechanism, sides, expected, actual), applicant=i if row.menu_in_outcome else None)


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
    complete, peer = "complete" in plan.space.assume, traditional(row.mechanism).name
    if plan.engine == "hypothesis":
        compare, judge = _with_z3, "the Z3 oracle"
    elif row.name != peer:
        compare, judge = (
            partial(_with_traditional, brief=not complete),
            peer + ", with d1 as i" * (row.has_menu and not complete),
        )
    else:
        compare, judge = (
            (_with_brute_force, "the brute-force oracle") if complete else (_with_spec, "the compiled spec")
        )
    result = hunt(row.name, plan, _Agrees(row, compare), workers, progress=progress)
    return replace(result, expected="refuted" if row.wrong else "holds", scope=f"{result.scope}; against {judge}")


def _check_deeply(row: Implementation, plan: Plan, workers: Workers, progress: Progress) -> Result:
    usual = _check(row, plan, workers, quietly)
    if usual.verdict != "bounded":
        return usual
    deep = _check(row, replace(plan, space=Space((3, 3), _ONE_SEAT)), workers, progress)
    return replace(deep, scope=f"{deep.scope}. Also {usual.scope}") if deep.verdict == "bounded" else deep


def jobs(row: Implementation, *, deep: bool = False, seed: int = 0) -> list[Job]:
    """One for each engine. A search for a fault that is known to exist may go on until it finds it."""
    complete = _ONE_SEAT | {"complete"}
    exhaustive = Plan("exhaustive", Space((3, 3), complete), seed, lazy=True)
    sampled = Plan("hypothesis", Space((8, 8)), seed, effort=10_000 if row.wrong else 60)
    symbolic = Plan("crosshair", Space((3, 2), complete), seed, only=((3, 2) if row.wrong else (2, 2),), effort=10_000)
    return [
        Job(row.name, "exhaustive", partial(_check_deeply if deep else _check, row, exhaustive), long=deep),
        Job(row.name, "hypothesis", partial(_check, row, sampled), group=row.mechanism),
        Job(row.name, "crosshair", partial(_check, row, symbolic)),
    ]


def verify(workers: Workers, *, deep: bool = False, seed: int = 0, progress: Progress = quietly) -> list[Result]:
    return run_all(
        [job for row in IMPLEMENTATIONS.values() for job in jobs(row, deep=deep, seed=seed)], workers, progress
    )
