"""What `--assume` says of a market's lists, in the logic, and the sizes that a space has."""

from collections.abc import Callable
from functools import reduce

from ...harness.markets.space import Space
from ...harness.result import Size
from ...spec.definitions import without
from ...spec.deviations import LEAVING, i, m
from ...spec.logic.connectives import definition, every, how_many, implies, same, some
from ...spec.logic.terms import ONE, Formula
from ...spec.mechanism_properties import MechanismProperty
from ...spec.vocabulary import Applicant, Institution, Market, Mechanism, both_ways, lists, others, prefers, seats
from .sweep import smallest_first


@definition
def complete_preferences(m: Market) -> Formula:
    return every(lists(m, a, h) for a in Applicant for h in Institution)


@definition
def complete_priorities(m: Market) -> Formula:
    return every(lists(m, h, a) for a in Applicant for h in Institution)


@definition
def nonempty(m: Market) -> Formula:
    return both_ways(lambda x, y: lists(m, x, y) | some(lists(m, x, z) for z in others(x)))


@definition
def mutual(m: Market) -> Formula:
    return every(same(lists(m, a, h), lists(m, h, a)) for a in Applicant for h in Institution)


@definition
def owners(m: Market) -> Formula:
    def is_top(a: Applicant, h: Institution) -> Formula:
        return ~some(prefers(m, h, b, a) for b in Applicant)

    return every(how_many(is_top(a, h) for h in Institution) <= ONE for a in Applicant)


@definition
def positive_seats(m: Market) -> Formula:
    return every(seats(m, h) >= ONE for h in Institution)


IN_LOGIC: dict[str, Callable[[Market], Formula]] = {
    formula.__name__.replace("_", "-"): formula
    for formula in (complete_preferences, complete_priorities, nonempty, mutual, owners, positive_seats)
}


def is_expressible(space: Space) -> bool:
    """With one seat each, `enough-seats` is only about the size."""
    return space.is_plain and ("enough-seats" not in space.assumed or "one-seat" in space.assumed)


def meets(space: Space, market: Market) -> Formula | None:
    """None if the space takes any lists."""
    parts = [formula(market) for name, formula in IN_LOGIC.items() if name in space.assumed]
    return reduce(Formula.__and__, parts) if parts else None


def claim_within(space: Space, demand: MechanismProperty, f: Mechanism) -> Formula:
    """The mechanism has the property, where the market and its edit are both in the space."""
    given = meets(space, m)
    if given is None:
        return demand.of(f)
    if demand.edit and (edited := meets(space, demand.edit.result)) is not None:
        given &= without(i, edited) if demand.edit is LEAVING else edited
    return implies(given, demand.of(f))


def sizes(space: Space, most: int) -> list[Size]:
    """Smallest first, with at most this many a side."""
    return list(filter(space.has_size, smallest_first(most)))
