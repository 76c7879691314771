"""The exhaustive engine: every market of a size, with the weights of the runs as proof that none was skipped."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from itertools import product
from math import factorial, perm, prod
from time import time

from ..spec.market import Frozen, numbered
from .lazy import LazyMarket, candidates, walks
from .result import Property, Size, TooSlow, witness
from .shard import Tally
from .space import Space

MOST_SEATS = 2
MOST_A_SIDE = 7


@dataclass(frozen=True)
class Cell:
    """The markets in which each list is one of the candidates in its mask. Applicants come first."""

    size: Size
    seats: tuple[int, ...]
    masks: tuple[int, ...]

    @property
    def count(self) -> int:
        return prod(mask.bit_count() for mask in self.masks)

    def split(self, most: int, question: int = 0) -> Iterator[Cell]:
        """Cuts by first choices, then second choices and so on, which most runs would read anyway."""
        if self.count <= most:
            yield self
            return
        (n, m), (applicants, institutions) = self.size, numbered(*self.size)
        if question < n * m:
            owner, answers = question % n, candidates(institutions).entry[question // n]
        else:
            owner, answers = n + question % m, candidates(applicants).entry[question // m - n]
        for _, where in answers:
            if part := self.masks[owner] & where:
                masks = (*self.masks[:owner], part, *self.masks[owner + 1 :])
                yield from replace(self, masks=masks).split(most, question + 1)

    def markets(self) -> Iterator[LazyMarket]:
        """A lazy market for each run. What one run reads decides which comes next."""
        applicants, institutions = numbered(*self.size)
        preferences = dict(zip(applicants, self.masks, strict=False))
        priorities = dict(zip(institutions, self.masks[len(applicants) :], strict=True))
        capacities = Frozen(zip(institutions, self.seats, strict=True))
        return (LazyMarket(preferences, priorities, capacities, trail) for trail in walks())

    def run(self, prop: Property, deadline: float) -> Tally:
        tally, weights, finished = Tally(largest=self.size), Counter[int](), False
        for market in self.markets():
            if time() > deadline:
                break
            try:
                failure = prop(market)
            except TooSlow:
                tally.too_slow = self.size
                break
            tally.runs += 1
            if failure:
                tally.found = witness(market.example(), failure)
                break
            weights[prod(market.splits)] += market.weight()
        else:
            finished = True
        total = sum(Fraction(weight, share) for share, weight in weights.items())
        if finished and total != self.count:
            raise AssertionError(f"the runs stand for {total} markets, not {self.count}")
        tally.covered = int(total)
        return tally


def _seatings(space: Space, size: Size) -> list[tuple[int, ...]]:
    n, m = size
    rows = product(sorted(space.seats(MOST_SEATS), key=lambda seats: seats != 1), repeat=m)
    return [row for row in rows if sum(row) >= n or "enough-seats" not in space.assume]


def _lengths(space: Space, others: int) -> range:
    return range(others if "complete" in space.assume else int("nonempty" in space.assume), others + 1)


def _only_mutual(space: Space) -> bool:
    return "mutual" in space.assume and "complete" not in space.assume


def _mask_rows(space: Space, size: Size) -> Iterator[tuple[int, ...]]:
    (n, m), (applicants, institutions) = size, numbered(*size)
    wishes, ranks = candidates(institutions), candidates(applicants)
    wish, rank = (
        wishes.where(lambda r: len(r) in _lengths(space, m)),
        ranks.where(lambda r: len(r) in _lengths(space, n)),
    )
    if not _only_mutual(space):
        yield (wish,) * n + (rank,) * m
        return
    pairs = list(product(range(n), range(m)))
    for acceptable in product((True, False), repeat=n * m):
        masks = [wish] * n + [rank] * m
        for (a, h), both in zip(pairs, acceptable, strict=True):
            forth, back = wishes.listed[institutions[h]], ranks.listed[applicants[a]]
            masks[a] &= forth if both else ~forth
            masks[n + h] &= back if both else ~back
        if all(masks):
            yield tuple(masks)


def cells(space: Space, size: Size, most: int) -> Iterator[Cell]:
    """Every market of exactly this size, in cells of at most `most`."""
    for seats in _seatings(space, size):
        for masks in _mask_rows(space, size):
            yield from Cell(size, seats, masks).split(most)


@cache
def count(space: Space, size: Size) -> int:
    """The number of markets, worked out without the cells, so that their weights can be checked against it."""
    n, m = size
    if not _only_mutual(space):
        wishes, ranks = (sum(perm(k, length) for length in _lengths(space, k)) for k in (m, n))
        return wishes**n * ranks**m * len(_seatings(space, size))
    ways = Counter({(0,) * m: 1})  # By how many applicants list each institution so far.
    rows = [row for row in product((0, 1), repeat=m) if sum(row) in _lengths(space, m)]
    for _ in range(n):
        before, ways = ways, Counter[tuple[int, ...]]()
        for (degrees, number), row in product(before.items(), rows):
            ways[tuple(sorted(map(sum, zip(degrees, row, strict=True))))] += number * factorial(sum(row))
    allowed = (degrees for degrees in ways if min(degrees) in _lengths(space, n))
    return sum(ways[degrees] * prod(map(factorial, degrees)) for degrees in allowed) * len(_seatings(space, size))


def sizes(space: Space, most: int = MOST_A_SIDE) -> list[Size]:
    """The sizes in the space, those with the fewest markets first."""
    every = filter(space.has_size, product(range(1, most + 1), range(1, most + 1)))
    loose = replace(space, assume=space.assume - {"mutual"})
    return sorted((size for size in every if count(loose, size)), key=lambda size: (count(loose, size), size[1]))
