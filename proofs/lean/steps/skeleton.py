"""Cuts a step's formulas down to skeletons with no quantifier, for `instances.py` to search.

Each quantified formula, count, set and hidden definition becomes a symbol such as `f_3`, applied to the objects that it
mentions. So "every applicant lists h" may become `f_3(m, h)`. `kernel/smtlib.py` shows the solver the same things, so a
step that it proved can be proved from the skeleton too.
"""

from collections.abc import Callable, Collection, Sequence
from functools import cache, partial

from ....oracles.solving.z3_instances import Tree
from ....spec.choice import with_plain_seats
from ....spec.logic.connectives import for_all, same
from ....spec.logic.terms import ONE, Formula, Number, Term, fresh
from ....spec.vocabulary import Applicant
from ...kernel.smtlib import Markets
from ..shapes import parts, rebuilt, shape
from ..uses import applied, arguments
from ..words import Names, Words
from .problem import Meaning, Problem, anyone, replaced, witness_of

_BUILT_IN = ("not", "and", "or", "implies", "=", "less", "sum")
_MEMBERSHIP = {"pairs": "among", "those": "has"}  # For each way to define a set, the word for being in it.


class Skeleton:
    """Builds a `Problem`, and remembers what its symbols mean in Lean. `names` has the step's own variables."""

    def __init__(self, words: Words, names: Names, markets: Markets, hidden: Collection[str]) -> None:
        self.problem = Problem()
        self.in_lean: dict[str, Callable[[], str]] = {}  # Most are never needed, so each is printed on demand.
        self.reasons: dict[str, str] = {}  # For a symbol that is the same as another term, Lean's proof of that.
        self.quantified: dict[str, Term] = {}  # The formula that each quantifier's symbol was made from.
        self.tree = cache(self._tree)
        self._words, self._names, self._markets, self._hidden = words, names, markets, hidden
        self._symbols: dict[object, str] = {}

    def _tree(self, term: Term) -> Tree:
        if term.is_variable:
            return self._symbol(term, (), term, lambda: self._names[term])
        symbol, args = parts(term)
        if symbol in ("takes", "surely_takes") and self._markets is not Markets.ANY_RULE:
            return self._rewritten(term, with_plain_seats, "Model.by_list _ _ _ _" if symbol == "takes" else "Iff.rfl")
        if symbol in _MEMBERSHIP:
            return self._set(term)
        if self._is_hidden(term):
            return self._by_shape(term, everywhere=False)
        if symbol in ("every", "some"):
            return self._quantifier(term)
        if term.binds:
            return self._by_shape(term)
        if symbol == "less" and args[0].symbol == "count" and self._is_one(args[1]):
            return self._nobody(term)
        if symbol == "seats" and self._is_one(term):
            return self._rewritten(term, lambda _: ONE, "rfl" if _is_hers(term) else "Model.one_seat _ _")
        if symbol in _BUILT_IN or symbol.isdecimal():
            return "iff" if symbol == "=" and isinstance(args[0], Formula) else symbol, *map(self.tree, args)
        return self._by_shape(term, everywhere=False)

    def _is_hidden(self, term: Term) -> bool:
        return term.label is not None and term.label.name in self._hidden and bool(self._words.definition(term))

    def _is_one(self, number: Term) -> bool:
        return number is ONE or (number.symbol == "seats" and (self._markets is Markets.ONE_SEAT or _is_hers(number)))

    def _symbol(self, key: object, args: Sequence[Term], result: Term, in_lean: Callable[[], str]) -> Tree:
        if key not in self._symbols:
            self._symbols[key] = name = f"f_{len(self._symbols)}"
            self.problem.sorts[name] = sorts = tuple(self._words.sort(type(it)) for it in (*args, result))
            self.problem.sorts |= {anyone(sort): (sort,) for sort in sorts}
            self.in_lean[name] = in_lean
        return self._symbols[key], *map(self.tree, args)

    def _function(self, template: Term, args: Sequence[Term], kind: str) -> Tree:
        """The symbol that stands for the template as a function of its variables, applied to the arguments."""
        in_lean = partial(self._words.function, template.free, template, {})
        return self._symbol((kind, shape(template)), args, template, in_lean)

    def _template(self, term: Term, everywhere: bool) -> tuple[Term, list[Term]]:
        """The term with a new variable for each argument, and those arguments.

        With `everywhere`, it is every object inside the term that does not depend on the term's own bound variables.
        """
        holes: dict[Term, Term] = {}

        def outline(part: Term, inner: frozenset[Term]) -> Term:
            if (
                part.symbol not in _MEMBERSHIP
                and self._is_hidden(part)
                and (definition := self._words.definition(part))
            ):
                return applied(definition, [it if isinstance(it, str) else visit(it, inner) for it in arguments(part)])
            return rebuilt(part, lambda arg: visit(arg, inner | {*part.binds}))

        def visit(part: Term, inner: frozenset[Term]) -> Term:
            if part in inner:
                return part
            is_an_object = part.is_variable or not isinstance(part, Formula | Number)
            if everywhere and not (is_an_object and inner.isdisjoint(part.free)):
                return outline(part, inner)
            holes[hole := fresh(type(part))] = part
            return hole

        template = outline(term, frozenset())
        return template, [holes[v] for v in template.free]

    def _by_shape(self, term: Term, everywhere: bool = True) -> Tree:
        return self._function(*self._template(term, everywhere), "opaque")

    def _variables(self, template: Term) -> tuple[Tree, ...]:
        return tuple(map(self.tree, template.free))

    def _rewritten(self, term: Term, rewrite: Callable[[Term], Term], reason: str) -> Tree:
        template, args = self._template(term, everywhere=False)
        return self._same(self._function(template, args, "opaque"), template, rewrite(template), reason)

    def _same(self, atom: Tree, template: Term, other: Term, reason: str) -> Tree:
        if atom[0] not in self.reasons:
            self.reasons[atom[0]] = reason
            self.problem.meanings[atom[0]] = Meaning("same", self._variables(template), self.tree(other))
        return atom

    def _nobody(self, term: Term) -> Tree:
        """That a count is below 1 means that nobody passes its test, which needs no arithmetic."""
        counted, limit = term.args
        reason = "Model.count_lt_one _" if limit is ONE or _is_hers(limit) else "Model.has_room _ _ _"
        one_by_one = "Iff.rfl"
        for _ in counted.binds[1:]:
            one_by_one = f"Prod.exists.trans (exists_congr fun _ => {one_by_one})"
        reason = f"({reason}).trans (not_congr ({one_by_one}))" if counted.binds[1:] else reason
        atom = self._function(term, tuple(term.free), "open")
        return self._same(atom, term, ~Formula("some", counted.args, counted.binds), reason)

    def _quantifier(self, term: Term) -> Tree:
        atom = self._function(term, tuple(term.free), "open")
        if (name := atom[0]) not in self.quantified:
            self.quantified[name] = term
            bound = {self.tree(v): (f"{name}_{at}",) for at, v in enumerate(term.binds)}
            for (old,), new in bound.items():
                self.problem.sorts[new[0]] = sort = self.problem.sorts[old]
                self.problem.sorts[witness_of(new)] = (*self.problem.sorts[name][:-1], *sort)
            body = replaced(self.tree(term.args[0]), bound)
            kind = "every" if term.symbol == "every" else "some"
            self.problem.meanings[name] = Meaning(kind, self._variables(term), body, tuple(bound.values()))
        return atom

    def _set(self, term: Term) -> Tree:
        template, args = self._template(term, everywhere=True)
        the_set = self._function(template, args, "opaque")
        if (name := the_set[0]) not in self.problem.members:
            self.problem.members[name] = Meaning("same", (), ())  # For now, since the formula below has the set in it.
            is_in = Formula(_MEMBERSHIP[term.symbol], (template, *template.binds))
            says = for_all(same(is_in, template.args[0]), *template.binds)
            self.problem.members[name] = Meaning("same", self._variables(template), self.tree(says))
        return the_set


def _is_hers(seats: Term) -> bool:
    return isinstance(seats.args[1], Applicant)
