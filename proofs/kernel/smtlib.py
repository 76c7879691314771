"""Translates formulas to SMT-LIB, with their quantifiers intact, so that an answer holds for every size.

Sorts and symbols are uninterpreted: the solver is not told how many agents there are. A count, a `has_cycle` and a
hidden definition each become an uninterpreted function of the objects that they mention. For example, "the number of
applicants with an offer to h in s" becomes `count!0(s, h)`, and the same count for t and g becomes `count!0(t, g)`. The
solver knows nothing more about such a function than the step's facts say, so this can lose a proof but never add one.
"""

from collections.abc import Mapping
from enum import IntEnum
from functools import cache
from typing import NamedTuple

from ...spec.choice import with_plain_seats
from ...spec.logic.terms import ONE, Formula, Number, Term, signatures
from ...spec.vocabulary import Applicant, pairs_of

Bound = Mapping[Term, str]  # The SMT-LIB name of each bound variable that is in scope.
_QUANTIFIERS = {"every": "forall", "some": "exists"}
_MEMBERSHIP = {"pairs": "among", "those": "has"}  # For each way to define a set, the word for being in it.
_BUILT_IN = {"and": "and", "or": "or", "not": "not", "=": "=", "less": "<", "sum": "+"}


class Markets(IntEnum):
    """Classes of markets. Each is contained in the next, so a theorem about one also covers those before it."""

    ONE_SEAT = 1
    SEATS = 2
    ANY_RULE = 3


class Encoding(NamedTuple):
    """How one step is put to the solver."""

    markets: Markets | None = Markets.ONE_SEAT  # None means the class of whichever claim is being checked.
    hidden: tuple[str, ...] = ()  # Definitions to leave unexpanded, which keeps the query small.


@cache
def _simplified(term: Term, one_seat: bool) -> Term:
    """Rewrites `matched` as membership in the matching's set of pairs, and removes counts where there is one seat.

    An agent with one seat has 1 for its seats, and "fewer than 1" means "none", which needs no arithmetic.
    """
    args = tuple(_simplified(arg, one_seat) for arg in term.args)
    if term.symbol == "matched":
        return Formula("among", (pairs_of(args[0]), *args[1:]))
    if term.symbol == "seats" and (one_seat or isinstance(args[1], Applicant)):
        return ONE
    if term.symbol == "less" and args[0].symbol == "count" and args[1] is ONE:
        return ~Formula("some", args[0].args, args[0].binds)
    return type(term)(term.symbol, args, term.binds, term.label)


@cache
def _height(term: Term) -> int:
    """The largest number of variables that the term binds along any one path into it."""
    return len(term.binds) + max(map(_height, term.args), default=0)


def _shape(term: Term, inner: tuple[Term, ...], holes: list[Term]) -> object:
    """The term with a hole in place of each object that does not depend on the bound variables `inner`.

    Those objects are appended to `holes`. Terms of the same shape become the same uninterpreted function.
    """
    if depths := [at for at, v in enumerate(inner) if v is term]:
        return depths[-1]
    if term.is_variable or (not isinstance(term, Formula | Number) and term.free.isdisjoint(inner)):
        holes.append(term)
        return type(term)
    return _outline(term, inner, holes)


def _outline(term: Term, inner: tuple[Term, ...], holes: list[Term]) -> object:
    """The shape of a term that is not itself replaced by a hole."""
    inner = (*inner, *term.binds)
    return term.symbol, tuple(map(type, term.binds)), *(_shape(arg, inner, holes) for arg in term.args)


def _is_a_set_of_agents(term: Term) -> bool:
    """Whether it defines a set of agents or of pairs. To define sets of sets would make their number infinite."""
    membership = type(term), *map(type, term.binds), Formula
    return term.symbol in _MEMBERSHIP and membership in signatures(_MEMBERSHIP[term.symbol])


class _Script:
    """Writes terms as text, and collects the declarations that they need. Dicts of None serve as ordered sets."""

    def __init__(self, hidden: tuple[str, ...]) -> None:
        self.hidden = hidden
        self.sorts: dict[type, str] = {}
        self.shapes: dict[object, int] = {}
        self.symbols: dict[str, None] = {}
        self.definitions: dict[str, None] = {}
        self.has_numbers = False

    def sort(self, term: Term) -> str:
        if isinstance(term, Formula):
            return "Bool"
        if isinstance(term, Number):
            self.has_numbers = True
            return "Int"
        return self.sorts.setdefault(type(term), f"{type(term).__name__}{len(self.sorts)}")

    def text(self, term: Term, bound: Bound) -> str:
        if term in bound:
            return bound[term]
        if _is_a_set_of_agents(term):
            return self._defined_set(term, bound)
        if (term.label and term.label.name in self.hidden) or (term.binds and term.symbol not in _QUANTIFIERS):
            return self._unknown_function(term, bound)
        if term.binds:
            names = self._names(term)
            return f"({_QUANTIFIERS[term.symbol]} {self._head(names)} {self.text(term.args[0], {**bound, **names})})"
        if term.symbol in _BUILT_IN or term.symbol.isdecimal():
            self.sort(term)  # Notes whether the script needs arithmetic.
            return self._applied(_BUILT_IN.get(term.symbol, term.symbol), term.args, bound)
        return self._declared(term.symbol, term.args, term, bound)

    def _names(self, binder: Term) -> Bound:
        """Names bound variables by their height, so that two uses of a definition are the same text to the solver."""
        return {v: f"x{_height(binder) - at}" for at, v in enumerate(binder.binds)}

    def _head(self, names: Bound) -> str:
        """A quantifier's list of variables, each with its sort."""
        return f"({' '.join(f'({name} {self.sort(v)})' for v, name in names.items())})"

    def _applied(self, name: str, args: tuple[Term, ...], bound: Bound) -> str:
        return f"({name} {' '.join(self.text(arg, bound) for arg in args)})" if args else name

    def _declared(self, symbol: str, args: tuple[Term, ...], result: Term, bound: Bound) -> str:
        inputs = " ".join(map(self.sort, args))
        name = f"|{symbol} {inputs or self.sort(result)}|"
        self.symbols[f"(declare-fun {name} ({inputs}) {self.sort(result)})"] = None
        return self._applied(name, args, bound)

    def _unknown_function(self, term: Term, bound: Bound) -> str:
        holes: list[Term] = []
        number = self.shapes.setdefault(_outline(term, (), holes), len(self.shapes))
        return self._declared(f"{term.symbol}!{number}", tuple(holes), term, bound)

    def _defined_set(self, term: Term, bound: Bound) -> str:
        """Gives a name to the set of agents or pairs that satisfy a formula, and asserts which are its members."""
        names = {**{v: bound[v] for v in term.free if v in bound}, **self._names(term)}
        the_set = self._unknown_function(term, bound)
        sorts = " ".join(map(self.sort, (term, *term.binds)))
        is_in = f"|{_MEMBERSHIP[term.symbol]} {sorts}|"
        self.symbols[f"(declare-fun {is_in} ({sorts}) Bool)"] = None
        member = f"({is_in} {the_set} {' '.join(names[v] for v in term.binds)})"
        self.definitions[f"(forall {self._head(names)} (= {member} {self.text(term.args[0], names)}))"] = None
        return the_set


def smtlib(*formulas: Formula, markets: Markets = Markets.ONE_SEAT, hidden: tuple[str, ...] = ()) -> str:
    """A script that is unsatisfiable only if the formulas cannot all hold in a market of the given class."""
    script = _Script(hidden)
    spelled_out = formulas if markets is Markets.ANY_RULE else map(with_plain_seats, formulas)
    facts = [script.text(_simplified(formula, markets is Markets.ONE_SEAT), {}) for formula in spelled_out]
    lines = [f"(set-logic {'UFLIA' if script.has_numbers else 'UF'})"]
    lines += [f"(declare-sort {name} 0)" for name in script.sorts.values()]
    return "\n".join([*lines, *script.symbols, *(f"(assert {fact})" for fact in [*script.definitions, *facts])])
