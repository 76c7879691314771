"""The Hypothesis engine, in which Hypothesis chooses a market's size, its lists and its seats.

Hypothesis varies and repeats parts of earlier markets, and favours boundary values. It can also "climb": change a
market step by step to raise a score, here `_rotations` and `_crowding`. It never sees the target. `batch` only
collects the markets, which the search then tries and shrinks like any others.
"""

import warnings
from collections.abc import Generator
from contextlib import contextmanager
from functools import cache, lru_cache, partial
from importlib import import_module
from itertools import combinations
from math import factorial
from random import Random
from typing import Any
from unittest.mock import patch

from hypothesis import HealthCheck, Phase, Verbosity, given, seed, settings, target
from hypothesis import strategies as st

from ....spec.markets.market import Market
from ...markets.random_markets import MOST_A_SIDE, MOST_SEATS, Orders, completed, named, random_market
from ...markets.space import NO_LIMIT, Space


def _decoded(names: int, code: int) -> list[int]:
    """The permutation that a number below `names`! stands for. A small change to it changes the first choice."""
    left, order = list(range(names)), list[int]()
    while left:
        code, at = divmod(code, len(left))
        order.append(left.pop(at))
    return order


@cache
def _orders(owners: int, names: int) -> st.SearchStrategy[Orders]:
    """Draws one side's lists.

    Each draw is slow, so a short list is drawn as a single number. A long list is not, because Hypothesis draws large
    numbers unevenly.
    """
    by_code = st.integers(0, factorial(names) - 1).map(partial(_decoded, names))
    return st.tuples(*[by_code if names <= MOST_A_SIDE else st.permutations(range(names))] * owners).map(list)


@st.composite
def _cut_short(draw: st.DrawFn, orders: Orders) -> Orders:
    """Cuts the ends off some lists. The simplest draw cuts nothing."""
    losses = draw(st.dictionaries(st.integers(0, len(orders) - 1), st.integers(1, len(orders[0])), max_size=8))
    return [order[: len(order) - losses.get(at, 0)] for at, order in enumerate(orders)]


@st.composite
def markets(draw: st.DrawFn, space: Space, most_seats: int = MOST_SEATS) -> Market:
    """Draws a market. Hypothesis climbs by changing the last draws first, so those that matter most come last."""
    for_the_rest = Random(draw(st.integers(0, 2**16)))  # Draws the order of the keys, the rules and the ties.
    most = (MOST_A_SIDE, MOST_A_SIDE) if space.limit == NO_LIMIT else space.limit
    n, m = space.fit((draw(st.integers(1, most[0])), draw(st.integers(1, most[1]))))
    is_opposed, is_partial, has_seats = draw(st.tuples(st.booleans(), st.booleans(), st.booleans()))
    priorities, preferences = draw(_orders(m, n)), draw(_orders(n, m))
    if is_opposed:  # Each institution prefers those who like it least, which makes many stable matchings.
        priorities = [sorted(order, key=lambda a, h=h: -preferences[a].index(h)) for h, order in enumerate(priorities)]
    if is_partial:
        priorities, preferences = draw(_cut_short(priorities)), draw(_cut_short(preferences))
    seats = [1] * m
    if has_seats and "one-seat" not in space.assumed:
        numbers = st.integers(0, MOST_SEATS) | st.integers(0, min(n, most_seats)) | st.integers(0, most_seats)
        seats = [draw(numbers) for _ in range(m)]
    return completed(named(preferences, priorities, seats, for_the_rest.sample(range(n), n)), space, for_the_rest)


def _rotations(market: Market) -> int:
    """Counts the ways that two applicants could swap institutions, with the two sides preferring opposite ways."""
    count, priorities = 0, market.priorities
    for (a, preferences), (b, theirs) in combinations(market.preferences.items(), 2):
        for h, g in combinations(preferences, 2):
            count += _before(theirs, g, h) and _before(priorities[h], b, a) and _before(priorities[g], a, b)
    return count


def _before(entries: tuple[str, ...], first: str, second: str) -> bool:
    return first in entries and second in entries[entries.index(first) :]


def _crowding(market: Market) -> int:
    """The most seats at an institution that has to turn away someone who ranks it first."""
    firsts = [order[0] for a, order in market.preferences.items() if order and a in market.priorities[order[0]]]
    return max((seats for h, seats in market.capacities.items() if seats < firsts.count(h)), default=0)


@contextmanager
def _without_local_constants() -> Generator[None]:
    """Stops Hypothesis from drawing numbers that it finds in the source of the loaded modules.

    Those differ from one process to the next, and it would keep a cache of them in the working folder.
    """
    providers: Any = import_module("hypothesis.internal.conjecture.providers")
    nothing: dict[str, object] = {"_get_local_constants": getattr(providers, "Constants", None), "CONSTANTS_CACHE": {}}
    with patch.dict(vars(providers), nothing):
        yield


@lru_cache(maxsize=8)  # `verify` gives every implementation the same markets.
def batch(space: Space, salt: str, examples: int, most_seats: int, climbs: bool) -> list[Market]:
    """Collects distinct markets. Hypothesis favours small ones, so a random one of the largest size comes first."""
    largest = space.fit((MOST_A_SIDE, MOST_A_SIDE))
    drawn: list[Market] = []

    @seed(salt)
    @settings(
        settings.get_profile("default"),
        max_examples=examples - 1,
        phases=[Phase.generate, Phase.target] if climbs else [Phase.generate],
        database=None,
        derandomize=False,
        deadline=None,
        suppress_health_check=list[Any](HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @given(markets(space.up_to(largest), most_seats))
    def keep(market: Market) -> None:
        drawn.append(market)
        target(_rotations(market), label="rotations")
        target(_crowding(market), label="crowding")

    with _without_local_constants(), warnings.catch_warnings():
        # Hypothesis blames our strategies when another thread, such as a Dask worker's, draws a random number.
        warnings.filterwarnings("ignore", "Do not use the `random` module")
        keep()
    return list(dict.fromkeys([random_market(Random(salt), space, largest), *drawn]))
