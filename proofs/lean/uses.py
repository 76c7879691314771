"""Recovers a definition from its uses, so that Lean's source can say `stable m (da m)` and define `stable` once.

A use is a term that is spelled out in full, with a label that gives the definition's name and arguments. The definition
is that term with a parameter in place of each argument. A label is believed only if putting the arguments back gives
the same term again, so a wrong label cannot change what a statement says.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from inspect import getdoc, signature
from typing import NamedTuple, cast

from ...spec.logic.connectives import DEFINED, instantiated
from ...spec.logic.terms import Label, Set, Symbol, Term, fresh, signatures, substitute
from ...spec.vocabulary import Agent, Market, Matching, has, pairs_of
from ..theorems.menus import any_mechanism
from .shapes import identity, rebuilt

Argument = Term | str  # A string names a mechanism.
_SIDES = ("Applicant", "Institution")
_ANY_MECHANISM = any_mechanism(fresh(Market)).symbol


class Definition(NamedTuple):
    word: str
    side: str  # The side of the market that this version of the word is about, if any.
    parameters: tuple[Argument, ...]
    body: Term


def is_a_use(term: Term) -> bool:
    """`takes` labels a definition for an applicant, but only a basic word for an institution."""
    return term.label is not None and term.label.name not in ("implies", term.symbol)


def side_of(args: Iterable[Argument]) -> str:
    """The side that the arguments name, or else that of the first agent among them."""
    args = list(args)
    names = [arg for arg in args if isinstance(arg, str)] + [type(arg).__name__ for arg in args]
    return next((name for name in names if name in _SIDES), "")


def arguments(use: Term) -> tuple[Argument, ...]:
    """The arguments of the definition in Lean. A choice is always made from offers, and never from a matching."""
    word, args = cast(Label, use.label)
    if word in ("takes", "surely_takes") and isinstance(args[-1], Matching):
        args = (*args[:-1], pairs_of(args[-1]))
    return tuple(arg for arg in args if not (isinstance(arg, str) and arg in _SIDES))


def is_general(use: Term) -> bool:
    """Whether its arguments are distinct variables, which makes it the best use to recover a definition from."""
    terms = [arg for arg in arguments(use) if isinstance(arg, Term) and not isinstance(arg, Set)]
    return len({arg for arg in terms if arg.is_variable}) == len(terms)


@cache
def definition_in(use: Term) -> Definition | None:
    """None if the arguments do not account for the term."""
    word, labelled = cast(Label, use.label)
    terms = [arg for arg in arguments(use) if isinstance(arg, Term)]
    mechanisms = [arg for arg in arguments(use) if isinstance(arg, str)]
    if len(mechanisms) > 1 or any(signatures(name) != ((Market, Matching),) for name in mechanisms):
        return None
    parameter = {arg: arg if arg.is_variable else fresh(type(arg)) for arg in terms}
    sets = [arg for arg in terms if arg.symbol == "those"]

    def in_general(arg: Argument) -> Argument:
        return visit(arg) if isinstance(arg, Term) else _ANY_MECHANISM if arg in mechanisms else arg

    @cache
    def visit(part: Term) -> Term:
        if part in parameter:
            return parameter[part]
        for members in sets:
            for x in part.free:
                if type(x) is type(members.binds[0]) and identity(part) == identity(_membership(members, x)):
                    return has(parameter[members], x)
        label = part.label and Label(part.label.name, tuple(map(in_general, part.label.args)))
        return type(part)(cast(str, in_general(part.symbol)), tuple(map(visit, part.args)), part.binds, label)

    found = Definition(word, side_of(labelled), tuple(map(in_general, arguments(use))), visit(use))
    return found if set(found.body.free) == set(parameter.values()) and len(parameter) == len(terms) else None


def applied(definition: Definition, args: Sequence[Argument]) -> Term:
    """The use of the definition with these arguments."""
    pairs = list(zip(definition.parameters, args, strict=True))
    body = definition.body
    for name in (arg for arg in args if isinstance(arg, str)):
        body = instantiated(body, _ANY_MECHANISM, Symbol(name, Matching))
    body = substitute(body, {v: arg for v, arg in pairs if isinstance(v, Term) and isinstance(arg, Term)})
    return type(body)(body.symbol, body.args, body.binds, Label(definition.word, tuple(args)))


def is_use_of(definition: Definition, use: Term) -> bool:
    args = arguments(use)
    if list(map(type, args)) != list(map(type, definition.parameters)):
        return False
    body = applied(definition, args)
    if any(isinstance(arg, Set) for arg in args):
        body, use = _without_sets(body), _without_sets(use)
    return identity(body) == identity(use)


def _membership(members: Term, x: Agent | Term) -> Term:
    return substitute(members.args[0], {members.binds[0]: x})


@cache
def _without_sets(term: Term) -> Term:
    """The term with its test in place of each "x is one of those who pass the test"."""
    if term.symbol == "has" and term.args[0].symbol == "those":
        return _without_sets(_membership(*term.args))
    return rebuilt(term, _without_sets)


def as_in_python(definition: Definition) -> tuple[dict[Term, str], str]:
    """The names of its parameters and its docstring, if just one Python function has its name."""
    functions = [function for function in DEFINED if function.__name__ == definition.word]
    names = [name for function in functions for name in signature(function).parameters if name != "side"]
    if len(functions) != 1 or len(names) != len(definition.parameters):
        return {}, ""
    pairs = zip(definition.parameters, names, strict=True)
    return {v: name for v, name in pairs if isinstance(v, Term)}, getdoc(functions[0]) or ""
