"""Fits a counterexample to some assumptions, while changing little of what happens in it.

An assumption may only seem to avoid a fault. Suppose that a target fails on a 3x2 market. `--assume balanced` rules
that market out, but the target may fail just the same with a third institution that nobody lists. So `check` tries
such paddings before it suggests an assumption. They add idle agents, spare seats or longer lists, or drop the entries
and institutions that play no part.
"""

from collections.abc import Iterator
from itertools import product
from random import Random

from ...spec.markets.edits import with_lists, with_seats, without, without_pairs
from ...spec.markets.market import Market, as_json, size_of
from .assumptions import COMPLETE, conform, with_idle_agents
from .space import Space

_MOST_PAIRS = 100_000  # Completing the lists of a market with more pairs than this would cost too much.
_SMALL = 400  # A market with up to this many pairs is cheap enough to pad in every way.
_NEWCOMERS = ((1, 1), (0, 1), (1, 0), (2, 2), (1, 3), (3, 1))  # Extra applicants and institutions, if `thoroughly`.
_ORDERS = 4  # The number of random orders in which to extend the lists, since one order may hide the fault.
_MOST_ENLARGED = 8  # The number of institutions that get the missing seats in turn. Each costs one more market.


def paddings(market: Market, space: Space, thoroughly: bool = False) -> Iterator[Market]:
    """Yields variants of the market that are in the space. If `thoroughly`, some get more agents than needed."""
    n, m = space.padded_size(size_of(market))
    if space.assumed & COMPLETE and n * m > _MOST_PAIRS:
        return
    seen: set[Market] = set()
    starts = [market, _without_idle_parts(market)]
    if thoroughly and n * m <= _SMALL:
        starts += [larger for more in _NEWCOMERS for larger in _with_newcomers(market, *more)]
    for start, seed in product(dict.fromkeys(starts), range(_ORDERS if n * m <= _SMALL else 1)):
        for roomy in _with_spare_seats(with_idle_agents(start, space.least), space):
            padded = conform(roomy, space.assume, Random(seed))
            if padded not in seen and space.allows(padded):
                seen.add(padded)
                yield padded


def _with_newcomers(market: Market, applicants: int, institutions: int) -> Iterator[Market]:
    """Adds agents in three ways, none of which changes a match of the others.

    The new agents list nobody; or list only each other; or list only each other while the old agents list them first.
    """
    n, m = size_of(market)
    idle = with_idle_agents(market, (n + applicants, m + institutions))
    new_applicants, new_institutions = list(idle.preferences)[n:], list(idle.priorities)[m:]
    paired = with_lists(
        idle, dict.fromkeys(new_applicants, new_institutions), dict.fromkeys(new_institutions, new_applicants)
    )
    data = as_json(market)
    preferences = {a: [*new_institutions, *entries] for a, entries in data["preferences"].items()}
    priorities = {h: [*new_applicants, *entries] for h, entries in data["priorities"].items()}
    yield from (idle, paired, with_lists(paired, preferences, priorities))


def _without_idle_parts(market: Market) -> Market:
    """Drops one-sided listings and institutions with no seats, but keeps at least one institution."""
    preferences = {(a, h) for a, entries in market.preferences.items() for h in entries}
    priorities = {(a, h) for h, entries in market.priorities.items() for a in entries}
    closed = [h for h, seats in market.capacities.items() if not seats]
    return without(without_pairs(market, preferences ^ priorities), (), closed[: len(market.capacities) - 1])


def _with_spare_seats(market: Market, space: Space) -> Iterator[Market]:
    """Yields the market, and then ways to add the seats that `enough-seats` needs.

    The seats go to one new institution, to several new institutions of one seat each, or to an existing one.
    """
    yield market
    n, m = size_of(market)
    shortage = n - sum(market.capacities.values())
    if "enough-seats" in space.assumed and shortage > 0:
        yield with_idle_agents(market, (n, m + 1))  # `conform` gives the last institution the rest.
        yield with_idle_agents(market, (n, m + shortage))
        for h, seats in list(market.capacities.items())[:_MOST_ENLARGED]:
            yield with_seats(market, {h: seats + shortage})
