"""Compiles a formula to a Python function of a `World` and the values of its variables.

The source is built from formulas alone. No name from a market ever enters it.
"""

from collections.abc import Callable
from typing import Any

from .logic import Term, conjuncts
from .memo import memo
from .vocabulary import Applicant

_LISTS = {"preference": "preferences", "priority": "priorities"}


@memo
def compiled(formula: Term, *variables: Term) -> Callable[..., Any]:
    return eval(f"lambda world, {', '.join(map(_code, variables))}: {_code(formula)}")


def _code(term: Term) -> str:
    if term.is_variable:
        return f"{type(term).__name__}_{term.symbol[1:]}"
    match term.symbol, term.args:
        case "some", (body,):
            return f"any({_cases(term.binds, body, True)})"
        case "every", (body,):
            return f"(not any({_cases(term.binds, body, False)}))"
        case "count", (body,):
            return f"sum({_cases(term.binds, body, True)})"
        case "cycle", (body,):
            x, y = term.binds
            arrows = f"[{_code(y)} for {_code(y)} in {_sort(y)} if {_code(body)}]"
            return f"bool(world['cycle']({{{_code(x)}: {arrows} for {_code(x)} in {_sort(x)}}}))"
        case "not", (p,):
            return f"(not {_code(p)})"
        case "and" | "or" | "=" | "less", (p, q):
            operator = {"=": "==", "less": "<"}.get(term.symbol, term.symbol)
            return f"({_code(p)} {operator} {_code(q)})"
        case "on", (ranking, y):
            return f"({_score(ranking, y)} is not None)"
        case "above", (ranking, y, z):
            return f"world['above']({_score(ranking, y)}, {_score(ranking, z)})"
        case "preference" | "priority", (m, x):
            return f"tuple({_code(m)}.{_LISTS[term.symbol]}.read({_code(x)}))"
        case "seats", (m, x):
            return "1" if isinstance(x, Applicant) else f"{_code(m)}.priorities.seats({_code(x)})"
        case "matched", (mu, a, h):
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


def _cases(variables: tuple[Term, ...], body: Term, positive: bool) -> str:
    """A generator with an item for each case in which the body holds (or fails).

    Each condition is tested as soon as its variables are known. A variable that must be someone's
    partner ranges over those partners alone.
    """
    waiting, loops = conjuncts(body, positive), list[str]()
    for at, v in enumerate(variables):
        later = set(variables[at + 1 :])
        ready = [(part, sign) for part, sign in waiting if later.isdisjoint(part.free)]
        waiting = [part for part in waiting if part not in ready]
        members = _sort(v)
        for part, sign in ready:
            if sign and part.symbol == "matched" and v in part.args[1:] and v not in part.args[0].free:
                mu, a, h = map(_code, part.args)
                members = f"{mu}.of_institution[{h}]" if isinstance(v, Applicant) else f"{mu}.of_applicant[{a}]"
                ready.remove((part, sign))
                break
        tests = "".join(f" if {'' if sign else 'not '}{_code(part)}" for part, sign in ready)
        loops.append(f"for {_code(v)} in {members}{tests}")
    return f"True {' '.join(loops)}"
