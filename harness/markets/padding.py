"""Ways to make a market meet a space's assumptions while changing little of what happens in it.

A fault that an assumption only seems to rule out still shows on one of these: with idle agents, spare seats or
longer lists, or without the entries and institutions that play no part.
"""

from collections.abc import Iterator
from itertools import product
from random import Random

from ...spec.markets.edits import with_lists, with_seats, without, without_pairs
from ...spec.markets.market import Market, as_json, size_of
from .assumptions import COMPLETE, conform, with_idle_agents
from .space import Space

_MOST_PAIRS = 100_000  # Where the lists must be completed.
_SMALL = 400  # Pairs. Up to here a market is cheap enough to pad in every way.
_NEWCOMERS = ((1, 1), (0, 1), (1, 0), (2, 2), (1, 3), (3, 1))
_ORDERS = 4  # In which to lengthen the lists.


def paddings(market: Market, space: Space, thoroughly: bool = False) -> Iterator[Market]:
    """Each is a market of the space. If `thoroughly`, some have more new agents than they need."""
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
    """They are idle, or list only each other. Then the others also list them first, which changes no match."""
    n, m = size_of(market)
    idle = with_idle_agents(market, (n + applicants, m + institutions))
    new_applicants, new_institutions = list(idle.preferences)[n:], list(idle.priorities)[m:]
    paired = with_lists(
        idle, dict.fromkeys(new_applicants, new_institutions), dict.fromkeys(new_institutions, new_applicants)
    )
    data = as_json(market)
    wishes = {a: [*new_institutions, *entries] for a, entries in data["preferences"].items()}
    ranks = {h: [*new_applicants, *entries] for h, entries in data["priorities"].items()}
    yield from (idle, paired, with_lists(paired, wishes, ranks))


def _without_idle_parts(market: Market) -> Market:
    wishes = {(a, h) for a, entries in market.preferences.items() for h in entries}
    ranks = {(a, h) for h, entries in market.priorities.items() for a in entries}
    closed = [h for h, seats in market.capacities.items() if not seats]
    return without(without_pairs(market, wishes ^ ranks), (), closed[: len(market.capacities) - 1])


def _with_spare_seats(market: Market, space: Space) -> Iterator[Market]:
    """As it is; and with the seats that it lacks at a new institution, at new ones of one seat, or at each old one."""
    yield market
    n, m = size_of(market)
    shortage = n - sum(market.capacities.values())
    if "enough-seats" in space.assumed and shortage > 0:
        yield with_idle_agents(market, (n, m + 1))  # `conform` gives the last institution the rest.
        yield with_idle_agents(market, (n, m + shortage))
        for h, seats in list(market.capacities.items())[:8]:
            yield with_seats(market, {h: seats + shortage})
