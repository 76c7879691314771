"""The exhaustive engine: every market of a size, with the weights of the runs as proof that none was skipped."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from itertools import permutations, product
from math import factorial, perm, prod

from ....spec.markets.contents import Frozen
from ....spec.markets.market import Market, market_of, numbered
from ...markets.assumptions import COMPLETE
from ...markets.lazy import LazyRun, candidates, walks
from ...markets.rules_and_ties import every_extra
from ...markets.space import Space
from ...result import Counterexample, Coverage, MarketTest, SetAside, Size, TooSlow, witness
from ..shard import Trying

MOST_SEATS = 2
MOST_A_SIDE = 7


@dataclass(frozen=True)
class Cell:
    """The markets in which each list is one of the candidates in its mask. Applicants come first."""

    size: Size
    seats: tuple[int, ...]
    masks: tuple[int, ...]
    space: Space  # For the rules and ties that each market is tried with.
    engine = family = "exhaustive"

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

    def runs(self) -> Iterator[LazyRun]:
        """What one run reads decides which comes next."""
        applicants, institutions = numbered(*self.size)
        preferences = dict(zip(applicants, self.masks, strict=False))
        priorities = dict(zip(institutions, self.masks[len(applicants) :], strict=True))
        capacities = Frozen(zip(institutions, self.seats, strict=True))
        return (LazyRun(preferences, priorities, capacities, trail) for trail in walks())

    def run(self, trying: Trying) -> None:
        tally, prop = trying.tally, trying.prop
        bulk = *self.size, sum(self.seats)
        if trying.is_too_large(bulk):
            tally.listed += 1
            return
        passed, aside = Counter[int](), Counter[int]()  # The weights of the runs, by how many share their work.
        last, is_finished = None, False
        for run in self.runs():
            if not trying.may_go_on():
                break
            tally.listed += 1
            try:
                failure = prop(market_of(run)) if self.space.is_plain else self._with_extras(prop, market_of(run))
            except TooSlow as why:
                trying.give_up(bulk, why)
                break
            except SetAside:
                aside[prod(run.splits)] += run.weight()
                continue
            tally.runs += 1
            last = run
            if failure:
                tally.found = failure if isinstance(failure, Counterexample) else witness(run.example(), failure)
                break
            passed[prod(run.splits)] += run.weight()
        else:
            is_finished = True
            if (total := _markets(passed + aside)) != self.count:
                raise AssertionError(f"the runs stand for {total} markets, not {self.count}")
        tally.covered = int(_markets(passed + aside))
        tally.set_aside = int(_markets(aside))
        if last:
            tally.reach = self._reach() if is_finished and not aside else Coverage.of(last.example())

    def _reach(self) -> Coverage:
        """How far its markets go, taken together."""
        applicants, institutions = numbered(*self.size)
        longest_preference = candidates(institutions).longest(self.masks[: len(applicants)])
        longest_priority = candidates(applicants).longest(self.masks[len(applicants) :])
        return Coverage({}, self.size, longest_preference, longest_priority, max(self.seats))

    def _with_extras(self, prop: MarketTest, plain: Market) -> Counterexample | None:
        """The market counts as set aside only if all its variants are."""
        tried = False
        for market in every_extra(plain, self.space):
            with suppress(SetAside):
                if found := witness(market, prop(market)):
                    return found
                tried = True
        if not tried:
            raise SetAside
        return None


def _markets(weights: Counter[int]) -> Fraction:
    return sum((Fraction(weight, share) for share, weight in weights.items()), Fraction())


def _seatings(space: Space, size: Size, most_seats: int) -> list[tuple[int, ...]]:
    n, m = size
    rows = product(sorted(space.seats(most_seats), key=lambda seats: seats != 1), repeat=m)
    return [row for row in rows if sum(row) >= n or "enough-seats" not in space.assumed]


def _lengths(space: Space, size: Size) -> tuple[range, range]:
    """Of an applicant's list, and of an institution's."""
    n, m = size
    fewest = 1 if "nonempty" in space.assumed else 0
    return (
        range(m if "complete-preferences" in space.assumed else fewest, m + 1),
        range(n if "complete-priorities" in space.assumed else fewest, n + 1),
    )


def _only_mutual(space: Space) -> bool:
    return "mutual" in space.assumed and not space.assumed >= COMPLETE


def _mask_rows(space: Space, size: Size) -> Iterator[tuple[int, ...]]:
    n, m = size
    applicants, institutions = numbered(n, m)
    wishes, ranks = candidates(institutions), candidates(applicants)
    wish_lengths, rank_lengths = _lengths(space, size)
    wish = wishes.where(lambda r: len(r) in wish_lengths)
    rank = ranks.where(lambda r: len(r) in rank_lengths)
    if "owners" in space.assumed:
        first = dict(ranks.entry[0])
        for owners in permutations(applicants):
            yield (wish,) * n + tuple(rank & first[a] for a in owners)
    elif _only_mutual(space):
        for acceptable in product((True, False), repeat=n * m):
            masks = [wish] * n + [rank] * m
            for (a, h), both in zip(product(range(n), range(m)), acceptable, strict=True):
                forth, back = wishes.listed[institutions[h]], ranks.listed[applicants[a]]
                masks[a] &= forth if both else ~forth
                masks[n + h] &= back if both else ~back
            if all(masks):
                yield tuple(masks)
    else:
        yield (wish,) * n + (rank,) * m


def cells(space: Space, size: Size, most: int, most_seats: int = MOST_SEATS) -> Iterator[Cell]:
    """Every market of exactly this size, in cells of at most `most`."""
    for seats in _seatings(space, size, most_seats):
        for masks in _mask_rows(space, size):
            yield from Cell(size, seats, masks, space).split(most)


@cache
def count(space: Space, size: Size, most_seats: int = MOST_SEATS) -> int:
    """The number of markets, worked out without the cells, so that their weights can be checked against it."""
    n, m = size
    seatings = len(_seatings(space, size, most_seats))
    if _only_mutual(space):
        return _mutual_lists(space, size) * seatings
    wish_lengths, rank_lengths = _lengths(space, size)
    preferences = sum(perm(m, length) for length in wish_lengths) ** n
    priorities = sum(perm(n, length) for length in rank_lengths) ** m
    if "owners" in space.assumed:
        priorities = factorial(n) * factorial(n - 1) ** m
    return preferences * priorities * seatings


def _mutual_lists(space: Space, size: Size) -> int:
    n, m = size
    wish_lengths, rank_lengths = _lengths(space, size)
    ways = Counter({(0,) * m: 1})  # By how many applicants list each institution so far.
    rows = [row for row in product((0, 1), repeat=m) if sum(row) in wish_lengths]
    for _ in range(n):
        before, ways = ways, Counter[tuple[int, ...]]()
        for (degrees, number), row in product(before.items(), rows):
            ways[tuple(sorted(map(sum, zip(degrees, row, strict=True))))] += number * factorial(sum(row))
    return sum(ways[degrees] * prod(map(factorial, degrees)) for degrees in ways if min(degrees) in rank_lengths)


def sizes(space: Space, most: int = MOST_A_SIDE) -> list[Size]:
    """The sizes in the space, those with the fewest markets first."""
    every = filter(space.has_size, product(range(1, most + 1), range(1, most + 1)))
    loose = replace(space, assume=space.assumed - {"mutual"})
    return sorted((size for size in every if count(loose, size)), key=lambda size: (count(loose, size), size[1]))
