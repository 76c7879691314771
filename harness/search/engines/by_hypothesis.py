"""The Hypothesis engine. Hypothesis chooses a market's sizes, each list and each number of seats.

It varies and repeats parts of earlier markets, favours boundary values, and climbs towards markets that score
well on `_rotations` and `_crowding`. Our own shrinker takes over from a failure.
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
    """The order that this number stands for. A small change of the number changes the first choice."""
    left, order = list(range(names)), list[int]()
    while left:
        code, at = divmod(code, len(left))
        order.append(left.pop(at))
    return order


@cache
def _orders(owners: int, names: int) -> st.SearchStrategy[Orders]:
    """Hypothesis takes long over each choice, so a short list is a single one. It draws large numbers unevenly."""
    by_code = st.integers(0, factorial(names) - 1).map(partial(_decoded, names))
    return st.tuples(*[by_code if names <= MOST_A_SIDE else st.permutations(range(names))] * owners).map(list)


@st.composite
def _cut_short(draw: st.DrawFn, orders: Orders) -> Orders:
    """Some lists lose entries from their ends. The simplest choice is to lose none."""
    losses = draw(st.dictionaries(st.integers(0, len(orders) - 1), st.integers(1, len(orders[0])), max_size=8))
    return [row[: len(row) - losses.get(at, 0)] for at, row in enumerate(orders)]


@st.composite
def markets(draw: st.DrawFn, space: Space, most_seats: int = MOST_SEATS) -> Market:
    """Hypothesis climbs by changing the last choices first, so those that matter most to a score come last."""
    for_the_rest = Random(draw(st.integers(0, 2**16)))  # The order of the keys, the rules and the ties.
    most = (MOST_A_SIDE, MOST_A_SIDE) if space.limit == NO_LIMIT else space.limit
    n, m = space.fit((draw(st.integers(1, most[0])), draw(st.integers(1, most[1]))))
    is_opposed, is_partial, has_seats = draw(st.tuples(st.booleans(), st.booleans(), st.booleans()))
    ranks, wishes = draw(_orders(m, n)), draw(_orders(n, m))
    if is_opposed:  # Each institution prefers those who like it least, which makes many stable matchings.
        ranks = [sorted(row, key=lambda a, h=h: -wishes[a].index(h)) for h, row in enumerate(ranks)]
    if is_partial:
        ranks, wishes = draw(_cut_short(ranks)), draw(_cut_short(wishes))
    seats = [1] * m
    if has_seats and "one-seat" not in space.assumed:
        numbers = st.integers(0, MOST_SEATS) | st.integers(0, min(n, most_seats)) | st.integers(0, most_seats)
        seats = [draw(numbers) for _ in range(m)]
    return completed(named(wishes, ranks, seats, for_the_rest.sample(range(n), n)), space, for_the_rest)


def _rotations(market: Market) -> int:
    """Two applicants and two institutions that could be matched either way, with the sides in disagreement."""
    count, ranks = 0, market.priorities
    for (a, wishes), (b, theirs) in combinations(market.preferences.items(), 2):
        for h, g in combinations(wishes, 2):
            count += _before(theirs, g, h) and _before(ranks[h], b, a) and _before(ranks[g], a, b)
    return count


def _before(entries: tuple[str, ...], first: str, second: str) -> bool:
    return first in entries and second in entries[entries.index(first) :]


def _crowding(market: Market) -> int:
    """The most seats at an institution that has to turn away someone who ranks it first."""
    firsts = [row[0] for a, row in market.preferences.items() if row and a in market.priorities[row[0]]]
    return max((seats for h, seats in market.capacities.items() if seats < firsts.count(h)), default=0)


@contextmanager
def _without_local_constants() -> Generator[None]:
    """Hypothesis also draws the numbers that it finds in the source of whatever modules are loaded.

    Those differ from one process to the next, and it would keep a cache of them in the working folder.
    """
    providers: Any = import_module("hypothesis.internal.conjecture.providers")
    nothing: dict[str, object] = {"_get_local_constants": getattr(providers, "Constants", None), "CONSTANTS_CACHE": {}}
    with patch.dict(vars(providers), nothing):
        yield


@lru_cache(maxsize=8)  # `verify` gives every implementation the same markets.
def batch(space: Space, salt: str, examples: int, most_seats: int, climbs: bool) -> list[Market]:
    """Hypothesis favours small markets, so the first one is as large as any may be."""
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
