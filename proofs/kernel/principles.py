"""The principles that hold of any test, because there are only finitely many agents."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any, NamedTuple

from ...spec.logic.connectives import count, every, fixed, for_all, has_cycle, how_many, implies, same, some
from ...spec.logic.terms import ONE, ZERO, Formula, Number, Term, fresh
from ...spec.vocabulary import Agent, Applicant, Institution, both_ways
from .processes import Relation, cycles

Test = Callable[[Any], Formula]
TestOfMany = Callable[..., Formula]  # Of one agent, or of a pair.
Sorts = tuple[type[Term], ...]


def _least_element(sort: type[Agent], before: Relation, test: Test) -> Formula:
    earlier, passes = fixed(before, sort, sort), fixed(test, sort)
    transitive = every(implies(earlier(x, y) & earlier(y, z), earlier(x, z)) for x in sort for y in sort for z in sort)
    is_order = transitive & ~some(earlier(x, x) for x in sort)
    least = some(passes(x) & ~some(passes(z) & earlier(z, x) for z in sort) for x in sort)
    return implies(is_order & some(passes(x) for x in sort), least)


def _pigeonhole(arrow: Relation) -> Formula:
    forth, back = fixed(arrow, Applicant, Institution), fixed(arrow, Institution, Applicant)

    def points(x: Agent, y: Agent) -> Formula:
        return (forth if isinstance(x, Applicant) else back)(x, y)

    closed = both_ways(lambda x, y: implies(points(x, y), some(points(z, x) for z in type(y))))
    return implies(cycles(points), closed)


def _closed_walk(sort: type[Agent], arrow: Relation, test: Test) -> Formula:
    points, passes = fixed(arrow, sort, sort), fixed(test, sort)
    goes_on = every(implies(passes(x), some(passes(y) & points(x, y) for y in sort)) for x in sort)
    return implies(some(passes(x) for x in sort) & goes_on, has_cycle(points(x, y) for x in sort for y in sort))


def _equal(one: Number, other: Number) -> Formula:
    return (one <= other) & (other <= one)


def _counting(sorts: Sorts, whole: TestOfMany, part: TestOfMany, rest: TestOfMany) -> Formula:
    whole, part, rest = (fixed(test, *sorts) for test in (whole, part, rest))
    xs, ys = tuple(map(fresh, sorts)), tuple(map(fresh, sorts))
    splits = for_all(same(whole(*xs), part(*xs) | rest(*xs)) & ~(part(*xs) & rest(*xs)), *xs)
    left = count(rest, *sorts)
    adds_up = implies(splits, _equal(count(whole, *sorts), count(part, *sorts) + left))
    none = for_all(~rest(*xs), *xs)
    no_two = for_all(implies(rest(*xs) & rest(*ys), reduce(Formula.__and__, map(same, xs, ys))), *xs, *ys)
    return adds_up & (left >= ZERO) & same(left <= ZERO, none) & same(left <= ONE, no_two)


def _totals(side: type[Agent], fewer: TestOfMany, more: TestOfMany) -> Formula:
    fewer, more = (fixed(test, Applicant, Institution) for test in (fewer, more))

    def of(x: Agent, test: TestOfMany) -> Number:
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
    "least-element": Schema("If anyone passes a test, then in any strict order someone is the first.", _least_element),
    "pigeonhole": Schema("Arrows that never merge and never stop form cycles.", _pigeonhole),
    "closed-walk": Schema("Arrows that never stop hold a cycle.", _closed_walk),
    "counting": Schema("A count is the sum of its parts. It is 0 for nobody, and above 1 for two or more.", _counting),
    "totals": Schema(
        "If each agent has no more pairs of one kind than of another, so have all; equal totals mean equal shares.",
        _totals,
    ),
}
