"""Measures how much an algorithm remembers between its queries to the lists (def:preference-linear).

The algorithm runs over the watched lists of `watch_reads.py`. At a query, we walk up its stack and count the references
that can be reached from its variables. Each is one "cell". On n x n markets, an algorithm that keeps only a matching
holds about n cells, and one that keeps all that it has read holds about n^2.
"""

import gc
import inspect
from collections.abc import Iterator
from math import log
from random import Random
from statistics import linear_regression
from types import FrameType, FunctionType, ModuleType
from typing import Any

from ...impls.implementation import Implementation
from ...spec.markets.market import Market, sides_of
from ..markets import random_markets
from .watchers import Cursor, Watched, observe


def _cells(roots: list[Any]) -> int:
    """Counts the references that can be reached from the roots. The input lists and a cursor count as one each."""
    seen: set[int] = set()
    cells = 0
    while roots:
        item = roots.pop()
        cells += 1
        if isinstance(item, str | bytes | bytearray):
            cells += len(item) // 32  # So a name is one cell, but state cannot hide in one long string.
        elif isinstance(item, int):
            cells += item.bit_length() // 64  # Nor in one huge number.
        elif id(item) not in seen and not isinstance(item, Watched | Cursor | Implementation | ModuleType | type):
            seen.add(id(item))
            roots += (item.__closure__ or ()) if isinstance(item, FunctionType) else gc.get_referents(item)
    return cells


def _state(frame: FrameType | None) -> Iterator[Any]:
    """The variables of the algorithm's own frames, and the global lists, dicts and sets of their modules."""
    while frame and frame.f_code is not observe.__code__:
        if frame.f_globals["__name__"] not in (__name__, observe.__module__):
            yield from frame.f_locals.values()
            for name, value in frame.f_globals.items():
                if type(value) in (list, dict, set) and not name.startswith("__"):
                    yield value
        frame = frame.f_back


def peak(implementation: Implementation, market: Market, i: str) -> int:
    """The most cells that the algorithm was seen to hold, in one run for applicant i."""
    queries, next_look, most = 0, 1.0, 0

    def look() -> None:
        nonlocal queries, next_look, most
        queries += 1
        if queries >= next_look:
            next_look = 1.2 * queries  # Counting is slow, so the gaps between counts grow by a fifth.
            most = max(most, _cells(list(_state(inspect.currentframe()))))

    observe(implementation, sides_of(market), i, look)
    return most


def exponent(implementation: Implementation, sizes: tuple[int, ...]) -> float:
    """The k for which the peak grows most nearly as n^k, on n x n markets of these sizes.

    In one of the two markets of each size, everyone has the same list. About half of every list is then read, so an
    algorithm that keeps what it reads is found out.
    """
    peaks: list[int] = []
    for n in sizes:
        agreed = [list(range(n))] * n
        orders = (agreed, agreed), random_markets.opposed(Random(n), n, n)
        peaks.append(max(peak(implementation, random_markets.named(*both, [1] * n), f"d{n // 2}") for both in orders))
    return linear_regression([log(n) for n in sizes], [log(cells) for cells in peaks]).slope
