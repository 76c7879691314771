"""The words that build formulas: connectives, quantifiers and named definitions.

A quantifier is written as a generator expression over a sort, as in `some(matched(mu, a, h) for h in Institution)`.
That loop runs just once, with a new variable for h. `some` then binds the variable, and the result is a formula.
"""

import dis
from collections.abc import Callable, Iterator
from functools import cache, wraps
from inspect import signature
from types import CodeType
from typing import Any, ParamSpec, cast

from .terms import (
    Formula,
    Label,
    Number,
    Set,
    Sort,
    SortError,
    Symbol,
    T,
    Term,
    as_term,
    drawing,
    fresh,
    signatures,
    substitute,
)

P = ParamSpec("P")
DEFINED: list[Callable[..., Any]] = []  # Every `definition`, so that its docstring can go with it into Lean.


def named(name: str, term: T, *args: object) -> T:
    """Labels the term, so that it prints as name(args).

    It stays unlabelled if it is a variable, or if those arguments would hide a part.
    """
    shown = tuple(arg for arg in map(_shown, args) if arg is not None)
    mentioned = {v for arg in shown if isinstance(arg, Term) for v in arg.free}
    if term.is_variable or len(shown) < len(args) or mentioned != set(term.free):
        return term
    return type(term)(term.symbol, term.args, term.binds, Label(name, shown))


def definition(spell_out: Callable[P, T]) -> Callable[P, T]:
    """A decorator for a function that builds a formula. The formula then prints as a call, such as `stable(m, mu)`."""
    parameters = signature(spell_out)
    DEFINED.append(spell_out)

    @wraps(spell_out)
    def labelled(*args: P.args, **keywords: P.kwargs) -> T:
        in_order = parameters.bind(*args, **keywords).args if keywords else args
        return named(spell_out.__name__, spell_out(*args, **keywords), *in_order)

    return labelled


def _shown(arg: object) -> Term | str | None:
    if isinstance(arg, Symbol):
        return arg.name
    if isinstance(arg, Sort):
        return arg.__name__
    return arg if isinstance(arg, Term | str) else None


@definition
def implies(p: Formula, q: Formula) -> Formula:  # Not `>>`, which binds more tightly than `&`.
    if not (type(p) is type(q) is Formula):
        raise SortError(f"ill-sorted: there is no `implies` of ({type(p).__name__}, {type(q).__name__})")
    return ~p | q


def same(x: T | int, y: T | int) -> Formula:
    """x equals y, which is of the same sort. Between formulas, it is "if and only if"."""
    return Formula("=", (as_term(x), as_term(y)))


@cache
def _has_filter(code: CodeType) -> bool:
    """Whether a generator expression has an `if`. In its bytecode, each loop jumps back once, and so does an `if`."""
    names = [instruction.opname for instruction in dis.get_instructions(code)]
    return sum("JUMP_BACKWARD" in name for name in names) > names.count("FOR_ITER")


def bind(sort: type[T], binder: str, cases: Iterator[Formula]) -> T:
    """Runs the generator expression `cases` once, and binds the variables that its loops draw from sorts."""
    code = getattr(cases, "gi_code", None)
    word = {"count": "how_many", "cycle": "has_cycle"}.get(binder, binder)  # As users write it.
    if code is None:
        raise SortError(f"`{word}` takes a generator expression, as in {word}(... for a in Applicant)")
    running: list[Term] = []
    token = drawing.set(running)
    try:
        body = next(cast(Iterator[object], cases), None)
        drawn = tuple(running)
        more = next(cases, None)
    finally:
        drawing.reset(token)
    if _has_filter(code):
        raise SortError(f"a filter in `{word}` is Python's `if`, which the solver never sees: use & or implies")
    if not isinstance(body, Formula) or more is not None:
        raise SortError(f"`{word}` takes one formula, with a loop over a sort for each variable")
    if not (used := tuple(v for v in drawn if v in body.free)):
        raise SortError(f"`{word}` takes a generator expression that uses a variable drawn from a sort")
    return sort(binder, (body,), drawn if binder == "count" else used)  # An unused loop still multiplies a count.


def every(cases: Iterator[Formula]) -> Formula:
    return bind(Formula, "every", cases)


def some(cases: Iterator[Formula]) -> Formula:
    return bind(Formula, "some", cases)


def how_many(cases: Iterator[Formula]) -> Number:
    """The number of cases in which a formula holds, as in how_many(matched(mu, a, h) for a in Applicant)."""
    return bind(Number, "count", cases)


def count(test: Callable[..., Formula], *sorts: type[Term]) -> Number:
    """`how_many`, for a test that is a function."""
    variables = tuple(map(fresh, sorts))
    return Number("count", (test(*variables),), variables)


def those(sort: type[T], test: Callable[[T], Formula]) -> Set:
    """The set of the agents of this sort who pass the test."""
    v = fresh(sort)
    return Set("those", (test(v),), (v,))


def for_all(formula: Formula, *variables: Term) -> Formula:
    return Formula("every", (formula,), variables) if variables else formula


def has_cycle(arrows: Iterator[Formula]) -> Formula:
    """`has_cycle(arrow(x, y) for x in S for y in S)`: following the arrows can lead back to the start."""
    formula = bind(Formula, "cycle", arrows)
    if len(formula.binds) != 2 or type(formula.binds[0]) is not type(formula.binds[1]):
        raise SortError("`has_cycle` takes two variables of one sort")
    return formula


def fixed(spell_out: Callable[..., Formula], *sorts: type[Term]) -> Callable[..., Formula]:
    """Builds a definition's formula once, and returns a function that only substitutes arguments into it.

    The Python function itself could give each use a different meaning, by looking at its arguments.
    """
    holes = [fresh(sort) for sort in sorts]
    formula = spell_out(*holes)
    return lambda *args: substitute(formula, dict(zip(holes, args, strict=True)))


def instantiated(term: T, symbol: str, meaning: Callable[..., Any]) -> T:
    """The term with `meaning(x)` in place of each `symbol(x)`: a given mechanism, say, in place of `any_mechanism`."""
    ((*takes, gives),) = signatures(symbol)
    holes = [fresh(sort) for sort in takes]
    body = meaning(*holes)
    if type(body) is not gives:
        raise SortError(f"in place of {symbol}, give a function from {takes[0].__name__} to {gives.__name__}")
    # The meaning's own variables go by other names until the end, so that no quantifier of the term captures them.
    aliases = {v: fresh(type(v)) for v in body.free if v not in set(holes)}

    @cache
    def visit(part: Term) -> Term:
        args = tuple(map(visit, part.args))
        if part.symbol == symbol:
            return substitute(body, aliases | dict(zip(holes, args, strict=True)))
        rebuilt = type(part)(part.symbol, args, part.binds)
        return named(part.label.name, rebuilt, *map(in_label, part.label.args)) if part.label else rebuilt

    def in_label(arg: Term | str) -> object:
        if isinstance(arg, Term):
            return visit(arg)
        return meaning if arg == symbol else arg

    return cast(T, substitute(visit(term), {alias: v for v, alias in aliases.items()}))


def restricted(term: T, sort: type[Term], test: Callable[[Any], Formula]) -> T:
    """The term, with every quantifier over the sort ranging only over those that pass the test."""
    args = tuple(restricted(arg, sort, test) for arg in term.args)
    for v in term.binds:
        if type(v) is sort:
            body = cast(Formula, args[0])
            args = (implies(test(v), body) if term.symbol == "every" else test(v) & body,)
    if all(new is old for new, old in zip(args, term.args, strict=True)):
        return term
    return type(term)(term.symbol, args, term.binds)
