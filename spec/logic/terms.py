"""Many-sorted first-order formulas, as data.

A term is a tree of symbols, and its class is its sort: `Formula`, `Number`, or one from `spec/vocabulary.py`. So `p &
q` computes nothing, but builds `Formula("and", (p, q))`. A term whose sorts do not fit cannot be built.

A definition is written once as such a formula. `evaluate.py` compiles it to Python, `oracles/solving/ground.py` spells
it out over NxM agents for a solver, and `proofs/kernel/smtlib.py` keeps its quantifiers.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, KeysView, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import count
from typing import Any, Generic, NamedTuple, NoReturn, Self, TypeVar
from weakref import WeakValueDictionary

T = TypeVar("T", bound="Term")
Signature = tuple[type["Term"], ...]  # The sorts of the arguments, then that of the result.
NAMED, DRAWN = "?", "#"  # A variable's symbol starts with one: "?m" is from `variable`, "#7" from `fresh`.
# A symbol whose name starts with this, such as `any_mechanism`, has no definition, and stands for any function.
ARBITRARY = "any_"
_LARGEST_NUMERAL = 1000  # A solver for one size spells a number out in unary.
BINDERS = ("every", "some", "cycle", "count", "those", "pairs")

_serial = count(1)
_signatures: dict[str, tuple[Signature, ...]] = {}
_terms: WeakValueDictionary[tuple[object, ...], Any] = WeakValueDictionary()  # Every live term, by its parts.
drawing: ContextVar[list[Term]] = ContextVar("drawing")  # The variables of the loops that a quantifier is running.


class SortError(TypeError):
    """A formula that has no meaning."""


class Sort(type):
    def __iter__(cls: type[T]) -> Iterator[T]:  # pyright: ignore[reportGeneralTypeIssues]
        """`for a in Applicant` yields one fresh variable, for `every` or `some` to bind while the loop runs."""
        running = drawing.get([])
        running.append(fresh(cls))
        try:
            yield running[-1]  # pyright: ignore[reportReturnType]
        finally:
            running.pop()


class Label(NamedTuple):
    """Records that a term is a definition applied to these arguments. It is used only for printing."""

    name: str
    args: tuple[Term | str, ...]


class Term(metaclass=Sort):
    """A declared symbol applied to arguments of the right sorts, or a variable.

    Terms with the same parts are one object, so `is` compares them. Python's `==` would answer at once
    a question that is meant for the solver, and is refused.
    """

    symbol: str
    args: tuple[Term, ...]
    binds: tuple[Term, ...]  # The variables that it binds, if its symbol is one of BINDERS.
    label: Label | None
    is_variable: bool
    free: KeysView[Term]  # Its free variables, in order of first appearance.

    def __new__(
        cls, symbol: str, args: tuple[Term, ...] = (), binds: tuple[Term, ...] = (), label: Label | None = None
    ) -> Self:
        key = cls, symbol, tuple(map(id, args)), tuple(map(id, binds)), label
        if (term := _terms.get(key)) is None:
            _require_well_sorted(cls, symbol, args, binds)
            is_variable = symbol.startswith((NAMED, DRAWN))
            if is_variable and label:  # It would be another variable to the kernel, and the same one to a solver.
                raise SortError("a variable cannot be labelled as a definition")
            term = _terms[key] = super().__new__(cls)
            free: dict[Term, None] = {term: None} if is_variable else {v: None for arg in args for v in arg.free}
            for v in binds:
                free.pop(v, None)
            vars(term).update(symbol=symbol, args=args, binds=binds, label=label)
            vars(term).update(is_variable=is_variable, free=free.keys())
        return term

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a term is immutable")

    __hash__ = object.__hash__

    def __eq__(self, other: object) -> NoReturn:
        raise SortError("Python's `==`, `!=` and `in` cannot compare terms: use same(x, y) or ~same(x, y)")

    def __contains__(self, other: object) -> NoReturn:
        raise SortError("Python's `in` cannot look into a term: use lists(m, x, y) or matched(mu, x, y)")

    def __bool__(self) -> NoReturn:
        raise SortError(
            "a term has no truth value: use &, |, ~, implies, every and some, not Python's `and`, `or`, `not`, `if`, "
            "`all` and `any`, and write x < y < z as (x < y) & (y < z)"
        )

    def __deepcopy__(self, _: object) -> Self:
        return self


class Formula(Term):
    def __and__(self, other: Formula) -> Formula:
        return Formula("and", (self, other))

    def __or__(self, other: Formula) -> Formula:
        return Formula("or", (self, other))

    def __invert__(self) -> Formula:
        return Formula("not", (self,))


class Number(Term):
    """A whole number, from 0. It can be compared with, or added to, another or a Python `int`."""

    def __lt__(self, other: Number | int) -> Formula:
        return Formula("less", (self, as_term(other)))

    def __gt__(self, other: Number | int) -> Formula:
        return Formula("less", (as_term(other), self))

    def __le__(self, other: Number | int) -> Formula:
        return ~(self > other)

    def __ge__(self, other: Number | int) -> Formula:
        return ~(self < other)

    def __add__(self, other: Number | int) -> Number:
        return Number("sum", (self, as_term(other)))

    def __radd__(self, other: int) -> Number:
        return Number("sum", (as_term(other), self))


def as_term(value: T | int) -> T | Number:
    """A Python `int` becomes a numeral, whose symbol is its digits. Anything else is left as it is."""
    if not isinstance(value, int):
        return value
    if isinstance(value, bool) or not 0 <= value <= _LARGEST_NUMERAL:
        raise SortError(f"{value} cannot stand in a formula: write a whole number from 0 to {_LARGEST_NUMERAL}")
    return Number(str(value))


class Set(Term):
    """A set of agents, all on one side."""


def _require_well_sorted(sort: type[Term], symbol: str, args: tuple[Term, ...], binds: tuple[Term, ...]) -> None:
    sorts: Signature = (*map(type, args), sort)
    if symbol.startswith((NAMED, DRAWN)):
        fits = not args and symbol[1:].replace("_", "x").isalnum()
    elif symbol.isdecimal():
        fits = sorts == (Number,)
    elif symbol == "=":
        fits = sorts == (sorts[0], sorts[0], Formula) and type(sorts[0]) is Sort
    else:
        fits = sorts in signatures(symbol)
    if not (fits and all(v.is_variable for v in binds) and bool(binds) == (symbol in BINDERS)):
        given = ", ".join(sort.__name__ for sort in sorts[:-1])
        raise SortError(f"ill-sorted: there is no `{symbol}` of ({given})")


@dataclass(frozen=True)
class Symbol(Generic[T]):
    name: str
    gives: type[T]

    def __call__(self, *args: Term) -> T:
        return self.gives(self.name, args)


def signatures(symbol: str) -> tuple[Signature, ...]:
    return _signatures.get(symbol, ())


def declare(name: str, gives: type[T], *takes: Signature) -> Symbol[T]:
    """A new symbol, with the sorts of arguments that it may take."""
    if name in _signatures:
        raise SortError(f"the symbol `{name}` already has a meaning")
    _signatures[name] = tuple((*sorts, gives) for sorts in takes)
    return Symbol(name, gives)


for _symbol in ("not", "every", "some", "cycle"):
    declare(_symbol, Formula, (Formula,))
for _symbol in ("and", "or"):
    declare(_symbol, Formula, (Formula, Formula))
declare("count", Number, (Formula,))
declare("those", Set, (Formula,))
declare("sum", Number, (Number, Number))
declare("less", Formula, (Number, Number))
ZERO, ONE = Number("0"), Number("1")


def variable(sort: type[T], name: str) -> T:
    """A variable with a name. A claim in which it is free must hold for every value of it."""
    if not name.isidentifier():
        raise SortError(f"a variable's name is a word, not {name!r}")
    return sort(NAMED + name)


def fresh(sort: type[T]) -> T:
    """A variable that is unlike every other."""
    return sort(f"{DRAWN}{next(_serial)}")


def unused_variable(sort: type[T], name: str, taken: Collection[Term]) -> T:
    """A variable called, say, i, or else i2 or i3: the first name that none of the `taken` variables has."""
    names = set(map(name_of, taken))
    return variable(sort, next(it for k in count(1) if (it := f"{name}{k}" if k > 1 else name) not in names))


def name_of(v: Term) -> str:
    return v.symbol[1:]


def substitute(term: T, swap: Mapping[Term, Term]) -> T:
    """Replaces free variables by terms, all at once. Bound variables are renamed where they would capture one."""
    if any(type(v) is not type(new) for v, new in swap.items()):
        raise SortError("a variable can only be replaced by a term of its own sort")
    done: dict[Term, Any] = {}

    def visit(part: Term) -> Any:
        if part.is_variable:
            return swap.get(part, part)
        if part not in done:
            done[part] = part if part.free.isdisjoint(swap) else rebuild(part)
        return done[part]

    def rebuild(part: Term) -> Term:
        label = part.label and Label(
            part.label.name, tuple(arg if isinstance(arg, str) else visit(arg) for arg in part.label.args)
        )
        if not part.binds:
            return type(part)(part.symbol, tuple(map(visit, part.args)), (), label)
        inner = {v: new for v, new in swap.items() if v in part.free}
        incoming = {v for new in inner.values() for v in new.free}
        inner |= {v: fresh(type(v)) for v in part.binds if v in incoming}
        binds = tuple(inner.get(v, v) for v in part.binds)
        return type(part)(part.symbol, (substitute(part.args[0], inner),), binds, label)

    return visit(term)


def subterms(term: Term, seen: set[Term] | None = None) -> Iterator[Term]:
    """Each part of the term once, after its own parts."""
    seen = set() if seen is None else seen
    if term not in seen:
        seen.add(term)
        for arg in term.args:
            yield from subterms(arg, seen)
        yield term


def arbitrary_symbols(term: Term) -> list[str]:
    return list(dict.fromkeys(part.symbol for part in subterms(term) if part.symbol.startswith(ARBITRARY)))


def conjuncts(formula: Term, positive: bool = True) -> list[tuple[Term, bool]]:
    """Splits a formula, or its negation, into parts that must all be met, each with the truth value it needs.

    For example, `p & ~q` gives [(p, True), (q, False)].
    """
    if formula.symbol == "not":
        return conjuncts(formula.args[0], not positive)
    if formula.symbol == ("and" if positive else "or"):
        return [part for arg in formula.args for part in conjuncts(arg, positive)]
    return [(formula, positive)]
