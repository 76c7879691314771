"""The pools that searches try: random ones, all the small ones, simpler ones, and the usual ways to get them wrong.

A shape is an institution's pools without their numbers of seats, such as "a reserve for g1, then the open seats". A
search picks a shape, and then divides the institution's seats among its pools. `check --rules` can narrow a search to
the shapes of a user's own market. `spec/rules/rule.py` says what each public function here is for.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from random import Random
from typing import cast

from ...markets.contents import copied
from ..rule import Data, Shapes
from .choosing import ANYONE, EMPTY

# Each pool's "name", "for" and "unfilled". The empty shape is that of an institution with no pools.
Shape = tuple[tuple[str, str | None, str | None], ...]
MOST_POOLS = 8  # At one institution of a random market. Each further pool makes the rule's formula larger.
_OPEN = ("open", None, None)
# No pools, or one reserve before or after the open seats.
_SMALL: list[Shape] = [
    (),
    *((("reserved", "g1", unfilled), _OPEN) for unfilled in (EMPTY, ANYONE, "open")),
    *((_OPEN, ("reserved", "g1", unfilled)) for unfilled in (EMPTY, ANYONE)),
]


def shapes_in(data: Data) -> set[Shape]:
    of_each = (data.get("pools", {}).get(h, ()) for h in data["priorities"])
    return {tuple((pool["name"], pool.get("for"), pool.get("unfilled")) for pool in pools) for pools in of_each}


def _in_order(shapes: Shapes) -> list[Shape]:
    """The shapes in a fixed order, so that a seed gives the same markets in every process."""
    return sorted(cast(frozenset[Shape], shapes or frozenset()), key=repr)


def _groups_in(shapes: Sequence[Shape]) -> list[str]:
    return list(dict.fromkeys(group for shape in shapes for _, group, _ in shape if group))


def _with_seats(shape: Shape, seats: Sequence[int]) -> list[Data]:
    pools = (
        {"name": name, "seats": number, "for": group, "unfilled": unfilled}
        for (name, group, unfilled), number in zip(shape, seats, strict=True)
    )
    return [{key: value for key, value in pool.items() if value is not None} for pool in pools]


def _random_shape(rng: Random, applicants: int) -> Shape:
    """Half are small. The others have up to four pools, or now and then more, if there are enough applicants."""
    if rng.random() < 0.5:
        return rng.choice(_SMALL)
    groups = rng.sample(["g1", "g2", None, rng.choice(["g1", "g2", "g3"])], rng.choice((1, 2, 3, 3, 4)))
    if applicants > 5 and rng.random() < 0.25:
        groups = [*(f"g{k}" for k in range(1, rng.randint(5, MOST_POOLS))), None]
        groups.insert(rng.choice((len(groups), rng.randrange(len(groups)))), groups.pop())
    names = [f"p{at + 1}" if group else "open" for at, group in enumerate(groups)]
    options = ([EMPTY, ANYONE, *names[at + 1 :], *names[at + 1 :]] for at in range(len(names)))
    return tuple(
        (name, group, group and rng.choice(unfilled))
        for name, group, unfilled in zip(names, groups, options, strict=True)
    )


def draw(data: Data, institutions: Sequence[str], shapes: Shapes, rng: Random) -> None:
    """Groups overlap, and some are too small to fill their seats.

    The pools share the seats as evenly as they can, except that now and then one gives all of its seats to another.
    """
    given = _in_order(shapes)
    drawn = {h: rng.choice(given) if given else _random_shape(rng, len(data["preferences"])) for h in institutions}
    shares = {name: rng.choice((0.25, 0.5, 0.5, 0.7)) for name in _groups_in([*drawn.values(), *given])}
    data["groups"] = {name: [a for a in data["preferences"] if rng.random() < share] for name, share in shares.items()}
    data["pools"] = {}
    for h, shape in drawn.items():
        if shape:
            each, rest = divmod(data["capacities"][h], len(shape))
            lucky = rng.sample(range(len(shape)), rest)
            seats = [each + (at in lucky) for at in range(len(shape))]
            if rng.random() < 0.2:
                giver, taker = rng.randrange(len(seats)), rng.randrange(len(seats))
                moved, seats[giver] = seats[giver], 0
                seats[taker] += moved
            data["pools"][h] = _with_seats(shape, seats)


def every(data: Data, institutions: Sequence[str], shapes: Shapes) -> Iterator[Data]:
    chosen = _in_order(shapes) or _SMALL
    applicants, groups = list(data["preferences"]), _groups_in(chosen)
    subsets = [list(some) for size in range(len(applicants) + 1) for some in combinations(applicants, size)]

    def ways(seats: int) -> Iterator[list[Data]]:
        for shape in chosen:
            splits = product(range(seats + 1), repeat=len(shape))
            yield from (_with_seats(shape, split) for split in splits if sum(split) == seats or not shape)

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
        if rest := [_not_passing_to([pool["name"]], other) for other in pools if other is not pool]:
            yield rest
        for seats in {0, 1, pool["seats"] // 2, max(0, pool["seats"] - 1)}:
            yield [*pools[:at], pool | {"seats": seats}, *pools[at + 1 :]]
        if pool.get("unfilled", EMPTY) != EMPTY:
            yield [*pools[:at], _with_unfilled(pool, EMPTY), *pools[at + 1 :]]


def _with_unfilled(pool: Data, unfilled: str) -> Data:
    return pool | {"unfilled": unfilled} if "for" in pool else pool


def _not_passing_to(names: Sequence[str], pool: Data) -> Data:
    """The pool, except that seats that it would pass to one of these pools stay empty."""
    return _with_unfilled(pool, EMPTY) if pool.get("unfilled") in names else pool


def _has_unfilled(unfilled: str) -> Callable[[Data], bool]:
    return lambda pool: pool.get("unfilled") == unfilled


def _passes_on(pool: Data) -> bool:
    return "for" in pool and pool["unfilled"] not in (EMPTY, ANYONE)


def _at_each_institution(change: Callable[[list[Data]], list[Data]]) -> Callable[[Data], Data]:
    return lambda data: {"pools": {h: change(pools) for h, pools in data.get("pools", {}).items()}}


def reordered(arrange: Callable[[list[Data]], list[Data]]) -> Callable[[Data], Data]:
    """The misreading that puts each institution's pools in another order. Seats that would pass back stay empty."""

    def in_that_order(pools: list[Data]) -> list[Data]:
        names = [pool["name"] for pool in pools]
        return [_not_passing_to(names[:at], pool) for at, pool in enumerate(pools)]

    return _at_each_institution(lambda pools: in_that_order(arrange(pools)))


def with_other_unfilled(applies: Callable[[Data], bool], unfilled: str) -> Callable[[Data], Data]:
    """The misreading that gives this value of "unfilled" to every reserved pool for which `applies` is true."""
    return _at_each_institution(lambda pools: [_with_unfilled(p, unfilled) if applies(p) else p for p in pools])


MISREADINGS: dict[str, Callable[[Data], Data]] = {
    "with no pools at all": lambda data: {"pools": {}},
    "with another order of pools: the reserved ones first": reordered(
        lambda some: sorted(some, key=lambda p: "for" not in p)
    ),
    "with another order of pools: the open ones first, so that no seat passes to them": reordered(
        lambda some: sorted(some, key=lambda p: "for" in p)
    ),
    "with another order of pools: the reverse, so that no seat passes on": reordered(lambda some: some[::-1]),
    f'with another "unfilled": "{EMPTY}" for every pool': with_other_unfilled(lambda pool: True, EMPTY),
    f'with another "unfilled": "{ANYONE}" for every pool': with_other_unfilled(lambda pool: True, ANYONE),
    f'with another "unfilled": "{EMPTY}" where seats should pass on': with_other_unfilled(_passes_on, EMPTY),
    f'with another "unfilled": "{ANYONE}" where seats should pass on': with_other_unfilled(_passes_on, ANYONE),
    f'with another "unfilled": "{EMPTY}" in place of "{ANYONE}"': with_other_unfilled(_has_unfilled(ANYONE), EMPTY),
    f'with another "unfilled": "{ANYONE}" in place of "{EMPTY}"': with_other_unfilled(_has_unfilled(EMPTY), ANYONE),
}
