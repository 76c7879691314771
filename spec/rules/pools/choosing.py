"""Pools: an institution's seats in parts, which fill in order. Each takes the best of those whom earlier ones left."""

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

EMPTY, ANYONE = "empty", "anyone"
Shape = tuple[bool, bool, int | None]  # Whether a pool is for a group, whether it goes to anyone, and where it passes.


class Pool(NamedTuple):
    name: str
    seats: int
    group: str | None  # None is open to all.
    members: frozenset[str]
    to_anyone: bool  # Seats that the group does not fill go at once to the best of the others.
    passes_to: int | None  # Or they are added to this later pool. Or they stay empty.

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
def _formula(shapes: tuple[Shape, ...]) -> Formula:
    m, h, a = rule.m, rule.h, rule.a
    left = those(Applicant, lambda b: lists(m, h, b) & (same(b, a) | among(rule.s, b, h)))
    seats = [_seats(k) for k in range(len(shapes))]
    used: list[list[Set]] = [[] for _ in shapes]  # Who took seats that would otherwise have passed to each pool.

    def take(k: int, candidates: Set) -> Set:
        def fits(b: Applicant) -> Formula:
            ahead = how_many(has(candidates, c) & prefers(m, h, c, b) for c in Applicant)
            return sum(map(_size, used[k]), ahead) < seats[k]

        return those(Applicant, lambda b: has(candidates, b) & fits(b))

    def without(applicants: Set, taken: Set) -> Set:
        return those(Applicant, lambda b: has(applicants, b) & ~has(taken, b))

    def members(applicants: Set, k: int) -> Set:
        return those(Applicant, lambda b: has(applicants, b) & has(_group(k), b))

    for k, (for_a_group, to_anyone, passes_to) in enumerate(shapes):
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
        shapes, values = self._for_the_formula
        return TakesFormula(_formula(shapes), _variables(len(shapes)), values)

    @cached_property
    def _for_the_formula(self) -> tuple[tuple[Shape, ...], tuple[Own, ...]]:
        """A pool that can never have a seat takes nobody. Leaving those out leaves far fewer formulas to compile."""
        kept: list[int] = []
        for k, pool in enumerate(self.pools):
            if pool.seats or any(self.pools[earlier].passes_to == k for earlier in kept):
                kept.append(k)
        pools = [self.pools[k] for k in kept]
        passes_to = [None if pool.passes_to is None else kept.index(pool.passes_to) for pool in pools]
        shapes = tuple((bool(pool.group), pool.to_anyone, to) for pool, to in zip(pools, passes_to, strict=True))
        return shapes, tuple(value for pool in pools for value in (pool.seats, pool.members))

    def holder(self, priorities: Lists) -> "PoolHolder":
        return PoolHolder(priorities, self.pools)

    def order(self, priorities: Lists) -> Iterator[str]:
        return priorities.read(*self.institutions)


Entry = tuple[bool, Score, str]  # Whether she is outside the pool's group, her score, and her name.


class PoolHolder:
    """A new offer sets at most one applicant loose at each pool, who then tries the next."""

    def __init__(self, priorities: Lists, pools: Sequence[Pool]) -> None:
        self._priorities = priorities
        self._pools = pools
        self._held: list[list[Entry]] = [[] for _ in pools]  # Best first.
        self._seats = [pool.seats for pool in pools]  # With those that have passed to it.
        for k, pool in enumerate(pools):
            if pool.passes_to is not None:
                self._seats[pool.passes_to] += self._seats[k]

    def offer(self, a: str, h: str) -> str | None:
        return self._walk(a, h, True)

    def would_reject(self, a: str, h: str) -> str | None:
        return self._walk(a, h, False)

    def _walk(self, a: str, h: str, for_real: bool) -> str | None:
        score = self._priorities.score(h, a)
        if score is None:
            return a
        loose: str | None = a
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
        def title(pool: Pool) -> str:
            reserved = (
                f", which is {'first ' if pool.to_anyone else ''}for the group {pool.group}," if pool.group else ""
            )
            return f'its pool "{pool.name}"{reserved}'

        return [
            Queue(
                seats,
                [name for _, _, name in held],
                title(pool),
                pool.name,
                pool.is_open_to(a),
                group=pool.group,
                passed=seats - pool.seats,
            )
            for pool, held, seats in zip(self._pools, self._held, self._seats, strict=True)
        ]

    def why_empty(self, a: str, h: str) -> Iterator[str]:
        for pool, held, seats in zip(self._pools, self._held, self._seats, strict=True):
            if pool.group and not pool.to_anyone and pool.passes_to is None and len(held) < seats:
                kept = counted(seats - len(held), "empty seat")
                yield f'Its pool "{pool.name}" keeps {kept} for {pool.group}, and nobody waiting is in that group.'
