"""Pools for a search: random ones, all the small ones, simpler ones, and the usual ways to get them wrong."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from random import Random
from typing import cast

from ...markets.contents import copied
from ..rule import Data, Shapes
from .choosing import ANYONE, EMPTY
from .written import Scheme

MOST_POOLS = 8
_OPEN = ("open", None, None)
_SMALL: list[Scheme] = [
    (),
    *((("reserved", "g1", unfilled), _OPEN) for unfilled in (EMPTY, ANYONE, "open")),
    *((_OPEN, ("reserved", "g1", unfilled)) for unfilled in (EMPTY, ANYONE)),
]


def _chosen(shapes: Shapes) -> list[Scheme]:
    return sorted(cast(frozenset[Scheme], shapes), key=repr)


def _groups_in(shapes: Sequence[Scheme]) -> list[str]:
    return list(dict.fromkeys(group for scheme in shapes for _, group, _ in scheme if group))


def _filled(scheme: Scheme, seats: Sequence[int]) -> list[Data]:
    pools = (
        {"name": name, "seats": number, "for": group, "unfilled": unfilled}
        for (name, group, unfilled), number in zip(scheme, seats, strict=True)
    )
    return [{key: value for key, value in pool.items() if value is not None} for pool in pools]


def _random_scheme(rng: Random, applicants: int) -> Scheme:
    if rng.random() < 0.5:
        return rng.choice(_SMALL)
    groups = rng.sample(["g1", "g2", None, rng.choice(["g1", "g2", "g3"])], rng.choice((1, 2, 3, 3, 4)))
    if applicants > 5 and rng.random() < 0.25:
        groups = [*(f"g{k}" for k in range(1, rng.randint(5, MOST_POOLS))), None]
        groups.insert(rng.choice((len(groups), rng.randrange(len(groups)))), groups.pop())
    names = [f"p{at + 1}" if group else "open" for at, group in enumerate(groups)]
    fates = ([EMPTY, ANYONE, *names[at + 1 :], *names[at + 1 :]] for at in range(len(names)))
    return tuple(
        (name, group, group and rng.choice(fate)) for name, group, fate in zip(names, groups, fates, strict=True)
    )


def draw(data: Data, institutions: Sequence[str], shapes: Shapes, rng: Random) -> None:
    """Groups overlap, and some are too small to fill their seats. Pools share the seats evenly, or nearly."""
    drawn = {
        h: rng.choice(_chosen(shapes)) if shapes else _random_scheme(rng, len(data["preferences"]))
        for h in institutions
    }
    shares = {
        name: rng.choice((0.25, 0.5, 0.5, 0.7))
        for name in _groups_in([*drawn.values(), *_chosen(shapes or frozenset())])
    }
    data["groups"] = {name: [a for a in data["preferences"] if rng.random() < share] for name, share in shares.items()}
    data["pools"] = {}
    for h, scheme in drawn.items():
        if scheme:
            each, rest = divmod(data["capacities"][h], len(scheme))
            lucky = rng.sample(range(len(scheme)), rest)
            seats = [each + (at in lucky) for at in range(len(scheme))]
            if rng.random() < 0.2:
                giver, taker = rng.randrange(len(seats)), rng.randrange(len(seats))
                moved, seats[giver] = seats[giver], 0
                seats[taker] += moved
            data["pools"][h] = _filled(scheme, seats)


def every(data: Data, institutions: Sequence[str], shapes: Shapes) -> Iterator[Data]:
    chosen = _chosen(shapes) if shapes else _SMALL
    applicants, groups = list(data["preferences"]), _groups_in(chosen)
    subsets = [list(some) for size in range(len(applicants) + 1) for some in combinations(applicants, size)]

    def ways(seats: int) -> Iterator[list[Data]]:
        for scheme in chosen:
            splits = product(range(seats + 1), repeat=len(scheme))
            yield from (_filled(scheme, split) for split in splits if sum(split) == seats or not scheme)

    for pools in product(*(list(ways(data["capacities"][h])) for h in institutions)):
        used = {pool.get("for") for some in pools for pool in some}
        for members in product(*(subsets if name in used else subsets[:1] for name in groups)):
            written = {h: some for h, some in zip(institutions, pools, strict=True) if some}
            yield {"groups": dict(zip(groups, members, strict=True)), "pools": copied(written)}


def simpler(data: Data) -> Iterator[Data]:
    groups: dict[str, list[str]] = data.get("groups", {})
    pools: dict[str, list[Data]] = data.get("pools", {})
    used = {pool.get("for") for some in pools.values() for pool in some}
    yield {"groups": {}, "pools": {}}
    yield {"groups": {name: members for name, members in groups.items() if name in used}}
    for h, some in pools.items():
        yield {"pools": {g: others for g, others in pools.items() if g != h}}
        for fewer in _simpler_pools(some):
            yield {"pools": pools | {h: fewer}, "capacities": data["capacities"] | {h: sum(p["seats"] for p in fewer)}}


def _simpler_pools(pools: list[Data]) -> Iterator[list[Data]]:
    for at, pool in enumerate(pools):
        rest = [
            _with_fate(other, EMPTY) if other.get("unfilled") == pool["name"] else other
            for other in pools
            if other is not pool
        ]
        if rest:
            yield rest
        for seats in {0, 1, pool["seats"] // 2, max(0, pool["seats"] - 1)}:
            yield [*pools[:at], pool | {"seats": seats}, *pools[at + 1 :]]
        if pool.get("unfilled", EMPTY) != EMPTY:
            yield [*pools[:at], _with_fate(pool, EMPTY), *pools[at + 1 :]]


def _with_fate(pool: Data, unfilled: str) -> Data:
    return pool | {"unfilled": unfilled} if "for" in pool else pool


def _passes_on(pool: Data) -> bool:
    return "for" in pool and pool["unfilled"] not in (EMPTY, ANYONE)


def reordered(arrange: Callable[[list[Data]], list[Data]]) -> Callable[[Data], Data]:
    """Seats that would now pass to an earlier pool stay empty."""

    def in_that_order(pools: list[Data]) -> list[Data]:
        names = [pool["name"] for pool in pools]
        return [
            _with_fate(pool, EMPTY) if pool.get("unfilled") in names[:at] else pool for at, pool in enumerate(pools)
        ]

    return lambda data: {"pools": {h: in_that_order(arrange(some)) for h, some in data.get("pools", {}).items()}}


def refated(applies: Callable[[Data], bool], unfilled: str) -> Callable[[Data], Data]:
    def misread(data: Data) -> Data:
        pools: dict[str, list[Data]] = data.get("pools", {})
        return {"pools": {h: [_with_fate(p, unfilled) if applies(p) else p for p in some] for h, some in pools.items()}}

    return misread


MISREADINGS: dict[str, Callable[[Data], Data]] = {
    "with no pools at all": lambda data: {"pools": {}},
    "with another order of pools: the reserved ones first": reordered(
        lambda some: sorted(some, key=lambda p: "for" not in p)
    ),
    "with another order of pools: the open ones first, so that no seat passes to them": reordered(
        lambda some: sorted(some, key=lambda p: "for" in p)
    ),
    "with another order of pools: the reverse, so that no seat passes on": reordered(lambda some: some[::-1]),
    f'with another "unfilled": "{EMPTY}" for every pool': refated(lambda pool: True, EMPTY),
    f'with another "unfilled": "{ANYONE}" for every pool': refated(lambda pool: True, ANYONE),
    f'with another "unfilled": "{EMPTY}" where seats should pass on': refated(_passes_on, EMPTY),
    f'with another "unfilled": "{ANYONE}" where seats should pass on': refated(_passes_on, ANYONE),
    f'with another "unfilled": "{EMPTY}" in place of "{ANYONE}"': refated(lambda p: p.get("unfilled") == ANYONE, EMPTY),
    f'with another "unfilled": "{ANYONE}" in place of "{EMPTY}"': refated(lambda p: p.get("unfilled") == EMPTY, ANYONE),
}
