"""Markets whose lists are decided only as far as they are read, so that one run stands for many markets.

An algorithm reaches a list only through queries (`spec/markets/lists.py`), and seldom reads all of it. Markets that
differ only in what it did not read must give the same answer, so one run is enough for them all.

Each list starts as a set of candidates, kept as a bit mask. With two institutions, applicant d1 has five:

    bit     0     1       2       3           4
    list    []    [h1]    [h2]    [h1, h2]    [h2, h1]

When the candidates disagree on a query, the run branches: it takes one answer, and keeps the candidates that give
that answer. The test is then run again from the start for each other answer. A test that reads only d1's first choice
takes three runs:

    run    answer    candidates left    mask
    1      h1        [h1], [h1, h2]     0b01010
    2      h2        [h2], [h2, h1]     0b10100
    3      nobody    []                 0b00001

A run's weight is the number of markets that it stands for: the product of the numbers of candidates left for each
list. If d1 is the only applicant, each institution has two candidates, [] and [d1], and neither list was read. So the
weights are 8, 8 and 4, which add up to all 5 * 2 * 2 markets. `search/engines/exhaustive.py` checks that sum.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from itertools import product
from math import prod
from typing import Any, TypeVar

from ...spec.logic.values import rankings
from ...spec.markets.contents import Queried
from ...spec.markets.lists import NO_RULES, Sides
from ...spec.markets.market import Market, contents_of

T = TypeVar("T")


class Trail:
    """The branches taken on one run. `advance` turns it into the next run of a depth-first walk.

    A run replays the branches that are recorded, and takes option 0 at each new one. With a branch of two options and
    then one of three, the runs are [0, 0], [0, 1], [0, 2], [1, 0], [1, 1] and [1, 2].
    """

    def __init__(self) -> None:
        self.taken: list[int] = []  # The option taken at each branch.
        self.widths: list[int] = []  # The number of options at each branch.
        self.depth = 0  # How many branches this run has passed so far.

    def choose(self, width: int) -> int:
        if width == 1:
            return 0
        if self.depth == len(self.taken):
            self.taken.append(0)
            self.widths.append(width)
        self.depth += 1
        return self.taken[self.depth - 1]

    def pick(self, options: Sequence[object]) -> int:
        return self.choose(len(options))

    def advance(self) -> bool:
        """Moves to the next option of the last branch that has one left. Returns False if no branch has."""
        self.depth = 0
        while self.taken and self.taken[-1] + 1 == self.widths[-1]:
            self.taken.pop()
            self.widths.pop()
        if self.taken:
            self.taken[-1] += 1
        return bool(self.taken)


def walks() -> Iterator[Trail]:
    """Yields the same trail again and again, until the caller has taken every path through its branches."""
    trail = Trail()
    yield trail
    while trail.advance():
        yield trail


class Candidates:
    """Every list of some of these names, and for each answer to a query, the mask of the lists that give it."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self.lists = rankings(names)
        # For each place: every name that may stand there, with its mask. None means that the list has ended.
        self.entry = [[(name, self._with_entry(at, name)) for name in (*names, None)] for at in range(len(names))]
        self.listed = {name: self.where(lambda ranking, name=name: name in ranking) for name in names}
        self.before = {pair: self._with_order(*pair) for pair in product(names, names)}
        # A cache for `_reveal`. For each place and mask, it holds the answers of `entry` that are still possible.
        self.next_entries: list[dict[int, list[tuple[str | None, int]]]] = [{} for _ in names]
        self.by_mask = {1 << k: ranking for k, ranking in enumerate(self.lists)}

    def where(self, holds: Callable[[tuple[str, ...]], bool]) -> int:
        """The mask of the lists that meet a condition."""
        return sum(1 << k for k, ranking in enumerate(self.lists) if holds(ranking))

    def _with_entry(self, at: int, name: str | None) -> int:
        return self.where(lambda ranking: (ranking[at] if at < len(ranking) else None) == name)

    def _with_order(self, first: str, second: str) -> int:
        return self.where(lambda ranking: first in ranking and second in ranking[ranking.index(first) + 1 :])

    def longest(self, masks: Sequence[int]) -> int:
        """The length of the longest list that any of these masks allows."""
        return sum(any(mask & ~dict(answers)[None] for mask in masks) for answers in self.entry)


candidates = cache(Candidates)


def _ask(masks: dict[str, int], owner: str, yes: int, trail: Trail) -> bool:
    """Whether the owner's list is one of the candidates in `yes`. If it may or may not be, the run branches."""
    mask = masks[owner]
    part = mask & yes
    if part == mask or not part:
        return part != 0
    answer = trail.choose(2) == 0
    masks[owner] = part if answer else mask ^ part
    return answer


class _Lists:
    """One side of a lazy market. A query narrows the owner's mask to the candidates that give its answer."""

    rules = NO_RULES

    def __init__(self, masks: dict[str, int], others: tuple[str, ...], seats: Mapping[str, int], trail: Trail) -> None:
        self.agents: Sequence[str] = tuple(masks)
        self.masks = masks
        self.candidates = candidates(others)
        self.capacities = seats
        self.trail = trail
        self.scores: dict[tuple[str, str], _Score | None] = {}

    def seats(self, owner: str) -> int:
        return self.capacities.get(owner, 1)

    def read(self, owner: str) -> Iterator[str]:
        decided = self.candidates.by_mask.get(self.masks[owner])
        return self._reveal(owner) if decided is None else iter(decided)

    def _reveal(self, owner: str) -> Iterator[str]:
        for answers, known in zip(self.candidates.entry, self.candidates.next_entries, strict=True):
            mask = self.masks[owner]
            if mask not in known:
                known[mask] = [(name, part) for name, where in answers if (part := mask & where)]
            possible = known[mask]
            name, self.masks[owner] = possible[0] if len(possible) == 1 else possible[self.trail.choose(len(possible))]
            if name is None:
                return
            yield name

    def score(self, owner: str, other: str) -> _Score | None:
        key = owner, other
        if key in self.scores:
            return self.scores[key]
        listed = _ask(self.masks, owner, self.candidates.listed[other], self.trail)
        score = self.scores[key] = _Score(self, owner, other) if listed else None
        return score

    def example(self) -> dict[str, tuple[str, ...]]:
        # `mask & -mask` keeps the lowest bit, which is a shortest candidate.
        return {owner: self.candidates.by_mask[mask & -mask] for owner, mask in self.masks.items()}


class _Score:
    """A name's place on a lazy list. Comparing two places is a query, and may branch.

    A score does not refer back to its `_Lists`, so that a run leaves no reference cycle for Python to collect.
    """

    __slots__ = ("before", "masks", "name", "owner", "trail")

    def __init__(self, lists: _Lists, owner: str, name: str) -> None:
        self.masks = lists.masks
        self.trail = lists.trail
        self.before = lists.candidates.before
        self.owner = owner
        self.name = name

    def __lt__(self, other: _Score) -> bool:
        return _ask(self.masks, self.owner, self.before[self.name, other.name], self.trail)


class LazyRun(Queried):
    """A market's contents on one run. Any test works on it, though one that reads every list saves no runs."""

    def __init__(
        self, preferences: dict[str, int], priorities: dict[str, int], capacities: Mapping[str, int], trail: Trail
    ) -> None:
        self._applicants = _Lists(dict(preferences), tuple(priorities), {}, trail)
        self._institutions = _Lists(dict(priorities), tuple(preferences), capacities, trail)
        self._trail = trail
        self.splits: list[int] = []  # The number of options at each call of `split`.
        super().__init__(Sides(self._applicants, self._institutions), capacities)

    def split(self, width: int) -> int:
        """Branches on which part of the work to do, not on a list. The branches share the weight equally."""
        self.splits.append(width)
        return self._trail.choose(width)

    def weight(self) -> int:
        """How many markets agree with all that was read."""
        return prod(map(int.bit_count, [*self._applicants.masks.values(), *self._institutions.masks.values()]))

    def example(self) -> Market:
        """One of those markets, as plain data."""
        return Market(self._applicants.example(), self._institutions.example(), self.capacities)


def lazy_run(market: Market) -> LazyRun | None:
    contents = contents_of(market)
    return contents if isinstance(contents, LazyRun) else None


def each(market: Market, cases: Sequence[T]) -> Sequence[T]:
    """The cases that a test should loop over, such as the applicants: all of them, or one on a lazy run.

    Together the cases might read every list. With a run of its own, each case decides only what it reads itself.
    """
    run = lazy_run(market)
    return [cases[run.split(len(cases))]] if run and cases else cases


def every_order(market: Market) -> Iterator[Callable[[Sequence[str]], int]]:
    """Yields `pick` functions for a test to loop over. Between them they make every sequence of picks."""
    if run := lazy_run(market):
        yield lambda options: run.split(len(options))
    else:
        yield from (trail.pick for trail in walks())


def unwatched() -> AbstractContextManager[object]:
    """Stops CrossHair, if it is running, from following the code inside. It still sees the queries to the lists.

    This is for code that judges a target's answer. Use it only with one seat each, since other seats are symbolic.
    """
    tracers: Any = sys.modules.get("crosshair.tracers")
    return tracers.NoTracing() if tracers and tracers.is_tracing() else nullcontext()
