"""After shrinking: tries the markets with fewer agents, so that "smallest" is said only where it is true."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from random import Random

from ...spec.markets.market import Market, market_of, numbered, size_of
from ..markets.random_markets import MOST_SEATS, random_market
from ..markets.rules_and_ties import every_extra
from ..markets.space import Space
from ..result import Counterexample, Failure, Property, SetAside, Size, TooSlow
from .engines import exhaustive
from .limits import Effort
from .shrink import shrink, weight

_MOST_AGENTS = 9
_SAMPLES = 150  # For each size.
SMALLEST_STEPS = 12_000  # Enough for every market with fewer agents than 3x2.


def smallest(
    prop: Property, found: Counterexample, space: Space, effort: Effort, alike: Callable[[Failure], bool]
) -> Counterexample:
    """It is `minimal` if every market of the space with fewer agents was tried with this effort, and passed."""
    while sum(size_of(found.market)) <= _MOST_AGENTS:
        lighter = _sampled(prop, found, space, effort, alike)
        if lighter is None:
            lighter, all_passed = _in_full(prop, found, space, effort, alike)
            if lighter is None:
                return replace(found, minimal=all_passed)
        found = shrink(prop, replace(lighter, found_by=found.found_by), space, effort, alike)
    return found


def _sizes(space: Space, most_agents: int) -> list[Size]:
    sizes = product(range(1, most_agents), range(1, most_agents))
    return sorted((size for size in sizes if sum(size) <= most_agents and space.has_size(size)), key=sum)


def _sampled(
    prop: Property, found: Counterexample, space: Space, effort: Effort, alike: Callable[[Failure], bool]
) -> Counterexample | None:
    """Random markets with fewer agents, or as many and one seat each."""
    rng = Random(0)
    agents = sum(size_of(found.market))
    one_seat = space.assuming("one-seat")
    cases = [(space, size) for size in _sizes(space, agents - 1) if sum(size) > 4 and min(size) > 1]
    if set(found.market.capacities.values()) != {1}:
        cases += [(one_seat, size) for size in _sizes(one_seat, agents) if min(size) > 1 or sum(size) == agents]
    for _, (among, size) in product(range(_SAMPLES), cases):
        if effort.is_spent():
            break
        market = random_market(rng, among, size)
        if weight(market) < weight(found.market) and (failure := effort.attempt(prop, market)) and alike(failure):
            return failure
    return None


def _every(space: Space, sizes: list[Size], most_seats: int) -> Iterator[Market]:
    for size in sizes:
        for cell in exhaustive.cells(space, size, SMALLEST_STEPS, most_seats):
            for run in cell.runs():
                yield from every_extra(market_of(run), space)


def _in_full(
    prop: Property, found: Counterexample, space: Space, effort: Effort, alike: Callable[[Failure], bool]
) -> tuple[Counterexample | None, bool]:
    """A smaller counterexample, or whether all passed. These markets have plain names and few seats."""
    market = found.market
    seats = max(exhaustive.MOST_SEATS, *market.capacities.values())
    sizes = _sizes(space, sum(size_of(market)) - 1)
    plain = (tuple(market.preferences), tuple(market.priorities)) == numbered(*size_of(market))
    all_passed = not sizes or (plain and seats <= MOST_SEATS and not space.rules)
    seats = min(seats, MOST_SEATS)
    if any(max(size) > 5 for size in sizes) or sum(exhaustive.count(space, s, seats) for s in sizes) > effort.steps:
        all_passed = False
        sizes = [size for size in sizes if sum(size) <= 4 and size != (1, 3)]
    if space.rules:
        sizes = [size for size in sizes if sum(size) <= 3]
    for smaller in _every(space, sizes, seats):
        if effort.is_spent():
            return None, False
        try:
            failure = effort.test(prop, smaller)
        except SetAside:
            continue
        except TooSlow:
            return None, False
        if failure and alike(failure):
            return failure, False
        all_passed = all_passed and not failure
    return None, all_passed
