"""Counts work in steps, so that it can be cut off at the same point on every machine.

A step is one turn of a formula's loop, one query of a list, or one entry read from it. An algorithm that is given
`Meter(1000).watching(sides)` raises `OutOfSteps` if it needs more than 1,000.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, compress, repeat
from operator import length_hint
from typing import NoReturn

from .lists import Lists, Score, Sides, Through


class OutOfSteps(Exception):
    """The work needs more steps than it was given."""


def _stop() -> NoReturn:
    raise OutOfSteps


class Meter:
    """An allowance of steps. Each step takes an item from one iterator, so the counting is done in C, and is cheap."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._left = repeat(True, most)
        self.steps: Iterator[object] = chain(self._left, iter(_stop, None))

    @property
    def used(self) -> int:
        return self._most - length_hint(self._left)

    def watching(self, sides: Sides) -> Sides:
        return Sides(_MeteredLists(sides.preferences, self), _MeteredLists(sides.priorities, self))


@dataclass(frozen=True)
class Metered:
    """Names to loop over, at one step each."""

    names: Iterable[str]
    meter: Meter

    def __iter__(self) -> Iterator[str]:
        return compress(self.names, self.meter.steps)


class _MeteredLists(Through):
    def __init__(self, lists: Lists, meter: Meter) -> None:
        super().__init__(lists)
        self._steps = meter.steps

    def read(self, owner: str) -> Iterator[str]:
        next(self._steps)
        return compress(self.inner.read(owner), self._steps)

    def score(self, owner: str, other: str) -> Score | None:
        next(self._steps)
        return self.inner.score(owner, other)
