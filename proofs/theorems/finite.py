"""What follows from the principles in `schemas`, in the forms that the proofs use."""

from functools import partial

from ...spec.logic.connectives import count, for_all, implies, same, some
from ...spec.logic.terms import ONE, Formula, Term, fresh
from ...spec.vocabulary import Agent, Ranking, above, first, on
from ..kernel.inference import Proof, axiom, principle, step
from ..kernel.principles import Predicate, AnyPredicate
from ..kernel.processes import Relation
from ..kernel.smtlib import Encoding, Markets

STRICT = axiom("strict-lists")
_lemma = partial(step, reading=Encoding(Markets.ANY_RULE, ("takes",)))


def pigeonhole(arrow: Relation) -> Proof:
    """If arrows between the two sides never merge and never stop, then none starts from nowhere."""
    return principle("pigeonhole", arrow)


def _listed(r: Ranking, test: Predicate) -> Predicate:
    return lambda x: on(r, x) & test(x)


def least(r: Ranking, sort: type[Agent], test: Predicate) -> Proof:
    """If anyone on the list passes the test, then someone is the first to."""
    anyone = some(on(r, x) & test(x) for x in sort)
    fact = principle("least-element", sort, partial(above, r), _listed(r, test))
    goal = implies(anyone, some(first(r, x, test) for x in sort))
    return _lemma("first", "Someone is the first on the list.", goal, fact, STRICT)


def is_last(r: Ranking, y: Agent, test: Predicate) -> Formula:
    return on(r, y) & test(y) & ~some(above(r, y, z) & test(z) for z in type(y))


def last(r: Ranking, sort: type[Agent], test: Predicate) -> Proof:
    anyone = some(on(r, x) & test(x) for x in sort)

    def below(x: Agent, y: Agent) -> Formula:
        return above(r, y, x)

    fact = principle("least-element", sort, below, _listed(r, test))
    goal = implies(anyone, some(is_last(r, x, test) for x in sort))
    return _lemma("last", "Someone is the last on the list.", goal, fact, STRICT)


def no_more(fewer: AnyPredicate, more: AnyPredicate, *sorts: type[Term]) -> Proof:
    """A part is no larger than the whole, and is smaller unless it is the whole."""
    xs = tuple(map(fresh, sorts))
    low, high = count(fewer, *sorts), count(more, *sorts)
    is_part, is_whole = (for_all(implies(p(*xs), q(*xs)), *xs) for p, q in ((fewer, more), (more, fewer)))
    goal = implies(is_part, (low <= high) & same(high <= low, is_whole))

    def rest(*ys: Agent) -> Formula:
        return more(*ys) & ~fewer(*ys)

    split = principle("counting", sorts, more, fewer, rest)
    return _lemma("part", "A part is no larger than the whole.", goal, split)


def size(test: Predicate, sort: type[Term]) -> Proof:
    """When a count is 0, and when it is at most 1."""

    def nobody(x: Agent) -> Formula:
        return ~same(x, x)

    return principle("counting", (sort,), test, nobody, test)


def one_more(fewer: Predicate, more: Predicate, y: Agent) -> Proof:
    """Adding y adds at most 1."""
    sort = type(y)

    def rest(x: Agent) -> Formula:
        return fewer(x) & ~same(x, y)

    def just_y(x: Agent) -> Formula:
        return fewer(x) & same(x, y)

    is_part = ~some(rest(x) & ~more(x) for x in sort)
    goal = implies(is_part, count(fewer, sort) <= count(more, sort) + ONE)
    split = principle("counting", (sort,), fewer, rest, just_y)
    return _lemma("one-more", "One more is one more.", goal, split, no_more(rest, more, sort))
