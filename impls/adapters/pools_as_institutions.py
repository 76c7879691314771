"""Makes each pool an institution of its own, for the algorithms that know only plain seats.

Applicants list an institution's parts in the order in which they fill. A part that rejects her leaves her
to the next, as a pool does, so DA gives the same matching. She can get an institution if she can get a part.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, filterfalse

from ...spec.markets.lists import NO_RULES, Lists, Matching, Score, Through
from ...spec.rules.pools.choosing import Pool, Pools
from ...spec.rules.rule import Rule


def can_split(rule: Rule) -> bool:
    return isinstance(rule, Pools) and all(pool.passes_to is None for pool in rule.pools)


class Split:
    """`preferences` and `priorities` are the market with plain seats. The methods translate answers back."""

    def __init__(self, preferences: Lists, priorities: Lists) -> None:
        prefix = _unused_prefix(priorities.agents)
        parts = {h: [h] for h in priorities.agents}  # An institution without pools is its own only part.
        pools: dict[str, Pool] = {}
        for h, rule in priorities.rules.items():
            assert isinstance(rule, Pools)
            assert can_split(rule)
            own = {f"{prefix}{k} {h}": pool for k, pool in enumerate(rule.pools) if pool.seats > 0}
            parts[h] = list(own)
            pools |= own
        self.home = {part: h for h, names in parts.items() for part in names}
        self.preferences: Lists = _RankingParts(preferences, parts, self.home)
        self.priorities: Lists = _OfParts(priorities, pools, self.home)

    def matching(self, match: Matching) -> Matching:
        return {d: None if part is None else self.home[part] for d, part in match.items()}

    def menu(self, parts: Iterable[str]) -> set[str]:
        return {self.home[part] for part in parts}


def _unused_prefix(names: Sequence[str]) -> str:
    prefix = "#"
    while any(name.startswith(prefix) for name in names):
        prefix += "#"
    return prefix


class _RankingParts(Through):
    """She lists even the parts that are closed to her. They do not list her, so it changes nothing."""

    def __init__(self, preferences: Lists, parts: dict[str, list[str]], home: dict[str, str]) -> None:
        super().__init__(preferences)
        self.rules = NO_RULES
        self.parts = parts
        self.home = home
        self.turn = {part: k for names in parts.values() for k, part in enumerate(names)}

    def read(self, owner: str) -> Iterator[str]:
        return chain.from_iterable(map(self.parts.__getitem__, self.inner.read(owner)))

    def score(self, owner: str, other: str) -> Score | None:
        score = self.inner.score(owner, self.home[other])
        return None if score is None else (score, self.turn[other])


class _OfParts(Through):
    def __init__(self, priorities: Lists, pools: dict[str, Pool], home: dict[str, str]) -> None:
        super().__init__(priorities)
        self.agents: Sequence[str] = tuple(home)
        self.rules = NO_RULES
        self.pools = pools
        self.home = home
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
