"""The markets that a search may try: a limit on size, and what the target is allowed to assume."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from random import Random

from ..spec.market import Market, as_json, size_of
from ..text.errors import BadInput
from ..text.quoting import listing, quoted
from .result import Size

NO_LIMIT = (10**9, 10**9)


def _complete(market: Market) -> bool:
    n, m = size_of(market)
    return sum(map(len, [*market.preferences.values(), *market.priorities.values()])) == 2 * n * m


def _mutual(market: Market) -> bool:
    wished = {(a, h) for a, entries in market.preferences.items() for h in entries}
    return wished == {(a, h) for h, entries in market.priorities.items() for a in entries}


ASSUMPTIONS: dict[str, Callable[[Market], bool]] = {
    "complete": _complete,
    "mutual": _mutual,
    "nonempty": lambda market: all(market.preferences.values()) and all(market.priorities.values()),
    "balanced": lambda market: len(market.preferences) == len(market.priorities),
    "one-seat": lambda market: all(seats == 1 for seats in market.capacities.values()),
    "positive-seats": lambda market: all(market.capacities.values()),
    "enough-seats": lambda market: sum(market.capacities.values()) >= len(market.preferences),
    "distinct-names": lambda market: market.preferences.keys().isdisjoint(market.priorities),
}


@dataclass(frozen=True)
class Space:
    limit: Size = NO_LIMIT
    assume: frozenset[str] = frozenset()

    def allows(self, market: Market) -> bool:
        return self.has_size(size_of(market)) and all(ASSUMPTIONS[name](market) for name in self.assume)

    def has_size(self, size: Size) -> bool:
        n, m = size
        return 1 <= n <= self.limit[0] and 1 <= m <= self.limit[1] and self.fit(size) == size

    def fit(self, size: Size) -> Size:
        """The nearest size, no larger, that the space has."""
        n, m = min(size[0], self.limit[0]), min(size[1], self.limit[1])
        if "balanced" in self.assume:
            return min(n, m), min(n, m)
        return (min(n, m) if {"one-seat", "enough-seats"} <= self.assume else n), m

    def seats(self, most: int) -> range:
        return range(1, 2) if "one-seat" in self.assume else range("positive-seats" in self.assume, most + 1)

    def describe(self, most_seats: int | None) -> str:
        lists = [name for name in ("complete", "mutual", "nonempty") if name in self.assume]
        kind = "complete" if "complete" in lists else ", ".join([*lists, "partial"])
        seats = self.seats(most_seats or 2)
        spread = f"{seats[0]} to {seats[-1]} seats" if most_seats else f"{seats[0]} or more seats"
        rest = {"balanced": "balanced sides", "enough-seats": "enough seats", "distinct-names": "distinct names"}
        words = [f"{kind} lists", spread if len(seats) > 1 else "1 seat each"]
        return ", ".join(words + [text for name, text in rest.items() if name in self.assume])


def assuming(names: Iterable[str]) -> frozenset[str]:
    chosen = frozenset([names] if isinstance(names, str) else names)
    for name in chosen - ASSUMPTIONS.keys():
        raise BadInput(f"--assume: {quoted(name)} is not one of {listing(ASSUMPTIONS)}")
    return chosen


def parse_size(size: str | Collection[int]) -> Size:
    try:
        n, m = map(int, size.lower().split("x")) if isinstance(size, str) else map(int, size)
    except (ValueError, TypeError):
        n = m = 0
    if min(n, m) < 1:
        raise BadInput(f"--size: {quoted(size)} is not NxM, with at least 1 applicant and 1 institution")
    return n, m


def show_size(size: Size) -> str:
    return f"{size[0]}x{size[1]}"


def conform(market: Market, assume: Collection[str], rng: Random) -> Market:
    """A market that meets the assumptions, made from this one by adding as little as it can."""
    if all(ASSUMPTIONS[name](market) for name in assume):
        return market
    data = as_json(market)
    wishes: dict[str, list[str]] = data["preferences"]
    ranks: dict[str, list[str]] = data["priorities"]
    seats: dict[str, int] = data["capacities"]

    def unused(name: str) -> str:
        while name in wishes or name in ranks:
            name += "'"
        return name

    if "distinct-names" in assume:
        for h in [h for h in ranks if h in wishes]:
            new = unused(h)
            ranks[new], seats[new] = ranks.pop(h), seats.pop(h)
            wishes = {a: [new if g == h else g for g in entries] for a, entries in wishes.items()}
    while len(ranks) < len(wishes) and ("balanced" in assume or {"one-seat", "enough-seats"} <= {*assume}):
        ranks[unused(f"h{len(ranks) + 1}")] = []
    while len(wishes) < len(ranks) and "balanced" in assume:
        wishes[unused(f"d{len(wishes) + 1}")] = []
    seats = {h: 1 if "one-seat" in assume else max(seats.get(h, 1), int("positive-seats" in assume)) for h in ranks}
    if "enough-seats" in assume:
        seats[rng.choice(list(seats))] += max(0, len(wishes) - sum(seats.values()))
    for own, other in ((wishes, ranks), (ranks, wishes)):
        names = list(other)
        for entries in own.values():
            if "complete" in assume:
                listed = set(entries)
                entries += [name for name in rng.sample(names, len(names)) if name not in listed]
            elif "nonempty" in assume and not entries:
                entries.append(rng.choice(names))
    if "mutual" in assume:
        for own, other in ((wishes, ranks), (ranks, wishes)):
            back = {name: set(entries) for name, entries in other.items()}
            for x, y in [(owner, name) for owner, row in own.items() for name in row if owner not in back[name]]:
                other[y].append(x)
    return Market(wishes, ranks, seats)
