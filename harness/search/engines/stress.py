"""The stress engine: families of markets that are long, large or crowded, and markets that are oddly named."""

from collections.abc import Callable, Iterator
from functools import partial
from random import Random
from typing import NamedTuple

from ....spec.markets.edits import in_order
from ....spec.markets.market import Market
from ...markets import random_markets
from ...markets.assumptions import COMPLETE
from ...markets.odd_names import oddly_named
from ...markets.random_markets import Orders, completed, named, random_market, random_size
from ...markets.space import Space
from ...result import Size
from ..shard import Sample

Raw = tuple[Orders, Orders, list[int]]
Builder = Callable[[Random, int], Raw]
_MOST_PAIRS = 100_000  # Of a market with complete lists: 300x300, which is past what one byte can rank.


def chain(rng: Random, k: int) -> Raw:
    """The last applicant to propose sets off a rejection chain through all the others."""
    wishes = [[a, a + 1] for a in range(k - 1)] + [[0]]
    ranks = [[k - 1, 0]] + [[h - 1, h] for h in range(1, k - 1)] + [[k - 2]]
    return wishes, ranks, [1] * k


def ring(rng: Random, k: int) -> Raw:
    """One rotation, and one trading cycle, through everybody."""
    return [[a, (a + 1) % k] for a in range(k)], [[(h - 1) % k, h] for h in range(k)], [1] * k


def star(rng: Random, k: int) -> Raw:
    """One applicant lists everything, and only her last choice will take her."""
    wishes = [[a] for a in range(k - 1)] + [list(range(k))]
    return wishes, [[h, k - 1] for h in range(k - 1)] + [[k - 1]], [1] * k


def long_lists(rng: Random, k: int) -> Raw:
    """A few applicants agree on the order of very many institutions, so a rank that wraps round misleads them."""
    order = rng.sample(range(k), k)
    return [list(order) for _ in range(4)], [rng.sample(range(4), 4) for _ in range(k)], [1] * k


def far_down(rng: Random, k: int) -> Raw:
    """Two applicants list very many institutions, and only their last two choices will take them."""
    return [list(range(k)) for _ in range(2)], [*([] for _ in range(k - 2)), [0, 1], [1, 0]], [1] * k


def longest(rng: Random, k: int) -> Raw:
    """Complete lists on which DA makes the most proposals that it can, about k squared, in one chain."""
    wishes = [[(a + step) % (k - 1) for step in range(k - 1)] + [k - 1] for a in range(k)]
    return wishes, [[(h + 1 + step) % k for step in range(k)] for h in range(k)], [1] * k


def dense(rng: Random, k: int) -> Raw:
    return *rng.choice((random_markets.independent, random_markets.common))(rng, k, k), [1] * k


def crowded(rng: Random, k: int) -> Raw:
    """Everyone wants the institution with the most seats first, and some get none."""
    wishes = [[0, *rng.sample((1, 2), 2)] for _ in range(k)]
    most = rng.randint(k // 3, 2 * k // 3) if k < 100 else 2 * k // 3
    return wishes, [rng.sample(range(k), k) for _ in range(3)], [most, max(1, k // 8), max(1, k // 16)]


def roomy(rng: Random, k: int) -> Raw:
    return *random_markets.independent(rng, 4, 3), [k, 1, 2 * k]


def city(rng: Random, k: int) -> Raw:
    m = 3 + k // 25
    wishes = [rng.sample(range(m), min(m, 5)) for _ in range(k)]
    ranks: Orders = [[] for _ in range(m)]
    for a in rng.sample(range(k), k):
        for h in wishes[a]:
            ranks[h].insert(rng.randint(0, len(ranks[h])), a)
    return wishes, ranks, [rng.randint(1, 2 * k // m) for _ in range(m)]


def _mirrored(build: Builder, rng: Random, k: int) -> Raw:
    wishes, ranks, _ = build(rng, k)
    return ranks, wishes, [1] * len(wishes)


class StressFamily(NamedTuple):
    build: Builder
    scales: dict[int, int]  # By the stage at which each is tried.
    by_turns: bool = False  # What happens depends on who moves first, so the keys are tried in both orders.


# Stages 0 to 2 are cheap, and 3 has the dense markets. Stage 4 is past Python's limit on recursion. Ordinary code
# is often too slow at stage 5, and a clock would then decide what was tried, so a default search ends before it.
_LONG = {0: 12, 1: 40, 2: 300, 4: 1500}
_SPARSE = {0: 12, 1: 40, 2: 150, 4: 1500, 5: 15_000}
FAMILIES = {
    "crowded institutions": StressFamily(crowded, {0: 12, 1: 40, 2: 400, 5: 1500}),
    "long preferences": StressFamily(long_lists, _LONG),
    "long priorities": StressFamily(partial(_mirrored, long_lists), _LONG),
    "long runs of proposals": StressFamily(longest, {0: 12, 1: 40, 2: 100, 3: 300}),
    "a last choice": StressFamily(star, _LONG),
    "a last priority": StressFamily(partial(_mirrored, star), _LONG),
    "wide markets": StressFamily(far_down, _LONG),
    "tall markets": StressFamily(partial(_mirrored, far_down), _LONG),
    "chains of proposals": StressFamily(chain, _SPARSE, by_turns=True),
    "chains of offers": StressFamily(partial(_mirrored, chain), _SPARSE, by_turns=True),
    "rings": StressFamily(ring, _SPARSE),
    "spare seats": StressFamily(roomy, _LONG),
    "cities": StressFamily(city, _LONG),
    "complete lists": StressFamily(dense, {0: 12, 1: 40, 3: 270}),
}


def _cropped(raw: Raw, size: Size) -> Raw:
    (wishes, ranks, seats), (n, m) = raw, size
    return (
        [[h for h in row if h < m] for row in wishes[:n]],
        [[a for a in row if a < n] for row in ranks[:m]],
        seats[:m],
    )


def _markets(space: Space, name: str, scale: int, salt: str) -> Iterator[Market]:
    """The family's market is cut down to the space's limit, and then padded to meet its assumptions."""
    rng, family = Random(f"{salt} {name} {scale}"), FAMILIES[name]
    most = space.fit(space.limit)
    raw = _cropped(family.build(rng, max(3, min(scale, max(most)))), most)
    n, m = space.padded_size((len(raw[0]), len(raw[1])))
    if space.assumed & COMPLETE and n * m > _MOST_PAIRS:
        return
    market = completed(named(*raw), space, rng)
    yield market
    if family.by_turns:
        yield in_order(market, list(market.preferences)[::-1], list(market.priorities)[::-1])


def _shard(space: Space, name: str, scale: int, salt: str) -> Sample:
    return Sample("stress", partial(_markets, space, name, scale, salt), name)


def stage(space: Space, seed: int, number: int) -> list[Sample]:
    scales = ((name, family.scales.get(number)) for name, family in FAMILIES.items())
    return [_shard(space, name, scale, f"{seed} {number}") for name, scale in scales if scale]


def medium(space: Space, seed: int, number: int) -> list[Sample]:
    """Crowded institutions, and two more families in turn, at scales between those of the first stages."""
    rng, names = Random(f"{seed} medium {number}"), list(FAMILIES)
    chosen = names[0], names[2 * number % len(names)], names[(2 * number + 1) % len(names)]
    return [_shard(space, name, rng.randint(6, 24), f"{seed} medium {number} {at}") for at, name in enumerate(chosen)]


def at_the_limit(space: Space) -> Iterator[Market]:
    """Each family, as large as the space allows."""
    for name, family in FAMILIES.items():
        yield from _markets(space, name, max(family.scales.values()), "at the limit")


def _oddly_named(space: Space, salt: str, most: int) -> Iterator[Market]:
    rng = Random(salt)
    for turn in range(20):
        market = oddly_named(random_market(rng, space, random_size(rng, most)), space, rng, turn)
        yield market
        if turn % 4 == 0:  # The same call twice shows some state.
            yield market


def awkward(space: Space, seed: int, number: int) -> Sample:
    """Small markets with odd names."""
    return Sample("stress", partial(_oddly_named, space, f"{seed} names {number}", 4 + number % 4))
