"""Judges whether a description's memory grows about linearly (def:preference-linear).

The description runs on the first n applicants and institutions of one large market, and n doubles each time. What it
holds on a tiny part is subtracted, so that a large constant hides nothing. If the rest grows as n^k, then k is 1 for a
description that keeps a matching, and 2 for one that keeps the lists. Each variable is also judged by itself, since a
small one that grows quickly would hardly show in the total.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from math import log
from random import Random
from typing import NamedTuple

from ...spec.markets.edits import in_order
from ...spec.markets.market import Market, size_of
from ...spec.text.errors import NoConclusion, OutOfTime
from ...spec.text.quoting import printable
from ..markets import random_markets
from ..markets.assumptions import conform
from ..markets.space import Space
from ..result import Failure
from ..targets.function import Crash
from ..targets.process import Silent
from ..targets.target import Target
from ..watchers.memory import TOTAL, UNNAMED

NAME = "linear-memory"
GROWS = "memory that grows too fast"  # The kind of failure.
SIZES = (8, 16, 32, 64, 128, 256)
# An exponent below the first counts as linear, and one above the second does not. Between them there is no conclusion.
# The paper allows n log n, whose exponent is about 1.2 at these sizes.
LINEAR, NOT_LINEAR = 1.25, 1.5
_TINY = 2
_TIERS = 4  # An agent is rejected by each tier above her own, so most of the lists are read.
_LEAST_FOR_A_PASS = 64  # On smaller markets, n^2 bits are no more than a few lists of names.
_MOST_WORK = 500_000  # After a run with more calls and returns, the next size would take too many seconds.
_CELLS_AN_AGENT = 8  # A variable that holds fewer for each applicant is too small to be judged by itself.
_ROOM_TO_HIDE = SIZES[-1] ** 2 // 8  # A buffer of this many cells has a bit for each entry of the largest market.
_ADVICE = "A copy of the lists, a table of ranks and a record of every proposal all count as memory."
Cells = Mapping[int, Mapping[str, int]]  # For each size n, what each variable held at most.


class Growth(NamedTuple):
    market: Market  # The smallest part that shows the failure, or else the largest that was measured.
    failure: Failure | None
    exponent: float = 0
    runs: int = 1


def markets(space: Space, seed: int) -> Iterator[Market]:
    """Markets on which much of every list is read, so that a description that keeps what it reads is found out.

    In the first, everyone on a side has the same list. In the second they agree only on a few tiers, so that what is
    read has no shorter form. In the others the sides disagree, which makes many rotations.
    """
    n, rng = min(SIZES[-1], *space.limit), Random(seed)

    def in_tiers() -> list[list[int]]:
        return [sorted(rng.sample(range(n), n), key=lambda agent: agent % _TIERS) for _ in range(n)]

    agreed = [list(range(n))] * n
    disagreeing = random_markets.latin(rng, n, n), random_markets.opposed(rng, n, n)
    for orders in ((agreed, agreed), (in_tiers(), in_tiers()), *disagreeing):
        yield random_markets.named(*orders, [1] * n)


def _part(market: Market, space: Space, n: int) -> Market:
    return conform(in_order(market, list(market.preferences)[:n], list(market.priorities)[:n]), space.assume, Random(0))


def _above_constant(cells: Cells, variable: str, n: int) -> int:
    """Subtracting a constant that was held at another moment than the rest would make the rest seem to grow faster.

    So the total is summed variable by variable, and nothing is subtracted from the mixture that has no name.
    """
    if variable == UNNAMED:
        return cells[n][variable]
    if variable == TOTAL:
        return sum(_above_constant(cells, name, n) for name in cells[n] if name not in (TOTAL, UNNAMED))
    return cells[n].get(variable, 0) - min(held.get(variable, 0) for held in cells.values())


def _exponents(cells: Cells, variable: str, sizes: list[int]) -> list[float]:
    """The variable's exponent from each of these sizes to the next."""
    points = [(n - min(cells), max(1, _above_constant(cells, variable, n))) for n in sizes]
    return [log(more / less) / log(larger / smaller) for (smaller, less), (larger, more) in pairwise(points)]


def _grower(cells: Cells, sizes: list[int], cells_an_agent: int = _CELLS_AN_AGENT) -> str | None:
    """The first variable that grows too fast over both doublings of these three sizes.

    If only the total does, it is the variable that has gained most.
    """
    first, _, n = sizes
    gained = {name: held - cells[first].get(name, 0) for name, held in cells[n].items() if name != TOTAL}
    for name in sorted(gained, key=lambda name: name == UNNAMED):
        if gained[name] >= cells_an_agent * n and min(_exponents(cells, name, sizes)) > NOT_LINEAR:
            return name
    return max(gained, key=gained.__getitem__) if min(_exponents(cells, TOTAL, sizes)) > NOT_LINEAR else None


def _too_much(cells: Cells, variable: str, sizes: list[int]) -> Failure:
    if variable == UNNAMED:
        what = "It keeps a value that grows too fast but has no name, such as a list that a `for` is going through"
    else:
        held = ", ".join(f"{cells[n].get(variable, 0):,} at n = {n}" for n in sizes)
        exponent = _exponents(cells, variable, sizes)[-1]
        what = f"What it keeps in {variable} grows as n^{exponent:.1f} on n x n markets. Counted in cells, it is {held}"
    return Failure(printable(f"{what}. {_ADVICE}"), kind=GROWS)


def growth(target: Target, space: Space, market: Market) -> Growth:
    """Measures the target on ever larger parts of the market. Raises NoConclusion unless the growth is clear."""
    tiny = max(_TINY, *space.least)
    cells: dict[int, Mapping[str, int]] = {}
    for n in [tiny, *(n for n in SIZES if 2 * tiny < n <= min(size_of(market)))]:
        part = _part(market, space, n)
        i = list(part.preferences)[len(part.preferences) // 2]  # The first applicant's menu is often trivial.
        try:
            if n <= SIZES[0]:
                target.observe(part, i, "reads")  # This makes sure that watching does not change what it does.
            seen = target.observe(part, i, "memory")
        except Crash as crash:
            return Growth(part, replace(crash.failure, applicant=i if target.takes_applicant else None))
        except Silent:
            raise OutOfTime(f"it gave no answer in time at {n}x{n}, while its memory was being measured") from None
        cells[n] = seen.cells
        if seen.work > _MOST_WORK:
            break
    sizes = list(cells)[1:]
    triples = [sizes[at : at + 3] for at in range(len(sizes) - 2)]
    if triples and (variable := _grower(cells, triples[-1])):
        first = next(triple for triple in triples if _grower(cells, triple) == variable)
        return Growth(_part(market, space, first[-1]), _too_much(cells, variable, first), runs=len(cells))
    return Growth(_part(market, space, max(cells)), None, _linear_exponent(cells, size_of(market)), len(cells))


def _linear_exponent(cells: Cells, available: tuple[int, int]) -> float:
    tiny, *sizes = cells
    if len(sizes) < 3 or sizes[-1] < _LEAST_FOR_A_PASS:
        why = "larger ones take too much work" if min(available) >= 2 * max(cells) else "no larger one was allowed"
        needed = f"memory must be measured at three sizes, up to at least {_LEAST_FOR_A_PASS}x{_LEAST_FOR_A_PASS}"
        raise NoConclusion(f"{needed}, but the largest was {max(cells)}x{max(cells)}: {why}")
    for variable, held in cells[tiny].items():
        if held >= _ROOM_TO_HIDE and variable not in (TOTAL, UNNAMED):
            why = f"{variable} holds {held:,} cells even at {tiny}x{tiny}, which is room enough to hide the lists"
            raise NoConclusion(printable(f"{why}; let it start small"))
    if variable := _grower(cells, sizes[-3:], _CELLS_AN_AGENT // 2):
        why = f"is still too small to be judged at n = {sizes[-1]}"
        where = "with no name" if variable == UNNAMED else f"in {variable}"
        raise NoConclusion(printable(f"what it keeps {where} seems to grow too fast, but {why}"))
    (exponent,) = _exponents(cells, TOTAL, [sizes[-4:][0], sizes[-1]])  # A wide span evens out the luck of the looks.
    if exponent >= LINEAR:
        between = f"neither below {LINEAR}, which counts as linear, nor steadily above {NOT_LINEAR}"
        raise NoConclusion(f"its memory grows as n^{exponent:.2f} up to n = {sizes[-1]}, which is {between}")
    return exponent


def on_one_market(target: Target, space: Space, market: Market) -> Failure | None:
    """The spec's test, for `--replay`."""
    return growth(target, space, market).failure
