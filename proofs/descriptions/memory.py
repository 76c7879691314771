"""How much state a description keeps between queries, measured by walking its frames."""

import gc
import inspect
from collections.abc import Iterator, Mapping
from math import log
from random import Random
from statistics import linear_regression
from types import FrameType, FunctionType, ModuleType
from typing import Any

from ...harness.markets import random_markets
from ...harness.result import Result
from ...harness.specs.watch_reads import CLAIMED, Cursor, Watched, observe
from ...impls import IMPLEMENTATIONS
from ...impls.implementation import Implementation
from ...spec.markets.market import Market, sides_of
from ..claim import Run

SIZES = (16, 32, 64, 128, 256)
LINEAR, QUADRATIC = 1.25, 1.5


def _cells(roots: list[Any]) -> int:
    """A reference is one cell, and a long number or text counts by its length. The input and a cursor are one each."""
    seen: set[int] = set()
    cells = 0
    while roots:
        item = roots.pop()
        cells += 1
        if isinstance(item, str | bytes | bytearray):
            cells += len(item) // 32
        elif isinstance(item, int):
            cells += item.bit_length() // 64
        elif id(item) not in seen and not isinstance(item, Watched | Cursor | Implementation | ModuleType | type):
            seen.add(id(item))
            roots += (item.__closure__ or ()) if isinstance(item, FunctionType) else gc.get_referents(item)
    return cells


def _state(frame: FrameType | None) -> Iterator[Any]:
    """What the description's own frames hold, and the containers of their modules."""
    while frame and frame.f_code is not observe.__code__:
        if frame.f_globals["__name__"] not in (__name__, observe.__module__):
            yield from frame.f_locals.values()
            yield from (
                value
                for name, value in frame.f_globals.items()
                if type(value) in (list, dict, set) and name[:2] != "__"
            )
        frame = frame.f_back


def peak(row: Implementation, market: Market, i: str) -> int:
    """The most cells seen. Walking is slow, so the gaps between the queries that are looked at grow by a fifth."""
    queries, next_look, most = 0, 1.0, 0

    def look() -> None:
        nonlocal queries, next_look, most
        if (queries := queries + 1) >= next_look:
            next_look, most = 1.2 * queries, max(most, _cells(list(_state(inspect.currentframe()))))

    observe(row, sides_of(market), i, look)
    return most


def exponent(row: Implementation, sizes: tuple[int, ...] = SIZES) -> float:
    """The fitted growth with n. Where everyone agrees, about half of every list is read, so hoarding shows."""
    peaks: list[int] = []
    for n in sizes:
        agreed = [list(range(n))] * n
        orders = (agreed, agreed), random_markets.opposed(Random(n), n, n)
        peaks.append(max(peak(row, random_markets.named(*both, [1] * n), f"d{n // 2}") for both in orders))
    return linear_regression([log(n) for n in sizes], [log(cells) for cells in peaks]).slope


def out_of_bounds(exponents: Mapping[str, float]) -> list[str]:
    return [
        name
        for name, slope in exponents.items()
        if not (slope > QUADRATIC if name == "da.remember-all" else slope < LINEAR)
    ]


def linear_memory(run: Run) -> Result:
    exponents = {name: round(exponent(IMPLEMENTATIONS[name]), 2) for name in CLAIMED}
    linear = [slope for name, slope in exponents.items() if name != "da.remember-all"]
    scope = (
        f"complete lists, n = {SIZES[0]} to {SIZES[-1]}: state grows with exponents of {min(linear)} to {max(linear)}"
    )
    scope += f", and {exponents['da.remember-all']} for da.remember-all"
    if off := out_of_bounds(exponents):
        return run.result("refuted", "observation", f"{scope}; out of bounds: {', '.join(off)}", figures=exponents)
    return run.result("sampled", "observation", scope, runs=2 * len(SIZES) * len(CLAIMED), figures=exponents)
