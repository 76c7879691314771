"""Compiles a formula to a Python function of a `World` and the values of its variables.

The source is built from formulas alone. No name from a market ever enters it.
"""

from collections.abc import Callable
from typing import Any

from .loops import Loop, plan
from .memo import memo
from .terms import Term, name_of
from .vocabulary import Applicant, Market, Schedule

_LISTS = {"preference": "preferences", "priority": "priorities"}
_OPERATORS = {"and": "and", "or": "or", "=": "==", "less": "<"}


@memo
def compiled(formula: Term, *variables: Term) -> Callable[..., Any]:
    return eval(f"lambda world, {', '.join(map(_code, variables))}: {_code(formula)}")


def _code(term: Term) -> str:
    if term.is_variable:
        return f"{type(term).__name__}_{name_of(term).encode().hex()}"  # Python would merge some unlike letters.
    match term.symbol, term.args:
        case "some", (body,):
            return f"any({_cases(term, body, True)})"
        case "every", (body,):
            return f"(not any({_cases(term, body, False)}))"
        case "count", (body,):
            return f"sum({_cases(term, body, True)})"
        case "cycle", (body,):
            x, y = term.binds
            arrows = f"[{_code(y)} for {_code(y)} in {_sort(y)} if {_code(body)}]"
            return f"bool(world['cycle']({{{_code(x)}: {arrows} for {_code(x)} in {_sort(x)}}}))"
        case "not", (p,):
            return f"(not {_code(p)})"
        case "=", (Market() | Schedule() as x, y):
            return f"world['same {type(x).__name__}']({_code(x)}, {_code(y)})"
        case operator, (p, q) if operator in _OPERATORS:
            return f"({_code(p)} {_OPERATORS[operator]} {_code(q)})"
        case "on", (ranking, y):
            return f"({_score(ranking, y)} is not None)"
        case "above", (ranking, y, z):
            return f"world['above']({_score(ranking, y)}, {_score(ranking, z)})"
        case "preference" | "priority", (m, x):
            return f"tuple({_code(m)}.{_LISTS[term.symbol]}.read({_code(x)}))"
        case "seats", (m, x):
            return "1" if isinstance(x, Applicant) else f"{_code(m)}.priorities.seats({_code(x)})"
        case "matched" | "among", (mu, a, h):
            return f"({_code(h)} in {_code(mu)}.of_applicant[{_code(a)}])"
        case symbol, args:
            return f"world[{symbol!r}]({', '.join(map(_code, args))})"


def _sort(variable: Term) -> str:
    return f"world[{type(variable).__name__!r}]"


def _score(ranking: Term, y: Term) -> str:
    if ranking.symbol in _LISTS:  # One query, so that a lazy list need not be revealed in full.
        m, x = ranking.args
        return f"{_code(m)}.{_LISTS[ranking.symbol]}.score({_code(x)}, {_code(y)})"
    return f"world['place']({_code(ranking)}, {_code(y)})"


def _cases(quantifier: Term, body: Term, positive: bool) -> str:
    """A generator with an item for each case in which the body holds (or fails)."""
    return f"True {' '.join(map(_loop, plan(quantifier.binds, body, positive)))}"


def _loop(loop: Loop) -> str:
    v = loop.variable
    members = _sort(v)
    if loop.partner_in is not None:
        mu, a, h = map(_code, loop.partner_in.args)
        members = f"{mu}.of_institution[{h}]" if isinstance(v, Applicant) else f"{mu}.of_applicant[{a}]"
    tests = "".join(f" if {'' if positive else 'not '}{_code(part)}" for part, positive in loop.tests)
    return f"for {_code(v)} in {members}{tests}"
