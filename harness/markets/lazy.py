"""A market whose lists are decided only as far as they are read.

Each list starts as a set of candidates, kept as a bit mask. A query that the candidates answer
differently is a branch. One run then stands for every market that agrees with what was read.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from math import prod
from typing import Any, TypeVar

from ...spec.logic.values import rankings
from ...spec.markets.contents import Queried
from ...spec.markets.lists import NO_RULES, Sides
from ...spec.markets.market import Market, contents_of

T = TypeVar("T")


class Trail:
    """The branches taken on one run. `advance` turns it into the next run of a depth-first walk."""

    def __init__(self) -> None:
        self.taken: list[int] = []
        self.widths: list[int] = []
        self.depth = 0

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
        self.depth = 0
        while self.taken and self.taken[-1] + 1 == self.widths[-1]:
            self.taken.pop()
            self.widths.pop()
        if self.taken:
            self.taken[-1] += 1
        return bool(self.taken)


def walks() -> Iterator[Trail]:
    """One trail, once for each path through the branches that its user takes."""
    trail = Trail()
    yield trail
    while trail.advance():
        yield trail


class Candidates:
    """Every list over some names, with the mask of those that give each answer to each query."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self.lists = rankings(names)
        self.entry = [
            [
                (name, self.where(lambda r, k=k, name=name: (r[k] if k < len(r) else None) == name))
                for name in (*names, None)
            ]
            for k in range(len(names))
        ]
        self.listed = {y: self.where(lambda r, y=y: y in r) for y in names}
        self.before = {
            (y, z): self.where(lambda r, y=y, z=z: y in r and z in r[r.index(y) + 1 :]) for y in names for z in names
        }
        self.next_entries: list[dict[int, list[tuple[str | None, int]]]] = [{} for _ in names]  # By place and mask.
        self.by_mask = {1 << k: ranking for k, ranking in enumerate(self.lists)}

    def where(self, test: Callable[[tuple[str, ...]], bool]) -> int:
        return sum(1 << k for k, ranking in enumerate(self.lists) if test(ranking))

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
        return {owner: self.candidates.by_mask[mask & -mask] for owner, mask in self.masks.items()}


class _Score:
    """It does not refer back to its lists, so that a run leaves no cycle for Python to collect."""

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
    """The contents of a market on one run. Any property works on it, at worst by deciding every list."""

    def __init__(
        self, preferences: dict[str, int], priorities: dict[str, int], capacities: Mapping[str, int], trail: Trail
    ) -> None:
        self._applicants = _Lists(dict(preferences), tuple(priorities), {}, trail)
        self._institutions = _Lists(dict(priorities), tuple(preferences), capacities, trail)
        self._trail = trail
        self.splits: list[int] = []  # The widths of branches that divide a market's work, not the markets.
        super().__init__(Sides(self._applicants, self._institutions), capacities)

    def split(self, width: int) -> int:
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
    """For a property to loop over. A lazy run takes one case, so that each reveals only what it reads."""
    run = lazy_run(market)
    return [cases[run.split(len(cases))]] if run and cases else cases


def every_order(market: Market) -> Iterator[Callable[[Sequence[str]], int]]:
    """For a property to loop over: ways to pick, which between them make every sequence of picks."""
    if run := lazy_run(market):
        yield lambda options: run.split(len(options))
    else:
        yield from (trail.pick for trail in walks())


def unwatched() -> AbstractContextManager[object]:
    """For a judge of markets with one seat each. CrossHair, if it is running, sees only its questions to the lists."""
    tracers: Any = sys.modules.get("crosshair.tracers")
    return tracers.NoTracing() if tracers and tracers.is_tracing() else nullcontext()
