"""Reads a user's property, written as a formula in the spec's logic, into a `MechanismProperty`.

The user's function takes a market and a matching, `(m, mu)`, or a mechanism and a market, `(f, m)`. It is called once,
on variables, and returns a formula. That formula may apply the mechanism to `m` and to one edit of `m`, such as
`reporting(m, i, r)`. The result is then checked in the same way as a built-in property.
"""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import replace
from types import CodeType, ModuleType
from typing import Any, cast

from ...spec.deviations import by_reports, edited, m
from ...spec.logic.terms import (
    DRAWN,
    Formula,
    Label,
    Sort,
    Symbol,
    T,
    Term,
    arbitrary_symbols,
    name_of,
    substitute,
    subterms,
    variable,
)
from ...spec.mechanism_properties import (
    ANY,
    BY_FORMULA,
    MECHANISM_PROPERTIES,
    MechanismProperty,
    after,
    before,
    property_named,
)
from ...spec.text.errors import BadInput
from ...spec.vocabulary import Applicant, Institution, Market, Matching, Preference, Priority
from ..targets import user_code
from ..targets.shipping import Code

_LANGUAGE = "matchproof.proofs.language"
# The sort of a further parameter comes from its annotation or, failing that, from its name.
_BY_NAME = {**dict.fromkeys("ijkab", Applicant), **dict.fromkeys("hg", Institution), "r": Preference, "p": Priority}
_BY_ANNOTATION = {sort.__name__: sort for sort in (Applicant, Institution, Preference, Priority, Matching)}


def property_if_formula(code: Code) -> MechanismProperty | None:
    """The built-in property of this name, or the user's formula. None for any other spec."""
    if callable(code):
        return own_formula(user_code.name_of(code), code)
    if ":" not in code or code.endswith("-menu"):
        return MECHANISM_PROPERTIES.get(code)
    return own_formula(code, user_code.load_function(code))


def property_of(code: Code, place: str) -> MechanismProperty:
    """As `property_if_formula`, but raises BadInput in place of None. `place` names the option."""
    if isinstance(code, str) and ":" not in code:
        return property_named(code, place)
    prop = property_if_formula(code)
    if prop is None:
        raise BadInput(f"{place}: {user_code.name_of(code)} must return a formula, built from {_LANGUAGE}")
    return prop


def _names(code: CodeType) -> Iterator[str]:
    """The global and attribute names that this code uses, including those in its nested functions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _uses_logic(value: object, seen: set[int]) -> bool:
    """Whether this is part of the logic, or a function that refers to some part of it.

    A property in plain Python may do anything, so this is decided without calling it.
    """
    if isinstance(value, ModuleType):
        return value.__name__ == _LANGUAGE
    if isinstance(value, Term | Sort | Symbol):
        return True
    if not inspect.isfunction(value) or id(value) in seen:
        return False
    seen.add(id(value))
    if user_code.is_ours(value.__code__.co_filename):
        return "Formula" in str(value.__annotations__.get("return"))
    used = [value.__globals__.get(name) for name in _names(value.__code__)]
    used += [cell.cell_contents for cell in value.__closure__ or ()]
    return any(_uses_logic(other, seen) for other in used)


def own_formula(name: str, function: Callable[..., Any]) -> MechanismProperty | None:
    """The property that the function states, or None if the function is plain Python."""
    if not _uses_logic(function, set()):
        return None
    try:
        with user_code.silenced():
            formula = function(*_arguments(function))
    except BadInput as error:
        raise BadInput(f"{name}: {error}") from None
    except (Exception, SystemExit) as error:
        raise BadInput(f"{name}: {user_code.describe(error)}") from None
    if not isinstance(formula, Formula):
        raise BadInput(f"{name}: uses names from {_LANGUAGE}, so it must return a formula")
    return _as_property(name, formula)


def _arguments(function: Callable[..., Any]) -> list[object]:
    """The terms to call the function on. Each parameter after the first two is a variable, unless it has a default."""
    parameters = list(inspect.signature(function).parameters.values())
    if len(parameters) < 2:
        raise BadInput("must take a market and a matching, (m, mu), or a mechanism and a market, (f, m)")
    if parameters[1].name == "f" or parameters[0].name in ("mu", "matching"):
        raise BadInput("has its first two parameters the wrong way round: write (m, mu) or (f, m)")
    of_a_matching = parameters[0].name in ("m", "market") or _annotation(parameters[0]) == "Market"
    arguments: list[object] = [m, ANY(m)] if of_a_matching else [ANY, m]
    for parameter in parameters[2:]:
        if parameter.default is parameter.empty:
            sort = _BY_ANNOTATION.get(_annotation(parameter)) or _BY_NAME.get(parameter.name)
            if sort is None:
                raise BadInput(f"annotate `{parameter.name}` as one of {', '.join(_BY_ANNOTATION)}")
            arguments.append(variable(sort, parameter.name))
    return arguments


def _annotation(parameter: inspect.Parameter) -> str:
    return str(getattr(parameter.annotation, "__name__", parameter.annotation)).rpartition(".")[2]


def _with_free(term: Term, wanted: set[Term], positive: bool = True) -> Term:
    """Drops the universal quantifiers over the `wanted` variables, which leaves those variables free.

    Under a negation (not `positive`), it is `some` that is universal.
    """
    if term.symbol == ("every" if positive else "some") and wanted.intersection(term.binds):
        body = _with_free(term.args[0], wanted, positive)
        binds = tuple(v for v in term.binds if v not in wanted)
        return Formula(term.symbol, (body,), binds) if binds else body
    if term.symbol not in ("not", "and", "or", "every" if positive else "some"):
        return term
    args = tuple(_with_free(arg, wanted, positive != (term.symbol == "not")) for arg in term.args)
    is_as_it_was = all(new is old for new, old in zip(args, term.args, strict=True))
    return term if is_as_it_was else Formula(term.symbol, args, term.binds)


def _is_outcome(term: Term) -> bool:
    return isinstance(term, Matching) and term.symbol == ANY(m).symbol and not term.is_variable


def _with_outcomes(term: T) -> T:
    """Replaces the mechanism's matchings on the market and on its edit by the variables `before` and `after`."""
    if _is_outcome(term):
        return cast(T, before if term.args[0] is m else after)
    if not any(map(_is_outcome, subterms(term))):
        return term
    label = term.label and Label(
        term.label.name, tuple(arg if isinstance(arg, str) else _with_outcomes(arg) for arg in term.label.args)
    )
    return type(term)(term.symbol, tuple(map(_with_outcomes, term.args)), term.binds, label)


def _needs_one_seat(term: Term) -> bool:
    """Whether the term compares an institution's matches. Its list ranks applicants, but not sets of them."""
    label = term.label
    return bool(label and label.name in ("gains", "unmoved") and any(isinstance(x, Institution) for x in label.args))


def _as_property(name: str, formula: Formula) -> MechanismProperty:
    """Splits the formula into the edit that it asks about, and a condition on the two matchings."""
    asked_about = [cast(Market, part.args[0]) for part in subterms(formula) if _is_outcome(part)]
    edits = [market for market in asked_about if market is not m]
    drawn = {v for market in edits for v in market.free if v.symbol.startswith(DRAWN)}
    if any(v.symbol.startswith(DRAWN) for v in formula.free):
        raise BadInput(f"{name}: a variable is drawn from a sort outside its quantifier; write every(...) or some(...)")
    domain = replace(BY_FORMULA, one_seat=any(map(_needs_one_seat, subterms(formula))))
    formula = cast(Formula, _with_free(formula, drawn))
    if len(edits) > 1 or any(v in drawn for part in subterms(formula) for v in part.binds):
        raise BadInput(f"{name}: may ask the mechanism about m and one edit of it, and must hold for every such edit")
    if any(isinstance(v, Market) and v is not m for term in (formula, *edits) for v in term.free):
        raise BadInput(f"{name}: may speak only of the market m, and of what `reporting` makes of it")
    if arbitrary_symbols(formula):
        raise BadInput(f"{name}: has a variable for a mechanism; take it as the first parameter, as in (f, m)")
    if not asked_about:
        raise BadInput(f"{name}: says nothing of the mechanism's matching")
    # The edit's variables get readable names, such as i_1 and r_2, since the failure sentence prints them.
    letters: dict[type[Term], str] = {Applicant: "i", Institution: "h", Preference: "r", Priority: "p"}
    in_order = dict.fromkeys(v for market in edits for v in market.free if v in drawn)
    names = {v: variable(type(v), f"{letters.get(type(v), 'x')}_{at}") for at, v in enumerate(in_order, 1)}
    formula = _with_outcomes(substitute(formula, names))
    edit = by_reports(substitute(edits[0], names)) if edits else None
    shown = [name_of(v) for v in formula.free if not isinstance(v, Market | Matching) and v is not edited]
    where = ", ".join(f"{letter} = {{{letter}}}" for letter in shown)
    return MechanismProperty(name, formula, f"The formula is false{where and ' for '}{where}.", edit, domain)
