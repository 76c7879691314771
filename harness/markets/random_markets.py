"""Small random markets. The distribution decides what a search finds, so most have many stable matchings."""

from collections.abc import Callable, Iterator, Sequence
from math import ceil
from random import Random
from typing import NamedTuple

from ...spec.markets.market import Market, numbered
from ..result import Size
from .assumptions import conform, with_idle_agents
from .rules_and_ties import with_extras
from .space import Space

MOST_A_SIDE = 8
MOST_SEATS = 3
Orders = list[list[int]]


def _shuffled(rng: Random, k: int) -> list[int]:
    return rng.sample(range(k), k)


def independent(rng: Random, n: int, m: int) -> tuple[Orders, Orders]:
    return [_shuffled(rng, m) for _ in range(n)], [_shuffled(rng, n) for _ in range(m)]


def _contrary(rng: Random, wishes: Orders, m: int) -> tuple[Orders, Orders]:
    """Each institution prefers the applicants that like it least."""
    return wishes, [sorted(_shuffled(rng, len(wishes)), key=lambda a: -wishes[a].index(h)) for h in range(m)]


def opposed(rng: Random, n: int, m: int) -> tuple[Orders, Orders]:
    return _contrary(rng, [_shuffled(rng, m) for _ in range(n)], m)


def latin(rng: Random, n: int, m: int) -> tuple[Orders, Orders]:
    """Long rotations, each through every institution."""
    return _contrary(rng, [[(a + k) % m for k in range(m)] for a in range(n)], m)


def doubling(rng: Random, n: int, m: int) -> tuple[Orders, Orders]:
    """Irving and Leather's family, which has many short rotations and very many stable matchings."""
    return _contrary(rng, [sorted(range(m), key=lambda h, a=a: h ^ a) for a in range(n)], m)


def common(rng: Random, n: int, m: int) -> tuple[Orders, Orders]:
    """All applicants agree, so most proposals are rejected."""
    return [list(range(m)) for _ in range(n)], [_shuffled(rng, n) for _ in range(m)]


Family = Callable[[Random, int, int], tuple[Orders, Orders]]
FAMILIES: list[Family] = [opposed, latin, independent, doubling, common]


def named(wishes: Orders, ranks: Orders, seats: list[int], turns: list[int] | None = None) -> Market:
    applicants, institutions = numbered(len(wishes), len(ranks))
    return Market(
        {applicants[a]: [institutions[h] for h in wishes[a]] for a in turns or range(len(wishes))},
        {h: [applicants[a] for a in row] for h, row in zip(institutions, ranks, strict=True)},
        dict(zip(institutions, seats, strict=True)),
    )


def _thin(rng: Random, space: Space, wishes: Orders, ranks: Orders, gaps: float, sides: Sequence[str]) -> None:
    """Takes some entries off the lists: from both sides of a pair, or from one."""
    n, m = len(wishes), len(ranks)
    for _ in range(ceil(gaps * n * m)):
        a, h = rng.randrange(n), rng.randrange(m)
        whose = "both" if "mutual" in space.assumed else rng.choice(sides)
        if whose != "ranks" and h in wishes[a] and "complete-preferences" not in space.assumed:
            wishes[a].remove(h)
        if whose != "wishes" and a in ranks[h] and "complete-priorities" not in space.assumed:
            ranks[h].remove(a)


class Style(NamedTuple):
    """Each of these is drawn from its options."""

    families: Sequence[Family] = FAMILIES
    gaps: Sequence[float] = (0, 0, 0.1, 0.25, 0.5, 1, 1.5)  # Entries taken off the lists, for each pair.
    seats: Sequence[Sequence[int]] = ((1,), (), (2, 3), (0, 1, 2), (0, 1, 2, 3))  # Empty is just enough for all.
    thinned: Sequence[str] = ("both", "ranks", "wishes")  # Whose list loses such an entry.


ANY = Style()
# A few applicants go far down long lists, since most institutions will not have them. Then the same of institutions.
WIDE = Style(gaps=(1, 1.5, 2.5), seats=((1,), (1,), (0, 0, 1)), thinned=("ranks",))
WIDE_SIZES = [(1, 6), (2, 5), (1, 3), (2, 8), (1, 2), (3, 6), (1, 8)]
_TALL = Style(gaps=(1, 1.5, 2.5), thinned=("wishes",))
_FOR_RULES = ((1, 2), (1, 2), (2,))  # A rule matters most where it has a few seats to share out, and no more.


def random_market(rng: Random, space: Space, size: Size, style: Style = ANY) -> Market:
    """A market of the space, of this size or the nearest that the space has."""
    n, m = space.fit(size)
    wishes, ranks = rng.choice(style.families)(rng, n, m)
    for _ in range(rng.choice((0, 1, 2, n))):
        row = rng.choice(wishes + ranks)
        at = rng.randrange(len(row))
        row[at - 1], row[at] = row[at], row[at - 1]
    _thin(rng, space, wishes, ranks, rng.choice(style.gaps), style.thinned)
    allowed = space.seats(MOST_SEATS)
    wanted = rng.choice([*style.seats, *_FOR_RULES] if space.rules else style.seats) or [max(1, n // m)]
    choices = [seats for seats in wanted if seats in allowed] or [1]
    seats = [rng.choice(choices) for _ in range(m)]
    turns = _shuffled(rng, n)  # So that the keys' order is not the names' order.
    return completed(named(wishes, ranks, seats, turns), space, rng)


def completed(market: Market, space: Space, rng: Random) -> Market:
    """A plain market as one of the space: padded to meet its assumptions, and given its rules and ties."""
    return with_extras(conform(with_idle_agents(market, space.least), space.assume, rng), space, rng)


def random_size(rng: Random, most: int) -> Size:
    """Mostly near-square, since a lopsided market has few stable matchings."""
    m = rng.randint(1, most)
    return rng.choice((m, min(most, m + 1), min(most, 2 * m), rng.randint(1, most))), m


# The sizes on which rare faults show soonest, with a few larger ones.
_SIZES = [(3, 2), (3, 3), (3, 3), (3, 4), (4, 2), (4, 3), (4, 3), (4, 3), (4, 4), (4, 4), (5, 3), (5, 4), (6, 3)]
_TEXTBOOK = Style([independent, independent, opposed], [0], [[1]])  # Complete lists, and one seat each.
_BLOCK = 50  # Markets.


def block(space: Space, salt: str, sizes: Sequence[Size] = ()) -> Iterator[Market]:
    """Small random markets. Some faults with ties show only on textbook markets, so those get a large share."""
    rng = Random(salt)
    textbook = 0.5 if space.ties else 0.1
    for _ in range(_BLOCK):
        (kind,) = ["small"] if sizes else rng.choices(("small", "any size", "wide", "tall"), (80, 11, 6, 3))
        if kind == "wide":
            yield random_market(rng, space, rng.choice(WIDE_SIZES), WIDE)
        elif kind == "tall":
            m, n = rng.choice(WIDE_SIZES)
            yield random_market(rng, space, (n, m), _TALL)
        else:
            size = rng.choice(sizes or _SIZES) if kind == "small" else random_size(rng, MOST_A_SIDE)
            yield random_market(rng, space, size, _TEXTBOOK if rng.random() < textbook else ANY)
