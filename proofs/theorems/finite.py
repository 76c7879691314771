"""Lemmas that hold because there are finitely many agents: first and last elements, and counting.

Each applies a principle of `kernel/principles.py`, and restates the result in the form that the proofs need. The
solver knows nothing about a count by itself, so a step that compares two counts must cite one of these.
"""

from functools import partial

from ...spec.logic.connectives import count, for_all, implies, same, some
from ...spec.logic.terms import ONE, Formula, Term, fresh
from ...spec.vocabulary import Agent, Ranking, above, first, on
from ..kernel.inference import Proof, axiom, principle, step
from ..kernel.principles import Predicate, PredicateOfMany
from ..kernel.processes import Relation
from ..kernel.smtlib import Encoding, Markets

STRICT = axiom("strict-lists")
_lemma = partial(step, encoding=Encoding(Markets.ANY_RULE, ("takes",)))


def pigeonhole(arrow: Relation) -> Proof:
    """The pigeonhole principle: a one-to-one map from a finite set to itself is onto.

    `arrow(x, y)` says that x points to y, on the other side. Suppose that no two agents point to the same one, and that
    whoever is pointed to points to someone. Then whoever points to someone is also pointed to.
    """
    return principle("pigeonhole", arrow)


def _listed(r: Ranking, test: Predicate) -> Predicate:
    return lambda x: on(r, x) & test(x)


def least(r: Ranking, sort: type[Agent], test: Predicate) -> Proof:
    """If some agent on the list r satisfies `test`, then there is a first one who does."""
    anyone = some(on(r, x) & test(x) for x in sort)
    fact = principle("least-element", sort, partial(above, r), _listed(r, test))
    goal = implies(anyone, some(first(r, x, test) for x in sort))
    return _lemma("first", "A non-empty part of a list has a first member.", goal, fact, STRICT)


def is_last(r: Ranking, y: Agent, test: Predicate) -> Formula:
    return on(r, y) & test(y) & ~some(above(r, y, z) & test(z) for z in type(y))


def last(r: Ranking, sort: type[Agent], test: Predicate) -> Proof:
    """If some agent on the list r satisfies `test`, then there is a last one who does."""
    anyone = some(on(r, x) & test(x) for x in sort)

    def below(x: Agent, y: Agent) -> Formula:
        return above(r, y, x)

    fact = principle("least-element", sort, below, _listed(r, test))
    goal = implies(anyone, some(is_last(r, x, test) for x in sort))
    return _lemma("last", "A non-empty part of a list has a last member.", goal, fact, STRICT)


def no_more(fewer: PredicateOfMany, more: PredicateOfMany, *sorts: type[Term]) -> Proof:
    """If `fewer` is a subset of `more`, then it is no larger, and it is smaller unless the two are equal."""
    xs = tuple(map(fresh, sorts))
    low, high = count(fewer, *sorts), count(more, *sorts)
    is_part, is_whole = (for_all(implies(p(*xs), q(*xs)), *xs) for p, q in ((fewer, more), (more, fewer)))
    goal = implies(is_part, (low <= high) & same(high <= low, is_whole))

    def rest(*ys: Agent) -> Formula:
        return more(*ys) & ~fewer(*ys)

    split = principle("counting", sorts, more, fewer, rest)
    return _lemma("part", "A subset is no larger than the set, and a proper one is smaller.", goal, split)


def zero_or_one(test: PredicateOfMany, *sorts: type[Term]) -> Proof:
    """A count is 0 exactly when nobody satisfies `test`, and at most 1 exactly when no two do."""

    def nobody(x: Agent, *_: Agent) -> Formula:
        return ~same(x, x)

    return principle("counting", sorts, test, nobody, test)


def one_more(fewer: Predicate, more: Predicate, y: Agent) -> Proof:
    """If `fewer` without y is a subset of `more`, then it has at most one member more than `more` has."""
    sort = type(y)

    def rest(x: Agent) -> Formula:
        return fewer(x) & ~same(x, y)

    def just_y(x: Agent) -> Formula:
        return fewer(x) & same(x, y)

    is_part = ~some(rest(x) & ~more(x) for x in sort)
    goal = implies(is_part, count(fewer, sort) <= count(more, sort) + ONE)
    split = principle("counting", (sort,), fewer, rest, just_y)
    return _lemma("one-more", "Adding one member adds at most 1 to a count.", goal, split, no_more(rest, more, sort))
