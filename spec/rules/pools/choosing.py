"""How an institution with pools chooses: each pool in turn takes the best of those whom the earlier pools left.

Say that the list is [ana, bo, cy], with one open seat, and one for a group of ana and cy. If the reserved pool comes
first, it takes ana, and the open seat goes to bo. If the open pool comes first, it takes ana, and the reserved seat
goes to cy. `_formula` is the definition, and `PoolHolder` makes the same choice one offer at a time.
"""

from bisect import insort
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

from ...logic.connectives import how_many, same, those
from ...logic.terms import Formula, Number, Set, Term, variable
from ...markets.lists import Lists, Score, place_on
from ...text.quoting import counted
from ...vocabulary import Applicant, among, has, lists, prefers
from .. import rule
from ..rule import Own, Queue, TakesFormula

EMPTY, ANYONE = "empty", "anyone"  # The values of "unfilled" that name no pool.
# What decides a pool's part of the formula: whether it is for a group, its `to_anyone` and its `passes_to`.
PoolType = tuple[bool, bool, int | None]


class Pool(NamedTuple):
    name: str
    seats: int
    group: str | None  # None if the pool is open to all.
    members: frozenset[str]
    to_anyone: bool  # Seats that the group does not fill go at once to the best of the others.
    passes_to: int | None  # Or they are added to the later pool with this index. With neither, they stay empty.

    def is_open_to(self, a: str) -> bool:
        return self.group is None or self.to_anyone or a in self.members


def _seats(k: int) -> Number:
    return variable(Number, f"seats_{k}")


def _group(k: int) -> Set:
    return variable(Set, f"group_{k}")


def _size(applicants: Set) -> Number:
    return how_many(has(applicants, b) for b in Applicant)


@cache
def _variables(pools: int) -> tuple[Term, ...]:
    return rule.m, rule.h, rule.a, rule.s, *(v for k in range(pools) for v in (_seats(k), _group(k)))


@cache
def _formula(types: tuple[PoolType, ...]) -> Formula:
    """h takes a if it lists her, and she is not left over once every pool has had its turn."""
    m, h, a = rule.m, rule.h, rule.a
    left = those(Applicant, lambda b: lists(m, h, b) & (same(b, a) | among(rule.s, b, h)))
    seats = [_seats(k) for k in range(len(types))]
    # For each pool, those who used its seats, or seats that would have passed to it.
    used: list[list[Set]] = [[] for _ in types]

    def take(k: int, candidates: Set) -> Set:
        """The best of the candidates, as many as pool k still has seats for."""

        def fits(b: Applicant) -> Formula:
            ahead = how_many(has(candidates, c) & prefers(m, h, c, b) for c in Applicant)
            return sum(map(_size, used[k]), ahead) < seats[k]

        return those(Applicant, lambda b: has(candidates, b) & fits(b))

    def without(applicants: Set, taken: Set) -> Set:
        return those(Applicant, lambda b: has(applicants, b) & ~has(taken, b))

    def members(applicants: Set, k: int) -> Set:
        return those(Applicant, lambda b: has(applicants, b) & has(_group(k), b))

    for k, (for_a_group, to_anyone, passes_to) in enumerate(types):
        taken = take(k, members(left, k) if for_a_group else left)
        left = without(left, taken)
        used[k].append(taken)
        if to_anyone:
            left = without(left, take(k, left))
        elif passes_to is not None:
            seats[passes_to] += seats[k]
            used[passes_to] += used[k]
    return lists(m, h, a) & ~has(left, a)


@dataclass(frozen=True, eq=False)
class Pools:
    institutions: tuple[str]
    pools: Sequence[Pool]
    kind: str = "pools"

    @property
    def choice(self) -> TakesFormula:
        types, values = self._for_the_formula
        return TakesFormula(_formula(types), _variables(len(types)), values)

    @cached_property
    def _for_the_formula(self) -> tuple[tuple[PoolType, ...], tuple[Own, ...]]:
        """The pools' types and values. Pools that can never have a seat are left out, to compile fewer formulas."""
        kept: list[int] = []
        for k, pool in enumerate(self.pools):
            if pool.seats or any(self.pools[earlier].passes_to == k for earlier in kept):
                kept.append(k)
        pools = [self.pools[k] for k in kept]
        passes_to = [None if pool.passes_to is None else kept.index(pool.passes_to) for pool in pools]
        types = tuple((bool(pool.group), pool.to_anyone, to) for pool, to in zip(pools, passes_to, strict=True))
        return types, tuple(value for pool in pools for value in (pool.seats, pool.members))

    def holder(self, priorities: Lists) -> "PoolHolder":
        return PoolHolder(priorities, self.pools)

    def order(self, priorities: Lists) -> Iterator[str]:
        return priorities.read(*self.institutions)


Entry = tuple[bool, Score, str]  # Whether she is outside the pool's group, her score, and her name.


class PoolHolder:
    """A new offer displaces at most one applicant from each pool, and she then tries the later pools.

    If the offer fills a seat that was being passed on, the later pool loses that seat, and may displace someone.
    """

    def __init__(self, priorities: Lists, pools: Sequence[Pool]) -> None:
        self._priorities = priorities
        self._pools = pools
        self._held: list[list[Entry]] = [[] for _ in pools]  # Best first.
        self._seats = [pool.seats for pool in pools]  # Each pool's own seats, and those now passed to it.
        for k, pool in enumerate(pools):
            if pool.passes_to is not None:
                self._seats[pool.passes_to] += self._seats[k]

    def offer(self, a: str, h: str) -> str | None:
        return self._walk(a, h, True)

    def would_reject(self, a: str, h: str) -> str | None:
        return self._walk(a, h, False)

    def _walk(self, a: str, h: str, for_real: bool) -> str | None:
        """Returns who is rejected if a applies. The pools change only if it is `for_real`."""
        score = self._priorities.score(h, a)
        if score is None:
            return a
        loose: str | None = a  # The applicant who is looking for a seat.
        shrinks: int | None = None  # The pool that loses a passed seat, once nobody is loose.
        for k, (_, _, group, members, to_anyone, passes_to) in enumerate(self._pools):
            held, seats = self._held[k], self._seats[k]
            if k == shrinks:
                self._seats[k] -= for_real
                if len(held) < seats:
                    shrinks = passes_to
                else:
                    _, score, loose = held.pop() if for_real else held[-1]
            elif loose is not None:
                outside = group is not None and loose not in members
                entry = outside, score, loose
                if (outside and not to_anyone) or (len(held) == seats and not (held and entry < held[-1])):
                    continue
                if len(held) < seats:
                    loose, shrinks = None, passes_to
                else:
                    _, score, loose = held.pop() if for_real else held[-1]
                if for_real:
                    insort(held, entry)
        return loose

    def is_closed(self) -> bool:
        full = zip(self._held, self._seats, strict=True)
        return all(len(held) == seats and not (held and held[-1][0]) for held, seats in full)

    def why_taken(self, a: str, h: str) -> str:
        score = self._priorities.score(h, a)
        moves_on = "; a later pool has a free seat" if self.would_reject(a, h) is None else ""
        for pool, held, seats in zip(self._pools, self._held, self._seats, strict=True):
            if score is None or not pool.is_open_to(a):
                continue
            member = pool.group is None or a in pool.members
            belongs = f"she is in {pool.group}, and " if pool.group and member else ""
            if len(held) < seats:
                return f"{belongs}a seat in the pool {pool.name} at {h} is free for her"
            if held and (not member, score, a) < held[-1]:
                outside, _, rival = held[-1]
                if outside and member:
                    return f"{belongs}a seat in the pool {pool.name} at {h} went to {rival}, who is not{moves_on}"
                hers, theirs = (place_on(self._priorities, h, name) for name in (a, rival))
                ranks = f"{h} ranks her (no. {hers}) above {rival} (no. {theirs})"
                return f"{belongs}{ranks}, who is in its pool {pool.name}{moves_on}"
        raise AssertionError(f"{h} would not take {a}")

    def why_rejected(self, a: str, h: str) -> str:
        def obstacle(pool: Pool, seats: int) -> str:
            if not pool.is_open_to(a):
                return f"{pool.name} is only for {pool.group}, which she is not in"
            return f"{pool.name} has {counted(seats, 'seat')}, and none is left for her"

        return f"no pool of {h} takes her: {'; '.join(map(obstacle, self._pools, self._seats))}"

    def queues(self, a: str, h: str) -> list[Queue]:
        def queue(pool: Pool, held: list[Entry], seats: int) -> Queue:
            names = [name for _, _, name in held]
            outsiders = sum(outside for outside, _, _ in held) if pool.to_anyone else None
            reserve = Queue(seats, names, pool.name, pool.is_open_to(a), group=pool.group, outsiders=outsiders)
            return reserve._replace(passed=seats - pool.seats)

        return list(map(queue, self._pools, self._held, self._seats))

    def why_empty(self, a: str, h: str) -> Iterator[str]:
        for pool, held, seats in zip(self._pools, self._held, self._seats, strict=True):
            if pool.group and not pool.to_anyone and pool.passes_to is None and len(held) < seats:
                kept = counted(seats - len(held), "empty seat")
                yield f'Its pool "{pool.name}" keeps {kept} for {pool.group}, and nobody waiting is in that group.'
