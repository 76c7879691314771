"""Plans the loops that find the cases of a quantifier, so that few are tried."""

from typing import NamedTuple

from .terms import Term, conjuncts

Test = tuple[Term, bool]  # A formula, and whether it must hold or fail.


class Loop(NamedTuple):
    variable: Term
    partner_in: Term | None  # A `matched` formula. The variable need only range over the partners that it names.
    tests: list[Test]


def plan(variables: tuple[Term, ...], body: Term, positive: bool) -> list[Loop]:
    """Each condition is tested as soon as its variables are known."""
    waiting = conjuncts(body, positive)
    loops: list[Loop] = []
    for at, v in enumerate(variables):
        later = set(variables[at + 1 :])
        ready = [test for test in waiting if later.isdisjoint(test[0].free)]
        waiting = [test for test in waiting if not later.isdisjoint(test[0].free)]
        shortcut = next((test for test in ready if _names_partners(test, v)), None)
        tests = [test for test in ready if test is not shortcut]
        loops.append(Loop(v, shortcut[0] if shortcut else None, tests))
    return loops


def _names_partners(test: Test, v: Term) -> bool:
    formula, positive = test
    return positive and formula.symbol in ("matched", "among") and v in formula.free and v not in formula.args[0].free
