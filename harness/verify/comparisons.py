"""What `verify` holds an implementation to on one market: an oracle, or the traditional implementation."""

from collections.abc import Callable, Sequence, Set
from dataclasses import replace
from functools import lru_cache, partial

from ...impls import IMPLEMENTATIONS, traditional
from ...impls.brute_force import singleton_menu
from ...impls.choices import favourite
from ...impls.implementation import Implementation
from ...oracles import brute_force, by_z3
from ...spec.markets.lists import Matching, Sides
from ...spec.markets.market import Market, sides_of
from ..markets.lazy import each, unwatched
from ..result import Failure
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
