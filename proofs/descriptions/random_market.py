"""Checks the paper's bounds for a random market with one applicant too many (rem:menu-corollaries).

There are n + 1 applicants and n institutions, with complete lists in random order. An applicant can expect at most H_n
proposals, where H_n = 1 + 1/2 + ... + 1/n. The expected rank of her DA match is therefore at least (n + 1) / (H_n + 1).
Being unmatched counts as rank n + 1.
"""

from collections.abc import Callable
from fractions import Fraction
from math import sqrt
from random import Random
from statistics import NormalDist, fmean, stdev

from ...harness.markets import random_markets
from ...harness.markets.space import Space
from ...harness.result import Result
from ...harness.search.engines import exhaustive
from ...impls.da.apda import da
from ...impls.da.menu import da_menu
from ...spec.markets.lists import Sides
from ...spec.markets.market import sides_of
from ..claim import ONE_SEAT, ClaimRun

EXACT = (1, 2, 3)  # The n for which all markets are averaged. Their number grows too fast to go further.
SIMULATED = (10, 30)  # The n for which the means are estimated from random markets.
MARKETS = 1500  # For each estimate. More would narrow the intervals, and take longer.


def proposals(sides: Sides) -> int:
    """The proposals that d1 gets when institutions propose and she rejects them all. Those are her menu."""
    return len(da_menu(*sides, "d1"))


def rank(sides: Sides) -> int:
    own = da(*sides)["d1"]
    return next((at for at, h in enumerate(sides.preferences.read("d1"), 1) if h == own), len(sides.preferences.agents))


def exact(measure: Callable[[Sides], int], n: int) -> Fraction:
    """The mean of the measure over all markets. One run stands for every market that agrees on what was read."""
    space, size = Space(assume=ONE_SEAT | {"complete"}), (n + 1, n)
    total = exhaustive.count(space, size)
    runs = (run for cell in exhaustive.cells(space, size, total) for run in cell.runs())
    return Fraction(sum(measure(run.sides) * run.weight() for run in runs), total)


def simulated(n: int, seed: int) -> list[tuple[float, float]]:
    """A 99% interval for the expected number of proposals, and one for the expected rank."""
    rng = Random(seed)
    markets = (random_markets.named(*random_markets.independent(rng, n + 1, n), [1] * n) for _ in range(MARKETS))
    samples = zip(*((proposals(sides), rank(sides)) for sides in map(sides_of, markets)), strict=True)
    spreads = ((fmean(sample), NormalDist().inv_cdf(0.995) * stdev(sample) / sqrt(MARKETS)) for sample in samples)
    return [(round(mean - margin, 3), round(mean + margin, 3)) for mean, margin in spreads]


def within_bounds(n: int, fewest_proposals: Fraction | float, highest_rank: Fraction | float) -> bool:
    harmonic = sum(Fraction(1, k) for k in range(1, n + 1))
    return fewest_proposals <= harmonic and highest_rank >= (n + 1) / (harmonic + 1)


def random_market_rank(run: ClaimRun) -> Result:
    figures: dict[str, object] = {}
    for n in EXACT:
        means = exact(proposals, n), exact(rank, n)
        figures[f"n={n}"] = {"proposals": str(means[0]), "rank": str(means[1])}
        if not within_bounds(n, *means):
            return run.result("refuted", "exhaustive", f"the exact means at n = {n} break the bounds", figures=figures)
    for n in SIMULATED:
        offers, ranks = simulated(n, run.settings.solving.seed)
        figures[f"n={n}"] = {"proposals": offers, "rank": ranks}
        if not within_bounds(n, offers[0], ranks[1]):
            why = f"a 99% interval at n = {n} lies outside the bounds"
            return run.result("unknown", "sampling", why, figures=figures)
    scope = (
        f"complete lists, exact for n up to {EXACT[-1]}; beyond that only sampled: "
        f"at n = {' and '.join(map(str, SIMULATED))}"
        f", 99% intervals from {MARKETS:,} markets each do not contradict the bounds"
    )
    size = EXACT[-1] + 1, EXACT[-1]
    return run.result("bounded", "exhaustive", scope, size=size, runs=MARKETS * len(SIMULATED), figures=figures)
