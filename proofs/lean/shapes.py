"""Compares terms up to the names of their variables, and replaces parts of them.

Two terms have the same `shape` when Lean would take them for the same, but for which variables are free in them.
"""

from collections.abc import Callable
from functools import cache

from ...spec.logic.terms import Formula, Label, Term
from ...spec.vocabulary import pairs_of

_shapes: dict[object, int] = {}


def parts(term: Term) -> tuple[str, tuple[Term, ...]]:
    """The term's symbol and arguments as Lean has them: `implies` is a connective, and `matched` a case of `among`."""
    # A definition that is an implication has its own label in place of `implies`.
    if term.label and term.symbol == "or" and term.args[0].symbol == "not" and not term.args[0].label:
        return "implies", (term.args[0].args[0], term.args[1])
    if term.symbol == "matched":
        return "among", (pairs_of(term.args[0]), *term.args[1:])
    return term.symbol, term.args


@cache
def shape(term: Term) -> int:
    if term.is_variable:
        return _shapes.setdefault(type(term), len(_shapes))
    symbol, args = parts(term)
    places = {v: at for at, v in enumerate(term.free)} | {v: -1 - at for at, v in enumerate(term.binds)}
    inside = tuple((shape(arg), *(places[v] for v in arg.free)) for arg in args)
    return _shapes.setdefault((symbol, type(term), tuple(map(type, term.binds)), inside), len(_shapes))


def identity(term: Term) -> tuple[object, ...]:
    """Equal for two terms exactly when they differ only in the names of bound variables."""
    return shape(term), *(v.symbol for v in term.free)


def rebuilt(term: Term, new: Callable[[Term], Term]) -> Term:
    """The term with `new(arg)` in place of each argument, and no label, unless it is an implication."""
    symbol, args = parts(term)
    args = tuple(map(new, args))
    if symbol == "implies":
        return Formula("or", (Formula("not", args[:1]), args[1]), label=Label(symbol, args))
    return type(term)(symbol, args, term.binds)
