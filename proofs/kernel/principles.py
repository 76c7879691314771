"""The principles that hold because there are finitely many agents, such as the pigeonhole principle.

First-order logic cannot say that a set is finite, so a solver cannot derive these. Each is a schema: a function that
takes any predicates and returns the formula that may be assumed about them. Each predicate goes through `_of_agents`
first, so that it is about a finite sort, and means the same wherever the formula uses it.
"""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any, NamedTuple

from ...spec.logic.connectives import count, every, fixed, for_all, has_cycle, how_many, implies, same, some
from ...spec.logic.terms import ONE, ZERO, Formula, Number, Set, SortError, Term, fresh
from ...spec.vocabulary import Agent, Applicant, Institution, both_ways, has
from .processes import Relation, cycles

Predicate = Callable[[Any], Formula]  # Takes one agent.
PredicateOfMany = Callable[..., Formula]  # Takes one agent, or an applicant and an institution.
Sorts = tuple[type[Term], ...]


def _require_finite(*sorts: object) -> None:
    """Of numbers, for example, the principles are false: there is no largest one."""
    if not all(sort is Applicant or sort is Institution for sort in sorts):
        raise SortError("it holds of finite sorts only, so give it Applicant or Institution")


def _of_agents(test: PredicateOfMany, *sorts: type[Term]) -> PredicateOfMany:
    _require_finite(*sorts)
    return fixed(test, *sorts)


def _least_element(sort: type[Agent], before: Relation, test: Predicate) -> Formula:
    earlier, passes = _of_agents(before, sort, sort), _of_agents(test, sort)
    transitive = every(implies(earlier(x, y) & earlier(y, z), earlier(x, z)) for x in sort for y in sort for z in sort)
    is_order = transitive & ~some(earlier(x, x) for x in sort)
    least = some(passes(x) & ~some(passes(z) & earlier(z, x) for z in sort) for x in sort)
    return implies(is_order & some(passes(x) for x in sort), least)


def _pigeonhole(arrow: Relation) -> Formula:
    """A one-to-one map from a finite set to itself is onto. Here the set is the agents who point to someone."""
    forth, back = _of_agents(arrow, Applicant, Institution), _of_agents(arrow, Institution, Applicant)

    def points(x: Agent, y: Agent) -> Formula:
        return (forth if isinstance(x, Applicant) else back)(x, y)

    closed = both_ways(lambda x, y: implies(points(x, y), some(points(z, x) for z in type(y))))
    return implies(cycles(points), closed)


def _closed_walk(sort: type[Agent], arrow: Relation, test: Predicate) -> Formula:
    points, passes = _of_agents(arrow, sort, sort), _of_agents(test, sort)
    goes_on = every(implies(passes(x), some(passes(y) & points(x, y) for y in sort)) for x in sort)
    return implies(some(passes(x) for x in sort) & goes_on, has_cycle(points(x, y) for x in sort for y in sort))


def _cycle_members(sort: type[Agent], arrow: Relation) -> Formula:
    points = _of_agents(arrow, sort, sort)

    def is_reached_from_within(c: Set) -> Formula:
        return every(implies(has(c, y), some(has(c, x) & points(x, y) for x in sort)) for y in sort)

    members = some(some(has(c, x) for x in sort) & is_reached_from_within(c) for c in Set)
    return implies(has_cycle(points(x, y) for x in sort for y in sort), members)


def _counting(sorts: Sorts, whole: PredicateOfMany, part: PredicateOfMany, rest: PredicateOfMany) -> Formula:
    """If `whole` is the disjoint union of `part` and `rest`, their sizes add up. It also bounds the size of `rest`."""
    whole, part, rest = (_of_agents(test, *sorts) for test in (whole, part, rest))
    xs, ys = tuple(map(fresh, sorts)), tuple(map(fresh, sorts))
    splits = for_all(same(whole(*xs), part(*xs) | rest(*xs)) & ~(part(*xs) & rest(*xs)), *xs)
    left = count(rest, *sorts)
    adds_up = implies(splits, same(count(whole, *sorts), count(part, *sorts) + left))
    none = for_all(~rest(*xs), *xs)
    no_two = for_all(implies(rest(*xs) & rest(*ys), reduce(Formula.__and__, map(same, xs, ys))), *xs, *ys)
    return adds_up & (left >= ZERO) & same(left <= ZERO, none) & same(left <= ONE, no_two)


def _totals(side: type[Agent], fewer: PredicateOfMany, more: PredicateOfMany) -> Formula:
    """`fewer` and `more` are sets of pairs, which are counted for each agent on one side and then in total."""
    _require_finite(side)
    fewer, more = (_of_agents(test, Applicant, Institution) for test in (fewer, more))

    def of(x: Agent, test: PredicateOfMany) -> Number:
        if side is Applicant:
            return count(partial(test, x), Institution)
        return how_many(test(a, x) for a in Applicant)

    low, high = (count(test, Applicant, Institution) for test in (fewer, more))
    each_equal = every(of(x, more) <= of(x, fewer) for x in side)
    return implies(every(of(x, fewer) <= of(x, more) for x in side), (low <= high) & implies(high <= low, each_equal))


class Schema(NamedTuple):
    says: str
    instance: Callable[..., Formula]


SCHEMAS = {
    "least-element": Schema("In any strict order, a non-empty set of agents has a minimal element.", _least_element),
    "pigeonhole": Schema("A one-to-one map from a set of agents to itself is onto.", _pigeonhole),
    "closed-walk": Schema("If each agent in a non-empty set points to one in the set, there is a cycle.", _closed_walk),
    "cycle-members": Schema(
        "If there is a cycle, then in some non-empty set each agent is pointed to by one in the set.", _cycle_members
    ),
    "counting": Schema(
        "Sizes of disjoint sets add up. Only the empty set has size 0, and a size is above 1 exactly when the set has "
        "two distinct members.",
        _counting,
    ),
    "totals": Schema(
        "If each agent on one side has no more pairs in one set than in another, the first set is no larger. "
        "If the sets are also equal in size, each of those agents has equally many in both.",
        _totals,
    ),
}
