"""Splits institutions into parts, so that an algorithm for simple markets can run on one with pools or many seats.

Each part is an institution of its own, and applicants list an institution's parts in a row, in its place. She gets an
institution if she gets any of its parts. There are two ways to split, and an algorithm may need both in turn:

- `into_pools` makes each pool a part, for the algorithms that know only plain seats. A part that rejects her leaves her
  to the next, as a pool does, so DA gives the same matching.
- `into_single_seats` makes each seat a part, for the one-to-one algorithms (rem:many-to-one-menu).

The split lists are not written out. Each query of them is passed on to the original lists.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, filterfalse

from ..spec.markets.lists import NO_RULES, Lists, Matching, Score, Sides, Through
from ..spec.rules.pools.choosing import Pool, Pools
from ..spec.rules.rule import Rule
from .da.ipda import ipda

# Up to this many seats in all are quick to split. Finding those that stay empty would read lists needlessly.
_FEW_SEATS = 50


class Split:
    """`sides` is the market of the parts. The methods translate an answer on it back to the original market."""

    def __init__(self, sides: Sides, parts: dict[str, list[str]], pools: dict[str, Pool] | None = None) -> None:
        """`parts` names each institution's parts, in order. Without `pools`, each part has one seat."""
        self.home = {part: h for h, names in parts.items() for part in names}
        preferences, priorities = sides
        of_parts = _OfSeats(priorities, self.home) if pools is None else _OfPools(priorities, self.home, pools)
        self.sides = Sides(_RankingParts(preferences, parts), of_parts)

    def matching(self, match: Matching) -> Matching:
        return {d: None if part is None else self.home[part] for d, part in match.items()}

    def menu(self, parts: Iterable[str]) -> set[str]:
        return {self.home[part] for part in parts}


def can_split(rule: Rule) -> bool:
    """Seats that pass from one pool to another would make one part's capacity depend on another part."""
    return isinstance(rule, Pools) and all(pool.passes_to is None for pool in rule.pools)


def into_pools(sides: Sides) -> Split:
    prefix = "#"  # The parts' names must be unlike any institution's.
    while any(h.startswith(prefix) for h in sides.priorities.agents):
        prefix += "#"
    parts = {h: [h] for h in sides.priorities.agents}  # An institution without pools is its own only part.
    pools: dict[str, Pool] = {}
    for h, rule in sides.priorities.rules.items():
        assert isinstance(rule, Pools)
        assert can_split(rule)
        own = {f"{prefix}{k} {h}": pool for k, pool in enumerate(rule.pools) if pool.seats > 0}
        parts[h] = list(own)
        pools |= own
    return Split(sides, parts, pools)


def into_single_seats(sides: Sides, *, stable: bool) -> Split:
    """Leaves out seats that can never be filled, since each would go down its institution's whole list.

    If the mechanism is `stable`, that is known of more seats. All stable matchings fill the same number of an
    institution's seats, and another report by one applicant fills at most one more. So with one seat to spare, the
    stable matching that each side likes best is unchanged, and so is each menu.
    """
    preferences, priorities = sides
    seats = {h: min(len(preferences.agents), priorities.seats(h)) for h in priorities.agents}
    if stable and sum(seats.values()) > _FEW_SEATS:
        filled = Counter(ipda(preferences, priorities).values())
        seats = {h: min(number, filled[h] + 1) for h, number in seats.items()}
    return Split(sides, {h: [f"{h} (seat {k + 1})" for k in range(number)] for h, number in seats.items()})


class _RankingParts(Through):
    """The applicants' lists. She lists even the pools that are closed to her, but those do not list her."""

    def __init__(self, preferences: Lists, parts: dict[str, list[str]]) -> None:
        super().__init__(preferences)
        self.parts = parts
        self.position = {part: (h, k) for h, names in parts.items() for k, part in enumerate(names)}

    def read(self, owner: str) -> Iterator[str]:
        return chain.from_iterable(map(self.parts.__getitem__, self.inner.read(owner)))

    def score(self, owner: str, other: str) -> Score | None:
        h, k = self.position[other]
        score = self.inner.score(owner, h)
        return None if score is None else (score, k)


class _OfSeats(Through):
    """The lists of single seats. Each has its institution's list."""

    def __init__(self, priorities: Lists, home: dict[str, str]) -> None:
        super().__init__(priorities)
        self.agents: Sequence[str] = tuple(home)
        self.rules = NO_RULES
        self.home = home

    def seats(self, owner: str) -> int:
        return 1

    def read(self, owner: str) -> Iterator[str]:
        return self.inner.read(self.home[owner])

    def score(self, owner: str, other: str) -> Score | None:
        return self.inner.score(self.home[owner], other)


class _OfPools(_OfSeats):
    """The lists of pools. A reserved pool lists its group, and then the others if its unfilled seats go to anyone."""

    def __init__(self, priorities: Lists, home: dict[str, str], pools: dict[str, Pool]) -> None:
        super().__init__(priorities, home)
        self.pools = pools
        self.reserved = {part: pool for part, pool in pools.items() if pool.group is not None}

    def seats(self, owner: str) -> int:
        return self.pools[owner].seats if owner in self.pools else self.inner.seats(owner)

    def read(self, owner: str) -> Iterator[str]:
        h = self.home[owner]
        pool = self.reserved.get(owner)
        if pool is None:
            return self.inner.read(h)
        members = filter(pool.members.__contains__, self.inner.read(h))
        if not pool.to_anyone:
            return members
        others = filterfalse(pool.members.__contains__, self.inner.read(h))
        return chain(members, others)

    def score(self, owner: str, other: str) -> Score | None:
        score = self.inner.score(self.home[owner], other)
        pool = self.reserved.get(owner)
        if pool is None or score is None:
            return score
        if other in pool.members:
            return (0, score)
        return (1, score) if pool.to_anyone else None
