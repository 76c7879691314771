"""Many-sorted first-order formulas, as data. A sort is a subclass of Term.

A definition is written once as such a formula. `spec.evaluate` compiles it to Python, `oracles.ground`
spells it out over n x m agents for a solver, and `proofs.theory` keeps its quantifiers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any, TypeVar

T = TypeVar("T", bound="Term")
Signature = tuple[type["Term"], ...]  # The sorts of the arguments, then that of the result.
_serial = count(1)
_signatures: dict[str, tuple[Signature, ...]] = {}


class SortError(TypeError):
    """A formula that has no meaning."""


class Sort(type):
    def __iter__(cls: type[T]) -> Iterator[T]:  # pyright: ignore[reportGeneralTypeIssues]
        """`for a in Applicant` yields one fresh variable, for `every` or `some` to bind."""
        yield cls(f"?{next(_serial)}")


@dataclass(frozen=True)
class Term(metaclass=Sort):
    """A declared symbol applied to arguments of the right sorts, or a variable."""

    symbol: str
    args: tuple[Term, ...] = ()
    binds: tuple[Term, ...] = ()

    def __post_init__(self) -> None:
        sorts: Signature = (*map(type, self.args), type(self))
        if self.is_variable:
            fits = not self.args and self.symbol[1:].replace("_", "").isalnum()
        elif self.symbol == "=":
            fits = sorts == (sorts[0], sorts[0], Formula) and sorts[0] is not Number
        else:
            fits = sorts in _signatures.get(self.symbol, ())
        binds_variables = all(v.is_variable for v in self.binds)
        if not (fits and binds_variables and bool(self.binds) == (self.symbol in BINDERS)):
            given = ", ".join(sort.__name__ for sort in sorts[:-1])
            raise SortError(f"ill-sorted: there is no `{self.symbol}` of ({given})")

    @cached_property
    def is_variable(self) -> bool:
        return self.symbol.startswith("?")

    @cached_property
    def free(self) -> tuple[Term, ...]:
        found = [self] if self.is_variable else [v for arg in self.args for v in arg.free]
        return tuple(v for v in dict.fromkeys(found) if v not in self.binds)

    @cached_property
    def _hash(self) -> int:
        return hash((self.symbol, self.args, self.binds))

    def __hash__(self) -> int:
        return self._hash


class Formula(Term):
    def __and__(self, other: Formula) -> Formula:
        return Formula("and", (self, other))

    def __or__(self, other: Formula) -> Formula:
        return Formula("or", (self, other))

    def __invert__(self) -> Formula:
        return Formula("not", (self,))

    def __bool__(self) -> bool:
        raise SortError("a formula has no truth value: use &, | and ~, not `and`, `or`, `not` and `if`")


class Number(Term):
    def __lt__(self, other: Number) -> Formula:
        return Formula("less", (self, other))


def declare(name: str, gives: type[T], *takes: Signature) -> Callable[..., T]:
    """A new symbol, with the sorts of arguments that it may take."""
    if name in _signatures:
        raise SortError(f"the symbol `{name}` already has a meaning")
    _signatures[name] = tuple((*sorts, gives) for sorts in takes)
    return lambda *args: gives(name, args)


BINDERS = ("every", "some", "cycle", "count")
_signatures |= dict.fromkeys(("not", "every", "some", "cycle"), ((Formula, Formula),))
_signatures |= dict.fromkeys(("and", "or"), ((Formula, Formula, Formula),))
_signatures |= {"count": ((Formula, Number),), "less": ((Number, Number, Formula),)}


def variable(sort: type[T], name: str) -> T:
    """A claim holds for every value of its variables."""
    if not name.isidentifier():
        raise SortError(f"a variable's name is a word, not {name!r}")
    return sort(f"?{name}")


def implies(p: Formula, q: Formula) -> Formula:  # Not `>>`, which binds more tightly than `&`.
    return ~p | q


def same(x: T, y: T) -> Formula:
    """Equality. Between formulas, "if and only if"."""
    return Formula("=", (x, y))


def _bind(sort: type[T], binder: str, cases: Iterator[Formula]) -> T:
    """Bind the variables that the generator expression `cases` draws."""
    before = next(_serial)
    (body,) = cases
    drawn = [v for v in body.free if v.symbol[1:].isdigit() and int(v.symbol[1:]) > before]
    if not drawn:
        raise SortError(f"`{binder}` takes a generator expression that uses a variable drawn from a sort")
    return sort(binder, (body,), tuple(sorted(drawn, key=lambda v: int(v.symbol[1:]))))


def every(cases: Iterator[Formula]) -> Formula:
    return _bind(Formula, "every", cases)


def some(cases: Iterator[Formula]) -> Formula:
    return _bind(Formula, "some", cases)


def how_many(cases: Iterator[Formula]) -> Number:
    return _bind(Number, "count", cases)


def for_all(formula: Formula, *variables: Term) -> Formula:
    return Formula("every", (formula,), variables) if variables else formula


def has_cycle(arrows: Iterator[Formula]) -> Formula:
    """`has_cycle(arrow(x, y) for x in S for y in S)`: following the arrows can lead back to the start."""
    formula = _bind(Formula, "cycle", arrows)
    if len(formula.binds) != 2 or type(formula.binds[0]) is not type(formula.binds[1]):
        raise SortError("`has_cycle` takes two variables of one sort")
    return formula


def substitute(term: T, swap: Mapping[Term, Term]) -> T:
    """The term with others in place of its free variables, all at once."""
    swap = {v: new for v, new in swap.items() if v in term.free}
    if any(type(v) is not type(new) for v, new in swap.items()):
        raise SortError("a variable can only be replaced by a term of its own sort")
    if any(v in new.free for v in term.binds for new in swap.values()):
        raise SortError("a quantifier would capture a variable")
    if not swap or term.is_variable:
        return swap.get(term, term)  # pyright: ignore[reportReturnType]
    return replace(term, args=tuple(substitute(arg, swap) for arg in term.args))


def fixed(definition: Callable[..., Formula], *sorts: type[Term]) -> Callable[..., Formula]:
    """The definition as one formula with holes. A Python function could give each use another meaning."""
    holes = [next(iter(sort)) for sort in sorts]
    formula = definition(*holes)
    return lambda *args: substitute(formula, dict(zip(holes, args, strict=True)))


def restricted(term: T, sort: type[Term], test: Callable[[Any], Formula]) -> T:
    """The term, with every quantifier over the sort ranging only over those that pass the test."""
    args = tuple(restricted(arg, sort, test) for arg in term.args)
    for v in (v for v in term.binds if type(v) is sort):
        args = (Formula("or", (~test(v), *args)) if term.symbol == "every" else Formula("and", (test(v), *args)),)
    return replace(term, args=args)


def conjuncts(formula: Term, positive: bool = True) -> list[tuple[Term, bool]]:
    """The parts, each with its sign, that must all hold for the formula (or its negation) to hold."""
    if formula.symbol == "not":
        return conjuncts(formula.args[0], not positive)
    if formula.symbol == ("and" if positive else "or"):
        return [part for arg in formula.args for part in conjuncts(arg, positive)]
    return [(formula, positive)]
