"""The stress engine: markets that are long, large or oddly named, and calls that are repeated."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from random import Random

from ..spec.edits import in_order
from ..spec.market import Market
from . import generators
from .assumptions import COMPLETE, conform
from .extras import with_extras
from .generators import Orders, named, random_market, random_size
from .names import oddly_named
from .result import Property, Size
from .shard import Tally, try_each
from .space import Space

SCALES = (12, 40, 1500, 150, 15_000)  # Sparse markets of 1500 are quicker than complete ones of 150.
_MOST_PAIRS = 45_000  # Of a market with complete lists.
Raw = tuple[Orders, Orders, list[int]]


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


def longest(rng: Random, k: int) -> Raw:
    """Complete lists on which DA makes the most proposals that it can, about k squared, in one chain."""
    wishes = [[(a + step) % (k - 1) for step in range(k - 1)] + [k - 1] for a in range(k)]
    return wishes, [[(h + 1 + step) % k for step in range(k)] for h in range(k)], [1] * k


def dense(rng: Random, k: int) -> Raw:
    return *rng.choice((generators.independent, generators.common))(rng, k, k), [1] * k


def crowded(rng: Random, k: int) -> Raw:
    """A few institutions with many seats, and too few of them."""
    return *generators.independent(rng, k, 3), [k // 2, k // 4, k // 8]


def roomy(rng: Random, k: int) -> Raw:
    return *generators.independent(rng, 4, 3), [k, 1, 2 * k]


def city(rng: Random, k: int) -> Raw:
    m = 3 + k // 25
    wishes = [rng.sample(range(m), min(m, 5)) for _ in range(k)]
    ranks: Orders = [[] for _ in range(m)]
    for a in rng.sample(range(k), k):
        for h in wishes[a]:
            ranks[h].insert(rng.randint(0, len(ranks[h])), a)
    return wishes, ranks, [rng.randint(1, 2 * k // m) for _ in range(m)]


def _mirrored(family: Callable[[Random, int], Raw]) -> Callable[[Random, int], Raw]:
    def mirror(rng: Random, k: int) -> Raw:
        wishes, ranks, seats = family(rng, k)
        return ranks, wishes, seats

    return mirror


# Each family, with the largest scale at which it is built.
_FAMILIES: list[tuple[Callable[[Random, int], Raw], int]] = [
    (chain, 15_000),
    (_mirrored(chain), 15_000),
    (ring, 15_000),
    (star, 1500),
    (_mirrored(star), 1500),
    (crowded, 1500),
    (roomy, 1500),
    (city, 1500),
    (longest, 150),
    (dense, 150),
]


def _cropped(raw: Raw, size: Size) -> Raw:
    (wishes, ranks, seats), (n, m) = raw, size
    return (
        [[h for h in row if h < m] for row in wishes[:n]],
        [[a for a in row if a < n] for row in ranks[:m]],
        seats[:m],
    )


@dataclass(frozen=True)
class Large:
    """A shard: one family at one scale, with the keys in both orders."""

    space: Space
    seed: int
    scale: int
    family: int

    def run(self, prop: Property, deadline: float) -> Tally:
        return try_each(prop, self.markets(), deadline)

    def markets(self) -> Iterator[Market]:
        rng = Random(f"{self.seed} {self.scale} {self.family}")
        raw = _FAMILIES[self.family][0](rng, max(3, min(self.scale, max(self.space.limit))))
        n, m = self.space.fit((len(raw[0]), len(raw[1])))
        if min(len(raw[0]) - n, len(raw[1]) - m) < 0 or (self.space.assumed & COMPLETE and n * m > _MOST_PAIRS):
            return
        market = with_extras(conform(named(*_cropped(raw, (n, m))), self.space.assume, rng), self.space, rng)
        yield market
        yield in_order(market, list(market.preferences)[::-1], list(market.priorities)[::-1])


def large(space: Space, seed: int, scale: int) -> list[Large]:
    return [Large(space, seed, scale, at) for at, (_, most) in enumerate(_FAMILIES) if scale <= most]


def at_the_limit(space: Space) -> Iterator[Market]:
    """Each family, as large as the space allows."""
    for family, (_, most) in enumerate(_FAMILIES):
        yield from Large(space, 0, most, family).markets()


@dataclass(frozen=True)
class Awkward:
    """A shard of small markets with odd names, each tried twice in a row."""

    space: Space
    seed: int
    number: int

    def run(self, prop: Property, deadline: float) -> Tally:
        return try_each(prop, self._markets(), deadline)

    def _markets(self) -> Iterator[Market]:
        rng = Random(f"{self.seed} names {self.number}")
        for turn in range(25):
            market = random_market(rng, self.space, random_size(rng, min(generators.MOST_A_SIDE, 4 + self.number)))
            market = oddly_named(market, self.space, rng, turn)
            yield from (market, market)
